"""Every ion of a stretch of the run, fitted by weighted least squares to some shapes and a sloping baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.shapes import Shape
from spectraseal.chromatography.components.traces import PAD, Flags, Traces
from spectraseal.spectra.spectrum import Floats, Ints

BASELINE = slice(-2, None)  # the last two terms are its heights at the two ends
_RIDGE = 1e-6  # keeps shapes that are nearly alike solvable, and rounding error small


@dataclass(frozen=True, slots=True, eq=False)
class Stretch:
    """The scans around one peak. The first term is that peak's shape, and its neighbours' follow."""

    first: int
    stop: int
    rows: Ints
    values: Floats  # ions × scans
    measured: Flags  # not filled in
    terms: Floats  # terms × scans
    neighbours: Sequence[Shape]


class Solution(NamedTuple):
    amounts: Floats  # ions × terms
    errors: Floats  # of the first term, as the weights imply
    fitted: Floats
    misfit: Floats  # for each ion, the weighted sum of squares


def stretch_around(traces: Traces, shape: Shape, others: Sequence[Shape], least: float) -> Stretch:
    """With the ions that reach `least` across the peak. It takes in the tops of close neighbours."""
    first, stop = shape.front - 1.5 * shape.width - 2, shape.back + 2 * shape.width + 3
    top = max(0, math.floor(shape.front)), math.ceil(shape.back) + 1
    for other in others:
        if other.first < top[1] and other.stop > top[0] and other.over(*top).max() > 0.05:
            first, stop = min(first, other.front - other.width), max(stop, other.back + other.width)
    first, stop = max(0, math.floor(first)), min(traces.scans, math.ceil(stop))
    near = [(other, other.over(first, stop)) for other in others if other.first < stop and other.stop > first]
    near = [(other, values) for other, values in near if values.max() * other.height > 0.002 * shape.height]
    ramp = np.arange(stop - first) / (stop - first - 1)
    terms = np.array([shape.over(first, stop), *(values for _, values in near), 1 - ramp, ramp])
    rows = np.flatnonzero(traces.window(*top).max(axis=1) > least)
    measured = traces.marks[rows, PAD + first : PAD + stop] == 0
    values = traces.window(first, stop)[rows]
    return Stretch(first, stop, rows, values, measured, terms, [other for other, _ in near])


def weights_for(traces: Traces, stretch: Stretch, level: Floats, slack: float) -> Floats:
    """`slack` is how far an ion may stray from its compound's shape, as a share of its own top."""
    variance = traces.noise.variance(level) + (slack * level.max(axis=1, keepdims=True)) ** 2
    return (stretch.measured + 1e-6) / variance


def solve(terms: Floats, values: Floats, weights: Floats, *, positive: bool = False) -> Solution:
    """With `positive`, an ion's most negative term is taken out in turn, until none is left."""
    count = len(terms)
    normal = (weights @ (terms[:, None] * terms).reshape(count * count, -1).T).reshape(-1, count, count)
    scale = 1 / np.sqrt(normal.diagonal(axis1=1, axis2=2))
    normal *= scale[:, :, None] * scale[:, None, :]
    normal += _RIDGE * np.eye(count)
    inverse = np.linalg.inv(normal)
    amounts = (inverse @ ((weights * values) @ terms.T * scale)[:, :, None])[:, :, 0]
    variance = _drop_negative(amounts, inverse) if positive else inverse[:, 0, 0]
    amounts *= scale
    fitted = amounts @ terms
    return Solution(
        amounts, np.sqrt(variance) * scale[:, 0], fitted, (weights * (values - fitted) ** 2).sum(axis=1)
    )


def _drop_negative(amounts: Floats, inverse: Floats) -> Floats:
    """Hold terms at zero by updating the solution and its inverse. Gives the variance of the first term."""
    variance = inverse[:, 0, 0].copy()
    count = amounts.shape[1]
    for _ in range(count):
        ions = np.flatnonzero(amounts.min(axis=1) < 0)
        if not ions.size:
            break
        each, part = np.arange(len(ions)), inverse[ions]
        term = (amounts[ions] / np.sqrt(np.maximum(part.diagonal(axis1=1, axis2=2), 1e-12))).argmin(axis=1)
        column = part[each, term]
        share = column / column[each, term, None]
        amounts[ions] -= share * amounts[ions, term, None]
        part -= share[:, :, None] * column[:, None, :]
        amounts[ions, term] = part[each, term] = part[each, :, term] = 0
        inverse[ions] = part
        variance[ions] = np.where(part[:, 0, 0] > 0, part[:, 0, 0], variance[ions])
    return variance
