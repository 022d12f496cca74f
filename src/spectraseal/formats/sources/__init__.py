"""From what a user types to files, spectra and runs. The only part of `formats` that touches the disk."""
