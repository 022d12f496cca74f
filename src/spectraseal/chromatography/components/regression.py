"""Every ion of a stretch of the run, fitted by weighted least squares to some shapes and a sloping baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.shapes import Shape
from spectraseal.chromatography.components.traces import PAD, Flags, Traces
from spectraseal.spectra.spectrum import Floats, Ints

# The terms of a fit are the peak's own shape, its neighbours' shapes, and the baseline's height at both ends.
NEIGHBOURS, BASELINE = slice(1, -2), slice(-2, None)
# These were chosen by trial on the development runs. See this package's docstring.
ION_SLACK = 0.015  # the share of its height by which an ion may stray from the shape, while shapes are sought
_WIDTHS_BEFORE, _SCANS_BEFORE = (
    1.5,
    2,
)  # a fit takes in this many widths, plus this many scans, before the peak
_WIDTHS_AFTER, _SCANS_AFTER = 2, 3  # and after it, where peaks tail
_CLOSE = 0.05  # a neighbour with this share of its height under the peak's top is fitted whole
_NEGLIGIBLE = 0.002  # a neighbour with less than this share of the peak's height in the stretch is left out
# These two only keep the equations solvable.
_RIDGE = 1e-6  # added to the diagonal, for shapes that are nearly alike
_FILLED_WEIGHT = 1e-6  # the weight of a filled-in value, in case an ion has no measured value at all


@dataclass(frozen=True, slots=True, eq=False)
class Stretch:
    """The scans around one peak. The first term is that peak's shape, and its neighbours' follow."""

    first: int
    stop: int
    rows: Ints
    values: Floats  # ions × scans
    measured: Flags  # False where `repair` filled a value in
    terms: Floats  # terms × scans
    neighbours: Sequence[Shape]


class Solution(NamedTuple):
    amounts: Floats  # ions × terms
    errors: Floats  # of the first term, as the weights imply
    fitted: Floats

    def misfit(self, values: Floats, weights: Floats) -> Floats:
        """For each ion, the weighted sum of squares."""
        squares: Floats = (weights * (values - self.fitted) ** 2).sum(axis=1)
        return squares


def stretch_around(
    traces: Traces, shape: Shape, others: Sequence[Shape], least: float, whole: Sequence[Shape] = ()
) -> Stretch:
    """The scans to fit for `shape`, with the ions that exceed `least` across its top.

    They take in all of each close neighbour, and all of each neighbour in `whole`.
    """
    first = shape.front - _WIDTHS_BEFORE * shape.width - _SCANS_BEFORE
    stop = shape.back + _WIDTHS_AFTER * shape.width + _SCANS_AFTER
    top = max(0, math.floor(shape.front)), math.ceil(shape.back) + 1
    for other in others:
        if other in whole or (
            other.first < top[1] and other.stop > top[0] and other.over(*top).max() > _CLOSE
        ):
            first, stop = min(first, other.front - other.width), max(stop, other.back + other.width)
    earliest, latest = traces.unbroken(shape.apex)
    first, stop = max(earliest, math.floor(first)), min(latest, math.ceil(stop))
    near = [(other, other.over(first, stop)) for other in others if other.first < stop and other.stop > first]
    near = [
        (other, values) for other, values in near if values.max() * other.height > _NEGLIGIBLE * shape.height
    ]
    # The baseline is two terms: one falls from 1 to 0 across the stretch, and the other rises.
    ramp = np.arange(stop - first) / (stop - first - 1)
    terms = np.array([shape.over(first, stop), *(values for _, values in near), 1 - ramp, ramp])
    rows = np.flatnonzero(traces.window(*top).T.copy().max(axis=0) > least)
    measured = traces.marks[rows, PAD + first : PAD + stop] == 0
    values = traces.window(first, stop)[rows]
    return Stretch(first, stop, rows, values, measured, terms, [other for other, _ in near])


def weights_for(
    traces: Traces, stretch: Stretch, level: Floats, slack: float, *, local: bool = False
) -> Floats:
    """`slack` is how far an ion may stray from its compound's shape, as a share of the ion's own top.

    With `local` the slack shrinks away from that top, so that a large peak does not excuse a small one beside it.
    """
    top = nearby = level.max(axis=1, keepdims=True)
    if local:
        nearby = level.copy()
        np.maximum(nearby[:, 1:], level[:, :-1], out=nearby[:, 1:])
        np.maximum(nearby[:, :-1], level[:, 1:], out=nearby[:, :-1])
    weights: Floats = (stretch.measured + _FILLED_WEIGHT) / (
        traces.noise.variance(level) + slack**2 * top * nearby
    )
    return weights


def solve(terms: Floats, values: Floats, weights: Floats, *, positive: bool = False) -> Solution:
    """Weighted least squares for every ion at once, each with weights of its own.

    No compound can take signal away. With `positive`, an ion's most negative term is dropped until none is left.
    """
    count = len(terms)
    # For each ion, along the last axis: its normal equations, with their right-hand side as one more row.
    system = np.empty((count + 1, count, len(values)))
    system[:count] = ((terms[:, None] * terms).reshape(count * count, -1) @ weights.T).reshape(
        count, count, -1
    )
    system[count] = terms @ (weights * values).T
    for term in range(count):
        system[term, term] *= 1 + _RIDGE
    for term in range(count):
        _sweep(system, term)
    variance = _drop_negative(system) if positive else system[0, 0]
    amounts = system[count].T
    return Solution(amounts, np.sqrt(variance), amounts @ terms)


def try_each(extras: Floats, terms: Floats, residuals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """What each of `extras` would do as one more term of a fit to `terms` that left `residuals`.

    Gives its amount, and the fall in the weighted sum of squares. Both are ions × extras.
    """
    weighted = weights[:, None, :] * terms
    normal, crossed = weighted @ terms.T * (1 + _RIDGE * np.eye(len(terms))), weighted @ extras.T
    whole = weights @ (extras**2).T
    novel = whole - (crossed * np.linalg.solve(normal, crossed)).sum(axis=1)
    along = (weights * residuals) @ extras.T
    amounts = np.divide(along, novel, out=np.zeros_like(along), where=novel > _RIDGE * whole)
    return amounts, amounts * along


def _sweep(system: Floats, term: int) -> None:
    """One step of Gauss-Jordan elimination. After every term's, the system holds the inverse and the solution."""
    reciprocal = 1 / system[term, term]
    row, column = system[term] * reciprocal, system[:, term].copy()
    system -= column[:, None] * row
    system[term] = -row
    system[:, term] = column * reciprocal
    system[term, term] = reciprocal


def _drop_negative(system: Floats) -> Floats:
    """Hold terms at zero by updating the solution and the inverse. Gives the variance of the first term."""
    count, each = system.shape[1], np.arange(system.shape[2])
    terms = np.arange(count)
    variance: Floats = system[0, 0].copy()
    for _ in range(count):
        shortfall = system[count] / np.sqrt(system[terms, terms])
        term = shortfall.argmin(axis=0)
        negative = shortfall[term, each] < 0
        if not negative.any():
            break
        column = system[:, term, each]
        system -= column[:, None] * (column[:count] * (negative / column[term, each]))
        ions, held = each[negative], term[negative]
        system[:, held, ions] = system[held, :, ions] = 0
        system[held, held, ions] = 1
        variance = np.where(system[count, 0] != 0, system[0, 0], variance)
    return variance
