"""Find the entries of highest weighted cosine: exactly, at the speed of a rough matrix product.

The library's unit vectors are rounded up to 16 bits and laid out in blocks, one row an m/z. Entries are
sorted by their highest ion, so a block holds only the m/z that it needs, and a query reads only its own.

A rough score, in float32, is within a known margin of the true one. Every entry within that margin of the
k-th best is kept and scored again in float64. So BLAS, its threads and the batch decide only how many
entries are scored again, never which ones win.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectraseal.search.store import IndexStore
from spectraseal.spectra.similarity.table import Flags, PeakTable, Weights, offsets_of, spans
from spectraseal.spectra.spectrum import Floats, Ints

Rough = NDArray[np.float32]
# Given entries, says for each query of the batch which of them it may match.
Allowed = Callable[[Ints], Flags]

DECIMALS = 12  # scores are rounded to this, so that two scores tie if they differ only by rounding error
_LEVELS = 65535  # the largest 16-bit number
# These bound the error of a rough score: float32's relative step, steps to spare, and a factor to spare.
_FLOAT32_STEP, _SPARE_STEPS, _SPARE_FACTOR = 2.0**-23, 16, 1.01
_LEAST_ROUGH = 1e-30  # well above the smallest float32

# These are the project's own choices. They affect only speed and memory.
BLOCK, _BLOCK_MULTIPLE = 4096, 64  # a block has at most so many entries, and a multiple of so many
_PAIRS_AT_ONCE = 512
_CROWD = 3  # the candidates are thinned out when there are this many times as many as are wanted
_GROUP_SIZES = (32, 16, 8, 4, 2)


def build_screen(library: IndexStore, tables: Iterable[PeakTable], weights: Weights) -> IndexStore:
    """`tables` are the library's entries in order, a part at a time."""
    offsets, column = library.whole("offsets"), library.whole("column")
    unit, at = np.empty(len(column)), 0
    for table in tables:
        unit[at : at + len(table.column)] = table.unit(weights)
        at += len(table.column)

    widths = column[offsets[1:] - 1].astype(np.int64) + 1
    order = np.argsort(widths, kind="stable")
    blocks = -(-len(order) // BLOCK)
    size = -(-len(order) // (blocks * _BLOCK_MULTIPLE)) * _BLOCK_MULTIPLE
    members = [order[start : start + size] for start in range(0, len(order), size)]
    starts = offsets_of(np.array([widths[entries[-1]] for entries in members]))
    levels = np.zeros((starts[-1], size), np.uint16)
    for start, entries in zip(starts[:-1], members, strict=True):
        ends, peaks = spans(offsets[entries], offsets[entries + 1])
        place = np.repeat(np.arange(len(entries)), np.diff(ends))
        levels[start:][column[peaks], place] = np.minimum(np.ceil(unit[peaks] * _LEVELS), _LEVELS)
    return IndexStore({"unit": unit, "order": order, "starts": starts, "levels": levels}, {"block": size})


def best_entries(
    library: IndexStore, screen: IndexStore, queries: Floats, k: int, allowed: Allowed | None, *, scored: bool
) -> tuple[Ints, Ints, Floats]:
    """The k best entries of each unit-length query, as flat arrays of query, entry and weighted cosine.

    Unless `scored`, only the choice of entries is exact, and one that is surely in gets a score of 2.
    """
    # Rounding up adds under one level at each ion. Summing n terms of one sign in float32 errs by at most
    # n + 2 half-steps either way, and the rest covers the comparisons below.
    margin = (
        queries.sum(axis=1) / _LEVELS
        + (np.count_nonzero(queries, axis=1) + _SPARE_STEPS) * _FLOAT32_STEP * _SPARE_FACTOR
    )
    query, entry, rough, kth = _candidates(screen, queries, k, margin.astype(np.float32), allowed)

    # Entries that share no ion with the query score 0, and were skipped. Ties go to the earliest, so only those are
    # added.
    if (short := np.flatnonzero(kth <= margin)).size:
        everything = np.arange(len(screen.whole("order")))
        may = allowed(everything) if allowed else None
        known = query * len(everything) + entry
        firsts = [
            short_row * len(everything) + (everything if may is None else everything[may[short_row]])[:k]
            for short_row in short
        ]
        more_query, more_entry = np.divmod(np.setdiff1d(np.concatenate(firsts), known), len(everything))
        query, entry = np.append(query, more_query), np.append(entry, more_entry)
        rough = np.append(rough, np.zeros(len(more_entry), np.float32))

    score = np.full(len(query), 2.0)
    unsure = slice(None) if scored else np.flatnonzero(rough <= (kth + margin)[query])
    score[unsure] = _exact(library, screen, queries, query[unsure], entry[unsure]).round(DECIMALS)
    ranked = np.lexsort((entry, -score, query))
    query = query[ranked]
    leading = np.arange(len(query)) - np.searchsorted(query, query) < k
    return query[leading], entry[ranked[leading]], score[ranked[leading]]


def _candidates(
    screen: IndexStore, queries: Floats, k: int, margin: Rough, allowed: Allowed | None
) -> tuple[Ints, Ints, Rough, Rough]:
    """Each pair whose rough score is above 0 and within the margin of its query's k-th best, and that best."""
    order, starts, size = screen.whole("order"), screen.whole("starts"), screen.facts["block"]
    columns = np.flatnonzero(queries.any(axis=0))
    used = queries[:, columns]
    # No product may underflow, for a rough score of 0 must mean that no ion is shared.
    rough_queries = np.where(used > 0, np.maximum(used / _LEVELS, _LEAST_ROUGH), 0).astype(np.float32)
    floor = np.zeros(len(queries), np.float32)
    tile, above = np.empty((len(queries), size), np.float32), np.empty((len(queries), size), bool)
    pool: list[tuple[NDArray[Any], ...]] = []
    crowd = _CROWD * k * len(queries)

    def prune() -> Rough:
        query, entry, rough = (np.concatenate(parts) for parts in zip(*pool, strict=True))
        kth = _kth_best(query, rough, k, len(queries))
        np.maximum(floor, kth - margin, out=floor)
        keep = np.flatnonzero(rough > floor[query])
        pool[:] = [(query[keep], entry[keep], rough[keep])]
        return kth

    # Blocks of about the queries' own mass go first: they hold the best entries, which lifts the floor early.
    widths, waiting = np.diff(starts), 0
    for block in np.argsort(abs(widths - columns[-1]), kind="stable").tolist():
        entries = order[block * size : (block + 1) * size]
        rows = starts[block] + columns[: np.searchsorted(columns, widths[block])]
        levels = screen.part("levels", rows, rows + 1)[rows].astype(np.float32)
        np.matmul(rough_queries[:, : len(rows)], levels, out=tile)
        if allowed:
            tile[:, : len(entries)] *= allowed(entries)
        if np.count_nonzero(np.greater(tile, floor[:, None], out=above)) > crowd:
            np.maximum(floor, _under_kth_best(tile, k) - margin, out=floor)
            np.greater(tile, floor[:, None], out=above)
        found = np.flatnonzero(above)
        query = found // size
        pool.append((query, entries[found - query * size], tile.ravel()[found]))
        if (waiting := waiting + len(found)) > crowd // 2:
            prune()
            waiting = 0
    kth = prune()
    query, entry, rough = pool[0]
    return query, entry, rough, kth


def _under_kth_best(tile: Rough, k: int) -> Rough:
    """A value that k scores of each row reach: the k-th best of the maxima of small groups."""
    depth = next((depth for depth in _GROUP_SIZES if tile.shape[1] >= 2 * k * depth), 1)
    maxima = tile.reshape(len(tile), depth, -1).max(axis=1)
    return np.partition(maxima, -k, axis=1)[:, -k]


def _kth_best(query: Ints, rough: Rough, k: int, queries: int) -> Rough:
    """Each query's k-th best score, or 0 if it has fewer. Positive floats sort as their bits do."""
    keys = np.sort(query << 32 | rough.view(np.uint32))
    counts = np.bincount(query, minlength=queries)
    kth = np.zeros(queries, np.uint32)
    kth[counts >= k] = keys[np.cumsum(counts)[counts >= k] - k] & 0xFFFFFFFF
    return kth.view(np.float32)


def _exact(library: IndexStore, screen: IndexStore, queries: Floats, query: Ints, entry: Ints) -> Floats:
    offsets, scores = library.whole("offsets"), np.empty(len(entry))
    starts, stops = offsets[entry], offsets[entry + 1]
    column, unit = library.part("column", starts, stops), screen.part("unit", starts, stops)
    for at in range(0, len(entry), _PAIRS_AT_ONCE):
        some = slice(at, at + _PAIRS_AT_ONCE)
        ends, peaks = spans(starts[some], stops[some])
        cells = np.repeat(query[some] * queries.shape[1], stops[some] - starts[some])
        cells += column.take(peaks)
        scores[some] = np.add.reduceat(queries.take(cells) * unit.take(peaks), ends[:-1])
    return scores
