"""The data of the search benchmarks: the MassBank search split, and a synthetic library grown from it."""

import argparse
import time
from pathlib import Path

import numpy as np

from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.search.binning import bin_spectra
from spectraseal.search.trial import SPLIT_OPTIONS
from spectraseal.spectra.spectrum import Spectrum

SHIFTS = (2, 14, 16, 18, 28, 30, 34, 42, 56, 72, 76, 78)


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the public datasets")
    parser.add_argument("--size", type=int, default=250_000, help="entries in the synthetic library")
    return parser


def massbank(data):
    licences = ("CC-BY", "CC-BY-SA", "CC-BY-NC-SA")
    return load_spectra([data / "massbank" / f"massbank_ei_{licence}.msp" for licence in licences])


def nominal(spectra):
    """The spectra at whole m/z and a base peak of 999, so that every program is given the same peaks."""
    table, filled = bin_spectra(spectra, SPLIT_OPTIONS)
    cuts = table.offsets[1:-1]
    peaks = zip(filled, np.split(table.mz * 1.0, cuts), np.split(table.abundance * 999, cuts), strict=True)
    return [
        Spectrum(mz, abundance, spectra[row].name, fields=spectra[row].fields) for row, mz, abundance in peaks
    ]


def grown(references, size, seed=0):
    """The real references, and then synthetic relatives of them up to `size`. None is a real compound's.

    A relative has its parent's ions above a random m/z moved up, as by a substituent; noise on every
    abundance; and some ions of a second spectrum. So a query meets crowds of near misses.
    """
    yield from references
    rng = np.random.default_rng(seed)
    for number in range(len(references), size):
        parent, other = (references[row] for row in rng.integers(len(references), size=2))
        shift, above = SHIFTS[rng.integers(len(SHIFTS))], parent.mz[rng.integers(parent.mz.size)]
        mz = np.concatenate((parent.mz + shift * (parent.mz >= above), other.mz))
        abundance = np.concatenate((parent.abundance, other.abundance * rng.uniform(0, 0.15)))
        summed = np.bincount(mz.astype(int), abundance * rng.lognormal(0, 0.5, mz.size))[:1001]
        summed = np.floor(summed * 999 / summed.max())
        ions = (summed > 0).nonzero()[0]
        yield Spectrum(ions * 1.0, summed[ions], f"SYNTHETIC {number + 1}")


def cpu_seconds(work, tries=1):
    """The least CPU time of a few tries."""
    times = []
    for _ in range(tries):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def print_table(header, rows):
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
