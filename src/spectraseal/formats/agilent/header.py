"""What Agilent's data.ms file, and the other files of its .D folder, say about how a run was made.

The positions and lengths of the header's fields were found in real files, since Agilent does not publish them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from xml.etree import ElementTree

from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.scans.assembly import stated_range
from spectraseal.formats.tables.titles import base_name
from spectraseal.formats.text import decoding as text
from spectraseal.formats.text.dates import full_year
from spectraseal.formats.text.xml_stream import small_document
from spectraseal.spectra.acquisition import Acquisition

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,2})[ -]+([a-z]{3})[ -]+(\d{1,4}),? +(\d{1,2}):(\d\d)(?::(\d\d))? *([ap]m)? *([-+]\d{4})?", re.A
)
_NUMBER = r"(\d{1,6}(?:[.,]\d{1,9})?)"
_COMPANION_BYTES = 1 << 20  # a larger file of the folder is data, and not a description of the run

# The byte at which each text of the header starts, and the most characters that it can have.
_FILE_TYPE, _SAMPLE, _OPERATOR, _STARTED = (0x04, 19), (0x18, 61), (0x94, 29), (0xB2, 29)
_INSTRUMENT, _METHOD, _SIGNAL = (0xD0, 9), (0xE4, 19), (0x140, 80)
# The bytes at which two 16-bit numbers start, and three UTF-16 texts that only newer headers have.
_SEQUENCE_LINE, _VIAL = 0xFC, 0xFE
_WIDE_INSTRUMENT, _WIDE_METHOD, _WIDE_TUNE_FILE = 0x1C0, 0x466, 0x862
_WIDE_BYTES = 168

# Every time zone is a whole number of quarter hours from UTC, and at most 14 hours.
_ZONE_STEP, _FURTHEST_ZONE = timedelta(minutes=15), timedelta(hours=14)
# How far two files of a folder may disagree on when the run began. The project's own choice.
_CLOCK_SLACK = timedelta(minutes=2)
_EMPTY_COMPANION = (
    "One of the files that describe this run is empty, so details such as its scan range, tune or sample type may "
    "be missing. Copy the whole .D folder again."
)


def describe(
    files: Sequence[RawFile], first_scan: int, options: ReadOptions, *, sim: bool
) -> tuple[Acquisition, list[str]]:
    """How the run was made, and warnings. `first_scan` is the byte at which the header ends."""
    header = files[0].data[:first_scan]
    is_liquid_chromatography = _short(header, *_FILE_TYPE).startswith("MSD Spectral")
    acquisition = Acquisition(
        sample=_short(header, *_SAMPLE, options) or None,
        operator=_short(header, *_OPERATOR, options) or None,
        acquired=_date(_short(header, *_STARTED)),
        instrument=_whole(_short(header, *_INSTRUMENT, options), header, _WIDE_INSTRUMENT),
        method=_whole(_short(header, *_METHOD, options), header, _WIDE_METHOD),
        ionisation="API (LC-MS)" if is_liquid_chromatography else _ionisation(_wide(header, _WIDE_TUNE_FILE)),
        mode="sim" if sim else "scan",
        position=_counted(header, _SEQUENCE_LINE),
        vial=str(_counted(header, _VIAL) or "") or None,
        tune_file=_wide(header, _WIDE_TUNE_FILE) or None,
    )
    if is_liquid_chromatography and (
        found := re.search(rf"Range={_NUMBER}-{_NUMBER}", _short(header, *_SIGNAL))
    ):
        acquisition = replace(acquisition, scan_range=stated_range(*map(_number, found.groups())))
    acquisition, warnings = _with_companions(acquisition, files[1:])
    return replace(acquisition, scan_range=None) if sim else acquisition, warnings


def describe_masshunter(companions: Sequence[RawFile]) -> tuple[Acquisition, list[str]]:
    """A MassHunter run has no header, so everything comes from the other files of its folder."""
    acquisition = Acquisition()
    for content in _texts(companions):
        if "<SampleInfo>" in content and (root := small_document(content)) is not None:
            fields = _sample_fields(root, "DisplayName")
            tune = fields.get("TuneName") or None
            method = base_name(fields.get("Method", "")) or None
            acquisition = Acquisition(method=method, tune_file=tune, ionisation=_ionisation(tune or ""))
    return _with_companions(acquisition, companions)


def _texts(companions: Sequence[RawFile]) -> list[str]:
    return [
        text.preview(file.data, _COMPANION_BYTES) for file in companions if len(file.data) <= _COMPANION_BYTES
    ]


def _sample_fields(root: ElementTree.Element, key: str = "Name") -> dict[str, str]:
    return {
        (field.findtext(key) or "").replace(" ", ""): (field.findtext("Value") or "").strip()
        for field in root.iter("Field")
    }


def _with_companions(
    acquisition: Acquisition, companions: Sequence[RawFile]
) -> tuple[Acquisition, list[str]]:
    warnings: list[str] = []
    for content in _texts(companions):
        if not content.strip("\0 \t\n"):
            warnings.append(_EMPTY_COMPANION)
        elif "<SequenceTableDataSet" in content:
            acquisition = _with_sequence_line(acquisition, content, warnings)
        elif "<SampleInfo" in content:
            acquisition = _with_sample_info(acquisition, content, warnings)
        elif re.search(r"(?im)^\[(?:POSTRUN|PRERUN|Sequence)\]", content):
            acquisition = _with_post_run(acquisition, content)
        elif not content.lstrip().startswith("<"):
            acquisition = _with_method(acquisition, content.replace("\u00a0", " "))
    return acquisition, warnings


def _short(header: bytes, at: int, most: int, options: ReadOptions | None = None) -> str:
    """A string after its length byte, in the code page of the instrument's computer."""
    raw = header[at + 1 : at + 1 + min(header[at], most)].split(b"\0")[0] if at < len(header) else b""
    try:
        return raw.decode((options and options.encoding) or "cp1252", "replace").strip()
    except (LookupError, ValueError):
        return raw.decode("cp1252", "replace").strip()


