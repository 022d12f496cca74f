"""A library, and queries whose compounds are known, with which the accuracy of a search is measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spectraseal.errors import InputError
from spectraseal.search.binning import bin_queries, bin_spectra, unsuitable
from spectraseal.search.index import Index, build_index
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import window_centres
from spectraseal.spectra.similarity.table import PeakTable
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

Identity = Literal["inchikey", "cas", "name"]

# The "search split" divides MassBank into a library and queries. Its masses are rounded at 0.5, as the papers do.
SPLIT_OPTIONS = SearchOptions(bin_boundary=0.5)

_KEYS: dict[Identity, Callable[[Spectrum], str]] = {
    "inchikey": lambda spectrum: spectrum.fields.get("inchikey", "").strip().split("-")[0].upper(),
    "cas": lambda spectrum: spectrum.fields.get("cas", "").replace("-", "").strip().lstrip("0"),
    "name": lambda spectrum: " ".join(spectrum.name.casefold().split()),
}
STANDARD_EV = 70  # the electron energy at which library spectra are measured, by convention
_NO_KEY = ("", "N/A", "NA", "NONE", "UNKNOWN")


def compound_of(spectrum: Spectrum, by: Identity = "inchikey") -> str | None:
    """The key by which spectra count as the same compound.

    Only the first block of an InChIKey (a hash of the molecule's structure) is used, so mirror images and other
    stereoisomers count as the same compound.
    """
    key = _KEYS[by](spectrum)
    return None if key.upper() in _NO_KEY else key


def choose_identity(*sets: Sequence[Spectrum]) -> Identity:
    """InChIKeys, or else CAS numbers, if at least half of each set have them. Otherwise names."""
    for by in _KEYS:
        if all(
            2 * sum(bool(compound_of(spectrum, by)) for spectrum in spectra) >= len(spectra)
            for spectra in sets
        ):
            return by
    return "name"


def split_replicates(
    spectra: Sequence[Spectrum], by: Identity = "inchikey"
) -> tuple[list[Spectrum], list[Spectrum]]:
    """Each compound's first spectrum as a reference, and its others as queries. A spectrum with no
    key is a reference.
    """
    seen: set[str | None] = set()
    references: list[Spectrum] = []
    queries: list[Spectrum] = []
    for spectrum in spectra:
        compound = compound_of(spectrum, by)
        (queries if compound and compound in seen else references).append(spectrum)
        seen.add(compound)
    return references, queries


def search_split(spectra: Sequence[Spectrum]) -> tuple[list[Spectrum], list[Spectrum]]:
    """The references and queries of the MassBank search split: records that state 70 eV and an InChIKey.

    Give the records of the files CC-BY, CC-BY-SA and CC-BY-NC-SA, in that order.
    """
    return split_replicates(
        [
            spectrum
            for spectrum in spectra
            if spectrum.acquisition.electron_energy == STANDARD_EV and compound_of(spectrum)
        ]
    )


@dataclass(frozen=True, slots=True, eq=False)
class SearchTrial:
    """Compounds are numbered. The arrays give that of each entry of the index, and of each query."""

    index: Index
    entry_compound: Ints
    queries: PeakTable
    query_compound: Ints
    centres: Floats | None
    notes: tuple[str, ...]


def make_trial(
    references: Sequence[Spectrum],
    queries: Sequence[Spectrum],
    options: SearchOptions = SPLIT_OPTIONS,
    by: Identity = "inchikey",
) -> SearchTrial:
    """Queries that cannot be scored fairly are left out, and the trial's `notes` count them."""
    index = build_index(references, options)
    rows = np.arange(len(index))
    described = index.entries(rows)
    held = [references[described[row].number - 1] for row in rows.tolist()]
    numbers: dict[str | int, int] = {}
    entry_compound = [
        numbers.setdefault(compound_of(compound, by) or row, len(numbers))
        for row, compound in enumerate(held)
    ]
    copies = {(compound_of(compound, by), _peaks(compound)) for compound in held}
    filled = set(bin_spectra(queries, options)[1].tolist())

    kept: list[Spectrum] = []
    left_out: dict[str, int] = {}
    same = 0
    for position, query in enumerate(queries):
        compound = compound_of(query, by)
        if unsuitable(query) or position not in filled:
            reason = "not being full-scan EI spectra with an ion in the range"
        elif compound is None or compound not in numbers:
            reason = f"having no entry of the same {by} in the library"
        elif options.ri_window is not None and query.retention_index is None:
            reason = "having no retention index"
        else:
            kept.append(query)
            same += (compound, _peaks(query)) in copies
            continue
        left_out[reason] = left_out.get(reason, 0) + 1
    notes = [f"Queries left out for {reason}: {count:,}." for reason, count in left_out.items()]
    if not kept:
        raise InputError(
            " ".join(["There is no replicate to search for.", *notes])
            + f" Accuracy needs a second spectrum of compounds in the library, told by their {by}."
        )
    if same:
        notes.append(
            f"Queries that are exact copies of their library entry, which flatters accuracy: {same:,}."
        )
    return SearchTrial(
        index,
        np.array(entry_compound),
        bin_queries(kept, options),
        np.array([numbers[compound_of(query, by) or ""] for query in kept]),
        window_centres(kept, options),
        (*index.notes, *notes),
    )


def _peaks(spectrum: Spectrum) -> int:
    return hash((spectrum.mz.tobytes(), spectrum.abundance.tobytes()))
