"""Comparison methods, one a file: spectra in, a result out."""
