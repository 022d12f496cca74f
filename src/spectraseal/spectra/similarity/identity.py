"""The NIST identity match factor, on a scale of 0 to 1.

After the description by Samokhin, J. Am. Soc. Mass Spectrom. 2024, 35, 3178. It is not NIST's program,
and its scores can differ from that program's.
"""

import math
from itertools import pairwise

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine
from spectraseal.spectra.similarity.table import PeakTable, ratio
from spectraseal.spectra.spectrum import Floats, Ints

_BASE_PEAK = 999  # NIST's libraries scale the largest ion to this, and round the others to whole numbers


def _to_999(abundance: Floats) -> Floats:
    return np.floor(abundance * _BASE_PEAK + 0.5)


def identity(x: Floats, y: Floats, mz: Ints, parameters: Parameters, *, reverse: bool = False) -> float:
    x, y = _to_999(x), _to_999(y)
    start = max(mz[x > 0][0], mz[y > 0][0])
    kept = (mz >= start) & ((x > 1) | (y > 1))
    if reverse:
        kept &= y > 0
    x, y, mz = x[kept], y[kept], mz[kept]
    both = (x > 0) & (y > 0)
    if not both.any():
        return 0.0
    term1, n1 = cosine(np.sqrt(mz * x), np.sqrt(mz * y)) ** 2, int(both.sum())

    folded, masses = [], []
    for lower, upper in pairwise(range(len(mz))):
        if both[lower] and both[upper]:
            change = math.sqrt(x[upper] / x[lower]) / math.sqrt(y[upper] / y[lower])
            folded.append(min(change, 1 / change))
            masses.append(mz[upper])
    term2, n2 = (float(np.average(folded, weights=masses)) if folded else 0.0), len(folded)
    return (n1 * term1 + n2 * term2) / (n1 + n2)


def identity_fast(x: Floats, table: PeakTable, parameters: Parameters, *, reverse: bool = False) -> Floats:
    table = table.derived("identity", lambda: table.keep(_to_999(table.abundance) > 0))
    all_y = table.derived("to 999", lambda: _to_999(table.abundance))
    query = _to_999(x)
    first = int(np.argmax(query > 0))
    all_x = query[table.column]
    kept = np.flatnonzero((table.column >= first) & ((all_x > 1) | (all_y > 1)))
    y_square = table.sum_at(table.row[kept], table.mz[kept] * all_y[kept])

    among_kept = np.flatnonzero(all_x[kept] > 0)
    both = kept[among_kept]
    row, column, mz, x, y = table.row[both], table.column[both], table.mz[both], all_x[both], all_y[both]
    consecutive = (np.diff(among_kept) == 1) & (row[1:] == row[:-1])
    if reverse:
        x_square = table.sum_at(row, mz * x)
    else:
        # The query's ions above 1 are kept whatever the entry has, and so can come between two shared ions.
        from_here = np.cumsum((table.axis * query * (query > 1))[::-1])[::-1]
        x_square = from_here[table.column[table.offsets[:-1]]] + table.sum_at(row, mz * x * (x == 1))
        so_far = np.cumsum(query > 1)
        consecutive &= so_far[column[1:] - 1] == so_far[column[:-1]]
    term1 = ratio(table.sum_at(row, mz * np.sqrt(x * y)) ** 2, x_square * y_square)

    upper = np.flatnonzero(consecutive) + 1
    change = np.sqrt(x[upper] * y[upper - 1] / (x[upper - 1] * y[upper]))
    folded = np.minimum(change, 1 / change)
    term2 = ratio(table.sum_at(row[upper], mz[upper] * folded), table.sum_at(row[upper], mz[upper]))
    n1, n2 = table.sum_at(row), table.sum_at(row[upper])
    return ratio(n1 * term1 + n2 * term2, n1 + n2)
