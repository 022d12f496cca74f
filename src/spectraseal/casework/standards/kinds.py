"""Records of standards."""
