"""Step 3: rows become tasks, each with its length, pay, time, places and the wait before it."""
