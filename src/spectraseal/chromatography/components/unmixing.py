"""Take the neighbours out of a peak's shape.

A shape is first read from the tallest ions, and a neighbouring compound may have some of those ions too. The
shape then holds a little of the neighbour's peak. This shows in the fit: an ion that belongs to the compound
alone needs a negative amount of the neighbour, to cancel what the shape wrongly holds. So the ions with the
least of the neighbour are taken to be pure, and their negative amounts say how much to subtract.
"""

import math

import numpy as np

from spectraseal.chromatography.components.noise import weighted_quantile
from spectraseal.chromatography.components.regression import NEIGHBOURS, solve, stretch_around, weights_for
from spectraseal.chromatography.components.shapes import MODEL_IONS, Shape, make_shape
from spectraseal.chromatography.components.traces import Flags, Traces
from spectraseal.spectra.spectrum import Floats

# These were chosen by trial on the development runs. See this package's docstring.
_REACHES = 0.1  # a neighbour matters if it has this share of its own height within a width of the peak
_MATTERS = 0.005  # and this share of the peak's height
_RIDING = 0.2  # it matters further out too, if the peak's flank there is this share of the neighbour's height
_LEAST_ION = 2.0  # times the least signal. A smaller ion is not fitted
_SLACK = 0.002  # the share of its height by which an ion may stray from the shape
_CLEAR = 8.0  # standard errors above zero, for an ion to be used in judging the shape
# Such an ion must also be this share of the tallest. A smaller ion may belong to a third compound that has no shape,
# and would then seem the purest of all.
_MAIN_ION = 0.02
# Two shapes count as overlapping by at least this share of the most that they could, so that a narrow neighbour is
# not overlooked.
_LEAST_OVERLAP = 0.5
_ION_PLAY = 0.01  # the least error of the share of an ion that is a neighbour's
_PURE_SHARE = 0.2  # this share of a compound's ions, by weight, is taken to belong to that compound alone
# `_ION_PLAY` and `_PURE_SHARE` allow for the ions of one compound differing a little in shape. Such differences cannot
# imitate a neighbour that lies well apart. So both are multiplied by the overlap, but by no less than this. That
# matters for related drugs, which have few ions of their own.
_LEAST_ALLOWED = 0.2
# If a single ion is purer than those ions by this share and by these standard errors, it is taken instead.
_PLAINLY, _PLAINLY_ERRORS = 0.1, 3
_AS_PURE_ERRORS = 2  # standard errors, within which two ions are equally pure


def without_neighbours(traces: Traces, shape: Shape, others: list[Shape]) -> Shape | None:
    """The cleaned shape, or None if there is nothing to take out."""
    top = math.floor(shape.front - shape.width), math.ceil(shape.back + shape.width)
    riding = [other for other in others if _rides_on(other, shape)]
    if not riding and not any(
        other.over(*top).max() > max(_REACHES, _MATTERS * shape.height / other.height) for other in others
    ):
        return None
    stretch = stretch_around(traces, shape, others, _LEAST_ION * traces.noise.least, riding)
    if len(stretch.rows) < 2:
        return None
    weights = weights_for(traces, stretch, stretch.values, _SLACK)
    fit = solve(stretch.terms, stretch.values, weights)
    own = fit.amounts[:, 0]
    clear = np.flatnonzero((own > _CLEAR * fit.errors) & stretch.measured.all(axis=1))
    if not clear.size:
        return None
    clear = clear[own[clear] > _MAIN_ION * own[clear].max()]
    profile, theirs = stretch.terms[0], stretch.terms[NEIGHBOURS]
    most = np.linalg.norm(theirs, axis=1) / np.linalg.norm(profile)
    overlap = theirs @ profile / (profile @ profile) / most  # as a share of the most that it could be
    foreign = fit.amounts[clear, NEIGHBOURS] @ (np.maximum(overlap, _LEAST_OVERLAP) * most) / own[clear]
    allowed = max(float(overlap.max(initial=0)), _LEAST_ALLOWED)
    misfit = fit.misfit(stretch.values, weights)[clear] / (stretch.stop - stretch.first)
    error = np.hypot(fit.errors[clear] * np.sqrt(np.maximum(misfit, 1)) / own[clear], allowed * _ION_PLAY)
    chosen = _purest(foreign, error, allowed * _PURE_SHARE)
    pure, trust = clear[chosen], 1 / error[chosen] ** 2
    held = np.minimum(trust @ (fit.amounts[pure, NEIGHBOURS] / own[pure, None]) / trust.sum(), 0)
    values = shape.values.copy()
    for share, other in zip(held.tolist(), stretch.neighbours, strict=True):
        values += share * other.over(shape.first, shape.stop)
    best = pure[np.argsort(-own[pure], kind="stable")[:MODEL_IONS]]
    return make_shape(shape.first - 1, np.r_[0, values, 0], stretch.rows[best], shape.height)


def _rides_on(other: Shape, shape: Shape) -> bool:
    """Whether a neighbour stands on the peak's flank, however far out. The shape may then hold it as a bump."""
    apex = round(other.apex)
    beneath = shape.height * shape.over(apex, apex + 1)[0]
    return bool(other.height > _MATTERS * shape.height and beneath > _RIDING * other.height)


def _purest(foreign: Floats, error: Floats, pure_share: float) -> Flags:
    """`foreign` is the neighbours' part of each ion over the compound's own part, and `error` is its error."""
    lowest = weighted_quantile(foreign + error, 1 / error**2, pure_share)
    at_most = foreign + _PLAINLY_ERRORS * error
    if at_most.min() < lowest - _PLAINLY:
        lowest = float((foreign + error)[at_most.argmin()])
    chosen: Flags = np.abs(foreign + error - lowest) <= _AS_PURE_ERRORS * error
    return chosen
