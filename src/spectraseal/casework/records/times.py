"""Dates and times that people type or instruments write, which may lack the hour or the time zone."""

import re
from datetime import UTC, datetime, timedelta

from spectraseal.errors import InputError

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_DATE_LENGTH = len("2026-03-14")


def checked(text: str) -> str:
    """`text`, if it is an ISO 8601 date or date and time. Raises ValueError."""
    if not _ISO.fullmatch(text) or not 1900 <= datetime.fromisoformat(text).year < 3000:
        raise ValueError("write it as 2026-03-14 or 2026-03-14T09:30")
    return text


def typed(text: str, what: str) -> str:
    """A typed date as it is, or a typed time with this computer's UTC offset if it had none."""
    try:
        checked(text)
    except ValueError:
        raise InputError(
            f"{what} '{text}' is not a date. Write it as 2026-03-14 or 2026-03-14T09:30."
        ) from None
    if not has_hour(text):
        return text
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.astimezone()).isoformat()


def has_hour(text: str) -> bool:
    return len(text) > _DATE_LENGTH


def earliest(text: str) -> datetime:
    """The first instant that `text` can mean. With no offset it is read as UTC, so every verifier agrees."""
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def latest(text: str) -> datetime:
    """The last instant that `text` can mean."""
    return earliest(text) if has_hour(text) else earliest(text) + timedelta(days=1, microseconds=-1)


def surely_before(first: str, second: str, by: timedelta = timedelta()) -> bool:
    """Whether `first` is more than `by` before `second`. Unless both have a zone, their clocks are compared."""
    one, other = datetime.fromisoformat(first), datetime.fromisoformat(second)
    if one.tzinfo is None or other.tzinfo is None:
        one, other = one.replace(tzinfo=None), other.replace(tzinfo=None)
    return one + by < other if has_hour(first) else one + timedelta(days=1) + by <= other


def is_future(text: str, now: str) -> bool:
    """Whether `text` is after `now` in every time zone that it could be in."""
    zoned = datetime.fromisoformat(text).tzinfo is not None
    return earliest(text) > earliest(now) + (timedelta(minutes=5) if zoned else timedelta(hours=14))


def shown(time: str) -> str:
    """A recorded date or time, to the second at most, with its zone where it has one."""
    return re.sub(r"\.\d+", "", time).replace("T", " ").replace("Z", " UTC").replace("+00:00", " UTC")
