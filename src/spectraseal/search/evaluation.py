"""How often a search finds the right compound: Koo, Kim & Zhang 2013, equations 20 and 21.

Results are frozen dataclasses of plain values, so `dataclasses.asdict` of one is JSON.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from spectraseal.errors import InputError
from spectraseal.progress import Progress, silent
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import rank
from spectraseal.search.trial import SPLIT_OPTIONS, SearchTrial
from spectraseal.spectra.similarity.table import Flags
from spectraseal.spectra.spectrum import Floats, Ints

Grid = Sequence[tuple[float, float]]

# The weights that Koo, Kim & Zhang 2013 tried: the powers of abundance, and the powers of m/z.
_INTENSITY = (0.1, 0.2, 0.3, 0.4, *(n / 100 for n in range(45, 62, 2)), 0.65, 0.7, 0.8, 0.9, 1, 2, 3)
KOO_GRID: Grid = tuple(product(_INTENSITY, (0.1, 0.5, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 2, 3, 4, 5)))
KOO_DRAWS = 100  # how many random libraries of each size the paper draws
_Z_95 = 1.959964  # 95% of a normal distribution lies within this many standard deviations
_CENTRAL_95 = (0.025, 0.975)

# The rest are the project's own choices.
COARSE_GRID: Grid = tuple(product((0.3, 0.4, 0.51, 0.61, 0.8, 1), (0.1, 0.5, 1.1, 1.5, 2, 3)))
TOPS = (1, 2, 3, 5, 10)
FOLDS = 5
_RESAMPLES = 1000
_DEPTH = 100  # hits kept of each query, so that a smaller library seldom needs a search of its own
_SIZE_EIGHTHS = (1, 2, 4, 6, 8)  # the sizes of library that are tried, in eighths of the whole
# In the distance between two pairs of weights, the power of abundance counts this many times as much as that of m/z.
_INTENSITY_COUNTS, _DISTANCE_DECIMALS = 5, 9


@dataclass(frozen=True, slots=True)
class TopK:
    k: int
    correct: int
    queries: int
    accuracy: float
    # A 95% interval from resampling compounds, since replicates of one compound fail together.
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class WeightSearch:
    """The best weights. `cross_validated` is the accuracy to expect, since those in `grid` are optimistic."""

    best: tuple[float, float]
    cross_validated: TopK
    start: tuple[float, float]  # the weights of the options
    at_start: TopK
    fold_choices: tuple[tuple[float, float], ...]
    grid: tuple[tuple[float, float, float], ...]  # intensity power, m/z power, top-1 in the sample


@dataclass(frozen=True, slots=True)
class SizePoint:
    compounds: int
    mean: float
    sd: float
    accuracies: tuple[float, ...]  # one a draw


@dataclass(frozen=True, slots=True)
class SizeCurve:
    points: tuple[SizePoint, ...]
    coefficients: tuple[float, float, float]  # β0, β1 and β2 of equation 21

    def fitted(self, compounds: float) -> float:
        """The fitted accuracy for a library of this size. It is valid only within the sizes that were measured."""
        b0, b1, b2 = self.coefficients
        return b0 + b1 * compounds + b2 * compounds**2


def found(trial: SearchTrial, options: SearchOptions = SPLIT_OPTIONS, progress: Progress = silent) -> Flags:
    """For each query and each k up to `options.top`, whether its compound is among the first k hits."""
    entries = rank(trial.queries, trial.index, options, trial.centres, progress).entries
    right = (trial.entry_compound[entries] == trial.query_compound[:, None]) & (entries >= 0)
    return np.logical_or.accumulate(right, axis=1)


def top_k_accuracy(
    trial: SearchTrial,
    options: SearchOptions = SPLIT_OPTIONS,
    tops: Sequence[int] = TOPS,
    progress: Progress = silent,
) -> tuple[TopK, ...]:
    right = found(trial, replace(options, top=max(tops)), progress)
    return tuple(summarise(trial, right[:, min(k, right.shape[1]) - 1], k) for k in tops)


def summarise(trial: SearchTrial, right: Flags, k: int = 1) -> TopK:
    low, high = resampled_interval(trial, right.astype(float))
    # Resampling cannot show errors that never occurred, so the interval is at least as wide as Wilson's. If every query
    # had the same outcome, Wilson's interval counts compounds and not queries.
    share = float(right.mean())
    n = len(right) if 0 < share < 1 else len(np.unique(trial.query_compound))
    z2 = _Z_95**2 / n
    centre, reach = (share + z2 / 2) / (1 + z2), (z2 * share * (1 - share) + z2**2 / 4) ** 0.5 / (1 + z2)
    low, high = max(min(low, centre - reach), 0.0), min(max(high, centre + reach), 1.0)
    return TopK(k, int(right.sum()), len(right), share, low, high)


def resampled_interval(trial: SearchTrial, values: Floats) -> tuple[float, float]:
    """The central 95% of the mean of one value a query, over 1,000 seeded draws of compounds."""
    _, compound = np.unique(trial.query_compound, return_inverse=True)
    totals, counts = np.bincount(compound, values), np.bincount(compound)
    rng = np.random.default_rng(0)
    draws = (rng.integers(len(totals), size=len(totals)) for _ in range(_RESAMPLES))
    low, high = np.quantile([totals[draw].sum() / counts[draw].sum() for draw in draws], _CENTRAL_95)
    return float(low), float(high)


def folds_by_compound(trial: SearchTrial, folds: int = FOLDS, seed: int = 0) -> Ints:
    """Each query's fold. All the replicates of a compound share one."""
    compounds, compound = np.unique(trial.query_compound, return_inverse=True)
    if not 2 <= folds <= len(compounds):
        raise InputError(
            f"Cross-validation in {folds} folds needs replicates of at least {max(folds, 2)} compounds, "
            f"and there are {len(compounds)}. Add compounds."
        )
    return (np.random.default_rng(seed).permutation(len(compounds)) % folds)[compound]


