"""The shape of one compound's peak. It is taken from the run's own ions, so any tailing or fronting is in it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from spectraseal.chromatography.components.traces import ROUNDING, Traces
from spectraseal.spectra.spectrum import Floats, Ints

# These were chosen by trial on the development runs. See this package's docstring.
MODEL_IONS = 12  # the most ions from which a shape is read
_BEFORE, _AFTER = 4, 8  # widths before and after its top, over which a shape is followed. Peaks tail
_RISE = 4.0  # standard deviations by which the trace must rise again for another peak to begin
_DIP = 0.12  # and it must rise by this share of its level besides
_NOISE_BOTTOM = 0.8  # standard deviations by which the lowest smoothed point lies below the true baseline
_STEEPER = 1.5  # a tail under another peak is taken to fall this many times as fast as it was last seen to
_FALL_A_SCAN = (0.05, 0.7)  # the least and the greatest share that such a tail loses in each scan
_SMOOTHED_FROM = 6  # scans. A narrower peak would be flattened by smoothing
_SMOOTHING_PARTS = 5  # smoothing reaches the peak's width divided by this, to each side
# Further scans that are taken before and after a peak, whatever its width. The project's own choice.
_SPARE_BEFORE, _SPARE_AFTER = 2, 4
# The apex is kept this many scans inside the two points at half height. The project's own choice.
_LEAST_HALF_WIDTH = 0.1
# Half height is put no higher than this share of the tallest scan. The project's own choice.
_HIGHEST_HALF = 0.9
# The baseline is raised to at most this many times the lowest point, so an empty trace keeps a baseline of zero.
# The project's own choice.
_MOST_RAISED = 2
_NOTHING = 1e-6  # of the height. Smaller values are cut from a shape's ends. The project's own choice


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    """Times are in scans. `values[0]` belongs to scan `first`, and the apex is at 1."""

    first: int
    values: Floats
    apex: float
    front: float  # at half height
    back: float
    models: Ints  # the rows of the ions that it was read from, the strongest first
    height: float  # of the strongest of those ions
    # Its baseline climbs by more than the peak's height, as on the flank of a large peak with the same ions. Such a
    # baseline cuts off the peak's foot, and leaves a shape that is too narrow.
    is_cut: bool = False

    @property
    def stop(self) -> int:
        return self.first + len(self.values)

    @property
    def width(self) -> float:
        return self.back - self.front

    @property
    def centre(self) -> float:
        return (self.front + self.back) / 2

    def over(self, first: int, stop: int) -> Floats:
        values = np.zeros(stop - first)
        start, end = max(first, self.first), min(stop, self.stop)
        if start < end:
            values[start - first : end - first] = self.values[start - self.first : end - self.first]
        return values


def model_shape(traces: Traces, rows: Ints, heights: Floats, centre: float, width: float) -> Shape | None:
    """The shape of the peak that these ions share at `centre`, less their background and any other peak."""
    first, stop = traces.unbroken(centre)
    first = max(first, math.floor(centre - _BEFORE * width) - _SPARE_BEFORE)
    stop = min(stop, math.ceil(centre + _AFTER * width) + _SPARE_AFTER)
    weights = heights / traces.noise.variance(heights)
    weights /= (weights * heights).sum()
    ions = traces.window(first, stop)[rows]
    trace = (weights[:, None] * ions).sum(axis=0)
    sd = np.sqrt((weights[:, None] ** 2 * traces.noise.variance(ions)).sum(axis=0))
    smooth = _smoothed(trace, width)
    start = max(0, round(centre - width / 2) - first)
    top = start + int(smooth[start : round(centre + width / 2) - first + 1].argmax())
    if not 0 < top < len(trace) - 1:
        return None
    ends = [int(top - 1 - smooth[:top][::-1].argmin()), int(top + 1 + smooth[top + 1 :].argmin())]
    # The lowest points lie at the bottom of the noise, so the baseline is raised to its middle.
    baseline = np.interp(
        np.arange(len(trace)),
        ends,
        np.minimum(smooth[ends] + _NOISE_BOTTOM * sd[ends], _MOST_RAISED * smooth[ends]),
    )
    net, level = trace - baseline, smooth - baseline
    for side in (slice(top, None), slice(top, None, -1)):
        _end_flank(net[side], level[side], sd[side])
    shape = make_shape(first, net, rows, float(heights[0]))
    return replace(shape, is_cut=True) if shape and np.ptp(baseline) > level[top] else shape


def _end_flank(net: Floats, level: Floats, sd: Floats) -> None:
    """Edit one side of `net`, given from the top outwards: cut it at the baseline, and fade it under a next peak."""
    lowest = np.minimum.accumulate(level)
    net[lowest <= 0] = 0
    rises = (level - lowest > _RISE * sd + _DIP * level) & (lowest > 0)
    if rises.any():
        valley = int(level[: rises.argmax()].argmin())
        # The hidden tail goes on falling as the trace fell over the last half of its way to the valley.
        halfway = valley // 2
        fall = (level[halfway] - level[valley]) / max(valley - halfway, 1) / level[halfway]
        decay = np.cumprod(np.full(len(net) - valley, 1 - np.clip(_STEEPER * fall, *_FALL_A_SCAN)))
        net[valley:] = np.minimum(net[valley:], level[valley] * decay)


def make_shape(first: int, values: Floats, models: Ints, height: float) -> Shape | None:
    """Scale a peak to a height of 1, and measure it. None if it does not rise and fall."""
    top = int(values.argmax())
    if values[top] <= 0 or not 0 < top < len(values) - 1:
        return None
    front, back = _half_height(values, top, values[top])
    smooth = _smoothed(values, back - front) if back - front > _SMOOTHED_FROM else values
    top = min(max(int(smooth.argmax()), 1), len(values) - 2)
    before, at, after = smooth[top - 1 : top + 2].tolist()
    if at <= 0:
        return None
    # The apex lies between scans, at the top of a parabola through the highest three.
    offset = min(max((after - before) / (2 * max(2 * at - before - after, ROUNDING * at)), -0.5), 0.5)
    highest = at + (after - before) * offset / 4
    front, back = _half_height(smooth, top, highest)
    inside = np.flatnonzero(values > _NOTHING * highest)
    kept = np.maximum(values[inside[0] : inside[-1] + 1], 0) / highest
    apex = min(max(top + offset, front + _LEAST_HALF_WIDTH), back - _LEAST_HALF_WIDTH)
    return Shape(first + int(inside[0]), kept, first + apex, first + front, first + back, models, height)


def _half_height(values: Floats, top: int, highest: float) -> tuple[float, float]:
    half, reach = min(highest / 2, _HIGHEST_HALF * values[top]), []
    for side in (values[top::-1], values[top:]):
        under = int((side <= half).argmax())
        reach.append(
            under - (half - side[under]) / (side[under - 1] - side[under]) if under else len(side) - 1
        )
    return float(top - reach[0]), float(top + reach[1])


def _smoothed(values: Floats, width: float) -> Floats:
    """A running mean that is narrow enough to keep the form of a peak of this width."""
    reach = max(1, int(width / _SMOOTHING_PARTS))
    wide = np.concatenate([np.full(reach, values[0]), values, np.full(reach, values[-1])])
    smooth = values * (reach + 1)
    for step in range(1, reach + 1):
        smooth += (reach + 1 - step) * (
            wide[reach - step :][: len(values)] + wide[reach + step :][: len(values)]
        )
    return smooth / (reach + 1) ** 2
