"""The aligned score: this project's own, and unpublished. It re-ranks the best by weighted cosine.

Two instruments' spectra of one compound differ in where the scan starts, in the smallest peak kept, and in
a steady tilt with mass. Those are set aside first. Four disagreements are then measured and combined.
"""

import math
from typing import NamedTuple

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine
from spectraseal.spectra.similarity.table import PeakTable, ratio
from spectraseal.spectra.spectrum import Floats, Ints


class Disagreements(NamedTuple):
    """Each is 0 for identical spectra."""

    pattern: float  # 1 - cosine, with small ions given much weight
    main_ions: float  # absolute distance, in which large ions count most
    clusters: float  # 1 - cosine, each ion taken as a share of its neighbourhood
    beyond: float  # root of the abundance that lies past the other spectrum's last ion


# Fitted to the MassBank search split by benchmarks/search_aligned.py, which also cross-validates them.
WEIGHTS = Disagreements(0.39, 0.4, 0.21, 0.73)

LATEST_START = 60  # no scan is taken to start above this m/z
HIGHEST_CUTOFF = 0.05  # nor to leave out ions above this share of the base peak
NEIGHBOURHOOD = 40
ISOTOPES = 3
SOFTENING = 0.01  # keeps a disagreement of 0 from silencing the others


def disagreements(x: Floats, y: Floats, mz: Ints) -> Disagreements:
    """Why two spectra, each scaled to a base peak of 1, score as they do."""
    last_x, last_y = mz[x > 0][-1], mz[y > 0][-1]
    start = min(max(mz[x > 0][0], mz[y > 0][0]), LATEST_START)
    cutoff = min(max(x[x > 0].min(), y[y > 0].min()), HIGHEST_CUTOFF)
    kept = (mz >= start) & (np.maximum(x, y) >= cutoff)
    x, y, mz = x[kept], y[kept], mz[kept]
    beyond = math.sqrt(x[mz > last_y + ISOTOPES].sum() + y[mz > last_x + ISOTOPES].sum())
    both = (x > 0) & (y > 0)
    if not both.any():
        return Disagreements(1.0, 1.0, 1.0, beyond)

    # The tilt is the slope of the log ratio against log m/z, held back where the ions span little mass.
    trust, log_mz = (x * y)[both] ** 0.25, np.log(mz[both])
    log_mz -= np.average(log_mz, weights=trust)
    rise = np.average(log_mz * np.log(x[both] / y[both]), weights=trust)
    tilt = rise / (np.average(log_mz**2, weights=trust) + 0.01)
    level_x, level_y = x * (mz / 100) ** (-tilt / 2), y * (mz / 100) ** (tilt / 2)

    def shares(side: Floats) -> Floats:
        return np.array(
            [side[i] and side[i] / side[abs(mz - m) <= NEIGHBOURHOOD].sum() for i, m in enumerate(mz)]
        )

    main_x, main_y = level_x**0.7 * mz, level_y**0.7 * mz
    return Disagreements(
        pattern=1 - cosine(level_x**0.4 * mz, level_y**0.4 * mz),
        main_ions=float(abs(main_x / main_x.sum() - main_y / main_y.sum()).sum() / 2),
        clusters=1 - cosine(np.sqrt(shares(x)), np.sqrt(shares(y))),
        beyond=beyond,
    )


def penalties(terms: Floats) -> Floats:
    """The disagreements, in the last axis, on the scale on which they add up."""
    return np.concatenate((np.log(terms[..., :3] + SOFTENING), terms[..., 3:]), axis=-1)


def _score(terms: Floats) -> Floats:
    """1 less the weighted geometric mean of the first three, which the fourth enlarges."""
    return np.clip(1 + SOFTENING - np.exp((penalties(terms) * WEIGHTS).sum(axis=-1)), 0, 1)


def aligned(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    return float(_score(np.array(disagreements(x, y, mz))))


def aligned_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    return _score(disagreements_fast(x, table))


def disagreements_fast(query: Floats, table: PeakTable) -> Floats:
    """One row an entry. It works on the ions that either side keeps, entry after entry."""
    axis, own = table.axis, np.flatnonzero(query)
    start = np.minimum(np.maximum(table.mz[table.offsets[:-1]], axis[own[0]]), LATEST_START)
    smallest = np.minimum.reduceat(table.abundance, table.offsets[:-1])
    cutoff = np.minimum(np.maximum(smallest, query[own].min()), HIGHEST_CUTOFF)
    width = max(own[-1], table.column.max()) + 1
    entries = table.dense(table.abundance, width)
    row, column = np.nonzero(
        (np.maximum(entries, query[:width]) >= cutoff[:, None]) & (axis[:width] >= start[:, None])
    )
    x, y, mz = query[column], entries[row, column], axis[column]
    past = x * (mz > table.mz[table.offsets[1:] - 1][row] + ISOTOPES) + y * (mz > axis[own[-1]] + ISOTOPES)

    def total(values: Floats) -> Floats:
        return table.sum_at(row, values)

    def apart(a: Floats, b: Floats) -> Floats:
        return 1 - ratio(total(a * b), np.sqrt(total(a * a) * total(b * b)))

    trust = np.sqrt(np.sqrt(x * y))
    trust = ratio(trust, total(trust)[row])
    log_mz = np.log(mz / 100)
    centred = log_mz - total(trust * log_mz)[row]
    log_ratio = np.log(np.divide(x, y, out=np.ones(len(x)), where=trust > 0))
    tilt = total(trust * centred * log_ratio) / (total(trust * centred**2) + 0.01)
    turn = np.exp(tilt[row] / 2 * log_mz)
    level_x, level_y = x / turn, y * turn
    main_x, main_y = (ratio(side, total(side)[row]) for side in (level_x**0.7 * mz, level_y**0.7 * mz))

    def shares(side: Floats) -> Floats:
        running = np.zeros((len(table), width + 1))
        running[row, column + 1] = side
        running = running.cumsum(axis=1)
        low = np.searchsorted(axis[:width], axis[:width] - NEIGHBOURHOOD)[column]
        high = np.searchsorted(axis[:width], axis[:width] + NEIGHBOURHOOD, side="right")[column]
        return np.sqrt(ratio(side, np.maximum(running[row, high] - running[row, low], side)))

    terms = (
        apart(level_x**0.4 * mz, level_y**0.4 * mz),
        1 - total(np.minimum(main_x, main_y)),
        apart(shares(x), shares(y)),
        np.sqrt(total(past)),
    )
    return np.stack(terms, axis=1)
