"""Made-up cities, where place, hour and the end of a shift matter, each with a solved oracle."""
