"""Similarity measures on nominal spectra. Start at `registry`."""
