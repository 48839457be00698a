"""Made-up apps that call as real ones do: with slots, sets of offers, and untidy habits."""
