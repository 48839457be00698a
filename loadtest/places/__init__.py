"""What the outlook wins where place and hour matter, what it costs elsewhere, and its speed."""
