"""Undo three things that the instrument does to the traces.

Clipping: the detector has a highest reading, so a very tall peak gets a flat top.
Drop-outs: the instrument can miss a small ion for some scans when the next mass is large.
Skew: a scan reads the masses one after another, so each ion sees the peak at a slightly different moment.

A value that is filled in only keeps a trace whole for finding peaks. It is marked, and no fit uses it.
"""

import numpy as np

from spectraseal.chromatography.components.maxima import Maxima
from spectraseal.chromatography.components.noise import weighted_quantile
from spectraseal.chromatography.components.traces import PAD, ROUNDING, TINY, Traces, near_signal
from spectraseal.chromatography.peak_quality import FLAT_TOP, is_agilent_ceiling
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Doubt, Floats

# These were chosen by trial on the development runs. See this package's docstring.
_OVERSHOOT = 1.05  # a flat top is clipped if the other ions say that it should be this many times as high
_OVERSHOOT_SDS = 4.0  # and this many standard deviations higher still
_ABRUPT = 2.5  # times the least signal. A trace that falls from here to nothing may have dropped out
_MISSED = 2.0  # times the least signal. A smaller ion may be absent by chance, and is not filled in
_MASKING = 0.5  # an ion drops out only if the ion at the next mass is at least this share of its size
_LONGEST_GAP = 60  # scans. No longer drop-out is filled in
_SKEW_IONS = 160  # the best-timed maxima, from which the skew is measured
_FEWEST_PAIRS = 20  # if fewer pairs of those maxima peak together, the skew is taken to be zero
_PAIR_SCANS = 2  # maxima that are further apart are no pair, since skew moves a maximum by less than a scan
_SHAPE_PLAY = 0.01  # widths by which the ions of one compound differ in time, even with no skew
_TIME_ERRORS, _WIDTH_ERRORS = 2, 4  # standard errors, within which the times and widths of a pair must agree
_WORST_TIMING = 0.5  # scans. Skew is less than a scan, so a pair that is timed worse says nothing
_SKEW_REACH = 2  # scans to each side, from which a reading is moved in time. The project's own choice
# Moving a reading in time may divide its square root by at most this. The project's own choice.
_MOST_ROOT_SHRINK = 4


def fill_clipped(traces: Traces) -> None:
    """Rebuild the top of each clipped ion, in proportion to the ions that were not clipped."""
    run, flat, width = traces.run, traces.padded.reshape(-1), traces.padded.shape[1]
    highest = float(run.abundance.max())
    points = np.flatnonzero(run.abundance >= FLAT_TOP * highest)
    level = traces.rows[points] * width + PAD + np.searchsorted(run.offsets, points, side="right") - 1
    stated = level if is_agilent_ceiling(highest) and not run.relative else level[:0]
    if run.saturated:
        times, mz = np.array(run.saturated).T
        rows = np.searchsorted(traces.ions[1:-1], nominal_mz(mz)) + 1
        scans = np.searchsorted(run.times, times - ROUNDING)
        inside = (times >= run.times[0] - ROUNDING) & (scans < len(run))
        stated = np.union1d(stated, (rows * width + PAD + scans)[inside])
    cells = np.union1d(level, stated)
    if len(cells) < 2 and not stated.size:
        return
    unclipped = np.ones(len(traces.ions), dtype=np.bool_)
    unclipped[cells // width] = False
    for stretch in np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1):
        row, first = divmod(int(stretch[0]) - 1, width)
        span = slice(first, first + len(stretch) + 2)
        expected = _carried(traces.padded[row, span], traces.padded[unclipped, span].sum(axis=0))
        # Two scans to either side of a sharp apex can be level by chance, so the shortfall must be beyond noise.
        ends = np.maximum(traces.padded[row, span][[0, -1]], traces.noise.least)
        play = _OVERSHOOT_SDS * float((traces.noise.sd(ends) / ends).max())
        flat_topped = len(stretch) > 1 and (expected > (_OVERSHOOT + play) * flat[stretch]).any()
        if flat_topped or np.isin(stretch, stated).any():
            flat[stretch] = np.maximum(flat[stretch], expected)
            traces.marks.reshape(-1)[stretch] = Doubt.CLIPPED


def _carried(trace: Floats, others: Floats) -> Floats:
    """What `trace` should be between its two ends, if it keeps the ratio to `others` that it has there."""
    ratios = trace[[0, -1]] / np.maximum(others[[0, -1]], TINY)
    if not (others[0] > 0 and others[-1] > 0):
        return trace[1:-1]
    carried: Floats = (np.linspace(ratios[0], ratios[1], len(trace)) * others)[1:-1]
    return carried


