"""One account of a case: its items and findings, each fact worded once. Screens and documents lay it out."""
