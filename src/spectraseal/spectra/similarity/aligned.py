"""The aligned score: this project's own, and unpublished. It re-ranks the best by weighted cosine.

Two instruments' spectra of one compound differ in where the scan starts, in the smallest peak kept, in a
steady tilt with mass, and in the contrast between large and small ions. Those are set aside first. Three
disagreements are then measured and combined.
"""

from typing import NamedTuple

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine
from spectraseal.spectra.similarity.table import PeakTable, ratio
from spectraseal.spectra.spectrum import Floats, Ints

# An ion's weight in a fit is the product of its two abundances to this power. The project's own choice.
_TRUST_POWER = 0.25


class Disagreements(NamedTuple):
    """Each is 0 for identical spectra, and 1 for spectra that share no ion."""

    pattern: float  # 1 - cosine, with small and heavy ions given much weight
    ratios: float  # the weighted share of ions whose abundance is off
    last_ion: float  # 1 if the spectra end at different masses


# Fitted to the MassBank search split by benchmarks/search_aligned.py, which also cross-validates them.
WEIGHTS = Disagreements(0.37, 0.63, 0.32)
_SOFTENING = (0.01, 0.03)  # keeps a disagreement of 0 from silencing the others

# The constants from here on are the project's own choices. docs/tuning.md says on which data they were picked.
LATEST_START = 60  # an instrument's scan is assumed to start at or below this m/z
HIGHEST_CUTOFF = 0.05  # a file is assumed to keep every ion above this share of its largest ion
UNSEEN = 0.7  # a missing ion is assumed to be at least this share of the file's cut-off
ISOTOPES = 3  # spectra end together if their last ions are this close
STRAY = 0.2  # an ion this far off, in log ratio, gets half the weight in the next fit
OFF = 0.4  # an ion this far off counts as half an ion that is off
FITS = 3  # how often the fit is repeated with new weights
_PATTERN_POWER = 0.4  # abundances are raised to this power, so that small ions count for more
# These hold the tilt and the contrast back where the ions span little mass or little abundance.
_TILT_RIDGE, _CONTRAST_RIDGE = 0.01, 0.5


def disagreements(x: Floats, y: Floats, mz: Ints) -> Disagreements:
    """Why two spectra, each scaled to a base peak of 1, score as they do."""
    start = min(max(mz[x > 0][0], mz[y > 0][0]), LATEST_START)
    cutoff = min(max(x[x > 0].min(), y[y > 0].min()), HIGHEST_CUTOFF)
    kept = (mz >= start) & (np.maximum(x, y) >= cutoff)
    x, y, mz = x[kept], y[kept], mz[kept]
    if not ((x > 0) & (y > 0)).any():
        return Disagreements(1.0, 1.0, 1.0)
    return Disagreements(
        pattern=_pattern(x, y, mz),
        ratios=_ratios(np.maximum(x, UNSEEN * cutoff), np.maximum(y, UNSEEN * cutoff), mz),
        last_ion=float(abs(mz[x > 0][-1] - mz[y > 0][-1]) > ISOTOPES),
    )


def _pattern(x: Floats, y: Floats, mz: Ints) -> float:
    """One minus the cosine, after removing the tilt: the slope of the shared ions' log ratio against log m/z."""
    both = (x > 0) & (y > 0)
    trust, log_mz = x[both] ** _TRUST_POWER * y[both] ** _TRUST_POWER, np.log(mz[both])
    log_mz -= np.average(log_mz, weights=trust)
    rise = np.average(log_mz * np.log(x[both] / y[both]), weights=trust)
    turn = (mz / 100) ** (rise / (np.average(log_mz**2, weights=trust) + _TILT_RIDGE) / 2)
    return 1 - cosine((x / turn) ** _PATTERN_POWER * mz, (y * turn) ** _PATTERN_POWER * mz)


def _ratios(x: Floats, y: Floats, mz: Ints) -> float:
    """The share of ions that are still off after their log ratio is fitted to log m/z and log abundance.

    The fit is repeated, and each time the ions that were far off get less weight.
    """
    columns = np.column_stack((np.log(mz), np.log(x * y), np.log(x / y)))
    trust = weight = (x * y) ** _TRUST_POWER
    for _ in range(FITS):
        centred = columns - np.average(columns, axis=0, weights=weight)
        moments = centred.T @ (centred * weight[:, None]) / weight.sum()
        slopes = np.linalg.solve(moments[:2, :2] + np.diag((_TILT_RIDGE, _CONTRAST_RIDGE)), moments[:2, 2])
        left = centred[:, 2] - centred[:, :2] @ slopes
        weight = trust / (1 + (left / STRAY) ** 2)
    return float(np.average(left**2 / (left**2 + OFF**2), weights=trust))


def penalties(terms: Floats) -> Floats:
    """The disagreements, in the last axis, on the scale on which they add up."""
    return np.concatenate((np.log(terms[..., :2] + _SOFTENING), terms[..., 2:]), axis=-1)


def _score(terms: Floats) -> Floats:
    """A weighted geometric mean of the first two, which the third enlarges, turned to run from 0 to 1."""
    combined, least, most = (
        np.exp((penalties(values) * WEIGHTS).sum(axis=-1)) for values in (terms, np.zeros(3), np.ones(3))
    )
    return np.asarray((most - combined) / (most - least))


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
    log_mz = np.log(mz / 100)

    def total(values: Floats) -> Floats:
        return table.sum_at(row, values)

    def shares(values: Floats) -> Floats:
        return ratio(values, total(values)[row])

    def last(side: Floats) -> Ints:
        highest = np.zeros(len(table), np.int64)
        np.maximum.at(highest, row, mz * (side > 0))
        return highest

    trust = shares(np.sqrt(np.sqrt(x) * np.sqrt(y)))
    any_shared = total(trust) > 0
    mass = log_mz - total(trust * log_mz)[row]
    log_ratio = np.log(np.divide(x, y, out=np.ones(len(x)), where=trust > 0))
    tilt = total(trust * mass * log_ratio) / (total(trust * mass**2) + _TILT_RIDGE)
    turn = np.exp(tilt[row] / 2 * log_mz)
    a, b = (x / turn) ** _PATTERN_POWER * mz, (y * turn) ** _PATTERN_POWER * mz
    pattern = 1 - ratio(total(a * b), np.sqrt(total(a * a) * total(b * b)))

    log_x, log_y = (np.log(np.maximum(side, UNSEEN * cutoff[row])) for side in (x, y))
    trust = weight = shares(np.exp((log_x + log_y) * _TRUST_POWER))
    for _ in range(FITS):
        mass, size, left = (
            column - total(weight * column)[row] for column in (log_mz, log_x + log_y, log_x - log_y)
        )
        by_mass, by_size = weight * mass, weight * size
        mm, ss = total(by_mass * mass) + _TILT_RIDGE, total(by_size * size) + _CONTRAST_RIDGE
        ms, ml, sl = total(by_mass * size), total(by_mass * left), total(by_size * left)
        tilt, contrast = (ml * ss - sl * ms) / (mm * ss - ms**2), (sl * mm - ml * ms) / (mm * ss - ms**2)
        squares = (left - tilt[row] * mass - contrast[row] * size) ** 2
        weight = shares(trust / (1 + squares / STRAY**2))
    ratios = total(trust * squares / (squares + OFF**2))

    terms = np.stack((pattern, ratios, abs(last(x) - last(y)) > ISOTOPES), axis=1)
    return np.where(any_shared[:, None], terms, 1.0)
