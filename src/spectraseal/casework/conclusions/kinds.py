"""Records of conclusions."""
