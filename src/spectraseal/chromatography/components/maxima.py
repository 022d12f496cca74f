"""The maxima of every ion's trace that stand clear of the noise, each timed to a fraction of a scan."""

from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.components.traces import PAD, ROUNDING, Traces, near_signal
from spectraseal.spectra.spectrum import Floats, Ints

# These were chosen by trial on the development runs. See this package's docstring.
_CLEAR = 3.0  # standard deviations by which a trace must fall on both sides of a maximum
_DIP = 0.1  # and it must fall by this share of its level besides
_SPIKE = 0.05  # a maximum with both neighbours under this share of it is an electrical spike
_BROADEST_MINUTES = 0.6  # at half height. Anything broader is background
_BROADEST_SCANS = (20, 2000)  # the limits of that, for very slow and very fast scanning
_STRONG = 10.0  # times the noise, for the maxima that show how broad the run's peaks are
_NARROW_QUANTILE = 0.25  # the quantile of those maxima's widths that is taken as the run's peak width
_SCANS_A_REACH = 4  # smoothing reaches one scan to each side for every so many scans of that width
_FOOT = 1.5  # half-widths from the top, within which a filled-in value spoils a maximum's timing
_TIMING = 0.35  # a maximum's time is uncertain by this share of its width, over its signal-to-noise ratio
_SMOOTHED_AGAIN = (
    2  # scans. The maxima are sought again only if the run's peaks call for more smoothing than this
)
# These two are the project's own choices, for speed.
# The baseline is sought at these distances from a top, in sixteenths of the broadest peak's width.
_BASELINE_SIXTEENTHS = (1, 2, 3, 4, 6, 8, 12, 16)
_STRIDE = 4  # scans that are first searched for half height. Each further search goes this many times as far


class Maxima(NamedTuple):
    """One entry for each maximum. Its centre and width are measured at half height, in scans."""

    row: Ints
    centre: Floats
    width: Floats
    height: Floats
    clearance: Floats  # the height over the noise at that height
    error: Floats  # of the centre


def find_maxima(traces: Traces) -> Maxima:
    maxima = _with_smoothing(traces, 1)
    strong = maxima.width[maxima.clearance > _STRONG]
    reach = int(np.quantile(strong, _NARROW_QUANTILE) / _SCANS_A_REACH) if strong.size else 1
    # Smoothing must not reach through the padding into the next trace.
    return _with_smoothing(traces, min(reach, PAD - 2)) if reach > _SMOOTHED_AGAIN else maxima


def _with_smoothing(traces: Traces, reach: int) -> Maxima:
    times, width = traces.run.times, traces.padded.shape[1]
    broadest = int(
        np.clip(_BROADEST_MINUTES * len(times) / max(times[-1] - times[0], ROUNDING), *_BROADEST_SCANS)
    )
    parts = []
    for first, flat in traces.blocks():
        where = near_signal(flat, reach + 1)
        if not where.size:
            continue
        raw = flat[where]
        smooth = _smoothed(raw, reach)
        turns = _clear_turns(smooth, traces.noise)
        tops = turns[1::2]
        base = np.maximum(*(_lowest(smooth, tops, side, broadest) for side in (turns[:-1:2], turns[2::2])))
        height, level = smooth[tops] - base, (smooth[tops] + base) / 2
        before, after = (_reach(smooth, tops, level, step, broadest) for step in (-1, 1))
        row, scan = np.divmod(where[tops], width)
        clearance = height / traces.noise.sd(smooth[tops])
        kept = (clearance >= _CLEAR) & (before + after < broadest)
        # A peak must be seen to rise and to fall within one unbroken stretch of the run.
        stretch = np.searchsorted(traces.bounds, scan - PAD, side="right").clip(1, len(traces.bounds) - 1)
        kept &= scan - PAD - before > traces.bounds[stretch - 1] + reach - 1
        kept &= scan - PAD + after < traces.bounds[stretch] - reach
        kept &= np.maximum(raw[tops - 1], raw[tops + 1]) > _SPIKE * raw[tops]
        marked = np.r_[0, np.cumsum(traces.marks[first:].reshape(-1)[where] > 0)]
        ends = (np.ceil(_FOOT * side).astype(np.int64) + 1 for side in (before, after))
        kept &= marked.take(tops - next(ends), mode="clip") == marked.take(tops + next(ends) + 1, mode="clip")
        centre, span = scan - PAD + (after - before) / 2, before + after
        error = _TIMING * span / np.maximum(clearance, 1)
        parts.append([part[kept] for part in (row + first, centre, span, height, clearance, error)])
    return Maxima(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _smoothed(values: Floats, reach: int) -> Floats:
    """A mean with weights that fall evenly to either side. The values begin and end with zeros."""
    smooth = values * (reach + 1)
    for step in range(1, reach + 1):
        part = values * (reach + 1 - step)
        smooth[step:] += part[:-step]
        smooth[:-step] += part[step:]
    return smooth / (reach + 1) ** 2


def _clear_turns(values: Floats, noise: Noise) -> Ints:
    """The places of the valleys and tops, in turn, with a valley first and last. Swings within noise are left out."""
    rising = values[1:] > values[:-1]
    turns: Ints = np.r_[0, np.flatnonzero(rising[1:] != rising[:-1]) + 1, len(values) - 1]
    turns = turns if rising[0] else turns[1:]
    levels = values[turns]
    needed = _CLEAR * noise.sd(levels) + _DIP * levels
    while len(turns) > 1:
        swings = np.abs(np.diff(levels)) / np.maximum(needed[1:], needed[:-1])
        small = swings < 1
        small[1:] &= swings[1:] < swings[:-1]
        small[:-1] &= swings[:-1] <= swings[1:]
        if not small.any():
            break
        kept = np.ones(len(turns), dtype=np.bool_)
        kept[1:] &= ~small
        kept[:-1] &= ~small
        turns, levels, needed = turns[kept], levels[kept], needed[kept]
    return turns


def _lowest(values: Floats, tops: Ints, valleys: Ints, broadest: int) -> Floats:
    """The baseline to one side of each top: the lowest of a few places on the way to its valley."""
    steps = np.array([broadest * sixteenths // 16 for sixteenths in _BASELINE_SIXTEENTHS])
    way = (valleys - tops)[:, None]
    lowest: Floats = values[tops[:, None] + np.sign(way) * np.minimum(np.abs(way), steps)].min(axis=1)
    return lowest


def _reach(values: Floats, tops: Ints, level: Floats, step: int, broadest: int) -> Floats:
    """How many scans each trace takes to fall from its top to `level`, going in the direction `step`."""
    reach = np.full(len(tops), float(broadest))
    waiting, gone, stride = np.flatnonzero(values[tops] > level), 0, _STRIDE
    while waiting.size and gone < broadest:
        places = tops[waiting, None] + step * np.arange(gone, gone + stride + 1)
        above = values.take(places, mode="clip") - level[waiting, None]
        under = (above <= 0).argmax(axis=1)
        found = np.flatnonzero(under > 0)
        inner, outer = above[found, under[found] - 1], above[found, under[found]]
        reach[waiting[found]] = gone + under[found] - 1 + inner / (inner - outer)
        waiting, gone, stride = waiting[under == 0], gone + stride, _STRIDE * stride
    return reach
