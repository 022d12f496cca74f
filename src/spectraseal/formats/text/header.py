"""The named fields above a list of peaks, such as "Name:" and "RT:", in their many spellings.

A value is interpreted only where its meaning is certain. Every other field is kept as text, as the file spells it.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, TypedDict, Unpack, cast

from spectraseal.formats.text.numbers import to_number
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Floats, Spectrum

# Values of `Acquisition.ionisation` for spectra that cannot be compared with electron-ionisation (EI) spectra.
TANDEM = "MS/MS"  # the fragments of one selected ion
NEGATIVE = "negative ion"
_STANDARD_FIELDS = ("id", "inchikey", "formula", "mw", "cas", "comment")

NOTHING = frozenset(("", "na", "n/a", "nan", "none", "null", "unknown", "-"))
LONGEST_RUN_MINUTES = 200  # the project's own choice: a GC-MS run usually takes under an hour
_LONGEST_COUNT = 15  # characters; a float holds a whole number of this many digits exactly
_NUMBER = r"([0-9]{1,9}(?:[.,][0-9]+)?(?:e[-+]?[0-9]{1,2})?)"
_IONISATIONS = {
    "EI": r"EI|electron[ _-]?(?:impact|ioni[sz]ation)",
    "APCI": r"APCI|atmospheric pressure chemical",
    "CI": r"[PN]?I?CI|chemical ?ioni[sz]ation",
    "ESI": r"[Hn]?ESI|NSI|(?:electro|nano)spray",
    **{name: name for name in ("APPI", "MALDI", "FAB", "FI", "FD", "DART", "DESI")},
}


class StatedValues(TypedDict, total=False):
    """What a spectrum's fields say, by meaning. A key is absent where no field says anything."""

    name: str | None
    count: int | None  # the number of peaks that the file declares
    id: str | None
    inchikey: str | None
    formula: str | None
    mw: str | None
    cas: str | None
    retention_time: float | None  # minutes
    retention_index: float | None
    sample: str | None
    instrument: str | None
    operator: str | None
    method: str | None
    acquired: str | None
    run_name: str | None
    scan_range: tuple[float, float] | None
    ionisation: str | None
    electron_energy: float | None
    mode: Literal["scan", "sim", "profile"] | None
    relative: bool | None
    extraction: str | None
    packed: str | None  # a comment that has further fields inside it
    # A hint is used only where the keys above leave the question open.
    source_hint: str | None
    level_hint: Literal["tandem", "profile"] | None
    energy_hint: float | None
    adduct_hint: bool | None


def _text(value: str) -> str | None:
    return None if value.lower() in NOTHING else value


def _quantity(value: str, units: str = "") -> float | None:
    match = re.fullmatch(rf"{_NUMBER}\s?(?:{units})?[,;]*", value, re.I)
    return float(match[1].replace(",", ".")) if match else None


def _count(value: str) -> int | None:
    number = to_number(value.rstrip(";, ").replace(",", "")) if len(value) <= _LONGEST_COUNT else None
    return int(number) if number is not None and number >= 0 and number.is_integer() else None


def _minutes(value: str) -> float | None:
    if (bare := _quantity(value)) is not None:
        # A time with no unit is in minutes by custom, but so large a value is more likely in seconds.
        return bare if 0 < bare <= LONGEST_RUN_MINUTES else None
    minutes = _quantity(value, r"m|mins?\.?|minutes?")
    return _seconds(value) if minutes is None else minutes


def _seconds(value: str) -> float | None:
    seconds = _quantity(value, r"s|secs?\.?|seconds?")
    return None if seconds is None else seconds / 60


def _index(value: str) -> float | None:
    """A retention index. "1,250" could be 1250 or 1.25, so it is not read."""
    return None if re.fullmatch(r"[0-9],[0-9]{3}", value) else _quantity(value) or None


@lru_cache(maxsize=256)
def _energy(value: str) -> float | None:
    return _quantity(value.removeprefix("-"), "e?V") or None


