"""Dates in the ways that data systems write them."""

import re
import unicodedata

from spectraseal.formats.text.header import iso_date

# How each month's name starts in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
)
_CLOCK = re.compile(
    r"(?<![0-9])t?([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)(?:[.,][0-9]+)? ?(?:([ap])\.? ?m\b\.?)?"
    r" ?(?:\(?(?:utc|gmt)? ?([-+][0-9]{2}):?([0-9]{2})\)?|(z|utc|gmt)\b|[a-z]{1,3}t\b|uhr)?"
)
_HALVES = {"AM": "上午|午前|오전|πμ|ص", "PM": "下午|午後|오후|μμ|م"}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
# Two digits mean 1970 to 2069. The project's own choice.
_FIRST_TWO_DIGIT_YEAR, _FOUR_DIGITS = 70, 1000


def any_date(written: str) -> str | None:
    """As `iso_date`, and also with a month's name, a weekday, or no marks between the parts."""
    written = written[:100]
    for half, words in _HALVES.items():
        written = re.sub(
            rf"(?:{words}) ?([0-9:]{{4,8}})|([0-9:]{{4,8}}) ?(?:{words})", rf"\1\2 {half}", written
        )
    written = re.sub(r"([0-9]+) ?[年년.] ?([0-9]+) ?[月월.] ?([0-9]+) ?[日일]", r"\1-\2-\3 ", written)
    if any(letter.isalpha() and not unicodedata.normalize("NFKD", letter)[0].isascii() for letter in written):
        return None  # a word that is not understood may mean the afternoon
    text = " ".join(unicodedata.normalize("NFKD", written).encode("ascii", "ignore").decode().lower().split())
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6", text)
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    clock = ""
    if found := _CLOCK.search(text):
        time, half, hours, minutes, utc = found.groups()
        clock = f" {time}{f' {half.upper()}M' if half else ''}{f'{hours}:{minutes}' if hours else '+00:00' * bool(utc)}"
        text = f"{text[: found.start()]} {text[found.end() :]}"
    day = _WEEKDAY.sub("", text).strip(" ,t")
    return iso_date(f"{_numbered(day) or day}{clock}")


def full_year(year: int) -> int:
    """A year of two digits, or of three as old software counted them from 1900: 4 and 104 both mean 2004."""
    if year >= _FOUR_DIGITS:
        return year
    return year + (2000 if year < _FIRST_TWO_DIGIT_YEAR else 1900)


def with_year_first(written: str) -> str | None:
    """The other date that a form such as 22-Feb-15 can mean: 2022-02-15, where `any_date` gives 2015-02-22."""
    match = re.match(r"([0-9]{2})([-/. ]?[^\W\d_]{3,}\.?[-/. ]?)([0-9]{2})(?![0-9:])", written)
    return any_date(f"{match[3]}{match[2]}{match[1]}") if match else None


def _numbered(day: str) -> str | None:
    """Year-month-day, from a date that names its month. Of two short numbers, the first is taken as the day."""
    words = [word for word in re.findall("[a-z]+", day) if word != "de"]
    numbers = sorted(re.findall("[0-9]+", day), key=lambda number: len(number) == 4)
    if len(words) != 1 or len(numbers) != 2 or len(numbers[1]) not in (2, 4):
        return None
    month = next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, words[0])), None)
    year = int(numbers[1])
    return f"{year if year > 99 else full_year(year)}-{month}-{numbers[0]}" if month else None
