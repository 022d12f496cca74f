"""The spectrum of one shape, with each ion's standard error and the marks on unreliable ions."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.purity import off_time, out_of_step, second_hump
from spectraseal.chromatography.components.regression import (
    BASELINE,
    NEIGHBOURS,
    Solution,
    Stretch,
    solve,
    stretch_around,
    weights_for,
)
from spectraseal.chromatography.components.shapes import Shape
from spectraseal.chromatography.components.traces import PAD, TINY, Traces
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY
from spectraseal.spectra.spectrum import Doubt, Fit, Floats, Ints

# These were chosen by trial on the development runs. See this package's docstring.
# The share of its own height by which an ion may stray from the shape, in the first fit and in the second.
_ROUGH_SLACK, _SLACK = 0.02, 0.003
_LEAST_LEVEL = (
    0.5  # of a reading. Its noise is worked out for at least this level, however low the first fit was
)
_UNSEEN = 0.6  # of the threshold. A reading that was too small to be stored is taken to be at most this large
_BODY = 0.05  # of the height. An ion's scatter is measured in the scans where the peak is above this
_PRIOR_SCANS = 4  # an ion's own scatter is pooled with this many scans' worth of the whole peak's
_POOLED_CLEAR = 5.0  # standard errors above zero, for the ions that give the whole peak's scatter
_LEAST_SCATTER = 0.5  # of the expected variance. The whole peak's scatter is taken to be at least this
_LEAK = 0.01  # the share of a neighbour's ion that an error in the shapes may pass to this compound
_LEAST_LISTED = 1 / 3  # of the threshold. A smaller fitted ion is left out of the spectrum
# Standard errors above zero, for a shared ion to be listed. Any other ion needs 1. The second figure is for an
# overlapped peak, which shares most of its ions and would otherwise lose too many of them.
_SHARED_CLEAR, _OVERLAPPED_CLEAR = 2.0, 1.5
_FLOOR = 1.5  # times the least signal: an ion that is not listed is smaller than this
# An ion is marked as shared if neighbours and background add this much to it, as a share of the compound's part.
_SHARED = 0.5
# It is also marked as shared if it strays from the shape by this share of its height, and by this many times the noise.
_OUT_OF_STEP, _OUT_OF_STEP_SDS = 0.15, 3.0
# Every ion is marked as shared if a neighbour has this cosine of root abundances, overlap and relative size.
_ALIKE, _ALIKE_OVERLAP, _ALIKE_SIZE = 0.8, 0.3, 0.1
_WEAK = 3.0  # standard errors above zero, below which an ion is marked as weak
_CLIPPED = 0.05  # of the height. An ion that is clipped only further down is clipped by another compound
# An ion is marked as dropped if the detector lost it over the first share of the peak. Above the second share, an
# overlapped peak does not list the ion.
_DROPPED, _MOSTLY_DROPPED = 0.02, 0.5
_DROPPED_ERROR = 0.5  # of the part of an ion that was lost. This much is added to the ion's standard error
_HIDDEN_ERRORS = 2  # an ion that was fitted as nothing could be this many standard errors high
_EDGE_CENTRE, _EDGE_REACH = 0.575, 0.15  # decimals of m/z, at which rounding could go either way
_PARTED = 0.05  # a neighbour that gives this share of the signal across the peak was deconvolved from it
# These follow from their purposes.
_MOST_OUT_OF_STEP = 0.5  # of two merged compounds, the larger is at least half
_MZ_DECIMALS = 2  # that are kept of an ion's mean m/z. A quadrupole measures no finer
_INSIDE_BIN = 0.005  # m/z. A mean is kept half of that last decimal inside its bin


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
    # How much of each term lies under this peak, as the height of this shape that would imitate it.
    overlap = stretch.terms @ profile / (profile @ profile)
    foreign = solution.amounts[:, NEIGHBOURS] @ overlap[NEIGHBOURS]
    background = solution.amounts[:, BASELINE] @ overlap[BASELINE]
    scatter = _scatter(stretch, solution, weights * traces.noise.memory) / traces.smoothing[stretch.rows]
    marks = traces.marks[stretch.rows, PAD + stretch.first : PAD + stretch.stop]
    lost = (marks == int(Doubt.DROPPED)) @ profile**2 / (profile @ profile)
    by_chance = solution.errors * np.sqrt(scatter)
    error = np.hypot(by_chance, _LEAK * foreign)

    overlapped = bool(overlap[NEIGHBOURS].sum() > _PARTED)
    shared = foreign + background > _SHARED * np.maximum(own, traces.noise.threshold)
    stray = (stretch.measured * (stretch.values - solution.fitted) ** 2) @ profile / profile.sum()
    astray = (stray > (_OUT_OF_STEP * own) ** 2) & (stray > _OUT_OF_STEP_SDS**2 * traces.noise.variance(own))
    seen = own > np.maximum(error, (_OVERLAPPED_CLEAR if overlapped else _SHARED_CLEAR) * shared * by_chance)
    seen &= own > _LEAST_LISTED * traces.noise.threshold
    # An ion that was lost over most of the peak is fitted on a flank, where a neighbour could have given it.
    seen &= ~((lost > _MOSTLY_DROPPED) & overlapped)
    error = np.sqrt(error**2 + (lost * own * _DROPPED_ERROR) ** 2)
    abundance = np.where(seen, own, 0)
    astray |= _badly_parted(abundance, solution.amounts[:, NEIGHBOURS], overlap[NEIGHBOURS])
    mz = _masses(traces, shape, stretch.rows)
    doubt = (
        int(Doubt.SHARED) * (shared | (astray & (lost == 0)))
        + int(Doubt.CLIPPED) * ((marks == int(Doubt.CLIPPED)) @ profile > _CLIPPED)
        + int(Doubt.DROPPED) * (lost > _DROPPED)
        + int(Doubt.WEAK) * (seen & ((own < _WEAK * error) | (own < traces.noise.least)))
        + int(Doubt.EDGE) * (np.abs(mz % 1 - _EDGE_CENTRE) < _EDGE_REACH)
    )
    # An ion that was fitted as nothing is kept with its error, if a real ion could be hidden there.
    kept = seen | (shared & (_HIDDEN_ERRORS * error > traces.noise.least)) | (lost > _DROPPED)
    height, beside = float(abundance.sum()), float(foreign.sum())
    merged = max(
        out_of_step(stretch, solution, traces.noise),
        off_time(shape, stretch, solution, weights, mz, seen & ~shared),
    )
    unmixed = 1 - max(second_hump(shape, traces.noise), min(merged / (height or 1), _MOST_OUT_OF_STEP))
    times, scans = traces.run.times, np.arange(stretch.first, stretch.stop)
    front, back = np.interp([shape.front, shape.back], scans, times[scans]).tolist()
    seconds = 60 * (times[stretch.stop - 1] - times[stretch.first]) / (len(scans) - 1)
    fit = Fit(
        mz=mz[kept],
        error=error[kept],
        doubt=doubt[kept],
        floor=_FLOOR * traces.noise.least,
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
    """Fit twice. The first fit gives the weights for the second, and values for the readings that were not stored.

    Weights taken from the readings themselves would favour those that are low by chance.
    """
    values = stretch.values
    rough = np.maximum(
        solve(stretch.terms, values, weights_for(traces, stretch, values, _ROUGH_SLACK)).fitted, 0
    )
    values = np.where(values > 0, values, np.minimum(rough, _UNSEEN * traces.noise.threshold))
    weights = weights_for(traces, stretch, np.maximum(rough, _LEAST_LEVEL * values), _SLACK)
    return solve(stretch.terms, values, weights, positive=True), weights


def _badly_parted(own: Floats, theirs: Floats, overlap: Floats) -> bool:
    """Whether a close neighbour has nearly this spectrum. If so, no ion can show how the signal divides."""
    sizes = theirs.sum(axis=0)
    alike = np.sqrt(own) @ np.sqrt(np.maximum(theirs, 0)) > _ALIKE * np.sqrt(own.sum() * np.maximum(sizes, 0))
    return bool((alike & (overlap > _ALIKE_OVERLAP) & (sizes > _ALIKE_SIZE * own.sum())).any())


def _scatter(stretch: Stretch, solution: Solution, weights: Floats) -> Floats:
    """Each ion's variance about the fit across the peak, as a multiple of the variance that was expected."""
    inside = stretch.terms[0] > _BODY
    used = stretch.measured[:, inside] & (stretch.values[:, inside] > 0)
    squares = (used * weights[:, inside] * (stretch.values - solution.fitted)[:, inside] ** 2).sum(axis=1)
    freedom = np.maximum(used.sum(axis=1) - 1, 0)
    clear = (solution.amounts[:, 0] > _POOLED_CLEAR * solution.errors) & (freedom > 1)
    pooled = max(median((squares[clear] / freedom[clear]).tolist()), _LEAST_SCATTER) if clear.any() else 1.0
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
    means = offsets / np.maximum(np.bincount(owners, abundance, count)[rows], TINY)
    lowest, highest = DEFAULT_BOUNDARY - (1 - _INSIDE_BIN), DEFAULT_BOUNDARY - _INSIDE_BIN
    return np.round(traces.ions[rows] + np.clip(means, lowest, highest), _MZ_DECIMALS)
