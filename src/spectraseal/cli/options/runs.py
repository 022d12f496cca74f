"""The options of the commands that look through whole runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

LadderOption = Annotated[
    str | None,
    option(
        "--ladder FILE",
        "For retention indices: a run of n-alkanes by the same method, or a CSV of Carbons and Time.",
    ),
]
FirstCarbonOption = Annotated[
    int | None, option("--first-carbon N", "The ladder's first alkane, if no molecular ion shows.")
]
PlotOption = Annotated[Path | None, option("--plot FILE.svg", "Write the chromatogram.")]
CsvOption = Annotated[Path | None, option("--csv FILE.csv", "Also write the table.")]
StandardsOption = Annotated[
    list[str] | None,
    option(
        "--standard NAME=SOURCE",
        "Look for this compound at its own time. A run with no @TIME gives its largest component that "
        "the blanks lack.",
    ),
]
BlanksOption = Annotated[list[str] | None, option("--blank RUN", "Mark what this run also holds.")]
CandidatesOption = Annotated[
    str | None, option("--library FILE", "Give each component's library candidates.")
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
