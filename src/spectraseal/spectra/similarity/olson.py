"""Olson's Fisher transformation and interval, after Bodnar Willard 2013, equation 1.12."""

import math
from dataclasses import dataclass

import numpy as np

from spectraseal.errors import InputError
from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine, weighted_cosine_fast
from spectraseal.spectra.similarity.table import PeakTable, unit_length
from spectraseal.spectra.spectrum import Floats, Ints

# The transformation is infinite at 1. This ceiling, which is the project's own choice, gives identical spectra 8.41.
CEILING = 1 - 1e-7
RECOMMENDED_REPLICATES = 30  # as many as Olson used, according to Bodnar Willard 2013
# These are the project's own choices.
_LEAST_REPLICATES, _USUAL_CONFIDENCE, _LEAST_CONFIDENCE = 3, 95.0, 50
_ROUNDING = 1e-9  # widens the interval, so that identical replicates lie inside it


def _fisher(x: Floats, y: Floats) -> float:
    dot = min(cosine(x, y), CEILING)
    return 0.5 * math.log((1 + dot) / (1 - dot))


def olson(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    return _fisher(x, y)


def olson_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    return np.arctanh(np.minimum(weighted_cosine_fast(x, table, Parameters()), CEILING))


@dataclass(frozen=True, slots=True, eq=False)
class OlsonInterval:
    """Where the transformed cosine between one more replicate and the consensus is expected to lie."""

    consensus: Floats
    kept: tuple[int, ...]  # the replicates in the consensus
    low: float
    high: float

    @property
    def too_few(self) -> bool:
        return len(self.kept) < RECOMMENDED_REPLICATES

    def admits(self, spectrum: Floats) -> bool:
        """Only the lower limit decides: a spectrum cannot be too much like the consensus."""
        return _fisher(spectrum, self.consensus) >= self.low


def olson_interval(replicates: Floats, confidence: float = _USUAL_CONFIDENCE) -> OlsonInterval:
    """Make a consensus, drop the replicates that fall under its interval, and make it again."""
    if len(replicates) < _LEAST_REPLICATES or not replicates.any(axis=1).all():
        raise InputError(
            f"Olson's interval needs at least {_LEAST_REPLICATES} replicates, none of them empty. "
            f"{RECOMMENDED_REPLICATES} are advised."
        )
    if not _LEAST_CONFIDENCE <= confidence < 100:
        raise InputError(
            f"The confidence level must be at least {_LEAST_CONFIDENCE} and under 100, not {confidence}."
        )
    unit = unit_length(replicates)
    first, scores = _interval(unit, np.arange(len(unit)), confidence)
    kept = np.flatnonzero(scores >= first.low)
    return _interval(unit, kept, confidence)[0] if len(kept) >= _LEAST_REPLICATES else first


def _interval(unit: Floats, kept: Ints, confidence: float) -> tuple[OlsonInterval, Floats]:
    from scipy.special import stdtrit

    n, total = len(kept), unit[kept].sum(axis=0)
    # Each replicate is compared with the consensus of the others, as a new spectrum would.
    scores = np.array([_fisher(replicate, total - replicate) for replicate in unit[kept]])
    reach = float(stdtrit(n - 1, 0.5 + confidence / 200) * scores.std(ddof=1) * math.sqrt(1 + 1 / n))
    mean = float(scores.mean())
    return OlsonInterval(
        total / n, tuple(kept.tolist()), mean - reach - _ROUNDING, mean + reach + _ROUNDING
    ), scores
