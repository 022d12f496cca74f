"""For how long a standard's run may be used. Pure."""

from datetime import timedelta

from spectraseal.casework.governance import Instrument
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.standards.kinds import StandardRegistered


def has_expired(lot: Entry[StandardRegistered]) -> bool:
    """Whether the lot was already past its expiry date when it was registered."""
    return lot.body.expires is not None and times.latest(lot.body.expires) < times.earliest(lot.record.time)


def change_between(instrument: Instrument, acquired: str, other_acquired: str) -> str | None:
    """A venting or a column change that may lie between two runs, in words."""
    first, last = sorted((acquired, other_acquired), key=times.earliest)
    for event in instrument.maintenance:
        body = event.body
        latest = min(times.latest(body.at, first), times.earliest(event.record.time))
        within = latest >= times.earliest(first, body.at) and not times.surely_before(last, body.at)
        if within and (body.vented or body.column_changed):
            what = "was vented" if body.vented else "had its column changed"
            return f"{body.instrument} {what} ({times.shown(body.at)})"
    return None


def why_not_serving(
    instrument: Instrument, days: int | None, standard: str | None, sample: str | None
) -> str | None:
    """Why a standard's run cannot be used for a sample, given when each was acquired.

    `days` is None within one sequence, where only a venting or a column change between them matters.
    """
    if standard is None or sample is None:
        return None if days is None else "a file does not say when it was acquired"
    if days is not None and abs(times.earliest(sample) - times.earliest(standard)) > timedelta(days=days):
        return f"it was injected on {standard[:10]}, and the method allows a standard's run to be used for {days} days"
    change = change_between(instrument, standard, sample)
    return change and f"{change} between them"
