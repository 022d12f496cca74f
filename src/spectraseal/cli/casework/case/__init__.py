"""`case`: open a case, add spectra and details to it, or read it."""
