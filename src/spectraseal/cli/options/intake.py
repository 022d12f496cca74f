"""The reading options of commands that put files into a record."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.terminal.output import warn

if TYPE_CHECKING:
    from spectraseal.casework.intake import Intake

InstrumentOption = Annotated[
    str | None,
    typer.Option("--instrument", metavar="ID", help="The instrument, if the lab has more than one."),
]
AcquiredOption = Annotated[
    str | None,
    typer.Option(
        "--acquired", metavar="DATE", help="When they were run, if the files do not say: 2026-03-14T09:30."
    ),
]
ManifestOption = Annotated[
    str | None,
    typer.Option("--manifest", metavar="CSV", help="The replicates, in the columns compound and source."),
]
GroupsArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[SOURCE]...", help="One folder or quoted pattern for each standard's replicates."
    ),
]


def intake_of(
    encoding: str | None,
    decimal: str | None,
    scans: Literal["apex", "mean"] = "apex",
    background: bool = True,
    acquired: str | None = None,
) -> "Intake":
    from spectraseal.casework.intake import Intake
    from spectraseal.chromatography.extraction import Extraction
    from spectraseal.formats.document import ReadOptions

    return Intake(ReadOptions(encoding=encoding, decimal=decimal), Extraction(scans, background), acquired)


def warn_of_intake(intake: "Intake") -> None:
    for text in dict.fromkeys(intake.warnings):
        warn(text)
