"""Olson's Fisher transformation of the cosine, after Bodnar Willard 2013, equation 1.12."""

import math

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine, weighted_cosine_fast
from spectraseal.spectra.similarity.table import PeakTable
from spectraseal.spectra.spectrum import Floats, Ints

# The transformation is infinite at 1. This ceiling, which is the project's own choice, gives identical spectra 8.41.
CEILING = 1 - 1e-7


def olson(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    dot = min(cosine(x, y), CEILING)
    return 0.5 * math.log((1 + dot) / (1 - dot))


def olson_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    return np.arctanh(np.minimum(weighted_cosine_fast(x, table, Parameters()), CEILING))
