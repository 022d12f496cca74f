"""A small compound on the flank of a large one, when none of its ions has a maximum of its own.

If the large compound has all the same ions, the small one shows only as a bulge in some of their traces.
Compounds that leave the column together have nearly the same peak shape, so the large peak's own shape,
moved a little in time, is tried as the shape of the bulge.
"""

import numpy as np

from spectraseal.chromatography.components.regression import solve, stretch_around, weights_for
from spectraseal.chromatography.components.shapes import Shape, make_shape
from spectraseal.chromatography.components.traces import Traces
from spectraseal.spectra.spectrum import Floats, Ints

_SHIFTS = np.array([0.35, 0.45, 0.55, 0.65, 0.8, 0.95, 1.1, 1.3])  # widths, tried to each side
_LEAST_HOST = 50.0
_SLACK = 0.015
_BULGE_SDS, _BULGE_SHARE = 3.0, 0.05
_EXPLAINED = 0.75
_FEWEST = 1


def shoulder_of(traces: Traces, host: Shape, others: list[Shape]) -> Shape | None:
    """The shape that best explains what the known shapes leave unexplained around `host`, if any does."""
    if host.height < _LEAST_HOST * traces.noise.least:
        return None
    stretch = stretch_around(traces, host, others, 4 * traces.noise.least)
    whole = stretch.measured.all(axis=1)
    values, weights = stretch.values[whole], weights_for(traces, stretch, stretch.values, _SLACK)[whole]
    if not len(values):
        return None
    excess = values - solve(stretch.terms, values, weights).fitted
    bulges = (excess * np.sqrt(weights) > _BULGE_SDS) & (
        excess > _BULGE_SHARE * np.ptp(values, axis=1, keepdims=True)
    )
    scans = np.arange(stretch.first, stretch.stop)
    bulging = bulges[:, np.abs(scans - host.centre) <= 1.5 * host.width].any(axis=1)
    if np.count_nonzero(bulging) < _FEWEST:
        return None
    values, weights = values[bulging], weights[bulging]
    before = (weights * excess[bulging] ** 2).sum(axis=1)
    trials = []
    for shift in np.r_[-_SHIFTS, _SHIFTS] * host.width:
        moved = _moved(host, shift, scans)
        fit = solve(np.vstack([moved, stretch.terms]), values, weights)
        gains = np.where(fit.amounts[:, 0] > 0, before - fit.misfit(values, weights), 0)
        trials.append((float(gains.sum()), shift, gains, fit.amounts[:, 0]))
    _, shift, gains, amounts = max(trials, key=lambda trial: trial[0])
    explained = gains > _EXPLAINED * before
    if np.count_nonzero(explained) < _FEWEST:
        return None
    order = np.argsort(-amounts[explained], kind="stable")
    models = stretch.rows[whole][bulging][explained][order]
    return make_shape(stretch.first, _moved(host, shift, scans), models, float(amounts[explained].max()))


def _moved(shape: Shape, shift: float, scans: Ints) -> Floats:
    """The shape, `shift` scans later. A narrow peak has few scans, so its root is interpolated, which is broader."""
    whole = int(np.floor(-shift))
    part = -shift - whole
    roots = np.sqrt(shape.over(int(scans[0]) + whole - 1, int(scans[-1]) + whole + 3))
    weights = (
        -part * (part - 1) * (part - 2) / 6,
        (part + 1) * (part - 1) * (part - 2) / 2,
        -(part + 1) * part * (part - 2) / 2,
        (part + 1) * part * (part - 1) / 6,
    )
    moved: Floats = np.maximum(np.correlate(roots, weights), 0) ** 2
    return moved
