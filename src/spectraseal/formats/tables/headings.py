"""Headings and units of typed tables, in their usual spellings and languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

from spectraseal.formats import limits

_TIME_UNITS = (
    (1.0, "m mn min mins minute minutes minuten minuti minuto minutos minuty minuter мин 分 分钟"),
    (
        1 / 60,
        "s sec secs sek seg second seconds sekunde sekunden sekundy sekunder seconde secondes seconden secondi "
        "segundo segundos с сек 秒",
    ),
    (1 / 60000, "ms msec msecs millisecond milliseconds millisekunden"),
    (60.0, "h hr hrs hour hours std stunden"),
)
_MINUTES = {word: minutes for minutes, words in _TIME_UNITS for word in words.split()}
_GLUED = tuple(unit for unit in _MINUTES if len(unit) > 2)
_OTHER_UNITS = "% ‰ mg g kg ug μg ml ul μl amu da u th mz n count counts spectra au"
_UNITS = frozenset((*_MINUTES, *_OTHER_UNITS.split()))
_BRACKETED = re.compile(r"(.+?)[(\[{<]([^)\]}>]*)[)\]}>]\W*", re.S)
_LAST_WORD = re.compile(r"(.+?)(?:[\s_]+(?:in|en))?[\s_/,.:-]+([^\W\d_]+|[%‰])\.?", re.S)
_NUMBERED = re.compile(r"(?:#|\bn[°º]|\b(?:no|nr|num|number|nummer|numero)\b)")


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """Only the letters and digits, with no case or accents. Every way to write "number" becomes "#"."""
    text = _NUMBERED.sub("#", text.casefold().replace("_", " ").replace("é", "e").replace("ú", "u"))
    return "".join(mark for mark in unicodedata.normalize("NFKD", text) if mark.isalnum() or mark in "#%‰")


def minutes_in(unit: str) -> float | None:
    """How many minutes one of this unit is, or None if it is no unit of time."""
    return _MINUTES.get(plain(re.sub(r"(?i)^\W*(?:in|en) ", "", unit)))


def is_unit(cell: str) -> bool:
    """Whether a cell could belong to a row of units, or to a line of dashes under the headings."""
    return plain(cell) in (*_UNITS, "#") or bool(re.fullmatch(r"[-–=:()\[\] ]*", cell))


def unit_in(heading: str) -> str:
    """The unit that a heading gives in brackets or as its last word, or "" if it gives none."""
    if bracketed := re.search(r"[(\[{<](.*)[)\]}>]", heading):
        words = re.findall(r"[^\W\d_]+|%", bracketed[1])
        return (
            bracketed[1].strip()
            if any(plain(word) in (*_UNITS, "k", "gross", "brutto") for word in words)
            else ""
        )
    match = _LAST_WORD.fullmatch(heading)
    return match[2] if match and plain(match[2]) in _UNITS else ""


@dataclass(frozen=True)
class Column:
    """A column that a table may have. Its `key` is also one of its headings."""

    key: str
    headings: tuple[str, ...] = ()  # case, accents, spaces and punctuation do not matter
    required: bool = False
    pattern: str = ""  # a heading that matches this regular expression also names the column
    ranked: bool = False  # where a table has several of its headings, the earliest of `headings` is taken

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(map(plain, (self.key, *self.headings)))

    def rank_of(self, heading: str) -> int:
        """Lower for a heading that comes earlier among this column's own."""
        ranked = [*self.headings, self.key]
        matching = (at for at, known in enumerate(ranked) if Column(known).unit_under(heading) is not None)
        return -1 if plain(heading) == plain(self.key) else next(matching, len(ranked))

    def unit_under(self, heading: str) -> str | None:
        """The unit that `heading` gives this column, "" for none, or None if it heads another column."""
        if len(heading) > limits.LONGEST_LABEL:
            return None
        if self.pattern and re.search(self.pattern, _normalised(heading), re.I):
            return ""
        return next((unit for name, unit in _readings(heading) if name in self.spellings), None)


def _normalised(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading.replace("º", "°")).strip()


@lru_cache(maxsize=1024)  # a cell is tried against every column in turn
def _readings(heading: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a name and a unit, the likeliest first."""
    heading = _normalised(heading)
    whole = plain(heading)
    readings = [(whole, "")]
    if match := _BRACKETED.fullmatch(heading):
        readings.append((plain(match[1]), match[2].strip()))
    if (match := _LAST_WORD.fullmatch(heading)) and plain(match[2]) in _UNITS:
        readings.append((plain(match[1]), match[2]))
    # A unit may be joined on, as in "RTmin". A single letter, as in "Times", is a plural and not seconds.
    return readings + [(whole.removesuffix(unit), unit) for unit in _GLUED if whole.endswith(unit)]
