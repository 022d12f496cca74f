"""Rank a library against queries.

Scores are float64, rounded to 12 decimals, and of two equal scores the entry earlier in the library wins.
A query's hits never depend on the other queries or on the number of threads.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spectraseal.errors import InputError
from spectraseal.model import JsonObject
from spectraseal.progress import Progress, silent
from spectraseal.search.binning import bin_queries, query_label
from spectraseal.search.index import Index
from spectraseal.search.options import DEFAULTS, SearchOptions
from spectraseal.search.shortlist import DECIMALS, Allowed, best_entries
from spectraseal.search.store import DamagedIndexError
from spectraseal.spectra.similarity.aligned import Disagreements, disagreements_fast
from spectraseal.spectra.similarity.base import Measure, Parameters
from spectraseal.spectra.similarity.pbm import counted_uniqueness
from spectraseal.spectra.similarity.table import Flags, PeakTable
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

# The most queries, and the most hits, that are handled at once. Both are the project's own choices.
BATCH, _HITS_A_BATCH = 256, 256_000
_INDEX_ROUNDING = 1e-9  # keeps a retention index that is exactly on a window's edge inside the window
_TASK = "Searching"


class Hit(NamedTuple):
    name: str
    score: float
    number: int  # the entry's place in the library's file, from 1
    retention_index: float | None
    fields: Mapping[str, str]  # those of formula, mw, cas, inchikey and id that the library gives
    disagreements: Disagreements | None = None  # why the aligned score is what it is

    def to_json(self) -> JsonObject:
        why = self.disagreements and self.disagreements._asdict()
        return self._asdict() | {"fields": dict(self.fields), "disagreements": why}


class RankedEntries(NamedTuple):
    """One row a query, best first. Where a window leaves too few entries, the rest are -1."""

    entries: Ints
    scores: Floats


def search(
    queries: Sequence[Spectrum],
    index: Index,
    options: SearchOptions = DEFAULTS,
    progress: Progress = silent,
) -> list[list[Hit]]:
    """The best entries for each query. A retention-index window keeps entries that state no index."""
    table, centres = bin_queries(queries, options), window_centres(queries, options)
    try:
        return _hits(table, index, options, rank(table, index, options, centres, progress))
    except DamagedIndexError as error:
        index.repair(error)
    return _hits(table, index, options, rank(table, index, options, centres, progress))


def check_queries(queries: Sequence[Spectrum], options: SearchOptions) -> None:
    """Refuse what `search` would, with no need of a library."""
    bin_queries(queries, options)
    window_centres(queries, options)


def _hits(
    queries: PeakTable, index: Index, options: SearchOptions, ranking: RankedEntries
) -> list[list[Hit]]:
    known = index.entries(ranking.entries[ranking.entries >= 0])
    hits = [
        [
            Hit((entry := known[row]).name, score, entry.number, entry.retention_index, entry.fields)
            for row, score in zip(rows, scores, strict=True)
            if row >= 0
        ]
        for rows, scores in zip(ranking.entries.tolist(), ranking.scores.tolist(), strict=True)
    ]
    if options.measure == "aligned":
        for query, (listed, rows) in enumerate(zip(hits, ranking.entries, strict=True)):
            if listed:
                terms = disagreements_fast(queries.spectrum(query), index.table(rows[: len(listed)]))
                for place, why in enumerate((terms.round(DECIMALS) + 0.0).tolist()):
                    listed[place] = listed[place]._replace(disagreements=Disagreements(*why))
    return hits


def window_notes(index: Index, options: SearchOptions) -> list[str]:
    """What a user should know of how far the window narrowed the search. Ask after searching."""
    if options.ri_window is None or not (without := int(np.isnan(index.retention_indices).sum())):
        return []
    return [
        f"{without:,} of the library's {len(index):,} entries state no retention index, "
        "so the window was not applied to them."
    ]


def window_centres(queries: Sequence[Spectrum], options: SearchOptions) -> Floats | None:
    """The queries' retention indices, if the options ask for a window."""
    if options.ri_window is None:
        return None
    centres = np.array([query.retention_index for query in queries], float)
    if (missing := np.flatnonzero(~np.isfinite(centres))).size:
        raise InputError(
            f"{query_label(queries, int(missing[0]))} has no retention index, which a window needs. "
            "Give it one, or search with no window."
        )
    return centres


def rank(
    queries: PeakTable,
    index: Index,
    options: SearchOptions,
    centres: Floats | None = None,
    progress: Progress = silent,
) -> RankedEntries:
    """Do what `search` does, but take queries that are already binned and return rows of the index."""
    if options.binning != index.options.binning:
        raise InputError(
            "The index was built with another bin boundary or m/z range. Open it with these options."
        )
    top = min(options.top, len(index))
    ranking = RankedEntries(np.full((len(queries), top), -1), np.full((len(queries), top), -np.inf))
    job = _RankingJob(queries, index, options, centres, ranking)
    measure = job.measure
    if measure.screen == "same order":
        steps = job.by_cosine()
    elif options.shortlist_length():
        steps = job.by_shortlist(min(options.shortlist_length(), len(index)))
    else:
        steps = job.by_every_entry()
    for done in steps:
        progress(_TASK, done, len(queries))
    return ranking


