"""Library search outside a case. Nothing here is recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from spectraseal.api._reading import checked
from spectraseal.casework.resources.search_inputs import open_library
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.progress import Progress, silent
from spectraseal.search import ranking, study
from spectraseal.search.options import DEFAULTS, SearchOptions
from spectraseal.search.trial import Identity
from spectraseal.spectra.spectrum import Spectrum


@dataclass(frozen=True, slots=True)
class SearchResult:
    hits: list[list[ranking.Hit]]  # for each query, best first
    library_sha256: str | None
    warnings: tuple[str, ...]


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
    return SearchResult(hits, opened.index.sha256, tuple(opened.warnings(settings)))


def evaluate_library(
    replicates: Sequence[Spectrum],
    library: Sequence[Spectrum] = (),
    settings: SearchOptions = DEFAULTS,
    *,
    by: Identity | None = None,
    grid: Literal["coarse", "full"] | None = None,
    by_size: bool = False,
    draws: int = 100,
    seed: int = 0,
    progress: Progress = silent,
) -> study.Evaluation:
    """How often a search finds the right compound. With no `library`, each compound's first is its entry."""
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
