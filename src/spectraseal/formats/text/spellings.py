"""Fields that a file states in some program's own words, put into the words that `Header` knows."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from spectraseal.formats.text.dates import any_date
from spectraseal.formats.text.header import NEGATIVE, ionisation_in

Pairs = list[tuple[str, str]]
Translation = Callable[[str], Pairs]

_NUMBER = r"([0-9]{1,5}(?:\.[0-9]+)?)"
# + c EI Full ms [40.00-550.00]     - c CI Q1MS [40.00-550.00]
FILTER = re.compile(r"(?:^|\s)([-+]) ?([cp]) (.{0,80}?)\b(Q[13]MS|ms[0-9]*)\b(.*)")
# The value of these MassBank tags starts with a second tag, which is the field's real name.
_WITH_SUBTAG = (
    "CH$LINK",
    "AC$MASS_SPECTROMETRY",
    "AC$CHROMATOGRAPHY",
    "AC$ANALYTICAL_CONDITION",  # both of the above, in the first version of the format
    "MS$FOCUSED_ION",
    "MS$DATA_PROCESSING",
)
_RENAMED = {"PK$NUM_PEAK": "Num Peaks", "CH$IUPAC": "InChI"}


def massbank_field(tag: str, value: str) -> tuple[str, str]:
    if tag in _WITH_SUBTAG:
        subtag, _, value = value.partition(" ")
        return subtag or tag, value.strip()
    return _RENAMED.get(tag, tag.rpartition("$")[2]), value


def _as(key: str) -> Translation:
    return lambda value: [(key, value)]


def _date(value: str) -> Pairs:
    return [("Acquired", any_date(value) or value)]


def _range(value: str) -> Pairs:
    found = re.fullmatch(
        rf"[(\[]? ?(?:m/z ?)?{_NUMBER} ?(?:[-–;:]|\.\.+|to|bis|, ?| ) ?{_NUMBER} ?[)\]]? ?(?:m/z|amu|u|da)?",
        " ".join(re.sub(r"(?<=[0-9]),(?=[0-9]+ ?[-–;])|(?<=[0-9]),(?=0{1,2}\W*$)", ".", value).split()),
        re.I,
    )
    return [("Scan range", f"{found[1]}-{found[2]}")] if found else []


def _polarity(value: str) -> Pairs:
    return [("Ionization", NEGATIVE)] if re.fullmatch(r"(?i)-|n|neg(?:ative?)?(?: \w+)?", value) else []


def _source(value: str) -> Pairs:
    return [("Ionization", source)] if (source := ionisation_in(value)) else []


def _filter(value: str) -> Pairs:
    if not (found := FILTER.search(value)):
        return []
    sign, points, before, level, after = found.groups()
    is_sim = re.search(r"\b(?:SIM|SRM|CRM)\b", before) or "," in re.sub(r"[0-9],[0-9]", "", after)
    pairs = _source(before) or _polarity(sign)
    pairs.append(("Scan mode", "sim" if is_sim else "profile" if points == "p" else "scan"))
    if re.fullmatch("ms[2-9]", level):
        pairs.append(("MS level", level))
    window = re.search(r"\[([^\]]*)\]", after)
    return pairs + (_range(window[1].strip()) if window and not is_sim else [])


_SPELLINGS: tuple[tuple[Translation, str], ...] = (
    (
        _date,
        "acquired acqdate acquisitiondate dateacquired analyzed analysed analysisdate acqon acqtime acquiredon "
        "acquiredtime acqdatetime acquisitiondatetime injectiondate injdate rundate measurementdate messdatum "
        "aufnahmedatum",
    ),
    (
        _range,
        "scanrange massrange mzrange massrangemz scanningrange acquisitionrange scanrangemz massenbereich "
        "massrangeamu",
    ),
    (_filter, "scanfilter filter filterline filterstring t f"),
    (_polarity, "polarity ionpolarity"),
    (_source, "ionizationtype ionisationtype ionizationmethod ionisationmethod sourcetype ionisierung"),
    (_as("Sample"), "sample samplename dataname probe probenname"),
    (_as("Operator"), "analyzedby analysedby acquiredby acqoperator"),
    (_as("Run name"), "datafile"),
    (_as("RT (s)"), "rtsecs rtseconds retentiontimeseconds retentiontimesecs"),
    (_as("RT (min)"), "rtmins rtminutes retentiontimeminutes retentionszeit"),
)
_BY_SPELLING = {key: translate for translate, keys in _SPELLINGS for key in keys.split()}


@lru_cache(maxsize=4096)
def translation_of(key: str) -> Translation | None:
    if re.fullmatch(r"(?:CH|AC|MS)\$[A-Z_]+", key):
        return lambda value: list(_untagged(key, value))
    return _BY_SPELLING.get(re.sub(r"[\s_.\-/()\[\]]", "", key.lower()))


def _untagged(tag: str, lines: str) -> Iterable[tuple[str, str]]:
    for line in lines.split("\n"):
        key, value = massbank_field(tag, line)
        translate = translation_of(key)
        yield from (translate and translate(value)) or [(key, value)]