def _range(value: str) -> tuple[float, float] | None:
    match = re.fullmatch(
        rf"(?:m/z ?)?{_NUMBER} ?(?:-|–|to) ?{_NUMBER} ?(?:m/z|amu|u|da)?", " ".join(value.split()), re.I
    )
    if not match:
        return None
    low, high = (float(end.replace(",", ".")) for end in match.groups())
    return (low, high) if low < high else None


def _cas(value: str) -> str | None:
    """A compound's CAS registry number, with its hyphens."""
    if re.fullmatch(r"[1-9][0-9]{1,6}-[0-9]{2}-[0-9]", value):
        return value
    digits = re.sub(r"[-;\s]", "", value).lstrip("0")
    if not re.fullmatch(r"[0-9]{5,10}", digits):
        return None
    # AMDIS writes a CAS number without hyphens, and puts other numbers here too. So the check digit must agree.
    check = sum(place * int(digit) for place, digit in enumerate(reversed(digits[:-1]), 1)) % 10
    return f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if check == int(digits[-1]) else None


@lru_cache(maxsize=256)
def ionisation_in(text: str) -> str | None:
    """The way of ionising that `text` names, as in "GC-EI-TOF"."""
    for name, pattern in _IONISATIONS.items():
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text, re.I):
            return name
    return None


def stated_ionisation(value: str) -> str | None:
    """The ionisation that a field names. An unfamiliar name is kept, so that the spectrum is not taken for EI."""
    if value.endswith(TANDEM):
        return value
    is_polarity = re.fullmatch(r"(?i)pos(itive)?|[p+]|[0-9.]+ ?e?v?", value)
    return _source_or_sign(value) or (None if is_polarity else _text(value))


@lru_cache(maxsize=256)
def _source_or_sign(value: str) -> str | None:
    return ionisation_in(value) or (NEGATIVE if value.lower() in ("n", "neg", "negative") else None)


def iso_date(value: str) -> str | None:
    """A date or time in ISO 8601, or None if it is no date or could be two, as 3/4/2026 could."""
    match = re.fullmatch(
        r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})"
        r"(?:[T ]+([0-9]{1,2})(:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?) ?([AP]M)?(Z|[-+][0-9]{2}:[0-9]{2})?)?",
        value,
    )
    if not match:
        return None
    first, mark, second, third, hour, rest, half, offset = match.groups()
    left, middle, right = int(first), int(second), int(third)
    if len(first) == 4:
        parts = (left, middle, right)
    elif len(third) == 4 and (mark == "." or left > 12 or left == middle):
        parts = (right, middle, left)
    elif len(third) == 4 and middle > 12:
        parts = (right, left, middle)
    else:
        return None
    try:
        text = date(*parts).isoformat()
        if hour is not None:
            hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
            text += f"T{hours:02}{rest}{offset or ''}"
            datetime.fromisoformat(text)
    except ValueError:
        return None
    return text


def _level(value: str) -> Literal["tandem", "profile"] | None:
    """Some libraries use this field to mark MS/MS spectra, and others to mark profile data."""
    if value.lower() == "profile":
        return "profile"
    return "tandem" if re.fullmatch(r"(?i)(ms)?[2-9]|ms/?ms|msn", value) else None


def _one_of(**meanings: str | bool) -> Callable[[str], str | bool | None]:
    return lambda value: meanings.get(value.lower().replace(" ", ""))


