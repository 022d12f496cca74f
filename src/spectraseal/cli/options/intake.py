"""The reading options of commands that put files into a record."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.terminal.output import warn

if TYPE_CHECKING:
    from spectraseal.api import Intake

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
    scans: Literal["apex", "mean", "fit"] | None = "apex",
    background: bool = True,
    acquired: str | None = None,
) -> "Intake":
    """With no `scans`, the method that is later run chooses them."""
    from spectraseal import api

    options = api.ReadOptions(encoding=encoding, decimal=decimal)
    if scans is None and background:
        return api.Intake(options, acquired=acquired)
    return api.Intake(options, api.Extraction(scans or "apex", background), acquired)


def warn_of_intake(intake: "Intake") -> None:
    for text in dict.fromkeys(intake.warnings):
        warn(text)
