"""Deconvolution, measured on overlaps that are constructed from real peaks."""