def fill_dropouts(traces: Traces) -> None:
    """Fill in each ion that dropped out, in proportion to the large ion at the next mass."""
    flat, width, least = traces.padded.reshape(-1), traces.padded.shape[1], traces.noise.least
    strong = np.flatnonzero(flat >= _ABRUPT * least)
    ends = [strong[flat[strong + step] == 0] for step in (1, -1)]
    cells, steps = np.concatenate(ends), np.repeat([1, -1], [len(ends[0]), len(ends[1])])
    rows, ions = cells // width, traces.ions
    below = np.where(ions[rows - 1] == ions[rows] - 1, flat[cells - width], 0)
    above = np.where(ions[rows + 1] == ions[rows] + 1, flat[cells + width], 0)
    larger, beside = np.maximum(below, above), np.where(above > below, width, -width)
    going = larger > _MASKING * flat[cells]
    ratios = flat[cells] / np.maximum(larger, least)
    gaps, values = [], []
    for _ in range(_LONGEST_GAP):
        cells, steps, beside, ratios = (cells + steps)[going], steps[going], beside[going], ratios[going]
        expected = ratios * flat[cells + beside]
        going = (flat[cells] == 0) & (expected >= _MISSED * least)
        gaps.append(cells[going])
        values.append(expected[going])
        if not going.any():
            break
    gap, place = np.unique(np.concatenate(gaps), return_inverse=True)
    flat[gap] = np.bincount(place, np.concatenate(values)) / np.bincount(place)
    traces.marks.reshape(-1)[gap] = Doubt.DROPPED


def measure_skew(traces: Traces, maxima: Maxima) -> Floats:
    """For each row, by how much of a scan its peaks come later than those of the middle mass.

    A quadrupole reaches each mass at another moment of the scan. The slope is the median over pairs of
    ions that peak together, so a second compound among them does not move it.
    """
    ions = traces.ions[1:-1]
    low, high = traces.run.acquisition.scan_range or (ions[0], ions[-1])
    sweep = max(high - low, ions[-1] - ions[0], 1)
    best = np.argsort(maxima.error, kind="stable")[:_SKEW_IONS]
    after = maxima.centre[best] - maxima.centre[best, None]
    early, late = (best[side] for side in np.nonzero((after > 0) & (after < _PAIR_SCANS)))
    apart = (traces.ions[maxima.row[late]] - traces.ions[maxima.row[early]]) / sweep
    later = maxima.centre[late] - maxima.centre[early]
    spread = np.sqrt(
        maxima.error[early] ** 2 + maxima.error[late] ** 2 + (_SHAPE_PLAY * maxima.width[early]) ** 2
    )
    together = (apart != 0) & (later <= np.abs(apart) + _TIME_ERRORS * spread) & (spread < _WORST_TIMING)
    together &= np.abs(maxima.width[early] - maxima.width[late]) < _WIDTH_ERRORS * spread
    if np.count_nonzero(together) < _FEWEST_PAIRS:
        return np.zeros(len(traces.ions))
    slope = weighted_quantile(later[together] / apart[together], (apart / spread)[together] ** 2)
    # The whole sweep takes at most one scan, so no mass is more than half a scan from the middle mass.
    delays: Floats = np.clip(min(max(slope, -1), 1) * (traces.ions - (low + high) / 2) / sweep, -0.5, 0.5)
    return delays


def remove_skew(traces: Traces, delays: Floats) -> None:
    """Move every trace by its delay, so that all ions are read at one moment of the scan.

    A polynomial through five scans gives the value between them. It is fitted to the square root of the trace,
    in which a peak is broader and so is followed more closely.
    """
    nodes = range(-_SKEW_REACH, _SKEW_REACH + 1)
    weights = np.ones((len(nodes), len(delays)))
    for weight, node in zip(weights, nodes, strict=True):
        for other in set(nodes) - {node}:
            weight *= (delays - other) / (node - other)
    traces.smoothing[:] = (weights**2).sum(axis=0)
    width = traces.padded.shape[1]
    for first, flat in traces.blocks():
        where = near_signal(flat, _SKEW_REACH)
        roots = np.sqrt(flat[where])
        counts = np.diff(np.searchsorted(where, np.arange(0, len(flat) + 1, width)))
        padded, moved = np.pad(roots, _SKEW_REACH), np.zeros(len(where))
        for place, weight in enumerate(weights):
            moved += (
                np.repeat(weight[first : first + len(counts)], counts) * padded[place : place + len(where)]
            )
        # A reading keeps at least a sixteenth of its size, and a scan with no reading stays empty.
        flat[where] = np.maximum(moved, roots / _MOST_ROOT_SHRINK) ** 2 * (roots > 0)
