"""The spectrum of one shape, with each ion's standard error and doubts."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.purity import out_of_step, second_hump
from spectraseal.chromatography.components.regression import (
    BASELINE,
    Solution,
    Stretch,
    solve,
    stretch_around,
    weights_for,
)
from spectraseal.chromatography.components.shapes import Shape
from spectraseal.chromatography.components.traces import PAD, Traces
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY
from spectraseal.spectra.spectrum import Doubt, Fit, Floats, Ints

_SLACK = 0.003
_UNSEEN = 0.6  # of the threshold: what an ion is taken to have been in a scan that should just have shown it
_PRIOR_SCANS = 4  # an ion's own scatter is pooled with this many scans' worth of the whole peak's
_LEAK = 0.01  # the share of a neighbour's ion that an error in the shapes may pass to this compound
_SHARED = 0.5  # an ion is shared if other sources give this much beside each part of its own
_OUT_OF_STEP = 0.15  # or if it strays from the shape by this share of its height, and well beyond noise
_ALIKE = 0.8  # a cosine of root abundances
_WEAK = 3.0  # standard errors
_PARTED = 0.05  # a neighbour that gives this share of the signal across the peak was deconvolved from it


class Fitted(NamedTuple):
    shape: Shape
    abundance: Floats  # at the apex, parallel to the fit's m/z
    fit: Fit
    unmixed: float  # the share of the spectrum that behaves as one compound


def fit_spectrum(traces: Traces, shape: Shape, others: Sequence[Shape]) -> Fitted:
    """`others` are the shapes of the neighbouring compounds."""
    stretch = stretch_around(traces, shape, others, 0)
    solution, weights = _solve(traces, stretch)
    own, profile = solution.amounts[:, 0], stretch.terms[0]
    # What each term gives across the peak, as a height of this shape.
    overlap = stretch.terms @ profile / (profile @ profile)
    foreign = solution.amounts[:, 1:-2] @ overlap[1:-2]
    background = solution.amounts[:, BASELINE] @ overlap[BASELINE]
    scatter = _scatter(stretch, solution, weights * traces.noise.memory) / traces.smoothing[stretch.rows]
    marks = traces.marks[stretch.rows, PAD + stretch.first : PAD + stretch.stop]
    lost = (marks == int(Doubt.DROPPED)) @ profile**2 / (profile @ profile)
    by_chance = solution.errors * np.sqrt(scatter)
    error = np.hypot(by_chance, _LEAK * foreign)

    shared = foreign + background > _SHARED * np.maximum(own, traces.noise.threshold)
    stray = (stretch.measured * (stretch.values - solution.fitted) ** 2) @ profile / profile.sum()
    astray = (stray > (_OUT_OF_STEP * own) ** 2) & (stray > 9 * traces.noise.variance(own))
    seen = (own > np.maximum(error, 2 * shared * by_chance)) & (own > traces.noise.threshold / 3)
    seen &= ~((lost > 0.5) & (overlap[1:-2].sum() > 0.05) & (solution.amounts[:, 1:-2].sum(axis=1) > 0))
    error = np.sqrt(error**2 + (lost * own / 2) ** 2)
    abundance = np.where(seen, own, 0)
    astray |= _badly_parted(abundance, solution.amounts[:, 1:-2], overlap[1:-2])
    mz = _masses(traces, shape, stretch.rows)
    doubt = (
        int(Doubt.SHARED) * (shared | (astray & (lost == 0)))
        + int(Doubt.CLIPPED) * ((marks == int(Doubt.CLIPPED)) @ profile > 0.05)
        + int(Doubt.DROPPED) * (lost > 0.02)
        + int(Doubt.WEAK) * (seen & ((own < _WEAK * error) | (own < traces.noise.least)))
        + int(Doubt.EDGE) * (np.abs(mz % 1 - 0.575) < 0.15)
    )
    kept = seen | (shared & (2 * error > traces.noise.least)) | (lost > 0.02)
    height, beside = float(abundance.sum()), float(foreign.sum())
    unmixed = 1 - max(
        second_hump(shape, traces.noise),
        min(out_of_step(stretch, solution, traces.noise) / (height or 1), 0.5),
    )
    times, scans = traces.run.times, np.arange(stretch.first, stretch.stop)
    front, back = np.interp([shape.front, shape.back], scans, times[scans]).tolist()
    seconds = 60 * (times[stretch.stop - 1] - times[stretch.first]) / (len(scans) - 1)
    fit = Fit(
        mz=mz[kept],
        error=error[kept],
        doubt=doubt[kept],
        floor=1.5 * traces.noise.least,
        area=float(height * shape.values.sum() * seconds),
        height=height,
        width=back - front,
        front=front,
        tailing=(shape.back - shape.apex) / (shape.apex - shape.front),
        signal_to_noise=float((abundance / traces.noise.sd(foreign + background)).max(initial=0)),
        purity=unmixed * height / (height + beside) if height else 0.0,
        deconvolved=beside > _PARTED * (height + beside),
    )
    return Fitted(shape, abundance[kept], fit, unmixed)


def _solve(traces: Traces, stretch: Stretch) -> tuple[Solution, Floats]:
    """Twice: weights from the values themselves favour the low ones, and a zero is only under the threshold."""
    values = stretch.values
    rough = np.maximum(solve(stretch.terms, values, weights_for(traces, stretch, values, 0.02)).fitted, 0)
    values = np.where(values > 0, values, np.minimum(rough, _UNSEEN * traces.noise.threshold))
    weights = weights_for(traces, stretch, np.maximum(rough, values / 2), _SLACK)
    return solve(stretch.terms, values, weights, positive=True), weights


def _badly_parted(own: Floats, theirs: Floats, overlap: Floats) -> bool:
    """A close neighbour of some size has nearly this spectrum, so nothing shows that the two were parted rightly."""
    sizes = theirs.sum(axis=0)
    alike = np.sqrt(own) @ np.sqrt(np.maximum(theirs, 0)) > _ALIKE * np.sqrt(own.sum() * np.maximum(sizes, 0))
    return bool((alike & (overlap > 0.3) & (sizes > 0.1 * own.sum())).any())


def _scatter(stretch: Stretch, solution: Solution, weights: Floats) -> Floats:
    """Each ion's variance about the fit across the peak, over that which its weights assumed."""
    inside = stretch.terms[0] > 0.05
    used = stretch.measured[:, inside] & (stretch.values[:, inside] > 0)
    squares = (used * weights[:, inside] * (stretch.values - solution.fitted)[:, inside] ** 2).sum(axis=1)
    freedom = np.maximum(used.sum(axis=1) - 1, 0)
    clear = (solution.amounts[:, 0] > 5 * solution.errors) & (freedom > 1)
    pooled = max(median((squares[clear] / freedom[clear]).tolist()), 0.5) if clear.any() else 1.0
    scatter: Floats = (squares + _PRIOR_SCANS * pooled) / (freedom + _PRIOR_SCANS)
    return scatter


def _masses(traces: Traces, shape: Shape, rows: Ints) -> Floats:
    """Each row's mean m/z across the top of the peak, kept inside its bin."""
    run = traces.run
    points = slice(
        run.offsets[math.floor(shape.front)], run.offsets[min(math.ceil(shape.back) + 1, len(run))]
    )
    owners, abundance, count = traces.rows[points], run.abundance[points], len(traces.ions)
    offsets = np.bincount(owners, (run.mz[points] - traces.ions[owners]) * abundance, count)[rows]
    means = offsets / np.maximum(np.bincount(owners, abundance, count)[rows], 1e-300)
    return np.round(traces.ions[rows] + np.clip(means, DEFAULT_BOUNDARY - 0.995, DEFAULT_BOUNDARY - 0.005), 2)
