"""Undo what the instrument did to the traces: clipped tops, ions that drop out, and skew.

A value that is filled in only keeps a trace whole for finding peaks. It is marked, and no fit uses it.
"""

import numpy as np

from spectraseal.chromatography.components.maxima import Maxima
from spectraseal.chromatography.components.noise import weighted_quantile
from spectraseal.chromatography.components.traces import PAD, Traces, near_signal
from spectraseal.chromatography.peak_quality import AGILENT_CEILING
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Doubt, Floats

_FLAT = 0.995
_OVERSHOOT = 1.05  # a flat top is clipped if the other ions say that it should be this much higher
_OVERSHOOT_SDS = 4.0
_ABRUPT = 2.5  # times the least signal: a trace that falls from here to nothing may have dropped out
_LONGEST_GAP = 60  # scans
_SKEW_IONS = 160


def fill_clipped(traces: Traces) -> None:
    """Carry each clipped ion over its top in proportion to the ions that were not clipped."""
    run, flat, width = traces.run, traces.padded.reshape(-1), traces.padded.shape[1]
    highest = float(run.abundance.max())
    points = np.flatnonzero(run.abundance >= _FLAT * highest)
    level = traces.rows[points] * width + PAD + np.searchsorted(run.offsets, points, side="right") - 1
    stated = level if _FLAT * AGILENT_CEILING <= highest <= 2**23 and not run.relative else level[:0]
    if run.saturated:
        times, mz = np.array(run.saturated).T
        rows = np.searchsorted(traces.ions[1:-1], nominal_mz(mz)) + 1
        scans = np.searchsorted(run.times, times - 1e-9)
        inside = (times >= run.times[0] - 1e-9) & (scans < len(run))
        stated = np.union1d(stated, (rows * width + PAD + scans)[inside])
    cells = np.union1d(level, stated)
    if len(cells) < 2 and not stated.size:
        return
    sound = np.ones(len(traces.ions), dtype=np.bool_)
    sound[cells // width] = False
    for stretch in np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1):
        row, first = divmod(int(stretch[0]) - 1, width)
        span = slice(first, first + len(stretch) + 2)
        expected = _carried(traces.padded[row, span], traces.padded[sound, span].sum(axis=0))
        # Two scans to either side of a sharp apex can be level by chance, so the shortfall must be beyond noise.
        ends = np.maximum(traces.padded[row, span][[0, -1]], traces.noise.least)
        play = _OVERSHOOT_SDS * float((traces.noise.sd(ends) / ends).max())
        flat_topped = len(stretch) > 1 and (expected > (_OVERSHOOT + play) * flat[stretch]).any()
        if flat_topped or np.isin(stretch, stated).any():
            flat[stretch] = np.maximum(flat[stretch], expected)
            traces.marks.reshape(-1)[stretch] = Doubt.CLIPPED


def _carried(trace: Floats, others: Floats) -> Floats:
    """The inside of `trace`, from its ratio to `others` at its two ends."""
    ratios = trace[[0, -1]] / np.maximum(others[[0, -1]], 1e-300)
    if not (others[0] > 0 and others[-1] > 0):
        return trace[1:-1]
    carried: Floats = (np.linspace(ratios[0], ratios[1], len(trace)) * others)[1:-1]
    return carried


def fill_dropouts(traces: Traces) -> None:
    """A detector can lose a small ion beside a larger one. Carry it on in proportion to that one."""
    flat, width, least = traces.padded.reshape(-1), traces.padded.shape[1], traces.noise.least
    strong = np.flatnonzero(flat >= _ABRUPT * least)
    ends = [strong[flat[strong + step] == 0] for step in (1, -1)]
    cells, steps = np.concatenate(ends), np.repeat([1, -1], [len(ends[0]), len(ends[1])])
    rows, ions = cells // width, traces.ions
    below = np.where(ions[rows - 1] == ions[rows] - 1, flat[cells - width], 0)
    above = np.where(ions[rows + 1] == ions[rows] + 1, flat[cells + width], 0)
    larger, beside = np.maximum(below, above), np.where(above > below, width, -width)
    going = larger > flat[cells] / 2
    ratios = flat[cells] / np.maximum(larger, least)
    gaps, values = [], []
    for _ in range(_LONGEST_GAP):
        cells, steps, beside, ratios = (cells + steps)[going], steps[going], beside[going], ratios[going]
        expected = ratios * flat[cells + beside]
        going = (flat[cells] == 0) & (expected >= 2 * least)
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
    one, other = (best[side] for side in np.nonzero((after > 0) & (after < 2)))
    apart = (traces.ions[maxima.row[other]] - traces.ions[maxima.row[one]]) / sweep
    later = maxima.centre[other] - maxima.centre[one]
    spread = np.sqrt(maxima.error[one] ** 2 + maxima.error[other] ** 2 + (0.01 * maxima.width[one]) ** 2)
    together = (apart != 0) & (later <= np.abs(apart) + 2 * spread) & (spread < 0.5)
    together &= np.abs(maxima.width[one] - maxima.width[other]) < 4 * spread
    if np.count_nonzero(together) < 20:
        return np.zeros(len(traces.ions))
    slope = weighted_quantile(later[together] / apart[together], (apart / spread)[together] ** 2)
    delays: Floats = np.clip(min(max(slope, -1), 1) * (traces.ions - (low + high) / 2) / sweep, -0.5, 0.5)
    return delays


def remove_skew(traces: Traces, delays: Floats) -> None:
    """Read every trace at one moment of the scan, by interpolating its root, in which a peak is broader."""
    nodes = range(-2, 3)
    weights = np.ones((len(nodes), len(delays)))
    for weight, node in zip(weights, nodes, strict=True):
        for other in set(nodes) - {node}:
            weight *= (delays - other) / (node - other)
    traces.smoothing[:] = (weights**2).sum(axis=0)
    width = traces.padded.shape[1]
    for first, flat in traces.blocks():
        where = near_signal(flat, 2)
        roots = np.sqrt(flat[where])
        counts = np.diff(np.searchsorted(where, np.arange(0, len(flat) + 1, width)))
        padded, moved = np.pad(roots, 2), np.zeros(len(where))
        for place, weight in enumerate(weights):
            moved += np.repeat(weight[first : first + len(counts)], counts) * padded[place : place + len(where)]
        # A reading keeps at least a sixteenth of its size, and a scan with no reading stays empty.
        flat[where] = np.maximum(moved, roots / 4) ** 2 * (roots > 0)
