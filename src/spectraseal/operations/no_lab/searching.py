"""Library search outside a case. Nothing here is recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from spectraseal.casework.resources.search_inputs import is_registered, open_library, queries_on_ladder
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.operations.no_lab.reading import checked, require_ladder
from spectraseal.progress import Progress, silent
from spectraseal.search import ranking
from spectraseal.search.options import DEFAULTS, SearchOptions, require_retention_index
from spectraseal.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from spectraseal.search.study import Evaluation
    from spectraseal.search.trial import Identity


@dataclass(frozen=True, slots=True)
class SearchResult:
    hits: list[list[ranking.Hit]]  # for each query, best first
    library_sha256: str | None
    warnings: tuple[str, ...]
    library_name: str = ""  # the file as typed, or NAME@VERSION
    entries: int = 0
    hashed_now: bool = True  # False for a large file whose size and time are those noted when it was hashed


def search(
    queries: Sequence[Spectrum],
    library: str | Path,
    settings: SearchOptions = DEFAULTS,
    *,
    lab: str | Path | None = None,
    cache: bool = True,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = silent,
) -> SearchResult:
    """Rank a library file, or one that is registered in the lab at the location `lab`, against each query."""
    ranking.check_queries(checked(queries), settings)
    opened = open_library(str(library), None if lab is None else str(lab), settings, options, cache=cache)
    hits = ranking.search(queries, opened.index, settings, progress)
    index, warnings = opened.index, tuple(opened.warnings(settings))
    return SearchResult(hits, index.sha256, warnings, opened.name, len(index), opened.hashed_now)


def load_queries(
    sources: Sequence[str],
    options: ReadOptions,
    extraction: Extraction,
    retention_index: float | None,
    ladder: str | None,
    first_carbon: int | None,
) -> list[Spectrum]:
    """Load the spectra to search for, with the retention index that was typed or that a ladder gives."""
    require_retention_index(retention_index)
    if retention_index is not None and ladder is not None:
        raise InputError("Give --retention-index or --ladder, not both.")
    require_ladder(ladder, first_carbon)
    if ladder is not None:
        return queries_on_ladder(sources, ladder, first_carbon, options, extraction)
    queries = load_spectra(sources, options, extraction)
    return (
        queries
        if retention_index is None
        else [replace(query, retention_index=retention_index) for query in queries]
    )


def load_replicates(
    sources: Sequence[str], compounds: Sequence[str], options: ReadOptions, extraction: Extraction
) -> list[Spectrum]:
    """Load spectra of known compounds. Each of `compounds` is NAME=SOURCE, for files that name no compound."""
    spectra = load_spectra(sources, options, extraction)
    for typed in compounds:
        name, _, source = typed.partition("=")
        if not (name.strip() and source):
            raise InputError(
                f'--compound {typed}: write a name, = and a source, as in "Cocaine=cocaine*.csv".'
            )
        spectra += [replace(spectrum, name=name) for spectrum in load_spectra([source], options, extraction)]
    return spectra


def load_entries(
    library: str, lab: str | None, options: ReadOptions, extraction: Extraction
) -> list[Spectrum]:
    """Load the spectra of a library file, or of a library that is registered in the lab."""
    if lab and is_registered(library, lab):
        from spectraseal.casework.resources.libraries import find_library

        return find_library(lab, library).spectra()
    return load_spectra([library], options, extraction)


def evaluate_library(
    replicates: Sequence[Spectrum],
    library: Sequence[Spectrum] = (),
    settings: SearchOptions = DEFAULTS,
    *,
    by: "Identity | None" = None,
    grid: Literal["coarse", "full"] | None = None,
    by_size: bool = False,
    draws: int = 100,
    seed: int = 0,
    progress: Progress = silent,
) -> "Evaluation":
    """Measure how often a search finds the right compound.

    With no `library`, each compound's first replicate is used as its entry.
    """
    from spectraseal.search import study

    return study.evaluate_library(
        checked(replicates),
        checked(library),
        settings,
        by=by,
        grid=grid,
        by_size=by_size,
        draws=draws,
        seed=seed,
        progress=progress,
    )
