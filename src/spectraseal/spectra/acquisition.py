"""What a file says about how a spectrum or a run was measured."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal

_DATE_LENGTH = len("YYYY-MM-DD")
_CUT_NAME_LENGTHS = (9, 19)  # see `names_differ`


@dataclass(frozen=True, slots=True)
class Acquisition:
    """What the file says about the measurement. None means that it does not say."""

    sample: str | None = None
    instrument: str | None = None
    operator: str | None = None
    method: str | None = None
    acquired: str | None = None  # ISO 8601 date or date and time, with an offset only if the file has one
    run_name: str | None = None  # the run that an exported spectrum came from
    scan_range: tuple[float, float] | None = None
    ionisation: str | None = None  # "EI", "CI", "ESI", ...
    electron_energy: float | None = None  # eV
    mode: Literal["scan", "sim", "profile"] | None = None

    # The injection's part in a sequence.
    vial: str | None = None
    sample_type: str | None = None  # in the data system's own word, such as "Blank" or "Calibration"
    position: int | None = None  # the line of the sequence, from 1
    data_name: str | None = None  # what the instrument called the run's file or folder
    finished: bool | None = None
    planned_minutes: float | None = None  # when the method ends the run
    tune_file: str | None = None
    tuned: str | None = None  # when that tune was made, written as `acquired` is

    @property
    def run_label(self) -> str:
        """What tells this run from others: its name, its sample's and its time, as far as the file gives them."""
        first, *more = [part for part in (self.run_name, self.sample, self.acquired) if part] or [""]
        return f"{first} ({', '.join(more)})" if more else first

    def differences(self, other: "Acquisition") -> dict[str, tuple[str, str]]:
        """This value and the other's, for each of "method", "instrument" and "day" that both state otherwise."""
        facts = {
            "method": (self.method or "", other.method or ""),
            "instrument": (self.instrument or "", other.instrument or ""),
            "day": ((self.acquired or "")[:_DATE_LENGTH], (other.acquired or "")[:_DATE_LENGTH]),
        }
        if _within_a_day(self.acquired or "", other.acquired or ""):
            del facts["day"]
        return {what: pair for what, pair in facts.items() if names_differ(*pair)}


def _within_a_day(first_text: str, second_text: str) -> bool:
    """Whether two times are under 24 hours apart, so that a night's work counts as one day.

    False if either has no hour.
    """
    try:
        first, second = datetime.fromisoformat(first_text), datetime.fromisoformat(second_text)
    except ValueError:
        return False
    if first.tzinfo is None or second.tzinfo is None:
        first, second = first.replace(tzinfo=None), second.replace(tzinfo=None)
    return min(len(first_text), len(second_text)) > _DATE_LENGTH and abs(first - second) < timedelta(days=1)


@lru_cache(maxsize=256)  # every standard is set against every run of a sequence
def names_differ(first: str | None, second: str | None) -> bool:
    """Whether both names are stated, and neither is the other, whole or cut off by the instrument's software.

    Old ChemStation headers cut an instrument's name at 9 letters and a method's at 19.
    """
    if not (first and second):
        return False
    short, long = sorted((" ".join(name.casefold().split()) for name in (first, second)), key=len)
    return not (short == long or (len(short) in _CUT_NAME_LENGTHS and long.startswith(short)))
