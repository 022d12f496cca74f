"""Dates and times that people type or instruments write, which may lack the hour or the time zone."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from spectraseal.errors import InputError

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_CONTINENTS = (
    "Africa/",
    "America/",
    "Antarctica/",
    "Asia/",
    "Atlantic/",
    "Australia/",
    "Europe/",
    "Indian/",
    "Pacific/",
)
_DATE_LENGTH = len("2026-03-14")


def checked(text: str) -> str:
    """`text`, if it is an ISO 8601 date or date and time. Raises ValueError."""
    if not _ISO.fullmatch(text) or not 1900 <= datetime.fromisoformat(text).year < 3000:
        raise ValueError("write it as 2026-03-14 or 2026-03-14T09:30")
    return text


def zone_named(name: str) -> ZoneInfo:
    """The zone with this name in the IANA database, in any case. A city alone will do, if only one zone has it."""
    try:
        if "/" in name or name == "UTC":
            return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        pass
    wanted = name.strip().replace(" ", "_").casefold()
    # Old aliases such as EST and Etc/GMT+2 keep no summer time, or have the opposite sign to what they seem.
    places = sorted(zone for zone in available_timezones() if zone.startswith(_CONTINENTS) or zone == "UTC")
    found = [zone for zone in places if wanted in (zone.casefold(), zone.casefold().rpartition("/")[2])]
    if len(found) != 1:
        raise InputError(
            f"The time zone '{name}' is not known. Give a region and its main city, such as Europe/Berlin, "
            "America/Los_Angeles or Australia/Sydney."
        )
    return ZoneInfo(found[0])


def computer_zone() -> tzinfo:
    import tzlocal

    try:
        return tzlocal.get_localzone()
    except (KeyError, ValueError, OSError):  # it has an offset, but no name that the database knows
        return datetime.now().astimezone().tzinfo or UTC


def typed(text: str, what: str, zone: str = "") -> str:
    """A typed date or time, ready to record. A time with no UTC offset gets that of `zone`, or of this computer."""
    try:
        checked(text)
    except ValueError:
        raise InputError(
            f"{what} '{text}' is not a date. Write it as 2026-03-14 or 2026-03-14T09:30."
        ) from None
    if not has_hour(text):
        return text
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone_named(zone)) if zone else moment.astimezone()
    return moment.isoformat()


def has_hour(text: str) -> bool:
    return len(text) > _DATE_LENGTH


def earliest(text: str, clock_of: str | None = None) -> datetime:
    """The first instant that `text` can mean.

    With no offset, it is read on the same clock as the time `clock_of`, or else as UTC, so every verifier agrees.
    """
    moment = datetime.fromisoformat(text)
    other = datetime.fromisoformat(clock_of).tzinfo if clock_of else None
    return moment if moment.tzinfo else moment.replace(tzinfo=other or UTC)


def latest(text: str, clock_of: str | None = None) -> datetime:
    """The last instant that `text` can mean."""
    return earliest(text, clock_of) + (timedelta() if has_hour(text) else timedelta(days=1, microseconds=-1))


def surely_before(first: str, second: str, by: timedelta = timedelta()) -> bool:
    """Whether `first` is more than `by` before `second`. Unless both have a zone, their clock readings are compared."""
    return latest(first, second) + by < earliest(second, first)


def is_future(text: str, now: str) -> bool:
    """Whether `text` is after `now` in every time zone that it could be in."""
    zoned = datetime.fromisoformat(text).tzinfo is not None
    return earliest(text) > earliest(now) + (timedelta(minutes=5) if zoned else timedelta(hours=14))


def shown(time: str, zone: str = "") -> str:
    """A recorded date or time, to the second at most, with its offset where it has one. `zone` is the lab's."""
    return (
        re.sub(r"\.\d+", "", _local(time, zone))
        .replace("T", " ")
        .replace("Z", " UTC")
        .replace("+00:00", " UTC")
    )


def day(time: str, zone: str = "") -> str:
    """The date in the lab's `zone`. A certificate that is issued at 09:00 in Sydney is signed the day before in UTC."""
    return _local(time, zone)[:_DATE_LENGTH]


def _local(time: str, zone: str) -> str:
    if not zone or not _ISO.fullmatch(time) or (moment := datetime.fromisoformat(time)).tzinfo is None:
        return time
    try:
        return moment.astimezone(zone_named(zone)).isoformat()
    except InputError:  # this computer's database may be older than that of the one which set the zone
        return time
