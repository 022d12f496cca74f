"""Chromatographic peaks in the total ion current.

The trace is smoothed, a baseline is drawn under it, and a maximum is a peak if it stands clear of the
local noise and of its neighbours. The constants here decide which spectrum a case compares, so a change
to one of them makes a new engine version.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import Floats, Ints

_MEDIAN_TO_SD = 1.4826  # the standard deviation of normal noise, over the median of its absolute values
_SECOND_DIFFERENCE_SD = math.sqrt(6)  # of independent readings whose own standard deviation is 1
# The rest are judgements, checked on the public runs.
MIN_SIGNAL_TO_NOISE = 5.0
MIN_SCANS = 5
_BASELINE_MINUTES = 1.0  # anything broader is baseline
_BASELINE_SCANS = (15, 3000)  # the limits of half of that, for very slow and very fast scanning
_NOISE_BOTTOM = 1.5  # standard deviations by which the lowest points lie below the true baseline
_NOISE_SCANS = 100  # over which the noise is taken to be steady
_MIN_DIP = 0.05  # two maxima are two peaks if the trace dips by this share of the lower one's height
_FOOT = 0.005  # a peak ends where it falls to this share of its height or into the noise, or levels off
_SPIKE = 0.1  # a maximum with both neighbours under this share of its height is an electrical spike
# The fewest scans over which a peak's flank is examined for a further fall. The project's own choice.
_LEAST_REACH = 3


@dataclass(frozen=True, slots=True)
class Peak:
    """Times are in minutes. Height and area are above the baseline; the area is in abundance × seconds."""

    time: float
    start: float
    end: float
    height: float
    area: float
    signal_to_noise: float
    width: float  # at half height
    apex_scan: int  # scans count from 0
    scans: tuple[int, int]  # the first and the last
    core: tuple[int, int]  # the first and the last above half height
    valleys: tuple[float, float]  # the share of the height at which a neighbour cuts each end off, or 0


def find_peaks(run: Run) -> list[Peak]:
    """Every peak of the run, in order of time."""
    return trace_peaks(run.times, run.total_ion_current(), smallest_signal(run))


def smallest_signal(run: Run) -> float:
    """The least abundance that was stored, which is about the instrument's threshold."""
    least = float(run.abundance.min(initial=np.inf))
    if least <= 0:
        least = float(run.abundance[run.abundance > 0].min(initial=np.inf))
    return least if least < np.inf else 0.0


def peaks_near(peaks: Sequence[Peak], time: float, window: float) -> list[Peak]:
    """The peaks whose apex is within `window` minutes of `time`, the nearest first."""
    near = [peak for peak in peaks if abs(peak.time - time) <= window + 1e-9]
    return sorted(near, key=lambda peak: (abs(peak.time - time), -peak.height))


def trace_peaks(
    times: Floats, trace: Floats, floor: float, near: NDArray[np.bool_] | None = None
) -> list[Peak]:
    """The peaks of any trace. The noise is never taken as less than half of `floor`, the least signal.

    With `near`, only those peaks are given whose upper half reaches one of the scans that it marks.
    """
    near = np.ones(len(trace), dtype=np.bool_) if near is None else near
    if len(trace) < MIN_SCANS or (highest := float(trace.max())) <= 0 or times[-1] <= times[0]:
        return []
    least_height = MIN_SIGNAL_TO_NOISE * floor / 2
    if (
        highest < least_height or trace[near].max(initial=0) <= least_height / 2
    ):  # as most traces of a blank are
        return []
    padded = _with_ends(trace, 1)
    smooth = (padded[:-2] + 2 * trace + padded[2:]) / 4
    noise = np.maximum(_noise(trace), max(floor / 2, highest * 1e-9))
    baseline = _baseline(times, smooth, noise)
    net, level = trace - baseline, smooth - baseline
    if not (net[near] > MIN_SIGNAL_TO_NOISE / 2 * noise.min()).any():
        return []
    tops = _prominent_tops(smooth, np.maximum(MIN_SIGNAL_TO_NOISE * noise, _MIN_DIP * level))
    valleys = [left + int(smooth[left:right].argmin()) for left, right in pairwise(tops.tolist())]
    peaks = (
        _measure(times, net, level, float(noise[top]), top, (first, last))
        for top, (first, last) in zip(tops.tolist(), pairwise([0, *valleys, len(trace) - 1]), strict=False)
        if (net[first : last + 1][near[first : last + 1]] > net[top] / 2).any()
    )
    return [peak for peak in peaks if peak is not None and near[peak.core[0] : peak.core[1] + 1].any()]


def _with_ends(trace: Floats, scans: int) -> Floats:
    """The trace, with its first and last values repeated for so many more scans."""
    return np.concatenate([trace[:1].repeat(scans), trace, trace[-1:].repeat(scans)])


