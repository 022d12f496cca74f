"""Statistical comparison of GC-MS spectra, with signed records and court reports.

Programs import `spectraseal.api`. Every other module is internal, and may change in any release.
"""
