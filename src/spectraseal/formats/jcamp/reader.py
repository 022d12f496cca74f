"""JCAMP-DX mass spectra: one block, LINK files, NTUPLES pages, and runs written a scan at a time."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.jcamp import layouts as jcamp_numbers
from spectraseal.formats.jcamp.blocks import PER_SCAN, Part, parts
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text import decoding as text
from spectraseal.formats.text.header import Header, iso_date, stated_ionisation
from spectraseal.formats.text.numbers import to_number
from spectraseal.spectra.spectrum import FIT_EXTRACTION, Floats, Spectrum, extraction_label

FORMAT = "jcamp-dx"

_OPENING = re.compile(r"(?>\s*+\$\$[^\n]*+)*+\s*+##")
_MASS_UNITS = re.compile(r"(?i)m/[zeq]|dalton|amu|mass|thomson|^(?:da|u|th|mz)$")
_LAYOUT = re.compile(r"\(([A-Z])(?:\+\+\(([A-Z])\.\.\2\)|,?([A-Z])([A-Z]?)(?:\.\.\1,?\3\4)?)\)")
_UNITS_A_MINUTE = {"": 60.0, "s": 60.0, "sec": 60.0, "second": 60.0, "min": 1.0, "minute": 1.0, "ms": 60000.0}
# Labels that shape the file or are read here, and so are not kept as fields.
_READ_HERE = (
    "TITLE JCAMPDX DATATYPE DATACLASS BLOCKID XUNITS YUNITS XFACTOR YFACTOR DELTAX NTUPLES ENDNTUPLES VARNAME "
    "SYMBOL VARTYPE VARFORM VARDIM UNITS FIRST LAST MIN MAX FACTOR TIME SPECTROMETERDATASYSTEM SPECTROMETERSYSTEM "
    "SAMPLEDESCRIPTION ACQUISITIONRANGE LONGDATE"
)
_STRUCTURE = (PER_SCAN - {"NAME"}) | frozenset(_READ_HERE.split())
# The values of `Spectrum.extraction` that mark a spectrum as made from several scans. Every release writes them thus.
_PROCESSED = frozenset(
    (
        FIT_EXTRACTION,
        extraction_label(averaged=False, subtracted=True),
        *(extraction_label(averaged=True, subtracted=subtracted) for subtracted in (True, False, None)),
    )
)
# Points that are closer than this, in m/z, trace the shapes of peaks. The project's own choice.
_PROFILE_STEP = 0.75


def recognises(data: bytes) -> bool:
    start = text.preview(data)
    found = [
        bool(re.search(rf"(?im)^[ \t]*+##[ \t]*+(?:{labels})[ \t]*+=", start))
        for labels in ("TITLE|JCAMP.?DX", "XYDATA|XYPOINTS|PEAK.?TABLE|DATA.?TABLE")
    ]
    return any(found) if _OPENING.match(start) else all(found)


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    content, found = text.decode(files[0], options)
    warnings, others = list(found), []
    if not _OPENING.match(content):
        warnings.append("The text above the first ## label was not read.")
    gathered = scans.ScanList(files[0], [])
    described: tuple[object, Spectrum] | None = None
    is_series = True
    for part in parts(content, name, warnings):
        place = f"{name}, line {part.table.line:,}"
        if other := _other_data(part):
            others.append(other)
            continue
        mz, abundance, is_profile = _peaks(part, name, gathered)
        # The scans of a run share their labels, which are read once.
        if described is None or described[0] is not part.shared:
            described = part.shared, _describe(part)
        spectrum = replace(described[1], mz=mz, abundance=abundance)
        if is_profile:
            spectrum = replace(spectrum, acquisition=replace(spectrum.acquisition, mode="profile"))
        spectrum = _with_time_and_name(spectrum, part, len(gathered.spectra) + 1, place, warnings)
        gathered.add(spectrum, place)
        is_series &= part.is_scan or _is_plain_scan(spectrum, gathered.spectra[0])
    if others and not gathered.spectra:
        raise InputError(
            f"{name}: contains {others[0]}, and no mass spectrum. Export the mass spectra themselves."
        )
    if others:
        warnings.append(f"{len(others):,} of the tables were not read; the first contains {others[0]}.")
    return gathered.document(FORMAT, list(dict.fromkeys(warnings)), may_be_run=is_series)


def _is_plain_scan(spectrum: Spectrum, first: Spectrum) -> bool:
    """Whether a block could be one scan of a run. A library's entries can have times too, but their names differ."""

    def pattern(spectrum: Spectrum) -> str:
        return re.sub(r"[0-9.]+", "", spectrum.name)

    named = not {"cas", "formula", "inchikey"}.isdisjoint(spectrum.fields)
    return not named and spectrum.extraction not in _PROCESSED and pattern(spectrum) == pattern(first)


def _layout(part: Part) -> re.Match[str] | None:
    return _LAYOUT.match(
        re.sub(r"\s", "", part.table.text[: limits.LONGEST_LABEL].partition("\n")[0]).upper() or "(XY..XY)"
    )


