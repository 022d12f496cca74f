"""`library`."""
