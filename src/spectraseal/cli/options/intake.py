"""The reading options of commands that put files into a record."""

from typing import TYPE_CHECKING, Annotated

from spectraseal.cli.terminal.output import warn
from spectraseal.cli.terminal.usage import argument, option

if TYPE_CHECKING:
    from spectraseal.api import Intake

InstrumentOption = Annotated[
    str | None, option("--instrument ID", "The instrument, if the lab has more than one.")
]
AcquiredOption = Annotated[
    str | None, option("--acquired DATE", "When they were run, if the files do not say: 2026-03-14T09:30.")
]
ManifestOption = Annotated[
    str | None, option("--manifest CSV", "The replicates, in the columns compound and source.")
]
GroupsArgument = Annotated[
    list[str] | None, argument("[SOURCE]...", "One folder or quoted pattern for each standard's replicates.")
]


def warn_of_intake(intake: "Intake") -> None:
    for text in dict.fromkeys(intake.warnings):
        warn(text)