def _of_axis(part: Part, axis: int, label: str, listed: str) -> str:
    """A property of the m/z axis (0) or the abundance axis (1). It has its own label, or a place in an NTUPLES list."""
    layout = _layout(part)
    symbol = (layout[1], layout[2] or layout[3])[axis] if layout else "XY"[axis]
    return part.value(label) or _of_symbol(part, symbol, listed)


def _of_symbol(part: Part, symbol: str, listed: str) -> str:
    if not part.record("SYMBOL"):
        return ""
    symbols = [symbol.strip().upper() for symbol in part.value("SYMBOL").split(",")]
    return dict(zip(symbols, part.value(listed).split(","), strict=False)).get(symbol, "").strip()


def _other_data(part: Part) -> str | None:
    """What a table holds, if that is not a mass spectrum."""
    units, kind = _of_axis(part, 0, "XUNITS", "UNITS"), part.value("DATATYPE", "NTUPLES")
    is_mass = re.search(r"(?i)mass ?spec|\bMS\b|^$", kind)
    if _MASS_UNITS.search(units) or (is_mass and not units):
        return None
    if re.search(r"(?i)chromatogram|\bTIC\b", kind) or (
        re.match("(?i)sec|min|time", units) and "NMR" not in kind
    ):
        uncalibrated = " or an uncalibrated scan" if "CONTINUOUS" in kind.upper() else ""
        return f"only a chromatogram{uncalibrated} (its axis is time, not m/z)"
    return f"data of the type {text.quoted(kind)} in the units {text.quoted(units)}"


def _number(written: str, label: str, place: str) -> float | None:
    value = to_number(written) if "," not in written else None
    if written and (value is None or not math.isfinite(value)):
        raise InputError(
            f"{place}: {label} is {text.quoted(written)}, not a number with a decimal point. Correct it."
        )
    return value


def _peaks(part: Part, name: str, gathered: scans.ScanList) -> tuple[Floats, Floats, bool]:
    """The m/z, the abundances, and whether they are a profile."""
    place = f"{name}, line {part.table.line:,}"
    heading, _, body = part.table.text.partition("\n")
    layout = _layout(part)
    if layout is None:
        raise InputError(
            f"{place}: the table form {text.quoted(heading)} cannot be read. Export it as (XY..XY)."
        )
    # The values may start on the label's own line, after the form. Some programs put a lone number there.
    early = re.sub(r"^[^)]*+\)++[\s,]*+(?:[A-Za-z][A-Za-z ]*+)?", "", heading)
    if re.search(r"[0-9][\s,;]+[-+.0-9]", early):
        rows = jcamp_numbers.Rows(f"{early}\n{body}", name, part.table.line)
    else:
        rows = jcamp_numbers.Rows(body, name, part.table.line + 1)
    x_factor = _number(_of_axis(part, 0, "XFACTOR", "FACTOR") or "1", "the X factor", place) or 0
    y_factor = _number(_of_axis(part, 1, "YFACTOR", "FACTOR") or "1", "the Y factor", place) or 0
    if (x_factor <= 0 or y_factor <= 0) and rows.text.strip():
        raise damaged(place, "a factor of the table is not above 0")
    count = _number(
        part.value("NPOINTS") or (_of_axis(part, 1, "", "VARDIM") if layout[2] else ""), "NPOINTS", place
    )
    if count is not None and (count < 0 or count % 1):
        raise damaged(place, f"NPOINTS is {count:g}")
    gathered.reserve(int(count or 0), place)
    is_profile = bool(
        re.search(r"(?i)continu|profile", f"{part.value('DATATYPE')} {part.value('DATAFORMAT')}")
    )

    with np.errstate(all="ignore"):  # infinity and NaN are refused later, where the line can be named
        if not layout[2]:
            bare = jcamp_numbers.without_notes(rows, is_counted=count is not None)
            width = 3 if layout[4] and (bare is rows or layout[4] == "W") else 2
            x, y = jcamp_numbers.pairs(bare, None if count is None else int(count), width)
            gathered.reserve(len(x) if count is None else 0, place)
            return x * x_factor, y * y_factor, is_profile
        first = _number(_of_axis(part, 0, "FIRSTX", "FIRST"), "FIRSTX", place)
        last = _number(_of_axis(part, 0, "LASTX", "LAST"), "LASTX", place)
        if first is None or last is None or not count:
            raise damaged(place, "a table of evenly spaced values needs FIRSTX, LASTX and NPOINTS")
        if (listed := jcamp_numbers.one_pair_a_line(rows, int(count))) is not None:
            return listed[0] * x_factor, listed[1] * y_factor, is_profile
        x = np.linspace(first, last, int(count))
        finer_than_nominal = abs(last - first) < _PROFILE_STEP * (count - 1)
        return x, jcamp_numbers.ordinates(rows, x, x_factor) * y_factor, is_profile or finer_than_nominal


