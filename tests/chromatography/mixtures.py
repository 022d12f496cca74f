"""SIMULATED runs of a scanning instrument, with counting noise, a threshold and skew."""

from dataclasses import replace

import numpy as np

from spectraseal.chromatography.run import Run
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.nominal import nominal_matrix

SCAN = 0.005  # minutes
LOW, HIGH = 40, 400
DRUG = {44: 0.3, 77: 0.2, 91: 0.45, 118: 0.1, 153: 0.6, 154: 0.15, 182: 1.0, 241: 0.25, 303: 0.3}
CUT = {44: 0.1, 55: 0.4, 67: 0.3, 77: 0.05, 109: 0.6, 137: 0.08, 165: 0.1, 194: 1.0}
MARKER = {56: 0.1, 84: 0.2, 98: 0.05, 140: 1.0, 288: 0.02}


def traces(*peaks, scans=400, skew=0.8, slope=0.0):
    """Each peak is its ions, its apex in scans, its base peak, and optionally its sd and its tail in scans."""
    signal = np.zeros((scans, HIGH + 1))
    signal[:, 207] = 900 + slope * np.arange(scans)
    signal[:, 44] = 500 + slope * np.arange(scans)
    for ions, apex, height, *more in peaks:
        sd, tail = (*more, *(1.8, 0)[len(more) :])
        for mz, share in ions.items():
            away = np.arange(scans) - apex - skew * (mz - (LOW + HIGH) / 2) / (HIGH - LOW)
            signal[:, mz] += (
                height * share * np.exp(-0.5 * away**2 / (sd**2 + tail * np.maximum(away, 0) / 2))
            )
    return signal


def measured(signal, seed=0, ceiling=np.inf, **stated):
    noise = np.random.default_rng(seed).normal(size=signal.shape) * np.sqrt(15 * signal)
    counts = np.minimum(np.rint(signal + noise), ceiling)
    scans, mz = np.nonzero(counts >= 150)
    acquisition = replace(Acquisition(scan_range=(LOW, HIGH)), **stated)
    offsets = np.searchsorted(scans, np.arange(len(signal) + 1))
    return Run(5 + SCAN * np.arange(len(signal)), offsets, mz.astype(float), counts[scans, mz], acquisition)


def mixture(*peaks, seed=0, **stated):
    return measured(traces(*peaks), seed, **stated)


def minutes(scan):
    return 5 + SCAN * scan


def shares(spectrum, ions):
    """Of the base peak of `ions`."""
    binned = nominal_matrix([spectrum], (0, HIGH))[0]
    return {mz: binned[mz] / binned[max(ions, key=ions.get)] for mz in ions}