def _noise(trace: Floats) -> Floats:
    """The standard deviation around each scan, from the median size of the second differences."""
    slopes = trace[1:] - trace[:-1]
    steps = np.abs(slopes[1:] - slopes[:-1])
    blocks = max(1, len(steps) // _NOISE_SCANS)
    size, longer = divmod(len(steps), blocks)
    centres, sd = [], []
    for first, stop in pairwise(block * size + min(block, longer) for block in range(blocks + 1)):
        steps[first:stop].sort()
        median = (steps[(first + stop - 1) // 2] + steps[(first + stop) // 2]) / 2
        centres.append((first + stop + 1) / 2)
        sd.append(median * _MEDIAN_TO_SD / _SECOND_DIFFERENCE_SD)
    noise: Floats = np.interp(np.arange(len(trace)), centres, sd)
    return noise


def _baseline(times: Floats, smooth: Floats, noise: Floats) -> Floats:
    """A running minimum and then a running maximum, which cut off every peak. The noise is then added back."""
    step = (times[-1] - times[0]) / (len(times) - 1)
    reach = int(min(max(_BASELINE_MINUTES / 2 / max(step, 1e-9), _BASELINE_SCANS[0]), _BASELINE_SCANS[1]))
    opened = _running(np.maximum, _running(np.minimum, _with_ends(smooth, 2 * reach), reach), reach)
    return opened + np.minimum(_NOISE_BOTTOM * noise, opened)


def _running(extreme: np.ufunc, values: Floats, reach: int) -> Floats:
    """The extreme within `reach` of each value that has so many neighbours. The span doubles at each step."""
    span = 1
    while step := min(span, 2 * reach + 1 - span):
        values, span = extreme(values[:-step], values[step:]), span + step
    return values


def _prominent_tops(values: Floats, least_fall: Floats) -> Ints:
    """The local maxima from which the trace falls by at least so much before it reaches higher ground."""
    tops = ((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])).nonzero()[0] + 1
    heights = values[tops]
    # A top that is lower than all those which could pass is in the way of none of them.
    tops = tops[heights >= heights[heights - values.min() >= least_fall[tops]].min(initial=np.inf)]
    # Only the tops and the lowest point between each pair of them matter.
    turns = np.empty(2 * len(tops) + 1)
    turns[::2], turns[1::2] = np.minimum.reduceat(values, np.concatenate([[0], tops])), values[tops]
    left = _lowest_since_higher(turns.tolist(), ties_stop=True)
    right = _lowest_since_higher(turns[::-1].tolist(), ties_stop=False)[::-1]
    return np.asarray(tops[turns[1::2] - np.maximum(left[1::2], right[1::2]) >= least_fall[tops]])


def _lowest_since_higher(heights: list[float], *, ties_stop: bool) -> list[float]:
    lowest: list[float] = []
    stack: list[tuple[float, float]] = []
    for height in heights:
        low = height
        while stack and (stack[-1][0] < height or (stack[-1][0] == height and not ties_stop)):
            low = min(low, stack.pop()[1])
        stack.append((height, low))
        lowest.append(low)
    return lowest


def _measure(
    times: Floats, net: Floats, level: Floats, noise: float, top: int, limits: tuple[int, int]
) -> Peak | None:
    foot = max(_FOOT * level[top], noise)
    upper = _span_above(level, level[top] / 2, top, limits)
    reach = max(_LEAST_REACH, upper[1] - upper[0] + 1)
    first = upper[0] - _descent(level[limits[0] : upper[0] + 1][::-1], foot, noise, reach)
    last = upper[1] + _descent(level[upper[1] : limits[1] + 1], foot, noise, reach)
    apex = top - 1 + int(net[top - 1 : top + 2].argmax())
    height = float(net[apex])
    if not first < apex < last or height < MIN_SIGNAL_TO_NOISE * noise:
        return None
    if max(net[apex - 1], net[apex + 1]) < _SPIKE * height:
        return None
    core = _span_above(net, height / 2, apex, (first, last))

    def crossing(inside: int, outside: int) -> float:
        if not first <= outside <= last:
            return float(times[inside])
        return float(np.interp(height / 2, (net[outside], net[inside]), (times[outside], times[inside])))

    def valley(scan: int) -> float:
        cut_short = scan in limits and level[scan] > foot
        return min(1.0, max(0.0, float(net[scan]) / height)) if cut_short else 0.0

    scans = slice(first, last + 1)
    return Peak(
        time=float(times[apex]),
        start=float(times[first]),
        end=float(times[last]),
        height=height,
        area=float(np.trapezoid(np.maximum(net[scans], 0), times[scans] * 60)),
        signal_to_noise=height / noise,
        width=crossing(core[1], core[1] + 1) - crossing(core[0], core[0] - 1),
        apex_scan=apex,
        scans=(first, last),
        core=core,
        valleys=(valley(first), valley(last)),
    )


def _descent(side: Floats, foot: float, noise: float, reach: int) -> int:
    """The scans from half height down to the foot, to level ground, or to the end of `side`."""
    for scan in range(1, len(side)):
        if side[scan] <= foot:
            return scan
        if scan + reach < len(side) and side[scan] - side[scan : scan + reach + 1].min() < noise:
            return scan
    return len(side) - 1


def _span_above(values: Floats, limit: float, centre: int, bounds: tuple[int, int]) -> tuple[int, int]:
    first = last = centre
    while first > bounds[0] and values[first - 1] > limit:
        first -= 1
    while last < bounds[1] and values[last + 1] > limit:
        last += 1
    return first, last
