"""What analyses rely on: instruments, models, tables, libraries and methods."""
