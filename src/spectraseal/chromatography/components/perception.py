"""From the ions' maxima to the shapes of compounds.

The clearest maximum that is still unexplained proposes a shape, with the ions that peak with it. The shape is
kept if several ions need it beside the shapes that are known. Then overlapping shapes are freed of each other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from spectraseal.chromatography.components.maxima import Maxima
from spectraseal.chromatography.components.noise import weighted_quantile
from spectraseal.chromatography.components.regression import ION_SLACK, solve, stretch_around, weights_for
from spectraseal.chromatography.components.shapes import Shape, make_shape, model_shape
from spectraseal.chromatography.components.shoulders import shoulder_of
from spectraseal.chromatography.components.traces import Traces
from spectraseal.spectra.spectrum import Floats, Ints

_LONE_SEED = 5.0  # the clearance at which one ion's maximum may propose a shape by itself
_MODEL_IONS = 12
_FEWEST_IONS = 3
_NEEDED, _BEYOND_DOUBT = 4.0, 20.0  # standard errors
_OWN_SHARE = 0.2  # of an ion's rise, which only the new shape must explain
_ION_PLAY = 0.01  # the least error of the share of an ion that is a neighbour's
_PURE_SHARE = 0.2  # of a compound's ions, by weight, are taken to be its alone
_PLAINLY = 0.1  # unless one is purer than those by this share
_CLOSEST = 0.2  # widths; two compounds that are closer, or within half a scan, cannot be parted
_OTHER_WIDTH = 1.8  # unless one is this many times as broad
_TAILING_IONS = 0.01  # of a peak's height; ions that form on the source's walls are smaller, and tail more
_TWO, _THIRD = 5, 3
_FRONTING = 2.0
_SQUARED_WIDTH = 2.5
_NORM = 0.5
_SQUARED_HEIGHT = 10.0
_BUCKET = 64  # scans


class Shapes:
    """The shapes of a run, kept so that finding those near one costs the same in a run of any length."""

    def __init__(self) -> None:
        self._buckets: defaultdict[int, list[Shape]] = defaultdict(list)
        self._all: dict[Shape, None] = {}
        self.hosts: dict[
            Shape, Shape
        ] = {}  # for a second shape of one compound, the shape that stands for it

    def __iter__(self) -> Iterator[Shape]:
        """The highest first."""
        return iter(sorted(self._all, key=lambda shape: -shape.height))

    def add(self, shape: Shape) -> None:
        self._all[shape] = None
        for bucket in range(shape.first // _BUCKET, shape.stop // _BUCKET + 1):
            self._buckets[bucket].append(shape)

    def remove(self, shape: Shape) -> None:
        del self._all[shape]
        for bucket in range(shape.first // _BUCKET, shape.stop // _BUCKET + 1):
            self._buckets[bucket].remove(shape)

    def near(self, shape: Shape) -> list[Shape]:
        first, last = (int(shape.centre + side * (4 * shape.width + 8)) // _BUCKET for side in (-1, 1))
        found = (other for bucket in range(first, last + 1) for other in self._buckets.get(bucket, ()))
        return [other for other in dict.fromkeys(found) if shape not in (other, self.hosts.get(other))]


def perceive(traces: Traces, maxima: Maxima) -> Shapes:
    shapes = Shapes()
    for group in _groups(maxima):
        seed = group[0]
        heights = maxima.height[group]
        shape = model_shape(traces, maxima.row[group], heights, maxima.centre[seed], maxima.width[seed])
        if shape is not None and _is_needed(traces, shape, shapes.near(shape)):
            shapes.add(shape)
    for shape in shapes:
        if (freed := _freed(traces, shape, shapes.near(shape))) is not None:
            shapes.remove(shape)
            shapes.add(freed)
    for shape in reversed(list(shapes)):
        if any(other.height >= shape.height and _is_part(shape, other) for other in shapes.near(shape)):
            shapes.remove(shape)
    for host in shapes:
        shoulder = shoulder_of(traces, host, shapes.near(host))
        if shoulder is None:
            continue
        near = shapes.near(shoulder)
        if not any(_is_part(shoulder, other) for other in near) and _is_needed(traces, shoulder, near):
            shapes.add(shoulder)
            if (freed := _freed(traces, host, shapes.near(host))) is not None:
                shapes.remove(host)
                shapes.add(freed)
    for shape in shapes:
        for other in shapes.near(shape):
            if _overloaded_together(other, shape):
                shapes.hosts[other] = shape
    return shapes


def _groups(maxima: Maxima) -> Iterator[Ints]:
    """Maxima that agree in time and width with the clearest one left, the clearest first."""
    order = np.argsort(maxima.centre, kind="stable")
    centre, width, error = maxima.centre[order], maxima.width[order], maxima.error[order]
    clearance = maxima.clearance[order]
    starts, stops = np.searchsorted(centre, [centre - width / 2, centre + width / 2])
    seeds = np.flatnonzero((stops - starts > 1) | (clearance >= _LONE_SEED))
    free = np.ones(len(order), dtype=np.bool_)
    for seed in seeds[np.argsort(-clearance[seeds], kind="stable")].tolist():
        if not free[seed]:
            continue
        near = slice(starts[seed], stops[seed])
        play = 2.5 * np.sqrt(error[near] ** 2 + error[seed] ** 2) + max(0.2, 0.06 * width[seed])
        alike = np.abs(centre[near] - centre[seed]) <= play
        alike &= np.abs(width[near] - width[seed]) <= 2.5 * play
        members = near.start + np.flatnonzero(alike & free[near])
        free[members] = False
        if len(members) > 1 or clearance[seed] >= _LONE_SEED:
            yield order[members[np.argsort(-clearance[members], kind="stable")[:_MODEL_IONS]]]


def _is_needed(traces: Traces, shape: Shape, known: list[Shape]) -> bool:
    stretch = stretch_around(traces, shape, known, traces.noise.least)
    if len(stretch.rows) < 2 or (stretch.neighbours and _is_erratic(traces, shape)):
        return False
    weights, scans = weights_for(traces, stretch, stretch.values, ION_SLACK, local=True), stretch.stop - stretch.first
    fit = solve(stretch.terms, stretch.values, weights)
    scatter = np.sqrt((fit.misfit(stretch.values, weights) / max(scans - len(stretch.terms), 1)).clip(1, 9))
    # Ions of one compound differ a little in shape, so what only the new shape explains must be a fair part of each.
    rest = solve(stretch.terms[1:], stretch.terms[:1], np.ones((1, scans))).fitted[0]
    own, novel = fit.amounts[:, 0], np.abs(stretch.terms[0] - rest).max()
    share = (
        own
        * novel
        / np.maximum(np.ptp(stretch.values[:, stretch.terms[0] > 0.02], axis=1), traces.noise.least)
    )
    clearance = own / fit.errors / scatter * stretch.measured.all(axis=1)
    if enough_ions(clearance[share > _OWN_SHARE]):
        return True
    # A large neighbour masks most of a small compound's ions. Two that are plainly its own will do, with a third.
    plainly_own = np.count_nonzero((clearance > _TWO) & (share > 2 * _OWN_SHARE))
    return bool(stretch.neighbours and plainly_own >= 2 and np.count_nonzero(clearance > _THIRD) >= 3)


def _is_erratic(traces: Traces, shape: Shape) -> bool:
    """It rests on one ion that is cut off within its top, as one is that drops out of a larger peak."""
    top = traces.window(math.floor(shape.front), math.ceil(shape.back) + 1)
    return len(shape.models) == 1 and not top[shape.models[0]].all()


def enough_ions(clearance: Floats, needed: float = _NEEDED) -> bool:
    """Three ions, each so many standard errors above nothing; or two, where one of them is beyond doubt."""
    return int((clearance > needed).sum()) + bool(clearance.max(initial=0) > _BEYOND_DOUBT) >= _FEWEST_IONS


def _freed(traces: Traces, shape: Shape, others: list[Shape]) -> Shape | None:
    """The shape less what it holds of its neighbours'. None where it holds nothing of them.

    If it holds some of a neighbour, the ions that are its alone are fitted with less than none of that one.
    """
    top = math.floor(shape.front - shape.width), math.ceil(shape.back + shape.width)
    if not any(other.over(*top).max() > max(0.1, 0.005 * shape.height / other.height) for other in others):
        return None
    stretch = stretch_around(traces, shape, others, 2 * traces.noise.least)
    if len(stretch.rows) < 2:
        return None
    weights = weights_for(traces, stretch, stretch.values, 0.002)
    fit = solve(stretch.terms, stretch.values, weights)
    own = fit.amounts[:, 0]
    clear = np.flatnonzero((own > 8 * fit.errors) & stretch.measured.all(axis=1))
    if not clear.size:
        return None
    overlap = stretch.terms[1:-2] @ stretch.terms[0] / (stretch.terms[0] @ stretch.terms[0])
    overlap = np.maximum(overlap, _NORM * np.linalg.norm(stretch.terms[1:-2], axis=1) / np.linalg.norm(stretch.terms[0]))
    foreign = fit.amounts[clear, 1:-2] @ overlap / own[clear]
    scatter = np.sqrt(
        np.maximum(fit.misfit(stretch.values, weights)[clear] / (stretch.stop - stretch.first), 1)
    )
    error = fit.errors[clear] * scatter / own[clear]
    error = np.sqrt(error**2 + _ION_PLAY**2)
    lowest = weighted_quantile(foreign + error, 1 / error**2, _PURE_SHARE)
    if (foreign + 3 * error).min() < lowest - _PLAINLY:
        lowest = float((foreign + error)[(foreign + 3 * error).argmin()])
    chosen = np.abs(foreign + error - lowest) <= 2 * error
    pure, trust = clear[chosen], 1 / error[chosen] ** 2
    held = np.minimum(trust @ (fit.amounts[pure, 1:-2] / own[pure, None]) / trust.sum(), 0)
    values = shape.values.copy()
    for share, other in zip(held.tolist(), stretch.neighbours, strict=True):
        values += share * other.over(shape.first, shape.stop)
    best = pure[np.argsort(-own[pure], kind="stable")[:_MODEL_IONS]]
    return make_shape(shape.first - 1, np.r_[0, values, 0], stretch.rows[best], shape.height)


def _overloaded_together(narrow: Shape, broad: Shape) -> bool:
    """Both rise slowly and drop at one moment, as the ions of a compound that overloads the column do.

    At such amounts some ions form by collisions between molecules. They grow with the square of the amount, so
    their peak is narrower and its centre is later.
    """
    return (
        narrow.width < broad.width < _SQUARED_WIDTH * narrow.width
        and abs(narrow.back - broad.back) < _CLOSEST * narrow.width
        and narrow.height < _SQUARED_HEIGHT * broad.height
        and all(shape.apex - shape.front > _FRONTING * (shape.back - shape.apex) for shape in (narrow, broad))
    )


def _is_part(shape: Shape, larger: Shape) -> bool:
    """It is too close to be parted from the larger one, or it rises with it and only tails more."""
    narrow, broad = sorted((shape.width, larger.width))
    if abs(shape.centre - larger.centre) < max(0.5, _CLOSEST * broad) and broad < _OTHER_WIDTH * narrow:
        return True
    return (
        abs(shape.front - larger.front) < _CLOSEST * narrow + 0.2
        and shape.height < _TAILING_IONS * larger.height
    )
