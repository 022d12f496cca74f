"""A whole evaluation of a library, from replicates of known compounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from spectraseal.errors import InputError
from spectraseal.progress import Progress, silent
from spectraseal.search import evaluation
from spectraseal.search.options import SearchOptions
from spectraseal.search.trial import Identity, choose_identity, make_trial, split_replicates
from spectraseal.spectra.spectrum import Spectrum

_GRIDS = {"coarse": evaluation.COARSE_GRID, "full": evaluation.KOO_GRID}


@dataclass(frozen=True, slots=True)
class Evaluation:
    """`dataclasses.asdict` of it is what `library evaluate --json` prints."""

    entries: int
    queries: int
    compounds: int
    by: Identity
    options: SearchOptions
    accuracy: tuple[evaluation.TopK, ...]
    weights: evaluation.WeightSearch | None
    by_size: evaluation.SizeCurve | None
    seed: int
    warnings: tuple[str, ...]


def evaluate_library(
    queries: Sequence[Spectrum],
    references: Sequence[Spectrum],
    options: SearchOptions,
    *,
    by: Identity | None = None,
    grid: Literal["coarse", "full"] | None = None,
    by_size: bool = False,
    draws: int = evaluation.KOO_DRAWS,
    seed: int = 0,
    progress: Progress = silent,
) -> Evaluation:
    """Where only one of the two sets is given, each compound's first spectrum is its entry."""
    if not (queries or references):
        raise InputError("Give the replicates to search for, or a library that contains replicates.")
    if grid is not None and grid not in _GRIDS:
        raise InputError(f"There is no grid '{grid}'. Choose coarse or full.")
    by = by or choose_identity(queries, references)
    if not (queries and references):
        references, queries = split_replicates(queries or references, by)
    trial = make_trial(references, queries, options, by)
    accuracy = evaluation.top_k_accuracy(trial, options, progress=progress)
    weights = curve = None
    if grid:
        weights = evaluation.search_weights(trial, options, _GRIDS[grid], seed=seed, progress=progress)
    if by_size:
        curve = evaluation.accuracy_by_size(trial, options, draws=draws, seed=seed, progress=progress)
    return Evaluation(
        entries=len(trial.index),
        queries=len(trial.queries),
        compounds=len(set(trial.query_compound.tolist())),
        by=by,
        options=options.resolved(),
        accuracy=accuracy,
        weights=weights,
        by_size=curve,
        seed=seed,
        warnings=trial.notes,
    )
