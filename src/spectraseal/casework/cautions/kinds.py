"""Records of cautions."""
