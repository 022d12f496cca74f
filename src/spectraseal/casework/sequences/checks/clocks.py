"""When each run began, and so the order of injection. Pure.

Many files give only the time on the instrument's clock, with no UTC offset. On the night when summer time ends, that
clock shows an hour twice. Such a run gets its offset from the runs beside it, or from the lab's time zone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise

_HOUR = timedelta(hours=1)
_NONE = timedelta()
# Clocks that go back in the autumn do so between midnight and four in the morning, or from midnight to eleven.
_HOURS_THAT_REPEAT = (23, 0, 1, 2, 3)
_ROUNDING = timedelta(minutes=1)  # some files give no seconds


@dataclass(frozen=True)
class Start:
    """A run's start as its file states it, and how long the run lasted."""

    time: datetime
    length: timedelta


def with_offsets(starts: Sequence[Start], zone: tzinfo | None) -> list[datetime]:
    """The same times, each with a UTC offset if one can be known. `starts` are in the order of their numbers."""
    stated = [start.time for start in starts]
    if zone is not None and _keeps_time_of(stated, zone):
        return _in_zone(starts, zone)
    zoned = [(at, time) for at, time in enumerate(stated) if time.tzinfo]
    if not zoned:
        # A clock that showed an hour which the zone skipped was not put forward, and kept its offset all night.
        kept = zone and timezone(min(stated).replace(tzinfo=zone).utcoffset() or _NONE)
        return [time.replace(tzinfo=kept) for time in stated]
    return [time if time.tzinfo else _between(time, at, zoned) for at, time in enumerate(stated)]


def _keeps_time_of(times: Sequence[datetime], zone: tzinfo) -> bool:
    """Whether the instrument's clock can have been the zone's, by the offsets and the hours that it stated."""
    return all(
        time.astimezone(zone).utcoffset() == time.utcoffset()
        if time.tzinfo
        else time.replace(tzinfo=zone).astimezone(UTC).astimezone(zone).replace(tzinfo=None) == time
        for time in times
    )


def _in_zone(starts: Sequence[Start], zone: tzinfo) -> list[datetime]:
    """A time in the hour that is repeated is the first of the two, unless the run before it had not ended by then."""
    settled: list[datetime] = []
    free = None
    for start in starts:
        first, second = (_fixed(start.time.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
        is_second = free is not None and first < free - _ROUNDING
        settled.append(start.time if start.time.tzinfo else second if is_second else first)
        free = settled[-1] + start.length
    return settled


def _fixed(time: datetime) -> datetime:
    """Python compares two times of one zone by their clocks. With plain offsets it compares the instants."""
    return time.replace(tzinfo=timezone(time.utcoffset() or _NONE), fold=0)


def _between(time: datetime, at: int, zoned: Sequence[tuple[int, datetime]]) -> datetime:
    """With the offset of the run before it or of the run after it, whichever puts it between the two."""
    before = [other for place, other in zoned if place < at][-1:]
    after = [other for place, other in zoned if place > at][:1]
    choices = [time.replace(tzinfo=other.tzinfo) for other in (*before, *after)]
    fitting = (
        choice
        for choice in choices
        if all(other < choice for other in before) and all(choice < other for other in after)
    )
    return next(fitting, choices[0])


def hour_repeats_at(starts: Sequence[Start]) -> int | None:
    """Among times with no offset, the first run after the clock was put back by an hour in the night."""
    steps = [(later.time - earlier.time, earlier.length) for earlier, later in pairwise(starts)]
    early = [at for at, (step, length) in enumerate(steps, 1) if step < length - _ROUNDING]
    if len(early) != 1:
        return None
    step, length = steps[early[0] - 1]
    fits = step + _HOUR >= length - _ROUNDING and starts[early[0]].time.hour in _HOURS_THAT_REPEAT
    return early[0] if fits else None


def overlap(starts: Sequence[Start]) -> bool:
    """Whether, by their times, a run began before another had ended. One instrument cannot do that."""
    in_time = sorted(starts, key=lambda start: start.time)
    return any(later.time < earlier.time + earlier.length - _ROUNDING for earlier, later in pairwise(in_time))
