"""Small statistical tools, which know nothing of tasks or pay."""
