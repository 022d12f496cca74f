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


def crowded_spectra(count, seed):
    """Families at several masses, with exact copies and copies that differ in the seventh digit."""
    rng, parents = np.random.default_rng(seed), random_spectra(count // 6, seed, width=40)
    spectra = []
    for number in range(1, count + 1):
        parent = parents[family := rng.integers(len(parents))]
        noise = rng.lognormal(0, rng.choice((0, 1e-7, 0.4)), parent.mz.size)
        spectra.append(
            Spectrum(parent.mz + 12 * (family % 9), parent.abundance * noise, f"simulated {number}")
        )
    return spectra


def write_msp(path, spectra):
    records = []
    for one in spectra:
        index = "" if one.retention_index is None else f"RI: {one.retention_index}\n"
        peaks = "".join(f"{mz:g} {size:.4f}\n" for mz, size in zip(one.mz, one.abundance, strict=True))
        records.append(f"Name: {one.name}\n{index}Num Peaks: {one.mz.size}\n{peaks}\n")
    path.write_text("".join(records), encoding="utf-8")
    return path