class _RankingJob:
    """The three ways to fill a ranking. Each yields its progress, as a number of queries."""

    def __init__(
        self,
        queries: PeakTable,
        index: Index,
        options: SearchOptions,
        centres: Floats | None,
        ranking: RankedEntries,
    ) -> None:
        self.queries, self.index, self.centres, self.ranking = queries, index, centres, ranking
        self.window, self.top = options.ri_window or 0.0, ranking.entries.shape[1]
        self.measure: Measure = options.similarity()
        uniqueness = counted_uniqueness(index.store.whole("strong"), len(index))
        self.parameters = Parameters(self.measure.weights, options.controls, uniqueness=uniqueness)

    def by_cosine(self) -> Iterator[int]:
        for done, rows, (query, entry, score) in self._screened(self.top, scored=True):
            place = np.arange(len(query)) - np.searchsorted(query, query)
            self.ranking.entries[rows[query], place], self.ranking.scores[rows[query], place] = entry, score
            yield done

    def by_shortlist(self, length: int) -> Iterator[int]:
        for done, rows, (query, entry, _) in self._screened(length, scored=False):
            lists = np.split(entry, np.searchsorted(query, np.arange(1, len(rows))))
            for row, entries in zip(rows.tolist(), lists, strict=True):
                if entries.size:
                    entries.sort()
                    self._offer(
                        row, entries, self._score(row, self.index.table(entries, self.measure.weights))
                    )
            yield done

    def by_every_entry(self) -> Iterator[int]:
        if self.measure.name == "semi-partial":
            yield from self._with_controls()
            return
        for entries in self.index.parts():
            table = self.index.table(entries)
            for row in range(len(self.queries)):
                inside = (
                    self._inside(np.array([row]), entries)[0] if self.centres is not None else slice(None)
                )
                self._offer(row, entries[inside], self._score(row, table)[inside])
            yield len(self.queries) * int(entries[-1] + 1) // len(self.index)

    def _with_controls(self) -> Iterator[int]:
        """Every part of the library is scored together with the query's leading entries, its controls."""
        for done, rows, (query, entry, _) in self._screened(self.parameters.controls, scored=False):
            for position, row in enumerate(rows.tolist()):
                for part in self.index.parts():
                    if self.centres is not None:
                        part = part[self._inside(np.array([row]), part)[0]]
                    if part.size:
                        entries = np.union1d(part, entry[query == position])
                        scores = self._score(row, self.index.table(entries, self.measure.weights))
                        self._offer(row, part, scores[np.searchsorted(entries, part)])
            yield done

    def _screened(self, k: int, *, scored: bool) -> Iterator[tuple[int, Ints, tuple[Ints, Ints, Floats]]]:
        """Batches of queries, each with its best entries by weighted cosine.

        Queries of similar mass are batched together.
        """
        queries, weights = self.queries, self.measure.weights
        order = np.argsort(queries.column[queries.offsets[1:] - 1], kind="stable")
        size = max(1, min(BATCH, _HITS_A_BATCH // k))
        for start in range(0, len(order), size):
            rows = order[start : start + size]
            batch = queries.take(rows)
            unit, screen = batch.dense(batch.unit(weights)), self.index.screen(weights)
            best = best_entries(self.index.store, screen, unit, k, self._allowed(rows), scored=scored)
            yield start + len(rows), rows, best

    def _allowed(self, rows: Ints) -> Allowed | None:
        return None if self.centres is None else lambda entries: self._inside(rows, entries)

    def _inside(self, rows: Ints, entries: Ints) -> Flags:
        assert self.centres is not None
        return ~(
            abs(self.index.retention_indices[entries] - self.centres[rows, None])
            > self.window + _INDEX_ROUNDING
        )

    def _score(self, row: int, table: PeakTable) -> Floats:
        return self.measure.fast(self.queries.spectrum(row), table, self.parameters).round(DECIMALS) + 0.0

    def _offer(self, row: int, entries: Ints, scores: Floats) -> None:
        """Merge scores into a query's row. Entries must come in the library's order, so that ties keep it."""
        held_entries, held_scores = self.ranking.entries[row], self.ranking.scores[row]
        better = scores > held_scores[-1]
        entries = np.concatenate((held_entries, entries[better]))
        scores = np.concatenate((held_scores, scores[better]))
        best = np.argsort(-scores, kind="stable")[: self.top]
        held_entries[:], held_scores[:] = entries[best], scores[best]
