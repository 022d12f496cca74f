"""Deconvolution: every compound of a run, each with a spectrum fitted to its whole peak."""