# Each row has a field's meaning, the function that reads its value, and its spellings in lower case without
# punctuation. The meaning is "comment", "warning" or a key of `StatedValues`.
_MEANINGS: tuple[tuple[str, Callable[[str], object], str], ...] = (
    ("name", str, "name compoundname compound spectrumname"),
    (
        "count",
        _count,
        "numpeaks numpeak numberofpeaks numofpeaks noofpeaks nopeaks npeaks peakcount #ofpeaks",
    ),
    ("count", _count, "#peaks peaks nrpeaks datapoints"),
    ("id", _text, "db# id accession spectrumid"),
    ("inchikey", _text, "inchikey"),
    ("formula", _text, "formula form molecularformula molform"),
    ("mw", _text, "mw molecularweight molweight nominalmass"),
    ("cas", _cas, "cas cas# casno casnumber casrn casregistryno"),
    ("comment", lambda value: value or None, "comment comments"),
    ("retention_time", _minutes, "rt retentiontime rettime rtinminutes rtmin retentiontimemin"),
    ("retention_time", _seconds, "rtinseconds rts rtsec retentiontimes retentiontimesec"),
    ("retention_index", _index, "ri retentionindex retindex kovatsrti kovatsindex kovatsri"),
    ("sample", _text, "sample samplename"),
    ("instrument", _text, "instrument instrumentname"),
    ("operator", _text, "operator operatorname"),
    ("method", _text, "method acqmethod acquisitionmethod methodfile"),
    ("acquired", iso_date, "acquired acqdate acquisitiondate dateacquired"),
    ("run_name", _text, "runname datafile datafilename rawfile"),
    ("scan_range", _range, "scanrange massrange mzrange massrangemz scanningrange"),
    ("ionisation", stated_ionisation, "ionisation ionization"),
    ("ionisation", _source_or_sign, "ionisationmode ionizationmode ionmode ionsource"),
    ("electron_energy", _energy, "ionizationenergy ionisationenergy electronenergy ionizationpotential"),
    ("electron_energy", _energy, "ionizationvoltage ionisationvoltage"),
    ("mode", _one_of(scan="scan", fullscan="scan", sim="sim", profile="profile"), "scanmode acquisitionmode"),
    ("relative", _one_of(counts=False, absolute=False, scaled=True, relative=True), "abundances"),
    ("extraction", _text, "spectrumextraction"),
    ("warning", _text, "spectrumwarning"),
    # These are kept as plain fields. They also suggest a value where the fields above give none.
    ("source_hint", ionisation_in, "instrumenttype sourceinstrument"),
    ("level_hint", _level, "spectrumtype mslevel mstype"),
    (
        "energy_hint",
        lambda value: _energy(value) if value.lower().endswith("ev") else None,
        "collisionenergy",
    ),
    (
        "adduct_hint",
        lambda value: bool(re.match(r"\[?[0-9]?M(\+(H|Na|K|NH4)|-H)\b", value)) or None,
        "precursortype adduct",
    ),
)
_BY_SPELLING = {key: (role, parse) for role, parse, keys in _MEANINGS for key in keys.split()}
# Most records of a library were measured alike, so they share one object.
_shared_acquisition = cast(type[Acquisition], lru_cache(maxsize=1024)(Acquisition))
# The public library MoNA packs its fields into the comment, as "key=value" "key=value".
_PACKED = re.compile(r'"([^"=]{1,40})=([^"]*)"')
# NIST's libraries keep numbered fields among a compound's synonyms. The Golm library keeps the retention index there.
_IN_SYNONYM = re.compile(r"(?m)^(\$:(?:00|03|06|10|11)|RI:) ?(.+)")
_SYNONYM_KEYS = {
    "$:00": "Spectrum type",
    "$:03": "Precursor type",
    "$:06": "Instrument type",
    "$:10": "Ionization",
    "$:11": "Ion mode",
    "RI:": "RI",
}
# MassBank's title, which other libraries take as the name: "cocaine; GC-EI-TOF; MS".
_TITLE = re.compile(r"; ((?:[A-Za-z]+-)+[A-Za-z]+); (MS[0-9n]?)(?:;|$)")
_NOT_UNPACKED = ("name", "count", "comment", "relative", "extraction", "warning")


@lru_cache(maxsize=4096)
def _meaning(key: str) -> tuple[str, Callable[[str], object]] | None:
    return _BY_SPELLING.get(re.sub(r"[\s_.\-/()\[\]]", "", key.lower()))


@lru_cache(maxsize=4096)
def role_of(key: str) -> str | None:
    """What a field of this name means, such as "name" or "count"."""
    meaning = _meaning(key)
    return meaning[0] if meaning else None


def _hidden_fields(name: str, synonyms: str) -> list[tuple[str, str]]:
    pairs = [(_SYNONYM_KEYS[tag], text) for tag, text in _IN_SYNONYM.findall(synonyms)] if synonyms else []
    if "; MS" in name and (title := _TITLE.search(name)):
        pairs += [("Instrument type", title[1]), ("Spectrum type", title[2])]
    return pairs


