"""Read a sequence's folder, and check it. Nothing here is recorded."""
