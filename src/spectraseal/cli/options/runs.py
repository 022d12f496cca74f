"""The options of the commands that look through whole runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

ProcessesOption = Annotated[
    int | None,
    option(
        "--processes N", "How many runs to work on at once. By default every processor core is used.", min=1
    ),
]
LadderOption = Annotated[
    str | None,
    option(
        "--ladder FILE",
        "To get retention indices, give a run of n-alkanes, or a CSV file with the columns Carbons and Time.",
    ),
]
FirstCarbonOption = Annotated[
    int | None,
    option(
        "--first-carbon N",
        "The carbon number of the ladder's first alkane, if its molecular ion does not show.",
    ),
]
PlotOption = Annotated[Path | None, option("--plot FILE.svg", "Write the chromatogram to this file.")]
CsvOption = Annotated[Path | None, option("--csv FILE.csv", "Also write the table to this file.")]
StandardsOption = Annotated[
    list[str] | None,
    option(
        "--standard NAME=SOURCE",
        "Look for this compound at its retention time. With no @TIME, the standard is the run's largest "
        "component that is not in the blanks.",
    ),
]
BlanksOption = Annotated[
    list[str] | None, option("--blank RUN", "A blank. Components that are also in the blank are marked.")
]
CandidatesOption = Annotated[
    str | None, option("--library FILE", "A library in which to find candidates for each component.")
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
