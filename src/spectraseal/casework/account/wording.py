"""Small phrases that the account and the documents share. Pure."""

from collections.abc import Iterable, Mapping

from spectraseal.casework.records import times
from spectraseal.casework.resources.kinds import Resource
from spectraseal.methods.error_rates import Confusion, Rate

Facts = list[tuple[str, str]]  # label and value

MOST_NAMED = 3  # substances that were not detected. A longer list would bury the result, so it is counted
LONGEST_TYPED = 400  # characters of a description or a remark. The full report has the whole text


def listed(names: Iterable[str], last: str = "and") -> str:
    """Such as "a, b and c", without repeats."""
    *rest, final = dict.fromkeys(names) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def items_named(items: Iterable[str]) -> str:
    """Such as "item 1" or "items 1 and 2"."""
    ids = list(dict.fromkeys(items))
    return f"item{'s' * (len(ids) > 1)} {listed(ids)}"


def subject_of(item: str, peak: str) -> str:
    """An item, with the analyst's name for the peak that they picked in it, if any."""
    return f"item {item}" + (f" ({brief(peak, 40)})" if peak else "")


def brief(text: str, most: int = 80) -> str:
    """For a heading or a summary. The whole text is always printed elsewhere."""
    line = " ".join(text.split())
    if len(line) <= most:
        return line
    space = line.rfind(" ", max(most - 15, 0), most + 1)
    return line[: space if space > 0 else most] + " […]"


def sentence(text: str) -> str:
    """With a capital letter and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.rstrip().endswith((".", "!", "?")) else ".")


def when(text: str | None, zone: str = "") -> str:
    """A recorded date or time, in the lab's time `zone` if that is given."""
    return "not recorded" if text is None else times.shown(text, zone)


def versioned(resource: Resource) -> str:
    return f"“{resource.name}”, version {resource.version}"


def seen(rate: Rate | Confusion) -> str:
    return f"{rate.events:,} of {rate.comparisons:,}"


def by_text(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a name and a text: each text that is not empty, with the names that have it."""
    names: dict[str, dict[str, None]] = {}
    for name, text in pairs:
        if text:
            names.setdefault(text, {})[name] = None
    return {text: list(group) for text, group in names.items()}


def tally(results: Mapping[str, str]) -> str:
    """Each compound's result in one line, such as "Fentanyl detected; 59 not detected"."""
    groups = by_text(results.items())
    absent = groups.pop("not-detected", [])
    parts = [f"{listed(groups[result])} {result}" for result in sorted(groups)]
    if absent:
        parts.append(f"{listed(absent) if len(absent) <= MOST_NAMED else len(absent)} not detected")
    return "; ".join(parts)
