"""Readers and writers, one a file: bytes in, spectra out."""
