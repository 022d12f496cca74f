"""Koo, Kim and Zhang's comparison of similarity measures, on MassBank or on a lab's own library."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from spectraseal.methods.base import Plot, Series, Table
from spectraseal.progress import Progress
from spectraseal.search.evaluation import (
    WeightSearch,
    accuracy_by_size,
    found,
    resampled_interval,
    search_weights,
    top_k_accuracy,
)
from spectraseal.search.options import SearchOptions
from spectraseal.search.reranking import cross_validated, shortlists
from spectraseal.search.trial import SearchTrial, choose_identity, make_trial, search_split
from spectraseal.spectra.similarity import aligned
from spectraseal.spectra.spectrum import Floats
from spectraseal.validation.draws import SEED, shuffled
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_TOPS = (1, 3, 10)  # the table says how often the right compound is among this many first hits


def run(inputs: Inputs, materials: Materials) -> Observations:
    trial = make_trial(*search_split(materials.massbank), _options(inputs))
    observations = _study(trial, "MassBank", inputs, materials.progress)
    _add_reranking(observations, trial, _options(inputs))
    return observations


def run_own(inputs: Inputs, materials: Materials) -> Observations:
    library = materials.library
    assert library is not None
    by = choose_identity(library.references, library.queries)
    trial = make_trial(library.references, library.queries, _options(inputs), by)
    observations = _study(trial, "the lab's library", inputs, materials.progress)
    source = [("Files", library.description), ("Compounds told by", by), *(("Note", n) for n in trial.notes)]
    observations.tables.insert(0, Table("The lab's library.", ("Item", "Value"), tuple(source)))
    return observations


def _options(inputs: Inputs) -> SearchOptions:
    return SearchOptions(bin_boundary=inputs["bin_boundary"], mz_high=inputs["highest_mz"])


def _sample(trial: SearchTrial, most: int) -> SearchTrial:
    """The weight grid and the library sizes take hundreds of searches, so they get no more queries than this."""
    some = np.sort(shuffled(len(trial.query_compound), SEED)[:most])
    return replace(trial, queries=trial.queries.take(some), query_compound=trial.query_compound[some])


def _study(trial: SearchTrial, library: str, inputs: Inputs, progress: Progress) -> Observations:
    options, published = _options(inputs), inputs["measures"]
    compounds = int(trial.entry_compound.max()) + 1
    sizes = [round(share * compounds) for share in inputs["library_shares"]]
    sample = _sample(trial, inputs["most_queries"])
    accuracy, curves = _measures(trial, sample, sizes, library, inputs, progress)
    powers = inputs["intensity_powers"], inputs["mz_powers"]
    weights = search_weights(sample, options, list(product(*powers)), progress=progress)
    cells = {(a, b): top for a, b, top in weights.grid}
    grid = np.array([[cells[a, b] for b in powers[1]] for a in powers[0]])
    row, column = powers[0].index(weights.best[0]), powers[1].index(weights.best[1])
    first = {measure: accuracy[measure][0] for measure in published}

    observations = Observations({f"nist.{measure}": value for measure, value in first.items()})
    observations.observed |= {
        "split": [compounds, len(trial.query_compound)],
        "weighted-cosine": accuracy["weighted-cosine"],
        "cosine": accuracy["cosine"][0],
        "best": max(first, key=first.__getitem__),
        "composites": all(
            first["weighted-cosine"] > first[name] for name in ("stein-scott", "fourier", "wavelet")
        ),
        "intensity-power": weights.best[0],
        "mz-power": weights.best[1],
        "sensitivity": bool(np.ptp(grid[:, column]) > np.ptp(grid[row])),
        "size": sum(all(a > b for a, b in pairwise(curve)) for curve in curves.values()),
    }
    observations.tables.append(
        Table(
            f"Accuracy on {library} ({compounds:,} compounds, {len(trial.query_compound):,} queries) at the "
            "paper's NIST11 weights, beside the paper's top-1 accuracy on its three libraries.",
            ("Measure", *(f"Top {k}" for k in _TOPS), "WebBook", "NIST05", "NIST11"),
            tuple(
                (name, *(f"{value:.3f}" for value in (*accuracy[name], *published[name])))
                for name in published
            ),
        )
    )
    observations.plots += [
        _weights_plot(library, powers, grid, weights, len(sample.query_compound)),
        Plot(
            f"Top-1 accuracy in random parts of {library}: the mean of {inputs['draws']} draws, or of "
            f"{inputs['draws_searched_anew']} for the semi-partial measure, whose scores depend on the library.",
            "Compounds in the library",
            "Top-1 accuracy",
            tuple(Series(name, tuple(sizes), _rounded(curve), "line") for name, curve in curves.items()),
        ),
    ]
    return observations


def _add_reranking(observations: Observations, trial: SearchTrial, options: SearchOptions) -> None:
    lists = shortlists(trial, options)
    before, after = found(trial, replace(options, top=1))[:, 0], cross_validated(trial, lists)
    low, high = resampled_interval(trial, after - before.astype(float))
    as_searched = found(trial, replace(options, measure="aligned", top=1))[:, 0]
    observations.observed |= {
        "aligned.accuracy": float(after.mean()),
        "aligned.wins": low > 0,
        "aligned.weights": lists.fit().round(2).tolist() == list(aligned.WEIGHTS),
        "aligned.same-code": bool((as_searched == lists.first_is_right(np.array(aligned.WEIGHTS))).all()),
    }
    observations.tables.append(
        Table(
            "The aligned score, which is this project's own and unpublished, on the same queries. Its weights "
            "are fitted to other compounds, in five folds. Its form was chosen on half of these compounds.",
            ("Weighted cosine, top 1", "Aligned, top 1", "Gain (95% interval)"),
            (
                (
                    f"{before.mean():.3f}",
                    f"{after.mean():.3f}",
                    f"{after.mean() - before.mean():+.3f} ({low:+.3f} to {high:+.3f})",
                ),
            ),
        )
    )


def _rounded(values: list[float]) -> tuple[float, ...]:
    return tuple(round(value, 4) for value in values)


def _measures(
    trial: SearchTrial,
    sample: SearchTrial,
    sizes: list[int],
    library: str,
    inputs: Inputs,
    progress: Progress,
) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Each measure's accuracy at every rank of `_TOPS`, and on `sample` at every size of library."""
    options, published = _options(inputs), inputs["measures"]
    accuracy, curves = {}, {}
    for done, measure in enumerate(("cosine", *published)):
        progress(f"Koo: measures on {library}", done, len(published) + 1)
        search = replace(options, measure=measure)
        accuracy[measure] = [top.accuracy for top in top_k_accuracy(trial, search, _TOPS)]
        if measure in published:
            draws = inputs["draws_searched_anew" if search.similarity().uses_library else "draws"]
            curves[measure] = [
                point.mean for point in accuracy_by_size(sample, search, sizes, draws=draws).points
            ]
    progress(f"Koo: measures on {library}", len(accuracy), len(accuracy))
    return accuracy, curves


def _weights_plot(
    library: str, powers: tuple[list[float], list[float]], grid: Floats, weights: WeightSearch, queries: int
) -> Plot:
    column = powers[1].index(weights.best[1])
    return Plot(
        f"Weighted cosine on {library}, at three of the {len(powers[1])} m/z powers tried. The best weights are "
        f"{weights.best}, with top-1 accuracy {grid.max():.3f} on the {queries:,} "
        "queries that chose them. Weights chosen "
        f"on other compounds give {weights.cross_validated.accuracy:.3f}.",
        "Intensity power",
        "Top-1 accuracy",
        tuple(
            Series(
                f"m/z power {powers[1][place]:g}",
                tuple(powers[0]),
                _rounded(grid[:, place].tolist()),
                "line",
            )
            for place in sorted({0, column, len(powers[1]) - 1})
        ),
        log_x=True,
    )
