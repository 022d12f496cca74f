"""Spectrum and run types, binning, peaks and similarity measures. Pure: no I/O."""
