"""Probability-based matching, after Bodnar Willard 2013, equation 1.5 and table 1.1.

It looks for an entry's most telling ions in the query, which may be a mixture. The source does not fix the
number of ions or the window factor, so scores differ from those of any vendor's program of this name.
"""

import math

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.table import PeakTable, places, ratio
from spectraseal.spectra.spectrum import Floats, Ints

IONS = 15  # how many of an entry's ions are looked for; the project's own choice
# Table 1.1: A and D are the number of these limits that a relative abundance falls under.
LIMITS = (0.5, 0.19, 0.071, 0.027, 0.01)
FLOOR = 0.0038  # the bottom of that table; a smaller ion is ignored
_DECIMALS = 9  # ions are ranked to this many decimals, so that rounding error breaks no tie
# W is the number of these factors within which the query's ion agrees with the abundance expected. The factors are
# the project's own choices.
WINDOWS = (1.2, 1.5, 2.0)
# An ion's uniqueness where no library gives it. Bodnar Willard 2013, 1.2.1, reports values around 7 up to m/z 150,
# and that the chance of an ion halves about every 130 mass units. Joining the two in one line is the project's own.
_TYPICAL_UNIQUENESS, _RARER_FROM, _MASSES_A_STEP = 7, 150, 130


def counted_uniqueness(strong: Ints, entries: int) -> Floats:
    """U in bits, from how many entries have each m/z above half their base peak. One is added to each."""
    return np.log2((entries + 1) / (strong + 1))


def _uniqueness(mz: Ints, parameters: Parameters) -> Floats:
    """How rare an ion of each mass is, in bits, as counted in a library or else as estimated.

    The estimate is the source's typical 7, plus 1 for each 130 mass units past m/z 150.
    """
    return (
        _TYPICAL_UNIQUENESS + np.maximum(mz - _RARER_FROM, 0) / _MASSES_A_STEP
        if parameters.uniqueness is None
        else parameters.uniqueness
    )


def pbm(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """The sum of U - A - D + W over the ions found, as a share of the sum that the entry itself gets."""
    u = _uniqueness(mz, parameters)
    telling = {j: u[j] - sum(y[j] < limit for limit in LIMITS) for j in np.flatnonzero(y >= FLOOR)}
    ions = sorted(telling, key=lambda j: -round(telling[j], _DECIMALS))[:IONS]
    amount = x[np.argmax(y)]
    if amount < FLOOR:
        return 0.0
    d = sum(amount < limit for limit in LIMITS)
    found = 0.0
    for j in ions:
        expected = amount * y[j]
        w = sum(max(x[j], expected) <= factor * min(x[j], expected) for factor in WINDOWS)
        if w:
            found += max(telling[j] - d + w, 0)
    best = math.fsum(max(telling[j] + len(WINDOWS), 0) for j in ions)
    return float(found / best)


def pbm_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    u = _uniqueness(table.axis, parameters)

    def steps(abundance: Floats) -> Ints:
        return len(LIMITS) - np.searchsorted(LIMITS[::-1], abundance, side="right")

    def prepare() -> tuple[PeakTable, Floats, Ints]:
        seen = table.keep(table.abundance >= FLOOR)
        telling = u[seen.column] - steps(seen.abundance)
        chosen = places(seen.row, telling.round(_DECIMALS)) < IONS
        return seen.keep(chosen), telling[chosen], seen.column[places(seen.row, seen.abundance) == 0]

    ions, telling, base_column = table.derived(("pbm", u.tobytes()), prepare)
    amount = x[base_column]
    facing, expected = x[ions.column], amount[ions.row] * ions.abundance
    low, high = np.minimum(facing, expected), np.maximum(facing, expected)
    w = np.sum([high <= factor * low for factor in WINDOWS], axis=0)
    found = ions.sum(np.maximum(telling - steps(amount)[ions.row] + w, 0) * (w > 0))
    return ratio(found * (amount >= FLOOR), ions.sum(np.maximum(telling + len(WINDOWS), 0)))
