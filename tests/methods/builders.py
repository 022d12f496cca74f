"""Simulated spectra for the tests."""

from dataclasses import replace

import numpy as np

from spectraseal.methods.base import Context
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum

ALKANES = published_model("alkanes")
FIRST = {41: 9000, 43: 30000, 57: 90000, 71: 45000, 85: 20000, 99: 4000, 113: 1500, 142: 600}
SECOND = {41: 9000, 43: 30000, 57: 90000, 71: 12000, 91: 60000, 99: 4000, 134: 25000}


def spectrum(peaks, **fields):
    mz = sorted(peaks)
    return Spectrum(np.array(mz, dtype=float), np.array([peaks[ion] for ion in mz], dtype=float), **fields)


def replicates(peaks, n=3, seed=0, noise=1.0, **fields):
    """Injections that scatter `noise` times as much as the alkane model says."""
    rng, exact = np.random.default_rng(seed), spectrum(peaks, **fields)
    sd = noise * ALKANES.sd(exact.abundance)
    return [replace(exact, abundance=np.abs(rng.normal(exact.abundance, sd))) for _ in range(n)]


def scaled(one, base=999):
    return replace(one, abundance=one.abundance / one.base_abundance * base)


def acquired(spectra, **fields):
    return [replace(one, acquisition=Acquisition(**fields)) for one in spectra]


def method(test="welch", *supporting, parameters=None, **fields):
    return Settings(
        deciding=choose(test, parameters), supporting=[choose(name) for name in supporting], **fields
    )


def run(test, questioned, reference, parameters=None, **context):
    """Run one test on rows of abundances, whose columns start at m/z 40."""
    questioned, reference = np.array(questioned, dtype=float), np.array(reference, dtype=float)
    chosen, parsed = choose(test, parameters).resolve()
    return chosen.run(questioned, reference, parsed, Context(40 + np.arange(questioned.shape[1]), **context))


def codes(result):
    return {note.code for note in result.notes}
