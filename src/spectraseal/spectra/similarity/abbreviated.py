"""Indices on a spectrum's most abundant ions: Hertz, Knock and Wan, after Bodnar Willard 2013, 1.2.1.

Of two equally abundant ions, the one of lower m/z ranks first.
"""

import math
from typing import NamedTuple

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.table import PeakTable, places
from spectraseal.spectra.spectrum import Floats, Ints

# Hertz's weights for ions over these shares of the base peak. A smaller ion has the weight 1. They follow Bodnar
# Willard 2013, 1.2.1.
_LARGE, _LARGE_WEIGHT = 0.1, 12
_MIDDLE, _MIDDLE_WEIGHT = 0.01, 4


class Abbreviation(NamedTuple):
    """Keep the `ions` most abundant ions of each interval. Intervals are `width` wide, one from `start`."""

    ions: int
    width: int = 1_000_000
    start: int = 0

    def interval(self, mz: Ints) -> Ints:
        return (mz - self.start) // self.width + 1


# How many of the largest ions each published measure keeps, as Bodnar Willard 2013 describes them
# (section 1.2.1, and equation 1.11 for Wan's index).
HERTZ = Abbreviation(2, width=14, start=6)
KNOCK_WHOLE = Abbreviation(20)
KNOCK_INTERVALS = Abbreviation(3, width=20)
WAN = Abbreviation(11)


def _abbreviate(x: Floats, mz: Ints, rule: Abbreviation) -> dict[int, list[int]]:
    """For each interval that has ions, the columns kept, most abundant first."""
    intervals = rule.interval(mz)
    kept: dict[int, list[int]] = {}
    for column in sorted(np.flatnonzero(x).tolist(), key=lambda column: -x[column]):
        ions = kept.setdefault(int(intervals[column]), [])
        if len(ions) < rule.ions:
            ions.append(column)
    return kept


def _kept_columns(x: Floats, mz: Ints, rule: Abbreviation) -> set[int]:
    return {column for ions in _abbreviate(x, mz, rule).values() for column in ions}


def _query_places(x: Floats, mz: Ints, rule: Abbreviation) -> Ints:
    """Each column's place in its interval, and `rule.ions` where it is not kept."""
    return np.where(x > 0, np.minimum(places(rule.interval(mz), x), rule.ions), rule.ions)


def _groups(table: PeakTable, rule: Abbreviation) -> Ints:
    return table.row * (int(rule.interval(table.axis)[-1]) + 1) + rule.interval(table.mz)


def _table_places(table: PeakTable, rule: Abbreviation) -> Ints:
    return table.derived(("places", rule), lambda: places(_groups(table, rule), table.abundance))


def _abbreviated(table: PeakTable, rule: Abbreviation) -> PeakTable:
    return table.derived(("kept", rule), lambda: table.keep(_table_places(table, rule) < rule.ions))


def hertz(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """The weighted mean ratio, over 1 plus the share of the query's abundance that found no partner."""
    in_x, in_y = _kept_columns(x, mz, HERTZ), _kept_columns(y, mz, HERTZ)
    ratios, weights = [], []
    for column in sorted(in_x | in_y):
        low, high = sorted((x[column] * (column in in_x), y[column] * (column in in_y)))
        ratios.append(low / high)
        weights.append(_LARGE_WEIGHT if high > _LARGE else _MIDDLE_WEIGHT if high >= _MIDDLE else 1)
    unmatched = math.fsum(x[column] for column in in_x - in_y) / math.fsum(x[column] for column in in_x)
    return float(np.average(ratios, weights=weights)) / (1 + unmatched)


def hertz_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    def weight(abundance: Floats) -> Floats:
        middle = (_MIDDLE_WEIGHT - 1) * (abundance >= _MIDDLE)
        large = (_LARGE_WEIGHT - _MIDDLE_WEIGHT) * (abundance > _LARGE)
        return np.asarray(1.0 * (abundance > 0) + middle + large)

    table = _abbreviated(table, HERTZ)
    x = x * (_query_places(x, table.axis, HERTZ) < HERTZ.ions)
    shared = np.flatnonzero((x > 0)[table.column])
    row, facing, y = table.row[shared], x[table.column[shared]], table.abundance[shared]
    low, high = np.minimum(facing, y), np.maximum(facing, y)
    # A shared ion is in both spectra's sums of weights, and should count once, with the greater.
    own_weights = table.derived("hertz", lambda: table.sum(weight(table.abundance)))
    weights = weight(x).sum() + own_weights - table.sum_at(row, weight(low))
    unmatched = 1 - table.sum_at(row, facing) / x.sum()
    return np.asarray(table.sum_at(row, weight(high) * low / high) / weights / (1 + unmatched))


def knock(
    x: Floats, y: Floats, mz: Ints, parameters: Parameters, *, rule: Abbreviation, ranked: bool
) -> float:
    """Equations 1.1 to 1.4. Empty intervals do not count, and n is the longer of the two lists."""
    in_x, in_y = _abbreviate(x, mz, rule), _abbreviate(y, mz, rule)
    terms = []
    for interval in sorted(in_x.keys() | in_y.keys()):
        s, t = in_x.get(interval, []), in_y.get(interval, [])
        n, shared = max(len(s), len(t)), set(s) & set(t)
        if ranked:
            terms.append(sum(n - abs(s.index(ion) - t.index(ion)) for ion in shared) / n**2)
        else:
            terms.append(len(shared) / n)
    return math.fsum(terms) / len(terms)


def knock_fast(
    x: Floats, table: PeakTable, parameters: Parameters, *, rule: Abbreviation, ranked: bool
) -> Floats:
    table = _abbreviated(table, rule)

    def list_lengths() -> Ints:
        _, group, sizes = np.unique(_groups(table, rule), return_inverse=True, return_counts=True)
        return sizes[group]

    s, t = _query_places(x, table.axis, rule), _table_places(table, rule)
    intervals = rule.interval(table.axis)
    x_lengths = np.bincount(intervals, s < rule.ions)[intervals]
    shared = np.flatnonzero((s < rule.ions)[table.column])
    column = table.column[shared]
    n = np.maximum(x_lengths[column], table.derived("lengths", list_lengths)[shared])
    terms = (n - abs(s[column] - t[shared])) / n**2 if ranked else 1 / n
    filled = np.count_nonzero(s == 0) + table.sum((t == 0) & (x_lengths == 0)[table.column])
    return table.sum_at(table.row[shared], terms) / filled


def wan(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """1 - SI/100, with SI from equation 1.11, over the ions among the 11 most abundant of either side."""
    columns = _kept_columns(x, mz, WAN) | _kept_columns(y, mz, WAN)
    squares = [((x[j] - y[j]) / (x[j] + y[j]) * 100) ** 2 for j in columns]
    return 1 - math.sqrt(math.fsum(squares) / len(columns)) / 100


def wan_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    leads = _query_places(x, table.axis, WAN) < WAN.ions
    own_leads = table.derived("wan", lambda: _table_places(table, WAN) < WAN.ions)
    compared = np.flatnonzero(leads[table.column] | own_leads)
    row, column, y = table.row[compared], table.column[compared], table.abundance[compared]
    lacking = np.count_nonzero(leads) - table.sum_at(row[leads[column]])
    squares = table.sum_at(row, ((x[column] - y) / (x[column] + y)) ** 2) + lacking
    return 1 - np.sqrt(squares / (table.sum_at(row) + lacking))
