"""The options of the commands that look through whole runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from spectraseal.errors import InputError

LadderOption = Annotated[
    str | None,
    typer.Option(
        "--ladder",
        metavar="FILE",
        help="For retention indices: a run of n-alkanes by the same method, or a CSV of Carbons and Time.",
    ),
]
FirstCarbonOption = Annotated[
    int | None,
    typer.Option("--first-carbon", metavar="N", help="The ladder's first alkane, if no molecular ion shows."),
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.svg", help="Write the chromatogram.")
]
CsvOption = Annotated[Path | None, typer.Option("--csv", metavar="FILE.csv", help="Also write the table.")]
StandardsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--standard",
        metavar="NAME=SOURCE",
        help="Look for this compound at its own time. A run with no @TIME gives its largest component that "
        "the blanks lack. Repeatable.",
    ),
]
BlanksOption = Annotated[
    list[str] | None,
    typer.Option("--blank", metavar="RUN", help="Mark what this run also holds. Repeatable."),
]
CandidatesOption = Annotated[
    str | None, typer.Option("--library", metavar="FILE", help="Give each component's library candidates.")
]


def by_name(standards: Sequence[str]) -> dict[str, list[str]]:
    """The sources of each `--standard`."""
    named: dict[str, list[str]] = {}
    for text in standards:
        name, _, source = text.partition("=")
        if not (name.strip() and source):
            raise InputError(f"--standard {text}: give a name and a source, as in Etizolam=STANDARD.D@10.26.")
        named.setdefault(name.strip(), []).append(source)
    return named
