"""Each inference is held against the rest of the file, and what looks wrong is said."""
