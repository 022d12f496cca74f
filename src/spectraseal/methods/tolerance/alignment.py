"""Lay one spectrum over another: a scale, and a smooth tilt with mass such as tuning and skew give."""

import numpy as np

from spectraseal.methods.tolerance.sides import Sides
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

_CENTRE_MZ = 150.0  # where the tilt is stated: about the middle of a drug's spectrum
_STEPS = 5  # of the fit. The project's own choice
_TERMS = 3  # that are fitted: the scale, its slope with ln(m/z), and its curvature
_NO_PRIOR = 1e-6  # the precision that is given to the scale, only so that its equation can always be solved
_SMALLEST = 0.003  # of the base peak: an ion has a part in the fit only if it is larger on both sides
_DILUTION = 5.0  # either spectrum must account for at least one part in this many of the other
_UNSURE = Doubt.SHARED | Doubt.CLIPPED | Doubt.DROPPED
# Prior standard deviations for the slope and the curvature of ln(scale) against ln(m/z).
_TILT, _BEND = 0.5, 0.3
_REACH = 4.0  # the factor by which the two can move an ion
# The weight in the alignment of an ion that is marked as unreliable. The project's own choice (see docs/tuning.md).
_UNSURE_WEIGHT = 0.02
# The scatter by which ions are weighted, about a third of the shipped tolerance. The project's own choice (see
# docs/tuning.md).
_SCATTER_OF_ION, _SCATTER_OF_ROOT, _SCATTER_OF_BASE = 0.05, 0.05, 0.0013


def align(q: Sides, r: Sides, mz: Ints) -> tuple[Floats, Floats]:
    """For each pair, the factor that puts each reference ion on the questioned scale, and the tilt in it.

    Ions that disagree lose their weight, so that a few foreign ones do not move the rest.
    """
    totals = np.log(q.mean.sum(axis=1) / r.mean.sum(axis=1))
    shared = np.minimum(q.mean, r.mean) > _SMALLEST
    used = np.flatnonzero(shared.any(axis=0))
    trust = np.asarray(np.where(q.marked(_UNSURE) | r.marked(_UNSURE), _UNSURE_WEIGHT, 1.0) * shared)[:, used]
    first, second = q.mean[:, used], r.mean[:, used]
    powers = np.asarray(np.log(mz / _CENTRE_MZ)[:, None] ** np.arange(2 * _TERMS - 1), dtype=np.float64)
    fitted = np.zeros((len(totals), _TERMS))
    fitted[:, 0] = _typical_ratio(first, second, trust)
    for step in range(_STEPS + 1):
        fitted[:, 0] = np.clip(fitted[:, 0], totals - np.log(_DILUTION), totals + np.log(_DILUTION))
        if step < _STEPS:
            fitted = fitted + _step(first, second, trust, fitted, powers[used])
    return _scale(fitted, powers), fitted[:, 1]


def _scale(fitted: Floats, powers: Floats) -> Floats:
    bent = np.clip(fitted[:, 1:] @ powers[:, 1:_TERMS].T, -np.log(_REACH), np.log(_REACH))
    return np.asarray(np.exp(fitted[:, :1] + bent))


def _step(first: Floats, second: Floats, trust: Floats, fitted: Floats, powers: Floats) -> Floats:
    """One step of reweighted least squares, in units that favour neither side."""
    even = np.exp(-fitted[:, :1] / 2)
    first, second = even * first, even * _scale(fitted, powers) * second
    level, difference = (first + second) / 2, first - second
    scatter = level * (_SCATTER_OF_ION**2 * level + _SCATTER_OF_ROOT**2) + _SCATTER_OF_BASE**2
    weight = trust * np.minimum(first, second) / (scatter + (difference / 2) ** 2)
    precision = np.array([_NO_PRIOR, _TILT**-2, _BEND**-2])
    normal = ((weight * level) @ powers)[:, [[0, 1, 2], [1, 2, 3], [2, 3, 4]]] + np.diag(precision)
    gradient = (weight * difference) @ powers[:, :_TERMS] - precision * fitted
    return np.asarray(np.linalg.solve(normal, gradient[..., None])[..., 0])


def _typical_ratio(first: Floats, second: Floats, trust: Floats) -> Floats:
    """The mean logarithm of the ratio, over the ions that both have."""
    weight = trust * np.minimum(first, second)
    ratios = np.log((first + 1e-9) / (second + 1e-9))
    return np.asarray((weight * ratios).sum(axis=1) / (weight.sum(axis=1) + 1e-12))
