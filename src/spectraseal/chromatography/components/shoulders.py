"""A small compound on the flank of a large one, when none of its ions has a maximum of its own.

If the large compound has all the same ions, the small one shows only as a bulge in some of their traces.
Compounds that leave the column together have nearly the same peak shape, so the large peak's own shape, moved
a little in time, is tried as the shape of the bulge. An overloaded peak is several times as wide as its
neighbours, so narrower copies of it are tried too.
"""

from collections.abc import Iterator

import numpy as np

from spectraseal.chromatography.components.regression import (
    ION_SLACK,
    solve,
    stretch_around,
    try_each,
    weights_for,
)
from spectraseal.chromatography.components.shapes import Shape, make_shape
from spectraseal.chromatography.components.traces import Traces
from spectraseal.spectra.spectrum import Floats

# These were chosen by trial on the development runs, and only limit the search.
# Whether the shape that is found is a compound is tested as for any other shape.
_SHIFTS = (0.35, 0.45, 0.55, 0.65, 0.8, 0.95, 1.1, 1.3)  # widths to each side, for a copy of full width
_NARROWER = (1.5, 2.2, 3.3, 5.0)  # the factors by which copies are narrowed
_NUDGES = (-0.2, 0.0, 0.2)  # of a narrower copy's width, from the top of the bulge
_NARROWEST = 2.0  # scans at half height. Real peaks are seldom recorded with fewer
_LEAST_HOST = 50.0  # times the least signal. Under a smaller peak, a shoulder of 5% would have no clear ion
_LEAST_ION = 4.0  # times the least signal. A smaller ion is not searched for a bulge
_BULGE_SDS, _BULGE_SHARE = 3.0, 0.05  # a bulge stands this far above the noise, and is this share of its ion
_EXPLAINED = 0.75  # an ion belongs to the shoulder if the new shape removes this share of the ion's misfit
# A bulge is sought this many peak widths beyond the furthest shift that is tried. The project's own choice.
_BEYOND_SHIFTS = 0.2


def shoulder_of(traces: Traces, host: Shape, others: list[Shape]) -> Shape | None:
    """The shape that best explains what the known shapes leave unexplained around `host`, if any does."""
    if host.height < _LEAST_HOST * traces.noise.least:
        return None
    stretch = stretch_around(traces, host, others, _LEAST_ION * traces.noise.least)
    whole = np.flatnonzero(stretch.measured.all(axis=1))
    if not whole.size:
        return None
    values, weights = (
        stretch.values[whole],
        weights_for(traces, stretch, stretch.values, ION_SLACK, local=True)[whole],
    )
    excess = values - solve(stretch.terms, values, weights).fitted
    scans = np.arange(stretch.first, stretch.stop, dtype=np.float64)
    sds = (
        excess
        * np.sqrt(weights)
        * (np.abs(scans - host.centre) <= (_SHIFTS[-1] + _BEYOND_SHIFTS) * host.width)
    )
    bulges = (sds > _BULGE_SDS) & (excess > _BULGE_SHARE * np.ptp(values, axis=1, keepdims=True))
    bulging = bulges.any(axis=1)
    if not bulging.any():
        return None
    profiles = _read_at(
        host, np.array(list(_copies(host, scans[(bulges * sds**2).sum(axis=0).argmax()], scans)))
    )
    amounts, gains = try_each(profiles, stretch.terms, excess[bulging], weights[bulging])
    best = (gains * (amounts > 0)).sum(axis=0).argmax()
    misfit = (weights * excess**2).sum(axis=1)[bulging]
    heights = np.where(gains[:, best] > _EXPLAINED * misfit, amounts[:, best], 0)
    models = np.argsort(-heights, kind="stable")[: np.count_nonzero(heights > 0)]
    if not models.size:
        return None
    return make_shape(
        stretch.first, profiles[best], stretch.rows[whole][bulging][models], float(heights.max())
    )


def _copies(host: Shape, bulge: float, scans: Floats) -> Iterator[Floats]:
    """For each copy of the host, where in the host each scan falls. A copy is moved, or is narrowed to `bulge`."""
    for shift in _SHIFTS:
        for side in (-1, 1):
            yield scans - side * shift * host.width
    for factor in _NARROWER:
        if host.width / factor >= _NARROWEST:
            for nudge in _NUDGES:
                yield host.apex + (scans - bulge) * factor + nudge * host.width


def _read_at(shape: Shape, places: Floats) -> Floats:
    """The shape between its scans, by a cubic through the roots of four of them. The root of a peak is smoother."""
    below = np.floor(places).astype(np.int64)
    part = places - below
    roots = np.sqrt(np.pad(shape.values, 1))
    weights = {
        -1: -part * (part - 1) * (part - 2) / 6,
        0: (part + 1) * (part - 1) * (part - 2) / 2,
        1: -(part + 1) * part * (part - 2) / 2,
        2: (part + 1) * part * (part - 1) / 6,
    }
    start = below - shape.first + 1
    between = np.sum(
        [weight * roots.take(start + step, mode="clip") for step, weight in weights.items()], axis=0
    )
    values: Floats = np.maximum(between, 0) ** 2
    return values
