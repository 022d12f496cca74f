"""`spectraseal library evaluate`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal import api
from spectraseal.cli.options.reading import (
    BackgroundOption,
    DecimalOption,
    EncodingOption,
    ScansOption,
    warn_of,
)
from spectraseal.cli.options.search import (
    BoundaryOption,
    ControlsOption,
    LibraryLabOption,
    MeasureOption,
    RangeOption,
    ShortlistOption,
    WeightsOption,
    WindowOption,
    search_options,
)
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    facts,
    progress_bars,
    say,
    table,
    warn,
)

if TYPE_CHECKING:
    from spectraseal.search.evaluation import SizeCurve, TopK, WeightSearch
    from spectraseal.search.study import Evaluation

EXAMPLE = example(
    "library evaluate replicates.msp --library drugs.msp",
    'library evaluate --library drugs.msp --compound "Cocaine=runs/cocaine*.D@7.41"',
    "library evaluate all-standards.msp --grid coarse --by-size",
)


def evaluate(
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[REPLICATES]...", help="Spectra of known compounds.")
    ] = None,
    library: Annotated[
        list[str] | None,
        typer.Option(
            "--library",
            metavar="FILE",
            help="A library file, or the name of one registered in the lab. Repeatable. "
            "Without it, each compound's first replicate is its entry.",
        ),
    ] = None,
    compound: Annotated[
        list[str] | None,
        typer.Option(
            "--compound",
            metavar="NAME=SOURCE",
            help="Replicates whose files do not name the compound. Repeatable.",
        ),
    ] = None,
    by: Annotated[
        Literal["inchikey", "cas", "name"] | None,
        typer.Option(
            "--by", help="What tells that two spectra are one compound. Default: the first that most have."
        ),
    ] = None,
    grid: Annotated[
        Literal["coarse", "full"] | None,
        typer.Option("--grid", help="Search for the best weights, among 36 pairs or Koo's 280."),
    ] = None,
    by_size: Annotated[bool, typer.Option("--by-size", help="Fit accuracy against library size.")] = False,
    draws: Annotated[int, typer.Option("--draws", max=10_000, help="Random libraries of each size.")] = 100,
    seed: Annotated[int, typer.Option("--seed", min=0, help="For the folds and the draws.")] = 0,
    measure: MeasureOption = "weighted-cosine",
    weights: WeightsOption = None,
    ri_window: WindowOption = None,
    bin_boundary: BoundaryOption = 0.649,
    mz_range: RangeOption = "1-1000",
    shortlist: ShortlistOption = None,
    controls: ControlsOption = 50,
    lab: LibraryLabOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    scans: ScansOption = "apex",
    background: BackgroundOption = True,
    as_json: JsonFlag = False,
) -> None:
    """Measure how often a search finds the right compound, on replicates of known compounds."""
    from dataclasses import asdict

    from spectraseal.operations.no_lab.searching import load_entries, load_replicates

    options = search_options(measure, 10, weights, ri_window, bin_boundary, mz_range, shortlist, controls)
    reading, extraction = api.ReadOptions(encoding, decimal), api.Extraction(scans, background)
    queries = load_replicates(sources or [], compound or [], reading, extraction)
    references = [one for typed in library or [] for one in load_entries(typed, lab, reading, extraction)]
    warn_of(queries or references)
    with progress_bars() as progress:
        result = api.evaluate_library(
            queries,
            references,
            options,
            by=by or ("name" if compound else None),
            grid=grid,
            by_size=by_size,
            draws=draws,
            seed=seed,
            progress=progress,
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
            ("Queries", f"{result.queries:,}, of {result.compounds:,} compounds told by {result.by}"),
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
            ("Top-1 with weights chosen on other compounds", _share(tuned.cross_validated)),
            (f"Top-1 with {tuned.start[0]:g},{tuned.start[1]:g}", _share(tuned.at_start)),
        ]
    )
    if tuned.cross_validated.correct <= tuned.at_start.correct:
        say("Choosing weights did no better on held-out compounds. Keep the present ones.")


def _print_curve(curve: "SizeCurve") -> None:
    say(f"\nTop-1 against library size, over {len(curve.points[0].accuracies)} draws:")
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
    say(f"Fit: {b0:.4f} {b1:+.3e} n {b2:+.3e} n^2. It does not hold beyond these sizes.")
