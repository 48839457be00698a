"""Step 2: each role gets a column. Its name proposes, and its content decides."""
