"""Simulated compounds and injections for the tests of the calibrated method."""

import numpy as np

from spectraseal.methods.base import Context
from spectraseal.methods.calibrated.decision import CalibratedTest
from spectraseal.methods.calibrated.rule import CalibratedParameters
from spectraseal.spectra.spectrum import Spectrum

MZ = np.arange(40, 241)
TEST = CalibratedTest()


def compound(seed, base=200_000.0, fall=1.2):
    """Sixty ions that fall off from the base peak."""
    rng = np.random.default_rng(seed)
    shape = np.zeros(len(MZ))
    shape[rng.choice(len(MZ), 60, replace=False)] = base / np.arange(1, 61) ** fall
    return shape


def changed(shape, factor, ranks=(2, 4, 6)):
    """An isomer: the ions of these ranks are multiplied by `factor`."""
    other = shape.copy()
    other[np.argsort(-shape)[list(ranks)]] *= factor
    return other


def inject(shape, count, seed, noise=1.0, threshold=150.0):
    rng = np.random.default_rng(seed)
    true = shape * rng.uniform(0.85, 1.15, (count, 1))
    sd = noise * np.sqrt(400 + 5 * true + (0.01 * true) ** 2)
    seen = true + (true > 0) * sd * rng.standard_normal(true.shape)
    return np.where(seen >= threshold, seen, 0.0)


def spectra(matrix, **fields):
    return [
        Spectrum(MZ[row > 0].astype(float), row[row > 0], **{"relative": False, **fields}) for row in matrix
    ]


def run(questioned, reference, parameters=None, **context):
    return TEST.run(questioned, reference, CalibratedParameters(**(parameters or {})), Context(MZ, **context))


def codes(outcome):
    return {note.code for note in outcome.notes}
