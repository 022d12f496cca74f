"""`peaks` and `screen`."""
