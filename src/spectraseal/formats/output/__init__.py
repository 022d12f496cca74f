"""Write spectra in the formats that other programs read."""
