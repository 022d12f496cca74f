"""The commands `peaks` and `screen`."""
