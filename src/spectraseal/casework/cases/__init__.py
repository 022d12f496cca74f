"""A case, from opening to review."""
