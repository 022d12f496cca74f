"""What an instrument's tune report says of itself: when the tune was made, and whether it failed.

A tune adjusts the mass spectrometer against a known gas, and labs ask for a recent one that passed. Reports have no
common layout, so only their dates and plain words of failure are looked for. A picture has neither.
"""

import io
import logging
import re
from dataclasses import dataclass

from spectraseal.formats.document import RawFile
from spectraseal.formats.text.dates import any_date
from spectraseal.formats.text.decoding import preview

# These limits are the project's own choices.
_BINARY_ONE_IN = 50  # a file is not text if more than one character in this many is a control character
_MOST_PAGES = 20
_MOST_CHARACTERS = 200_000
_LONGEST_LINE = 300
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?:[.,][0-9]+)?(?: ?[ap]\.?m\b\.?)?"
_ZONE = r"(?:Z\b| ?\(?(?:UTC|GMT)?[-+][0-9]{2}:?[0-9]{2}\b\)?| (?:UTC|GMT)\b)"
_MONTH = r"[^\W\d_]{3,9}\.?"
_DATE = re.compile(
    rf"(?<![\w.:/-])(?:{_MONTH} +[0-9]{{1,2}} +{_CLOCK} +[0-9]{{4}}|"
    r"(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}|"
    rf"[0-9]{{1,2}}\.?[- ]{_MONTH}[- ](?:[0-9]{{4}}|[0-9]{{2}}(?![:.]))|{_MONTH} +[0-9]{{1,2}}, [0-9]{{4}})"
    rf"(?:(?:T|,? +){_CLOCK}{_ZONE}?)?)(?![0-9])",
    re.I,
)
_DAY_OR_MONTH_FIRST = re.compile(r"([0-9]{1,2})[-/]([0-9]{1,2})[-/]([0-9]{4}|[0-9]{2})\b(.*)")
# The words just before a date, which say whether it is the tune's or some other.
_OF_THE_TUNE = re.compile(
    r"(?i)(?:tuned|tun(?:e|ing)\W*(?:time|date)|(?:date|time) of (?:\w+ )?tune|timestamp)[\w /]{0,12}\W*$"
)
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)print|generat|creat|copyright|©|version|firmware|build|acquisition +[A-Z]?[0-9.]{4}|due|next|expir|valid|"
    r"install|servic|maint|previous|last|review|approv|signed|effective"
)
_FAILURE = re.compile(
    r"(?i)\b(?:fail(?:ed|s|ures?)?|not passed|did not pass|out of (?:range|limits?|spec\w*|tolerance)|"
    r"nicht bestanden|fehlgeschlagen|[ée]chec|[ée]chou[ée]e?|non conforme|fallid[oa])\b"
)
# A tune that passed may use those words too: in a heading, in "0 failures", or in a statement of the criteria.
_NO_FAILURE = re.compile(
    r"(?i)\bpass(?:ed)? ?(?:/|or|\|) ?fail(?:ed)?\b|\bfail(?:ed)? ?(?:/|or) ?pass(?:ed)?\b|"
    r"(?:\bno|\bnone|\bnot|\bwithout|(?:^|[,;(] ?)0) (?:\w+ ){0,2}?(?:fail\w*|out of \w+)|"
    r"\b(?:fail\w*|out of \w+)(?: \w+)? ?[:=] ?(?:0|no|none|false)(?![\w.])|"
    r"\bfail\w* (?:if|when|above|below|limit|criteri\w+)\b|"
    r"\b(?:if|when|on|in case of) (?:\w+ ){0,3}fail\w*"
)


@dataclass(frozen=True)
class TuneReport:
    has_text: bool
    dates: tuple[str, ...] = ()  # in ISO 8601: each that could be the tune's. 3/4/2026 gives two
    names_its_date: bool = False  # the report calls it the date of the tune, so it is not the day of printing
    failure: str = ""  # the first line that reports one


def read_tune_report(file: RawFile) -> TuneReport:
    lines = [" ".join(line.split())[:_LONGEST_LINE] for line in _text(file)[:_MOST_CHARACTERS].splitlines()]
    named, others = list[str](), list[str]()
    for line in lines:
        start = 0
        for found in _DATE.finditer(line):
            label, start = line[start : found.start()], found.end()
            if not _OF_SOMETHING_ELSE.search(label):
                (named if _OF_THE_TUNE.search(label) else others).extend(_readings(found[0]))
    failure = next((line for line in lines if _FAILURE.search(_NO_FAILURE.sub(" ", line))), "")
    printable = "".join(filter(str.isprintable, failure))
    return TuneReport(any(lines), tuple(dict.fromkeys(named or others)), bool(named), printable)


def _readings(written: str) -> list[str]:
    if match := _DAY_OR_MONTH_FIRST.fullmatch(written):
        first, second, year, clock = match.groups()
        year = year if len(year) == 4 else f"20{year}"
        forms = [f"{year}-{first}-{second}{clock}", f"{year}-{second}-{first}{clock}"]
    else:
        forms = [written]
    return [date for form in forms if (date := any_date(form)) and "1980" < date < "2100"]


def _text(file: RawFile) -> str:
    if b"%PDF-" in file.data[:1024]:
        return _pdf_text(file.data)
    text = preview(file.data, _MOST_CHARACTERS)
    if "\ufffd" in text and not file.data.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = file.data[:_MOST_CHARACTERS].decode("cp1252", "replace")
    # A fixed-width export pads its lines with NUL. A picture or a workbook has other control characters too.
    controls = len(re.findall("[\x01-\x08\x0e-\x19]", text))
    return "" if _BINARY_ONE_IN * controls > len(text) else text.replace("\0", " ")


def _pdf_text(data: bytes) -> str:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # it would print each flaw that it gets past
    try:
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages[:_MOST_PAGES])
    except Exception:  # pypdf answers damage with many unrelated kinds of exception
        return ""
