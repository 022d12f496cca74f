"""Options of the commands that take a sequence or a method's routine."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypedDict, Unpack

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import Wording


class SequenceFiles(TypedDict):
    """What `sequence check` and `sequence enter` read, besides the runs and the worklist."""

    lims: Annotated[
        Path | None, "--lims FILE  A table of cases and items, to join to the worklist by sample name."
    ]
    tunes: Annotated[list[Path], "--tune FILE  The report of a tune that passed."]
    tuned: Annotated[list[str], "--tuned TIME  When that tune was made, if its report does not say."]
    encoding: shared.Encoding
    processes: shared.Processes


@listed_under("The quality checks")
class QualityChecks(TypedDict, total=False):
    controls: Annotated[
        Literal["before-and-after", "before", "none"] | None,
        "--controls  Where a sample needs a passing control. The default is before-and-after.",
    ]
    tune_hours: Annotated[
        float | None, "--tune-hours HOURS  Require a tune within this time before each run."
    ]
    unknown_share: Annotated[
        float | None,
        "--unknown-share PERCENT  Report an unknown peak that gives at least this share of a run's signal. The "
        "default is 10.",
        {"min": 0.1, "max": 100},
    ]


@listed_under("The quality checks")
class RoutineOptions(QualityChecks, total=False):
    standard_days: Annotated[
        int | None,
        "--standard-days DAYS  For how long a standard's injections may be used. The default is 30.",
    ]
    whole_folders: shared.WholeFolders


def routine_from(base: "api.Routine | None" = None, **typed: Unpack[RoutineOptions]) -> "api.Routine | None":
    """Change `base` by the options that were typed. With no base and no options, there is no routine."""
    changes = {key: value for key, value in typed.items() if value is not None and value is not False}
    if percent := typed.get("unknown_share"):
        changes["unknown_share"] = percent / 100
    values = {**(base.to_json() if base else {}), **changes}
    return api.Routine.parse(values, "The method") if values else None


def pairs(given: Sequence[str], flag: str, sample: str) -> dict[str, str]:
    """Read the values of an option that is typed as KEY=VALUE. `sample` is an example for the error."""
    found: dict[str, str] = {}
    for text in given:
        key, _, value = (part.strip() for part in text.partition("="))
        if not (key and value) or key in found:
            raise InputError(
                f"{flag} '{text}' is not understood, or is given twice. Write it as {flag} {sample}."
            )
        found[key] = value
    return found


def wording_from(columns: Sequence[str], roles: Sequence[str] = ()) -> "Wording":
    from spectraseal.formats.tables.worklist import own_wording

    return own_wording(pairs(columns, "--column", '"case=Lab ref"'), pairs(roles, "--role", "CCV=control"))


def shown_beside_json(as_json: bool) -> AbstractContextManager[object]:
    """Print to standard error while standard output is kept for JSON, so that a signer still sees what they sign."""
    return redirect_stdout(sys.stderr if as_json else sys.stdout)
