"""Records of sequences."""