def search_weights(
    trial: SearchTrial,
    options: SearchOptions = SPLIT_OPTIONS,
    grid: Grid = KOO_GRID,
    *,
    folds: int = FOLDS,
    seed: int = 0,
    progress: Progress = silent,
) -> WeightSearch:
    """Choose weights by top-1 accuracy, and score each fold with the weights that the other folds chose.

    Of equally good weights, those nearest the options' own win.
    """
    fold = folds_by_compound(trial, folds, seed)
    start = (*options.similarity().weights,)
    pairs = sorted(
        {start, *((float(a), float(b)) for a, b in grid)},
        key=lambda pair: (
            round(_INTENSITY_COUNTS * abs(pair[0] - start[0]) + abs(pair[1] - start[1]), _DISTANCE_DECIMALS),
            pair,
        ),
    )
    right = np.empty((len(pairs), len(fold)), bool)
    for done, (intensity, mz) in enumerate(pairs):
        progress("Trying weights", done, len(pairs))
        right[done] = found(trial, replace(options, top=1, intensity_power=intensity, mz_power=mz))[:, 0]
    choices = np.array([right[:, fold != held_out].sum(axis=1).argmax() for held_out in range(folds)])
    return WeightSearch(
        best=pairs[int(right.sum(axis=1).argmax())],
        cross_validated=summarise(trial, right[choices[fold], np.arange(len(fold))]),
        start=start,
        at_start=summarise(trial, right[0]),
        fold_choices=tuple(pairs[choice] for choice in choices),
        grid=tuple(sorted((*pair, float(row.mean())) for pair, row in zip(pairs, right, strict=True))),
    )


def accuracy_by_size(
    trial: SearchTrial,
    options: SearchOptions = SPLIT_OPTIONS,
    sizes: Sequence[int] | None = None,
    *,
    draws: int = KOO_DRAWS,
    seed: int = 0,
    progress: Progress = silent,
) -> SizeCurve:
    """Top-1 accuracy in random sub-libraries, each of which holds the compounds searched for.

    A draw takes compounds with replicates, as many as half the smallest size, and fills up with others.
    One seed gives every measure the same draws. Most measures need one search for them all. A measure
    whose scores depend on the library needs one for each draw and size: give it fewer draws.
    """
    total = int(trial.entry_compound.max()) + 1
    sizes = sorted(set(sizes or (total * eighths // 8 for eighths in _SIZE_EIGHTHS)))
    if len(sizes) < 3 or sizes[0] < 2 or sizes[-1] > total or draws < 2:
        raise InputError(
            f"The fit needs at least 2 draws, and three sizes from 2 to the library's {total:,} compounds. "
            "The usual sizes need a library of 16 compounds or more."
        )
    ranked = None
    if not options.similarity().uses_library:
        ranked = rank(trial.queries, trial.index, replace(options, top=_DEPTH), trial.centres).entries
    rng, with_replicates = np.random.default_rng(seed), np.unique(trial.query_compound)
    results = np.empty((len(sizes), draws))
    for draw in range(draws):
        progress("Drawing libraries", draw, draws)
        sought = rng.permutation(with_replicates)[: sizes[0] // 2]
        queries = np.flatnonzero(np.isin(trial.query_compound, sought))
        lot = rng.random(total)
        lot[sought] = -1
        turn = lot.argsort(kind="stable").argsort()[trial.entry_compound]
        for step, size in enumerate(sizes):
            first = _first_hits(trial, options, queries, turn < size, ranked)
            results[step, draw] = np.mean(
                (first >= 0) & (trial.entry_compound[first] == trial.query_compound[queries])
            )
    scaled = np.polyfit(np.array(sizes) / total, results.mean(axis=1), 2)
    points = (
        SizePoint(size, float(row.mean()), float(row.std(ddof=1)), tuple(row.tolist()))
        for size, row in zip(sizes, results, strict=True)
    )
    return SizeCurve(tuple(points), (float(scaled[2]), float(scaled[1] / total), float(scaled[0] / total**2)))


def _first_hits(
    trial: SearchTrial, options: SearchOptions, queries: Ints, held: Flags, ranked: Ints | None
) -> Ints:
    """Each query's best entry among those held: from its ranking in the whole library, or else by searching."""
    first, unsettled = np.full(len(queries), -1), np.arange(len(queries))
    if ranked is not None:
        lists = ranked[queries]
        usable = held[lists] | (lists < 0)
        first, unsettled = lists[unsettled, usable.argmax(axis=1)], np.flatnonzero(~usable.any(axis=1))
    if unsettled.size:
        rows, some = np.flatnonzero(held), queries[unsettled]
        centres = None if trial.centres is None else trial.centres[some]
        best = rank(
            trial.queries.take(some), trial.index.subset(rows), replace(options, top=1), centres
        ).entries[:, 0]
        first[unsettled] = np.where(best >= 0, rows[best], -1)
    return first
