"""Simulated spectra for the search tests."""

import numpy as np

from spectraseal.spectra.spectrum import Spectrum


def spectrum(peaks, name="", **more):
    mz = sorted(peaks)
    return Spectrum(np.array(mz, float), np.array([peaks[ion] for ion in mz], float), name, **more)


def random_rows(count, width, seed, whole_numbers=False):
    """Sparse rows that share many ions. Whole numbers give equal abundances within a row."""
    rng = np.random.default_rng(seed)
    common = rng.random(width) ** 3
    rows = rng.lognormal(0, 2, (count, width)) * (
        rng.random((count, width)) < common * rng.random((count, 1))
    )
    rows[np.arange(count), rng.integers(width, size=count)] += 5
    return np.ceil(rows) if whole_numbers else rows


def random_spectra(count, seed, width=150):
    rows = random_rows(count, width, seed)
    return [
        Spectrum(np.flatnonzero(row) + 40.0, row[row > 0], f"simulated {number}")
        for number, row in enumerate(rows, 1)
    ]
