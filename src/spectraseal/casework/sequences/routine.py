"""What a method requires of a sequence: its standards, tune and controls."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Literal

from pydantic import Field

from spectraseal.casework.records import times
from spectraseal.casework.records.body import Id
from spectraseal.methods.survey.results import UNKNOWN_SHARE
from spectraseal.model import Model

Controls = Literal["before-and-after", "before", "none"]


class Routine(Model):
    standards: tuple[Id, ...] = ()  # names in the register. With none, those that the sequence injects
    # How long later sequences may use a standard's runs.
    standard_days: int = Field(default=30, ge=0, le=3660)
    # How long a tune is current. Null requires no tune.
    tune_hours: float | None = Field(default=None, gt=0, le=8784)
    controls: Controls = "before-and-after"
    whole_folders: bool = False  # keep every file of each vendor folder, beyond those that are read
    unknown_share: float = Field(
        default=UNKNOWN_SHARE, gt=0, le=1
    )  # of the signal: a larger unknown is reported


def why_no_tune(tunes: Sequence[str], acquired: str | None, hours: float | None) -> str | None:
    """Why none of the tunes at these times is current for a run. A bare date counts as that whole day."""
    if hours is None:
        return None
    if not tunes:
        return "No tune is recorded, and the method asks for one."
    if acquired is None:
        return "Its file does not say when it was acquired, so the tune cannot be shown to be current."
    earlier = [at for at in tunes if not times.surely_before(acquired, at)]
    if not earlier:
        return "The tune on record was made after it was acquired."
    if all(times.surely_before(at, acquired, timedelta(hours=hours)) for at in earlier):
        return f"The last tune on record was more than {hours:g} hours old when it was acquired."
    return None
