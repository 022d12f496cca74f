"""Statistical comparison of GC-MS spectra, with signed records and court reports."""
