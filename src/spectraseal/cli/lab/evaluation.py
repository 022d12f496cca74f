"""The command `library evaluate`."""

from typing import TYPE_CHECKING, Annotated, Literal, TypedDict

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.reading import PeakReading, warn_of
from spectraseal.cli.options.search import ShortlistRanking
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, progress_bars, say, table, warn

if TYPE_CHECKING:
    from spectraseal.search.evaluation import SizeCurve, TopK, WeightSearch
    from spectraseal.search.study import Evaluation


class _Study(TypedDict):
    grid: Annotated[
        Literal["coarse", "full"] | None, "--grid  Search for the best weights, among 36 pairs or Koo's 280."
    ]
    by_size: Annotated[bool, "--by-size  Measure how accuracy changes with the size of the library."]
    draws: Annotated[
        int, "--draws N  How many random libraries of each size to draw.", {"max": 10_000, "default": 100}
    ]
    seed: Annotated[
        int,
        "--seed N  The seed of the random numbers, so that a study can be repeated.",
        {"min": 0, "default": 0},
    ]


@command(
    "library evaluate",
    "replicates.msp --library drugs.msp",
    '--library drugs.msp --compound "Cocaine=runs/cocaine*.D@7.41"',
    "all-standards.msp --grid coarse --by-size",
)
def evaluate(
    ranking: ShortlistRanking,
    reading: PeakReading,
    sources: Annotated[list[str], "[REPLICATES]...  Spectra of known compounds."],
    library: Annotated[
        list[str],
        "--library FILE  A library file, or the name of a registered library. By default, each compound's "
        "first replicate is used.",
    ],
    compound: Annotated[
        list[str], "--compound NAME=SOURCE  The compound's name, for replicates whose files do not give it."
    ],
    by: Annotated[
        Literal["inchikey", "cas", "name"] | None,
        "--by  How to tell that two spectra are of the same compound. By default, the first that most spectra have.",
    ],
    study: _Study,
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Measure how often a search finds the right compound, on replicates of known compounds."""
    from dataclasses import asdict

    from spectraseal.operations.no_lab.searching import load_entries, load_replicates

    options = ranking.options()
    queries = load_replicates(sources, compound, reading.options, reading.extraction)
    references = [
        entry for typed in library for entry in load_entries(typed, lab, reading.options, reading.extraction)
    ]
    warn_of(queries or references)
    with progress_bars() as progress:
        result = api.evaluate_library(
            queries, references, options, by=by or ("name" if compound else None), progress=progress, **study
        )
    for note in result.warnings:
        warn(note)
    if as_json:
        emit_json(asdict(result))
    else:
        _print_evaluation(result, options.describe())


def _print_evaluation(result: "Evaluation", measure: str) -> None:
    facts(
        [
            ("Library", f"{result.entries:,} entries"),
            ("Queries", f"{result.queries:,}, of {result.compounds:,} compounds, told apart by {result.by}"),
            ("Measure", measure),
        ]
    )
    say()
    table(
        ("Among the first", "Found", "Accuracy (95% interval)"),
        ((row.k, f"{row.correct:,}", _share(row)) for row in result.accuracy),
    )
    if result.weights:
        _print_weights(result.weights)
    if result.by_size:
        _print_curve(result.by_size)
    say("\nEvery query's compound was in the library. These figures say nothing of compounds that are not.")


def _share(row: "TopK") -> str:
    return f"{row.accuracy:.3f} ({row.low:.3f} to {row.high:.3f})"


def _print_weights(tuned: "WeightSearch") -> None:
    say(f"\nWeights: the best of {len(tuned.grid)} pairs is --weights {tuned.best[0]:g},{tuned.best[1]:g}")
    facts(
        [
            ("Right first hit with weights chosen on other compounds", _share(tuned.cross_validated)),
            (f"Right first hit with {tuned.start[0]:g},{tuned.start[1]:g}", _share(tuned.at_start)),
        ]
    )
    if tuned.cross_validated.correct <= tuned.at_start.correct:
        say("Choosing weights did no better on held-out compounds. Keep the present ones.")


def _print_curve(curve: "SizeCurve") -> None:
    say(
        f"\nHow often the first hit is right, by the size of the library, over {len(curve.points[0].accuracies)} draws:"
    )
    table(
        ("Compounds", "Mean", "SD", "Fitted"),
        (
            (
                f"{point.compounds:,}",
                f"{point.mean:.3f}",
                f"{point.sd:.3f}",
                f"{curve.fitted(point.compounds):.3f}",
            )
            for point in curve.points
        ),
    )
    b0, b1, b2 = curve.coefficients
    say(f"Fit: {b0:.4f} {b1:+.3e} n {b2:+.3e} n^2. It does not apply beyond these sizes.")
