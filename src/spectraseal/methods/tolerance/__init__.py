"""The tolerance test: do two spectra differ by more than one compound does in routine work?"""
