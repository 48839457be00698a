"""One module for each subcommand. Heavy imports stay inside the functions that need them."""
