"""Puts a log's tasks to the policies as offers, and tells what each would have earned."""
