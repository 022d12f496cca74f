"""Small phrases that the account and the documents share. Pure."""

from collections.abc import Iterable, Mapping, Sequence

from spectraseal.casework.records import times
from spectraseal.casework.resources.kinds import Resource
from spectraseal.methods.error_rates import Confusion, Rate

Facts = list[tuple[str, str]]  # pairs of a label and its value

# These lengths are the project's own choices.
MOST_NAMED = 3  # compounds that were not detected. A longer list would bury the result, so it is counted
LONGEST_TYPED = 400  # characters of a description or a remark. The full report has the whole text

NOTHING_COMPARED = "Nothing has been compared yet."


def listed(names: Iterable[str], last: str = "and") -> str:
    """Join names as in "a, b and c", leaving out repeats."""
    *rest, final = dict.fromkeys(names) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def items_named(items: Iterable[str]) -> str:
    """Name one or more items, as in "item 1" or "items 1 and 2"."""
    ids = list(dict.fromkeys(items))
    return f"item{'s' * (len(ids) > 1)} {listed(ids)}"


def subject_of(item: str, peak: str) -> str:
    """Name an item, with the analyst's name for the peak that they picked in it, if there is one."""
    return f"item {item}" + (f" ({brief(peak, 40)})" if peak else "")


def brief(text: str, most: int = 80) -> str:
    """Shorten a text for a heading or a summary. The whole text is always printed elsewhere."""
    line = " ".join(text.split())
    if len(line) <= most:
        return line
    space = line.rfind(" ", max(most - 15, 0), most + 1)
    return line[: space if space > 0 else most] + " […]"


def capital(text: str) -> str:
    """Capitalise the first letter. Unlike `str.capitalize`, this leaves the case of names as it is."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """Give a text its capital letter and its full stop."""
    return capital(text) + ("" if text.rstrip().endswith((".", "!", "?")) else ".")


def were(names: Sequence[str]) -> str:
    """Begin a sentence with names and their verb, as in "A was" or "A and B were"."""
    return f"{listed(names)} {'was' if len(names) == 1 else 'were'}"


def minutes(time: float) -> str:
    """Write a peak's retention time to two decimal places, without its unit.

    A conclusion stores the time to three places. Every time is first rounded in that way, so that a document never
    gives one peak two different times.
    """
    return f"{round(time, 3):.2f}"


def when(text: str | None, zone: str = "") -> str:
    """Write a recorded date or time, in the lab's time `zone` if that is given."""
    return "not recorded" if text is None else times.shown(text, zone)


def legal_status_of(stated: str) -> str:
    return f"legal status, as the laboratory states it: {stated}"


def versioned(resource: Resource) -> str:
    return f"“{resource.name}”, version {resource.version}"


def seen(rate: Rate | Confusion) -> str:
    return f"{rate.events:,} of {rate.comparisons:,}"


def by_text(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Group pairs of a name and a text by their text. Empty texts are left out."""
    names: dict[str, dict[str, None]] = {}
    for name, text in pairs:
        if text:
            names.setdefault(text, {})[name] = None
    return {text: list(group) for text, group in names.items()}


def tally(results: Mapping[str, str]) -> str:
    """Put each compound's result in one line, such as "Fentanyl detected; 59 not detected"."""
    groups = by_text(results.items())
    absent = groups.pop("not-detected", [])
    parts = [f"{listed(groups[result])} {result}" for result in sorted(groups)]
    if absent:
        parts.append(f"{listed(absent) if len(absent) <= MOST_NAMED else len(absent)} not detected")
    return "; ".join(parts)