@dataclass(slots=True)
class Header:
    """One spectrum's fields. If two fields have the same meaning, the first is used and the second is kept as text."""

    values: StatedValues = field(default_factory=StatedValues)
    fields: dict[str, list[str]] = field(default_factory=dict)  # those kept as text, each with all its lines
    warnings: list[str] = field(default_factory=list)

    @property
    def count(self) -> int | None:
        """The number of peaks that the file declares."""
        return self.values.get("count")

    def add(self, pairs: Iterable[tuple[str, str]]) -> "Header":
        values, fields = cast(dict[str, object], self.values), self.fields
        for key, text in pairs:
            meaning = _meaning(key)
            if meaning and (value := meaning[1](text)) is not None:
                role = meaning[0]
                if role == "comment":
                    key = role
                    if text[0] == '"':
                        values.setdefault("packed", text)
                elif role == "warning":
                    self.warnings.append(text)
                    continue
                elif values.setdefault(role, value) == value and not role.endswith("_hint"):
                    continue
            if key in fields:
                fields[key].append(text)
            elif text:
                fields[key] = [text]
        return self

    def keep(self, key: str, text: str) -> None:
        """Keep a field as text, for the last step of reading to interpret."""
        if text.strip():
            self.fields.setdefault(key, [text.strip()])

    def copy(self) -> "Header":
        fields = {key: list(lines) for key, lines in self.fields.items()}
        return Header(self.values.copy(), fields, list(self.warnings))

    def default(self, **values: Unpack[StatedValues]) -> None:
        """Fill in the values that no field has given. None gives no value."""
        given = {key: value for key, value in values.items() if value is not None}
        self.values = cast(StatedValues, given) | self.values

    def spectrum(self, mz: Floats, abundance: Floats) -> Spectrum:
        values = self.values
        if packed := values.get("packed"):
            pairs = [pair for pair in _PACKED.findall(packed) if role_of(pair[0]) not in _NOT_UNPACKED]
            values = Header().add(pairs).values | values
        fields = {key: "\n".join(lines) for key, lines in self.fields.items()}
        if hidden := _hidden_fields(values.get("name") or "", fields.get("Synon", "")):
            values = Header().add(hidden).values | values
        ionisation = values.get("ionisation") or values.get("source_hint")
        if ionisation == NEGATIVE and values.get("source_hint") not in (None, "EI"):
            ionisation = values["source_hint"]
        is_profile = values.get("level_hint") == "profile"
        if values.get("level_hint") == "tandem" and not (ionisation or "").endswith(TANDEM):
            ionisation = f"{ionisation} {TANDEM}" if ionisation else TANDEM
        elif "adduct_hint" in values and not is_profile:
            ionisation = ionisation or TANDEM
        energy = values.get("electron_energy")
        if (
            ionisation == "EI" and energy is None
        ):  # a "collision energy" of EI can only be the electrons' energy
            energy = values.get("energy_hint")
        for key in _STANDARD_FIELDS:
            if key in values:
                fields[key] = str(values.get(key))
            elif key in fields and key != "comment":
                # The field's value could not be read, so it must not be passed on under the standard key.
                fields[key.upper()] = fields.pop(key)
        return Spectrum(
            mz,
            abundance,
            values.get("name") or "",
            values.get("retention_time"),
            values.get("retention_index"),
            _shared_acquisition(
                sample=values.get("sample"),
                instrument=values.get("instrument"),
                operator=values.get("operator"),
                method=values.get("method"),
                acquired=values.get("acquired"),
                run_name=values.get("run_name"),
                scan_range=values.get("scan_range"),
                ionisation=ionisation,
                electron_energy=energy,
                mode="profile" if is_profile else values.get("mode"),
            ),
            fields,
            values.get("extraction") or UNKNOWN_EXTRACTION,
            values.get("relative"),
            tuple(dict.fromkeys(self.warnings)) if self.warnings else (),
        )
