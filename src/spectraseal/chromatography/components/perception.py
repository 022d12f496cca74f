"""From the maxima of single ions to the peak shapes of compounds.

1. Ions that peak at one time, with one width, propose a shape. The clearest proposal is tried first.
2. The shape is kept if several ions cannot be explained without it.
3. A shape that is only the top of another, or the sum of two others, is dropped. Overlapping shapes are cleaned of
   each other, and shapes that belong to one compound are joined.
4. Each large peak is searched for a shoulder that no maximum revealed.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spectraseal.chromatography.components.maxima import Maxima
from spectraseal.chromatography.components.regression import ION_SLACK, solve, stretch_around, weights_for
from spectraseal.chromatography.components.shapes import MODEL_IONS, Shape, model_shape
from spectraseal.chromatography.components.shoulders import shoulder_of
from spectraseal.chromatography.components.traces import Traces
from spectraseal.chromatography.components.unmixing import without_neighbours
from spectraseal.spectra.spectrum import Floats, Ints

# These were chosen by trial on the development runs. See this package's docstring.
_LONE_SEED = 5.0  # times the noise. A maximum this clear proposes a shape even if no other ion peaks with it
# Two ions peak together if their times differ by no more than this many standard errors, plus an allowance, since
# the ions of one compound differ a little. The allowance is the larger of so many scans and so many widths.
_AGREEING_ERRORS = 2.5
_AGREEING_SCANS, _AGREEING_WIDTHS = 0.2, 0.06
_WIDTH_PLAY = 2.5  # their widths may differ by this many times as much as their times
_FEWEST_IONS = 3  # that must support a shape
# An ion supports a shape if it is the first number of standard errors above zero. Above the second, it counts twice.
_NEEDED, _BEYOND_DOUBT = 4.0, 20.0
_OWN_SHARE = 0.2  # the share of a supporting ion's rise that the new shape must explain, and nothing else can
_MASKED_OWN_SHARE = 0.4  # the same share, for the two ions on which a masked peak rests
_MASKED_OWN, _MASKED_THIRD = 5.0, 3.0  # standard errors above zero, for those two ions and for a third
_MOST_SCATTER = 9.0  # times the expected variance. A worse misfit is another compound, and is not noise
_FOOT = 0.02  # of a shape's height, where the peak is taken to begin and end
_BLEND = 0.1  # of its height. A shape that the sum of its neighbours follows this closely is tested again
_CLOSEST, _CLOSEST_SCANS = 0.2, 0.5  # widths and scans. Two compounds that are closer cannot be separated
_OTHER_WIDTH = 1.8  # unless one of them is this many times as broad as the other
# A whole shape replaces a cut shape only if its height is over the first figure times the least signal, and its
# width is under the second figure times the cut shape's.
_LEAST_WHOLE, _CUT_WIDTH = 10.0, 2.5
# Some ions form on the walls of the ion source, and tail. They are smaller than this share of their peak's height.
_TAILING_IONS = 0.01
_SAME_FRONT_SCANS = 0.2  # added to the distance within which two shapes are said to rise together
# The two shapes of an overloaded peak may differ by these factors. Squaring halves the width of a triangular peak,
# so the first leaves room around 2. Both fit the ion-trap runs.
_SQUARED_WIDTH, _SQUARED_HEIGHT = 2.5, 10.0
_FRONTING = 2.0  # an overloaded peak takes at least this many times as long to rise as to fall
# These only make the search for neighbours fast.
_BUCKET = 64  # shapes are filed by blocks of this many scans
_NEAR_WIDTHS, _NEAR_SCANS = 4, 8  # neighbours are sought this many widths, plus this many scans, to each side


class Shapes:
    """The shapes of a run, kept so that finding those near one costs the same in a run of any length."""

    def __init__(self) -> None:
        self._buckets: defaultdict[int, list[Shape]] = defaultdict(list)
        self._all: dict[Shape, None] = {}
        # An overloaded compound can have two shapes. This maps the unlisted shape to the listed shape.
        self.hosts: dict[Shape, Shape] = {}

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
        """The shapes of the other compounds that might overlap this one."""
        reach = _NEAR_WIDTHS * shape.width + _NEAR_SCANS
        first, last = (int(shape.centre + side * reach) // _BUCKET for side in (-1, 1))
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
        if shape.is_cut:
            _prefer_whole(traces, shapes, shape)
    for shape in reversed(list(shapes)):
        if _is_blend(traces, shape, shapes.near(shape)):
            shapes.remove(shape)
    for shape in shapes:
        _clean(traces, shapes, shape)
    for shape in reversed(list(shapes)):
        if any(other.height >= shape.height and _is_part(shape, other) for other in shapes.near(shape)):
            shapes.remove(shape)
    for host in shapes:
        _add_shoulder(traces, shapes, host)
    for shape in shapes:
        for other in shapes.near(shape):
            if _overloaded_together(other, shape):
                shapes.hosts[other] = shape
    return shapes


def _prefer_whole(traces: Traces, shapes: Shapes, cut: Shape) -> None:
    """Drop a shape whose foot was cut off, if ions that the large neighbour lacks show the same peak whole."""
    whole = [
        other
        for other in shapes.near(cut)
        if not other.is_cut
        and other.height > _LEAST_WHOLE * traces.noise.least
        and cut.width < other.width < _CUT_WIDTH * cut.width
        and _coincide(cut, other)
    ]
    if best := max(whole, key=lambda other: other.height, default=None):
        shapes.remove(cut)
        shapes.remove(best)
        shapes.add(replace(best, height=max(best.height, cut.height)))


def _clean(traces: Traces, shapes: Shapes, shape: Shape) -> None:
    if (cleaned := without_neighbours(traces, shape, shapes.near(shape))) is not None:
        shapes.remove(shape)
        shapes.add(cleaned)


def _add_shoulder(traces: Traces, shapes: Shapes, host: Shape) -> None:
    shoulder = shoulder_of(traces, host, shapes.near(host))
    if shoulder is None:
        return
    near = shapes.near(shoulder)
    if not any(_is_part(shoulder, other) for other in near) and _is_needed(traces, shoulder, near):
        shapes.add(shoulder)
        _clean(traces, shapes, host)


def _groups(maxima: Maxima) -> Iterator[Ints]:
    """Groups of maxima that agree in time and width. Each begins with the clearest maximum that is left."""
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
        play = _AGREEING_ERRORS * np.sqrt(error[near] ** 2 + error[seed] ** 2)
        play += max(_AGREEING_SCANS, _AGREEING_WIDTHS * width[seed])
        alike = np.abs(centre[near] - centre[seed]) <= play
        alike &= np.abs(width[near] - width[seed]) <= _WIDTH_PLAY * play
        members = near.start + np.flatnonzero(alike & free[near])
        free[members] = False
        if len(members) > 1 or clearance[seed] >= _LONE_SEED:
            yield order[members[np.argsort(-clearance[members], kind="stable")[:MODEL_IONS]]]


def _is_needed(traces: Traces, shape: Shape, known: list[Shape]) -> bool:
    """Whether enough ions need this shape when they are fitted to it and to the known shapes together."""
    stretch = stretch_around(traces, shape, known, traces.noise.least)
    if len(stretch.rows) < 2 or (stretch.neighbours and _is_erratic(traces, shape)):
        return False
    weights = weights_for(traces, stretch, stretch.values, ION_SLACK, local=True)
    fit, scans = solve(stretch.terms, stretch.values, weights), stretch.stop - stretch.first
    freedom = max(scans - len(stretch.terms), 1)
    scatter = np.sqrt((fit.misfit(stretch.values, weights) / freedom).clip(1, _MOST_SCATTER))
    # The ions of one compound differ a little in shape, and a second shape would always fit that difference.
    # So the part of the new shape that the other terms cannot imitate must be a fair share of the ion.
    imitated = solve(stretch.terms[1:], stretch.terms[:1], np.ones((1, scans))).fitted[0]
    own, novel = fit.amounts[:, 0], np.abs(stretch.terms[0] - imitated).max()
    rise = np.ptp(stretch.values[:, stretch.terms[0] > _FOOT], axis=1)
    share = own * novel / np.maximum(rise, traces.noise.least)
    clearance = own / fit.errors / scatter * stretch.measured.all(axis=1)
    if enough_ions(clearance[share > _OWN_SHARE]):
        return True
    # A large neighbour masks most of a small compound's ions. Two ions of its own are then enough, if a third shows.
    plainly_own = np.count_nonzero((clearance > _MASKED_OWN) & (share > _MASKED_OWN_SHARE))
    supporting = np.count_nonzero(clearance > _MASKED_THIRD)
    return bool(stretch.neighbours and plainly_own >= _FEWEST_IONS - 1 and supporting >= _FEWEST_IONS)


def _is_blend(traces: Traces, shape: Shape, others: list[Shape]) -> bool:
    """Whether the shape is only the sum of its neighbours' shapes.

    An ion that two compounds share peaks between them. If that ion is clearer than the smaller compound's own ions,
    its shape is tried first, and is kept because nothing yet explains it.
    """
    close = [other for other in others if abs(other.centre - shape.centre) < shape.width]
    if len(close) < 2:
        return False
    span = math.floor(shape.centre - shape.width), math.ceil(shape.centre + shape.width) + 1
    own, theirs = shape.over(*span)[None], np.array([other.over(*span) for other in close])
    imitated = solve(theirs, own, np.ones_like(own), positive=True).fitted
    return bool(np.abs(own - imitated).max() <= _BLEND) and not _is_needed(traces, shape, others)


def _is_erratic(traces: Traces, shape: Shape) -> bool:
    """Whether the shape comes from a single ion that vanishes near its top.

    That is a larger compound's ion which the detector lost for some scans, and not a peak.
    """
    top = traces.window(math.floor(shape.front), math.ceil(shape.back) + 1)
    return len(shape.models) == 1 and not top[shape.models[0]].all()


def enough_ions(clearance: Floats, needed: float = _NEEDED) -> bool:
    """Whether three ions are `needed` standard errors above zero. An ion beyond doubt counts twice."""
    return int((clearance > needed).sum()) + bool(clearance.max(initial=0) > _BEYOND_DOUBT) >= _FEWEST_IONS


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


def _coincide(first: Shape, second: Shape) -> bool:
    """Whether two shapes are too close in time to be told apart by their times."""
    return abs(first.centre - second.centre) < max(_CLOSEST_SCANS, _CLOSEST * max(first.width, second.width))


def _is_part(shape: Shape, larger: Shape) -> bool:
    """Whether the shape is too close to the larger shape to be parted, or rises with it and only tails more."""
    narrow, broad = sorted((shape.width, larger.width))
    if _coincide(shape, larger) and broad < _OTHER_WIDTH * narrow:
        return True
    return (
        abs(shape.front - larger.front) < _CLOSEST * narrow + _SAME_FRONT_SCANS
        and shape.height < _TAILING_IONS * larger.height
    )
