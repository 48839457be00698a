"""Step 4: the tasks are held against common sense, and what looks wrong is said."""
