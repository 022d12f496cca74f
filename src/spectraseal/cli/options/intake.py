"""The reading options of commands that put files into a record."""

from typing import TYPE_CHECKING, Annotated

from spectraseal.cli.terminal.output import warn
from spectraseal.cli.terminal.usage import argument, option

if TYPE_CHECKING:
    from spectraseal.api import Intake

InstrumentOption = Annotated[str | None, option("--instrument ID", "The instrument, if the lab has several.")]
AcquiredOption = Annotated[
    str | None,
    option("--acquired DATE", "When the runs were acquired, as 2026-03-14T09:30, if the files do not say."),
]
ManifestOption = Annotated[
    str | None, option("--manifest CSV", "A table of the replicates, with the columns compound and source.")
]
GroupsArgument = Annotated[
    list[str] | None,
    argument("[SOURCE]...", "A folder or a quoted pattern for the replicates of each standard."),
]


def warn_of_intake(intake: "Intake") -> None:
    for text in dict.fromkeys(intake.warnings):
        warn(text)
