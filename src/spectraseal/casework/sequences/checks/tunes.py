"""The tune reports that come with a sequence: when each tune was made, and whether it failed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from spectraseal.casework.intake import Intake
from spectraseal.casework.records import times
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.sequences.kinds import Tune
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.tune_report import TuneReport, read_tune_report
from spectraseal.methods.base import Note

# A tune takes some minutes, and its report, its saved file and the analyst may each give a different one of them.
_SAME_TUNE = timedelta(minutes=30)


@dataclass(frozen=True)
class FailedTune:
    """A report that states a failure. It counts as no tune."""

    tune: Tune
    failure: str  # the report's own line


def read_tunes(
    files: Sequence[str | Path], typed: Sequence[str], injections: Sequence[Injected], intake: Intake
) -> tuple[tuple[Tune, ...], tuple[FailedTune, ...]]:
    """The tunes that passed, and those that failed.

    A report's own date comes first. Otherwise its time is the typed one, or else that which the runs state.
    """
    if typed and len(typed) != len(files):
        raise InputError("Give --tuned once for each --tune FILE, in the same order.")
    clock = _Clock(injections, intake.time_zone)
    of_runs = sorted({clock.read(tuned, "run") for run in injections if (tuned := run.acquisition.tuned)})
    tunes, failed = [], []
    for number, path in enumerate(map(Path, files)):
        data = read_bytes(path)
        if not data.strip():
            raise InputError(f"{path}: is empty. Give the instrument's tune report.")
        report = read_tune_report(RawFile(path.name, data))
        if not report.has_text:
            intake.warnings.append(
                f"{path.name} has no text that can be read. Check its date, and that the tune passed."
            )
        if typed:
            times.typed(typed[number], "The time of the tune")
        claimed = (
            clock.read(typed[number], "analyst")
            if typed
            else of_runs[0]
            if len(files) == len(of_runs) == 1
            else None
        )
        at = _time_of(report, [clock.read(date, "report") for date in report.dates], claimed, path, intake)
        tune = Tune.parse({"at": at, "file": intake.keep(path.name, data)}, str(path))
        if report.failure:
            failed.append(FailedTune(tune, report.failure))
        else:
            tunes.append(tune)
    if tunes and of_runs and {at[:10] for at in of_runs}.isdisjoint(tune.at[:10] for tune in tunes):
        intake.warnings.append(
            f"The runs' own files say that their tune was saved on {times.shown(of_runs[-1])}."
        )
    return tuple(tunes), tuple(failed)


def _time_of(
    report: TuneReport, dates: Sequence[str], claimed: str | None, path: Path, intake: Intake
) -> str:
    if claimed is None:
        if len({date[:10] for date in dates}) != 1:
            raise InputError(f"{path}: say when this tune was made, with --tuned 2026-03-14T08:30.")
        return min(dates, key=lambda date: (not times.has_hour(date), date))
    if not dates:
        return claimed
    if agreeing := [date for date in dates if _agree(date, claimed)]:
        return claimed if times.has_hour(claimed) else agreeing[0]
    # A report cannot be older than its tune. A later date may only be that of its printing, unless it says otherwise.
    earlier = [date for date in dates if times.surely_before(date, claimed)]
    own = max(earlier) if earlier else dates[0] if report.names_its_date and len(dates) == 1 else None
    intake.warnings.append(
        f"{path.name} is dated {times.shown(own or dates[0])}, but the tune was said to be of {times.shown(claimed)}. "
        + ("The report's own date is used." if own else "Check that it is the report of that tune.")
    )
    return own or claimed


def _agree(date: str, claimed: str) -> bool:
    slack = _SAME_TUNE if times.has_hour(date) and times.has_hour(claimed) else timedelta()
    return not times.surely_before(date, claimed, slack) and not times.surely_before(claimed, date, slack)


class _Clock:
    """The instrument's clock, by which a tune's time is read if it has no UTC offset of its own."""

    def __init__(self, injections: Sequence[Injected], time_zone: str) -> None:
        self._starts = [
            datetime.fromisoformat(run.acquired) for run in injections if run.started and run.acquired
        ]
        self._zone = times.zone_named(time_zone) if time_zone else times.computer_zone()
        self._is_given = bool(time_zone)

    def read(self, text: str, source: Literal["run", "report", "analyst"]) -> str:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo or not times.has_hour(text):
            return text
        zoned = [start for start in self._starts if start.tzinfo]
        if not zoned:
            return moment.replace(tzinfo=self._zone).isoformat() if self._is_given else text
        # A converter may have written the runs' times in UTC, while the tune's is on the lab's clock.
        by_lab_clock = source == "analyst" or (source == "report" and self._is_given)
        in_utc = by_lab_clock and not any(start.utcoffset() for start in zoned)
        if in_utc or all(start.astimezone(self._zone).utcoffset() == start.utcoffset() for start in zoned):
            return moment.replace(tzinfo=self._zone).isoformat()
        nearest = min(zoned, key=lambda start: abs(start.replace(tzinfo=None) - moment))
        return moment.replace(tzinfo=nearest.tzinfo).isoformat()


def check_tunes(
    injections: Sequence[Injected], tunes: Sequence[Tune], failures: Sequence[FailedTune], problems: Problems
) -> None:
    """A failed tune holds every sample until a tune that passed, whether or not the method asks for a tune."""
    for failed in failures:
        at = failed.tune.at
        text = f"The tune report of {times.shown(at)} states a failure: {quoted(failed.failure)}."
        problems.add("tune-failed", "", text)
        passed_since = [tune.at for tune in tunes if not times.surely_before(tune.at, at)]
        for sample in read_with_role(injections, "sample"):
            if not (sample.acquired and _is_clear(sample.acquired, at, passed_since)):
                problems.hold(sample, None, Note(code="tune-failed", text=text))


def _is_clear(acquired: str, failed_at: str, passed_since: Sequence[str]) -> bool:
    is_retuned = any(not times.surely_before(acquired, at) for at in passed_since)
    return is_retuned or times.surely_before(acquired, failed_at)
