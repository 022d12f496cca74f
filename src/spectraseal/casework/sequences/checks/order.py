"""Put a sequence's runs in the order of injection, by their times and their numbers."""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise

from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.records import times
from spectraseal.casework.sequences.checks import clocks
from spectraseal.casework.sequences.checks.injected import Injected, Problems
from spectraseal.casework.sequences.checks.names import number_in
from spectraseal.formats.read import with_utc_offset

_SET_ZONE = "Give the lab's time zone, with: spectraseal lab set --time-zone, or sequence check --time-zone."

_MOST_BACKWARD = 1 / 3  # of the steps from one numbered run to the next. A judgement


def in_order(injections: Sequence[Injected], intake: Intake, reader: Reader) -> list[Injected]:
    """By the times in the files, unless they are impossible. A run with none goes by its number, or else its row."""
    numbered = _by_number(injections)
    listed = numbered or list(injections)
    timed = _timed(listed)
    _settle_clock(timed, intake, reader, is_numbered=numbered is not None)
    last, starts = 0.0, {}
    for injection in listed:
        last = starts[injection] = last if injection.started is None else injection.started
    by_time = sorted(listed, key=starts.__getitem__)
    backward = [(earlier, later) for earlier, later in pairwise(timed) if starts[later] < starts[earlier]]
    # Where as many steps go back as forward, the numbers count something else, such as cases or vials.
    if numbered is None or not backward or len(backward) > _MOST_BACKWARD * len(timed):
        return by_time
    is_impossible = clocks.overlap([_start(injection) for injection in timed])
    outcome = (
        "By their times, runs would overlap, so the clock was wrong. They are taken in the order of their numbers."
        if is_impossible
        else "The runs are taken in the order of their times."
    )
    for earlier, later in backward:
        later.out_of_order = (
            f"Its number follows that of a run which began at {times.shown(earlier.acquired or '')}, but it began at "
            f"{times.shown(later.acquired or '')}. {outcome} Check the order against the instrument's log."
        )
    return listed if is_impossible else by_time


def check_order(injections: Sequence[Injected], problems: Problems) -> None:
    for injection in injections:
        if injection.out_of_order:
            problems.add("time-out-of-order", injection.name, injection.out_of_order)


def _by_number(injections: Sequence[Injected]) -> list[Injected] | None:
    """By the counter that ends the files' names, or else by the line of the sequence that each file states."""
    named = {injection: number_in(injection.name) for injection in injections}
    if len({number and number[0] for number in named.values()}) == 1 and all(named.values()):
        return sorted(injections, key=lambda injection: named[injection] or ("", 0))
    lines = {injection: injection.acquisition.position for injection in injections}
    if all(lines.values()) and len(set(lines.values())) == len(lines):
        return sorted(injections, key=lambda injection: lines[injection] or 0)
    return None


def _timed(injections: Sequence[Injected]) -> list[Injected]:
    """Those whose files give the hour. A second copy of a run says nothing about the clock."""
    first: dict[str, Injected] = {}
    for injection in injections:
        if injection.evidence and injection.started is not None:
            first.setdefault(injection.evidence.fingerprint, injection)
    return list(first.values())


def _start(injection: Injected) -> clocks.Start:
    assert injection.outline is not None
    time = datetime.fromisoformat(injection.acquired or "") + injection.clock_lag
    return clocks.Start(time, timedelta(minutes=injection.outline.minutes))


def _settle_clock(timed: Sequence[Injected], intake: Intake, reader: Reader, *, is_numbered: bool) -> None:
    starts = [_start(injection) for injection in timed]
    if all(start.time.tzinfo for start in starts):
        return
    zone: tzinfo | None = times.zone_named(intake.time_zone) if intake.time_zone else None
    if zone is None and not any(start.time.tzinfo for start in starts):
        # In a lab that has not given its zone, this computer's is used only if its clock changed during the night.
        ends = [min(start.time for start in starts), max(start.time + start.length for start in starts)]
        own = times.computer_zone()
        if len({end.replace(tzinfo=own, fold=fold).utcoffset() for end in ends for fold in (0, 1)}) > 1:
            zone = own
            intake.warnings.append(
                f"The clocks changed during this sequence, and its times were read in this computer's zone, {own}. "
                + _SET_ZONE
            )
    settled = clocks.with_offsets(starts, zone)
    for injection, start, time in zip(timed, starts, settled, strict=True):
        if time.tzinfo and not start.time.tzinfo:
            _give_offset(injection, time.isoformat()[-6:], intake, reader)
    if is_numbered and not settled[0].tzinfo and (first := clocks.hour_repeats_at(starts)) is not None:
        for injection in timed[first:]:
            injection.clock_lag = timedelta(hours=1)
        intake.warnings.append(
            f"The instrument's clock went back by an hour before {timed[first].name}, as it does when summer time "
            f"ends. The runs are taken in the order of their numbers. {_SET_ZONE}"
        )


def _give_offset(injection: Injected, offset: str, intake: Intake, reader: Reader) -> None:
    """The record keeps the offset with the run's other reading options, so that a replay needs no time zone."""
    assert injection.evidence
    document = with_utc_offset(reader.document(injection.evidence), offset)
    injection.evidence = intake.read_run(injection.source, document)
    reader.remember(injection.evidence, document)