def _counted(header: bytes, at: int) -> int | None:
    """A number that counts from 1. Software that does not know the number writes 0 or -1."""
    number = int.from_bytes(header[at : at + 2], signed=True)
    return number if number > 0 else None


def _wide(header: bytes, at: int) -> str:
    return header[at : at + _WIDE_BYTES].decode("utf-16-le", "replace").split("\0")[0].strip()


def _whole(short: str, header: bytes, at: int) -> str | None:
    """A name in full. Newer headers repeat, as UTF-16, the names that the old fields cut short."""
    wide = _wide(header, at)
    return (wide if short and wide.startswith(short) else short) or None


def _date(written: str) -> str | None:
    found = _DATE.fullmatch(written.lower())
    if not found or found[2] not in _MONTHS:
        return None
    day, month, year, hour, minute, second, half, offset = found.groups()
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    try:
        zone = datetime.strptime(offset, "%z").tzinfo if offset else None
        moment = datetime(
            full_year(int(year)),
            _MONTHS.index(month) + 1,
            int(day),
            hours,
            int(minute),
            int(second or 0),
            0,
            zone,
        )
    except ValueError:
        return None
    return moment.isoformat(timespec="seconds" if second else "minutes")


def _ionisation(tune_file: str) -> str | None:
    """Agilent names its standard tune files for the ion source that they are used with."""
    name = tune_file.lower().rsplit("\\", 1)[-1]
    if re.search(r"(?<![a-z])[pn]ci", name):
        return "CI"
    return "EI" if re.search(r"[aes]tune|bfb|dftpp", name) else None


def _number(written: str) -> float:
    return float(written.replace(",", "."))


def _with_method(acquisition: Acquisition, report: str) -> Acquisition:
    """Add what acqmeth.txt says. If the scan range changes during the run, keep the part that was always scanned."""

    def values(label: str) -> list[float]:
        return [_number(value) for value in re.findall(rf"(?im)^{label}[ \t]*+:[ \t]*+{_NUMBER}", report)]

    lows, highs = values(r"Low Mass(?: \d)?"), values(r"High Mass(?: \d)?")
    if lows and highs:
        acquisition = replace(acquisition, scan_range=stated_range(max(lows), min(highs)))
    tune = re.search(r"(?im)^Tune File[ \t]*+:(.{1,300})", report)
    if tune and not acquisition.ionisation:
        acquisition = replace(acquisition, ionisation=_ionisation(tune[1].strip()))
    acquisition = replace(
        acquisition,
        tune_file=acquisition.tune_file or (base_name(tune[1]) if tune else None) or None,
        planned_minutes=acquisition.planned_minutes or _planned_minutes(report),
    )
    pattern = (
        rf"(?m)^[ \t]*+(?:{_NUMBER}[ \t]*+:[ \t]*+(?:ELE)?ENERGY|(?:ELE)?ENERGY[ \t]*+:[ \t]*+{_NUMBER})"
    )
    if energy := re.search(pattern, report):
        # The electronics set the energy in small steps, so a setting of 70 eV is reported as 69.922 or 70.007.
        acquisition = replace(acquisition, electron_energy=round(2 * _number(energy[1] or energy[2])) / 2)
    return acquisition


