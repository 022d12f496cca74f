"""A library, binned and ready to search. Entries keep the order of the file."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import InputError
from spectraseal.search.binning import axis_of, bin_spectra, unsuitable
from spectraseal.search.options import DEFAULTS, SearchOptions
from spectraseal.search.shortlist import build_screen
from spectraseal.search.store import DamagedIndexError, IndexStore
from spectraseal.spectra.similarity.table import PeakTable, Weights, offsets_of, spans
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

PART = 2048  # how many entries are handled at once; the project's own choice
_STRONG = 0.5  # of the largest ion: the top band of Bodnar Willard 2013, table 1.1
FIELDS = ("formula", "mw", "cas", "inchikey", "id")
_WARNINGS_KEPT = _ENTRIES_NAMED = 5  # how many of each a note lists


class LibraryEntry(NamedTuple):
    name: str
    number: int  # its place in the library's file, from 1, as in FILE#3
    retention_index: float | None
    fields: Mapping[str, str]


class Index:
    """A library that can be searched. `notes` says what was left out of it, and `cache_notes` what
    failed in the cache.
    """

    def __init__(self, store: IndexStore, options: SearchOptions, sha256: str | None = None) -> None:
        self.store, self.sha256 = store, sha256
        self.options, self.axis = options, axis_of(options)
        self.cache_notes: list[str] = []
        self._screens: dict[Weights, IndexStore] = {}
        self._entries: dict[int, LibraryEntry] = {}

    def __len__(self) -> int:
        return int(self.store.facts["entries"])

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.store.facts["notes"])

    @property
    def retention_indices(self) -> Floats:
        """NaN where an entry has none."""
        return self.store.whole("retention_index")

    def entries(self, rows: Ints) -> Mapping[int, LibraryEntry]:
        """The descriptions of at least these rows."""
        if new := list(set(rows.tolist()).difference(self._entries)):
            ends = self.store.whole("text_offsets")
            starts, stops = ends[new], ends[1:][new]
            text = self.store.part("text", starts, stops).data
            joined = b",".join([text[a:b] for a, b in zip(starts.tolist(), stops.tolist(), strict=True)])
            self._entries.update(
                zip(new, map(LibraryEntry._make, json.loads(b"[" + joined + b"]")), strict=True)
            )
        return self._entries

    def table(self, rows: Ints, weights: Weights | None = None) -> PeakTable:
        """The peaks of these rows. With `weights`, their unit vectors come ready from the screen."""
        offsets = self.store.whole("offsets")
        starts, stops = offsets[rows], offsets[rows + 1]
        ends, peaks = spans(starts, stops)
        column, abundance = (
            self.store.part(name, starts, stops).take(peaks) for name in ("column", "abundance")
        )
        table = PeakTable(self.axis, ends, column.astype(np.int64), abundance)
        if weights:
            table.derived(weights, lambda: self.screen(weights).part("unit", starts, stops).take(peaks))
        return table

    def subset(self, rows: Ints) -> "Index":
        """A library of only these rows, which can be ranked but has no names."""
        table = self.table(rows)
        arrays = {
            "offsets": table.offsets,
            "column": table.column,
            "abundance": table.abundance,
            "retention_index": self.retention_indices[rows],
            "strong": _strong_ions(table),
        }
        return Index(IndexStore(arrays, {"entries": len(rows), "notes": []}), self.options)

    def parts(self) -> Iterator[Ints]:
        return (np.arange(start, min(start + PART, len(self))) for start in range(0, len(self), PART))

    def screen(self, weights: Weights) -> IndexStore:
        """The library with these weights applied, in the form that `shortlist` searches. Only the last two are kept."""
        if weights not in self._screens:
            if len(self._screens) == 2:
                del self._screens[next(iter(self._screens))]
            self._screens[weights] = self._obtain_screen(
                weights, lambda: build_screen(self.store, map(self.table, self.parts()), weights)
            )
        return self._screens[weights]

    def _obtain_screen(self, weights: Weights, build: Callable[[], IndexStore]) -> IndexStore:
        return build()

    def repair(self, error: DamagedIndexError) -> None:
        """Start again from the library itself. Only a cached index can need this."""
        raise error


def build_index(spectra: Iterable[Spectrum], options: SearchOptions = DEFAULTS) -> Index:
    """An index in memory, which touches no cache."""
    return Index(pack_library(spectra, options), options)


def pack_library(spectra: Iterable[Spectrum], options: SearchOptions) -> IndexStore:
    """Bin and describe every usable entry. The spectra are taken a part at a time, and none is held."""
    parts: dict[str, list[NDArray[Any]]] = {
        name: [] for name in ("offsets", "column", "abundance", "retention_index", "text_offsets", "text")
    }
    strong = np.zeros(axis_of(options).size, np.int64)
    left_out: dict[str, list[int]] = {}
    warnings: Counter[str] = Counter()
    numbered = enumerate(spectra, 1)
    while part := list(islice(numbered, PART)):
        usable = []
        for number, spectrum in part:
            warnings.update(spectrum.warnings)
            if fault := unsuitable(spectrum):
                left_out.setdefault(f"being {fault}", []).append(number)
            else:
                usable.append((number, spectrum))
        table, filled = bin_spectra([spectrum for _, spectrum in usable], options)
        for row in sorted(set(range(len(usable))).difference(filled.tolist())):
            reason = f"having no ion from m/z {options.mz_low} to {options.mz_high}"
            left_out.setdefault(reason, []).append(usable[row][0])
        entries = [_describe(*usable[row]) for row in filled.tolist()]
        texts = [json.dumps(entry, separators=(",", ":")).encode("ascii") for entry in entries]
        strong += _strong_ions(table)
        parts["offsets"].append(table.counts)
        parts["column"].append(table.column.astype(np.uint16))
        parts["abundance"].append(table.abundance)
        parts["retention_index"].append(np.array([entry.retention_index for entry in entries], float))
        parts["text_offsets"].append(np.array([len(text) for text in texts], np.int64))
        parts["text"].append(np.frombuffer(b"".join(texts), np.uint8))

    notes = [_left_out_note(reason, numbers) for reason, numbers in left_out.items()]
    if not (count := sum(map(len, parts["offsets"]))):
        raise InputError(
            " ".join(["The library has no spectrum to search.", *notes, "Give a library of EI spectra."])
        )
    notes += [f"In the library: {text}" for text in islice(warnings, _WARNINGS_KEPT)]
    if len(warnings) > _WARNINGS_KEPT:
        notes.append(
            f"The library has {len(warnings) - _WARNINGS_KEPT:,} more warnings: see `spectraseal inspect`."
        )
    arrays = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    for name in ("offsets", "text_offsets"):
        arrays[name] = offsets_of(arrays[name])
    return IndexStore(arrays | {"strong": strong}, {"entries": count, "notes": notes})


def _strong_ions(table: PeakTable) -> Ints:
    """How many entries have each m/z above half their base peak, which probability-based matching needs."""
    return np.bincount(table.column[table.abundance > _STRONG], minlength=table.axis.size)


def _describe(number: int, spectrum: Spectrum) -> LibraryEntry:
    fields = {key: spectrum.fields[key] for key in FIELDS if key in spectrum.fields}
    index = spectrum.retention_index
    return LibraryEntry(
        spectrum.name or f"#{number}", number, None if index is None else float(index), fields
    )


def _left_out_note(reason: str, numbers: list[int]) -> str:
    listed = ", ".join(f"#{number}" for number in numbers[:_ENTRIES_NAMED]) + ", ..." * (
        len(numbers) > _ENTRIES_NAMED
    )
    return f"Library entries left out for {reason}: {len(numbers):,} ({listed})."
