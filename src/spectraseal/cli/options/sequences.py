"""Options of the commands that take a sequence or a method's routine."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal import api
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import Wording

FolderArgument = Annotated[Path, argument("FOLDER", "The folder that contains the runs.")]
SequenceArgument = Annotated[str | None, argument("[SEQUENCE]", "Its id. By default, the one entered last.")]
WorklistOption = Annotated[
    Path | None,
    option(
        "--worklist FILE",
        "The worklist, with a row for each injection, or the instrument's own sequence table.",
    ),
]
LimsOption = Annotated[
    Path | None,
    option("--lims FILE", "A table of cases and items, which is joined to the worklist by sample name."),
]
TableEncodingOption = Annotated[
    str | None,
    option("--encoding NAME", "The code page of a CSV worklist that is not UTF-8, such as cp1251."),
]
ColumnOption = Annotated[
    list[str] | None,
    option("--column COLUMN=HEADING", 'Your worklist\'s heading for a column, as in case="Lab ref".'),
]
RoleOption = Annotated[
    list[str] | None, option("--role WORD=ROLE", "Your worklist's word for a role, as in CCV=control.")
]
TuneOption = Annotated[list[Path] | None, option("--tune FILE", "The report of a tune that passed.")]
TunedOption = Annotated[
    list[str] | None, option("--tuned TIME", "When that tune was made, if its report does not say.")
]
ControlsOption = Annotated[
    Literal["before-and-after", "before", "none"] | None,
    option("--controls", "Where a sample needs a passing control. The default is before-and-after."),
]
TuneHoursOption = Annotated[
    float | None, option("--tune-hours HOURS", "Require a tune within this many hours before each run.")
]
UnknownShareOption = Annotated[
    float | None,
    option(
        "--unknown-share PERCENT",
        "Report an unknown peak that gives at least this percentage of a run's signal. The default is 10.",
        min=0.1,
        max=100,
    ),
]
WholeFoldersOption = Annotated[
    bool, option("--whole-folders", "Keep every file of each run's vendor folder.")
]
WithoutOption = Annotated[list[str] | None, option("--without CASE", "Leave this case out.")]


def pairs(given: Sequence[str] | None, flag: str, sample: str) -> dict[str, str]:
    """Values typed as KEY=VALUE."""
    found: dict[str, str] = {}
    for text in given or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not (key and value) or key in found:
            raise InputError(
                f"{flag} '{text}' is not understood, or is given twice. Write it as {flag} {sample}."
            )
        found[key] = value
    return found


def wording_from(columns: Sequence[str] | None, roles: Sequence[str] | None) -> "Wording":
    from spectraseal.formats.tables.worklist import own_wording

    return own_wording(pairs(columns, "--column", '"case=Lab ref"'), pairs(roles, "--role", "CCV=control"))


def routine_from(**values: object) -> "api.Routine":
    """None leaves a default."""
    return api.Routine.parse({key: value for key, value in values.items() if value is not None}, "The method")


def shown_beside_json(as_json: bool) -> AbstractContextManager[object]:
    """A signer sees what they sign, even where standard output is kept for JSON."""
    return redirect_stdout(sys.stderr if as_json else sys.stdout)