def _planned_minutes(report: str) -> float | None:
    """The planned length of the run, as the report states it or as the oven's heating steps add up.

    It is None if the method turns the detector off, since the scans then end before the run does.
    """
    if any(event in report for event in ("MS Off", "MSOff", "MS OFF", "Detector Off", "Detector OFF")):
        return None
    if stated := re.search(rf"(?im)^[ \t]*+Run Time[ \t:]++{_NUMBER} min", report):
        return _number(stated[1]) or None
    oven = re.search(r"(?ms)^Oven\s*?$(.{1,3000}?)^Equilibration Time", report)
    steps = re.findall(
        rf"(?m)^(?:#\d+ )?(\(Initial\)|Rate|Value|Hold Time) ++{_NUMBER} ", oven[1] if oven else ""
    )
    if not re.fullmatch(r"\(H(?:RVH)*", "".join(what[0] for what, _ in steps)):
        return None
    degrees, minutes, *ramps = (_number(value) for _, value in steps)
    for rate, target, hold in zip(ramps[0::3], ramps[1::3], ramps[2::3], strict=True):
        if not rate:
            break
        degrees, minutes = target, minutes + abs(target - degrees) / rate + hold
    return round(minutes, 3) or None


def _with_sequence_line(acquisition: Acquisition, content: str, warnings: list[str]) -> Acquisition:
    """Add what sequence.xml says, if it is about this sample.

    The file is written before the run starts, so its field "Completed" is not used.
    """
    if (root := small_document(content)) is None:
        warnings.append("The sample type in sequence.xml was not read, since that file is not valid XML.")
        return acquisition
    lines = root.findall("{*}Sequence")
    if len(lines) != 1:
        return acquisition
    line = {field.tag.rpartition("}")[2]: (field.text or "").strip() for field in lines[0]}
    if not line.get("SampleName", "").startswith(acquisition.sample or ""):
        return acquisition
    return replace(
        acquisition,
        sample_type=_telling_type(acquisition.sample_type, line.get("SampleType")),
        vial=acquisition.vial or line.get("Vial") or None,
    )


def _with_post_run(acquisition: Acquisition, content: str) -> Acquisition:
    """Add what PRE_POST.INI says."""
    values = dict(re.findall(r"(?m)^(TuneName|TuneDate|RunType|ALS_Bottle)=(.*)", content))
    return replace(
        acquisition,
        tune_file=acquisition.tune_file or values.get("TuneName", "").strip() or None,
        sample_type=_telling_type(acquisition.sample_type, values.get("RunType", "").strip()),
        vial=acquisition.vial or values.get("ALS_Bottle", "").strip().lstrip("0") or None,
        tuned=_date(values.get("TuneDate", "").strip()),
    )


def _telling_type(*stated: str | None) -> str | None:
    """The most informative of the stated types. Data systems write "Sample" unless they are told otherwise."""
    types = [word for word in stated if word]
    return next((word for word in types if word.lower() != "sample"), types[0] if types else None)


def _with_sample_info(acquisition: Acquisition, content: str, warnings: list[str]) -> Acquisition:
    if (root := small_document(content)) is None:
        warnings.append("The sample details in sample_info.xml were not read, since it is not valid XML.")
        return acquisition
    fields = _sample_fields(root)
    sample = fields.get("SampleName")
    if sample and acquisition.sample and sample.isascii() and not sample.startswith(acquisition.sample):
        warnings.append(
            f"The data file names the sample {text.quoted(acquisition.sample)}, but sample_info.xml names it "
            f"{text.quoted(sample)}. Check that they belong to one run. Only the data file's details are used."
        )
        return acquisition
    finished = {"true": True, "false": False}.get(fields.get("RunCompletedFlag", "").lower())
    if finished is False:
        warnings.append("The instrument marked this run as not completed.")
    return replace(
        acquisition,
        sample=sample or acquisition.sample,
        operator=fields.get("OperatorName") or acquisition.operator,
        instrument=acquisition.instrument or fields.get("InstrumentName") or None,
        acquired=_exact_time(acquisition.acquired, fields.get("AcqTime", "")),
        vial=acquisition.vial or fields.get("SamplePosition") or None,
        sample_type=_telling_type(fields.get("SampleType"), acquisition.sample_type),
        data_name=base_name(fields.get("DataFile", "")) or None,
        finished=finished,
    )


def _exact_time(header: str | None, stated: str) -> str | None:
    """The run's start with its UTC offset. The header gives local time and sample_info.xml gives UTC."""
    try:
        exact = datetime.fromisoformat(stated)
        if header is None or exact.tzinfo is None:
            return header or exact.isoformat(timespec="seconds")
        gap = datetime.fromisoformat(header).replace(tzinfo=UTC) - exact
        offset = _ZONE_STEP * round(gap / _ZONE_STEP)
        if abs(offset) > _FURTHEST_ZONE or abs(gap - offset) > _CLOCK_SLACK:
            return header
        return exact.astimezone(timezone(offset)).isoformat(timespec="seconds")
    except (ValueError, OverflowError):
        return header
