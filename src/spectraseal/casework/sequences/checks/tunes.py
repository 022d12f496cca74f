"""The tune reports that come with a sequence, and when each tune was made."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.records import times
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.kinds import Tune
from spectraseal.errors import InputError
from spectraseal.files import read_bytes

_DATE = re.compile(rb"(?<![0-9])20[0-9]{2}-[01][0-9]-[0-3][0-9](?![0-9])")


def read_tunes(
    files: Sequence[str | Path], typed: Sequence[str], injections: Sequence[Injected], intake: Intake
) -> tuple[Tune, ...]:
    """Each report's time is the typed one, else that which the runs state, else the one date in its text."""
    if typed and len(typed) != len(files):
        raise InputError("Give --tuned once for each --tune FILE, in the same order.")
    stated = sorted({tuned for one in injections if (tuned := one.acquisition.tuned)})
    tunes = []
    for number, path in enumerate(map(Path, files)):
        data = read_bytes(path)
        if not data.strip():
            raise InputError(f"{path}: is empty. Give the instrument's tune report.")
        dates = {date.decode() for date in _DATE.findall(data)} if not data.startswith(b"%PDF") else set()
        if typed:
            at = _as_the_runs_do(typed[number], injections)
        elif len(files) == len(stated) == 1 or len(dates) == 1:
            at = stated[0] if len(files) == len(stated) == 1 else dates.pop()
        else:
            raise InputError(f"{path}: say when this tune was made, with --tuned 2026-03-14T08:30.")
        tunes.append(Tune.parse({"at": at, "file": intake.keep(path.name, data)}, str(path)))
    if typed and stated and {at[:10] for at in stated}.isdisjoint(tune.at[:10] for tune in tunes):
        intake.warnings.append(
            f"The runs' own files say that their tune was saved on {times.shown(stated[-1])}."
        )
    return tuple(tunes)


def _as_the_runs_do(text: str, injections: Sequence[Injected]) -> str:
    """A time with no zone is by the instrument's clock, where that has none either."""
    zoned = times.typed(text, "The time of the tune")
    clocks = (datetime.fromisoformat(one.acquired) for one in injections if one.started and one.acquired)
    return text if any(clock.tzinfo is None for clock in clocks) else zoned
