"""Step 1: bytes become a table of text (`source`, `formats`), and cells become `values`."""
