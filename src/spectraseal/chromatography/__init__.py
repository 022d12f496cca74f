"""Whole runs: their peaks, components, blanks and retention. Pure."""
