"""Deconvolution: part a run's overlapping peaks, and give each compound's own spectrum.

All the ions of one compound rise and fall together, so the run is a sum of terms, each a peak shape times a
spectrum. `finding.py` takes the steps in order: `traces`, `repair`, `maxima`, `perception` and `fitting`.

The constants were chosen by trial, unless a comment gives another source. The development runs are those under
`chosen_on` in validation/protocols/overlaps.toml, and the runs that docs/tuning.md names. A change to a
constant changes which spectrum a case compares, and so makes a new engine version.
"""