def _describe(part: Part) -> Spectrum:
    """A spectrum with no peaks yet, from the labels of the block."""
    title = " ".join(part.value("TITLE").split())
    if not title or title.isdecimal() or title.startswith("Library Entry"):
        title = part.value("CASNAME", "NAMES").partition("\n")[0].strip() or title
    header = Header()
    header.default(name=title or None)
    header.add(
        (record.label.lstrip("$.") or "comment", line.strip())
        for key, record in part.shared.items()
        if key not in _STRUCTURE
        for line in record.value.split("\n")
    )
    source = part.record("IONIZATIONMODE")
    energy = (
        re.search(r"(?<![0-9.])([0-9]{1,3}(?:\.[0-9]+)?) ?eV", source.raw[: limits.LONGEST_LABEL])
        if source
        else None
    )
    ends = [to_number(end.strip()) for end in part.value("ACQUISITIONRANGE").split(",")]
    known = [end for end in ends if end is not None]
    units = _of_axis(part, 1, "YUNITS", "UNITS").upper()
    header.default(
        instrument=part.value("SPECTROMETERDATASYSTEM", "SPECTROMETERSYSTEM") or None,
        sample=part.value("SAMPLEDESCRIPTION") or None,
        acquired=_date(part),
        ionisation=stated_ionisation(source.value) if source else None,
        electron_energy=float(energy[1]) if energy else None,
        scan_range=scans.stated_range(min(known), max(known)) if len(ends) == len(known) == 2 else None,
        mode="scan" if part.value("DATAFORMAT").upper().startswith("CENTROID") else None,
        relative=False if "COUNT" in units else True if re.search("RELATIVE|%|PERCENT", units) else None,
    )
    if "scan_range" not in header.values:
        header.keep("Acquisition range", part.value("ACQUISITIONRANGE"))
    if "acquired" not in header.values and re.search("[A-Za-z]{3}", date := part.value("LONGDATE", "DATE")):
        header.keep("Acquired", date if ":" in date else f"{date} {part.value('TIME')}")
    if part.value("MOLFORM") and (formula := header.values.get("formula")):  # JCAMP-DX writes "C 3 H 8 O 1"
        header.values["formula"] = re.sub(r"(?<=[A-Za-z]) ?1(?![0-9])| ", "", formula)
    return header.spectrum(np.empty(0), np.empty(0))


def _date(part: Part) -> str | None:
    """Only a date with a four-digit year: ##DATE= should be YY/MM/DD, but programs write it every way."""
    written, clock = part.value("LONGDATE", "DATE"), part.value("TIME")
    if java := re.fullmatch(r"\w{3} (\w{3}) (\d\d) (\d\d:\d\d:\d\d) \S+ (\d{4})", written):
        month = "JanFebMarAprMayJunJulAugSepOctNovDec".find(java[1]) // 3 + 1
        return iso_date(f"{java[4]}-{month}-{java[2]} {java[3]}")
    written = re.sub(r" ?([-+]\d\d)(\d\d)$", r"\1:\2", written) if ":" in written else written
    return iso_date(f"{written} {clock}") or iso_date(written)


def _with_time_and_name(
    spectrum: Spectrum, part: Part, number: int, place: str, warnings: list[str]
) -> Spectrum:
    """Times are in seconds unless a unit is given."""
    written, unit = part.value("RETENTIONTIME"), part.value("SCANTIMEUNITS")
    if not written and (page := re.match(r"(\w+) *= *(.+)", part.value("PAGE"))):
        symbol = page[1].upper()
        unit = _of_symbol(part, symbol, "UNITS")
        is_time = "TIME" in _of_symbol(part, symbol, "VARNAME").upper() or re.match("(?i)sec|min", unit)
        written = page[2] if is_time or (symbol in ("T", "RT") and not unit) else ""
    if not written and part.is_scan and "TIME" in part.own:
        written, unit = part.value("TIME"), "min"
        warnings.append("##TIME= has no unit, and was read as minutes, as MassFinder writes it.")
    time = spectrum.retention_time
    if written:
        found = re.fullmatch(r"([-+0-9.eE]{1,40}) *+([A-Za-z]{0,10})\.?", written)
        unit = ((found and found[2]) or unit).lower()
        per_minute = _UNITS_A_MINUTE.get(unit) or _UNITS_A_MINUTE.get(unit.removesuffix("s"))
        if found and per_minute and (value := to_number(found[1])) is not None:
            time = time if time is not None else value / per_minute
        elif part.is_scan:
            raise damaged(place, f"the scan's time, {text.quoted(f'{written} {unit}')}, cannot be read")
        else:
            warnings.append(f"The retention time {text.quoted(written)} is not one time, and was left out.")
    is_numbered = part.is_scan and not (part.is_alone and spectrum.name)
    name = part.value("NAME") or (scans.scan_name(number, time) if is_numbered else spectrum.name)
    return replace(spectrum, retention_time=time, name=name)
