"""The ASCII export of Shimadzu GCMSsolution and LabSolutions: [Sections], of which some are spectra."""

import re
from collections.abc import Iterator, Sequence

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.tables.columns import chromatogram_only, kind_of
from spectraseal.formats.tables.grid import CellRow, split_rows
from spectraseal.formats.tables.titles import base_name, middle
from spectraseal.formats.text.decoding import decode, first_few, preview, quoted
from spectraseal.formats.text.header import Header
from spectraseal.formats.text.numbers import read_peaks
from spectraseal.spectra.spectrum import Spectrum, extraction_label

_SPECTRUM = "[MS Spectrum]"
_ABOUT_THE_RUN = (
    "[Header]",
    "[File Information]",
    "[Sample Information]",
    "[Original Files]",
    "[Configuration]",
)
# The keys of those sections that are kept. The rest describe the export, not the measurement.
_KEPT = (
    "Data File Name",
    "Method File",
    "Operator Name",
    "Acquired",
    "Analyzed",
    "Analyzed By",
    "Acquired By",
    "Sample Type",
    "Vial#",
    "Tuning File",
    "Sample Name",
    "Sample ID",
    "Instrument Name",
)
_SECTION = re.compile(r"\[[A-Za-z][^\]]{0,80}\]")
_SEPARATOR = re.compile(r'(?m)^"?(?:# of Peaks|Data File Name|Application Name)"?([\t,;])')
# 4.100 -> 4.107 (scan : 33 -> 35), or one time and one scan
_WINDOW = re.compile(r"([0-9]{1,4}[.,][0-9]{1,9})(?: *(?:<?->|-) *([0-9]{1,4}[.,][0-9]{1,9}))?")


def recognises(data: bytes) -> bool:
    text = preview(data)
    return bool(re.search(r'(?im)^"?\[(?:Header|MS Spectrum)\]', text) and _SEPARATOR.search(text))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    limits.require_within(len(files[0].data), limits.MAX_TABLE_BYTES, "bytes in a table", name)
    text, warnings = decode(files[0], options)
    separator = _SEPARATOR.search(text)
    rows, _ = split_rows(text, name, separator[1] if separator else None)
    spectra: list[Spectrum] = []
    about, skipped = Header(), {}
    for title, body in _sections(rows, name):
        if title.lower() == "[header]":
            about = Header()  # a batch export holds one run after another
        if title == _SPECTRUM:
            spectra.append(_spectrum(body, about.copy(), options, f"{name}, line"))
        elif title.title() in _ABOUT_THE_RUN:
            pairs = [pair for pair in map(_pair, body[1:]) if pair[0].title().replace(" Id", " ID") in _KEPT]
            about.add((key, base_name(value) if "file" in key.lower() else value) for key, value in pairs)
        else:
            skipped[title] = True
    if not spectra:
        raise chromatogram_only(name, f"this Shimadzu export has no {_SPECTRUM} section")
    if skipped:
        warnings += (f"Only the spectra were read, and not {first_few(list(skipped))}.",)
    return Document("shimadzu", spectra, warnings=warnings)


def _sections(rows: list[CellRow], name: str) -> Iterator[tuple[str, list[CellRow]]]:
    if rows and re.fullmatch(r"\[[^\]]*", rows[-1].text):
        raise InputError(f"{name}, line {rows[-1].line}: the file is cut short here. Export it again.")
    starts = [at for at, row in enumerate(rows) if _SECTION.fullmatch(str(row.cells[0]))]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        yield str(rows[start].cells[0]), rows[start:end]


def _pair(row: CellRow) -> tuple[str, str]:
    key = str(row.cells[0])
    return " ".join(key.split()), row.text[len(key) + 1 :].strip()


def _spectrum(rows: list[CellRow], header: Header, options: ReadOptions, where: str) -> Spectrum:
    top = next((at for at, row in enumerate(rows) if kind_of(row.cells[0]) == "mz"), len(rows) - 1)
    given = dict(map(_pair, rows[1:top]))
    header.add(given.items())
    headings, peaks = rows[top].cells, rows[top + 1 :]
    kinds = [kind_of(heading) for heading in headings]
    column = next((kinds.index(kind) for kind in ("abundance", "relative") if kind in kinds), None)
    if column is None or header.count not in (None, len(peaks)):
        declared = "" if header.count is None else f" where it declares {header.count}"
        raise InputError(
            f"{where} {rows[0].line}: this spectrum lists {len(peaks)} peaks{declared}, "
            "so the file may be cut short. Export it again."
        )
    for row in peaks:
        if len(row.cells) != len(headings):
            raise InputError(
                f"{where} {row.line}: {quoted(row.text)} does not have the {len(headings)} values of a "
                "peak. The file is cut short, or its separator also appears inside numbers. Export it "
                "again, with tabs."
            )
    if window := _WINDOW.match(given.get("Raw Spectrum", "")):
        time = middle(window[1], window[2])
        background = given.get("Background", "").lower()
        subtracted = not background.startswith("no") if background else None
        source = header.values.get("sample") or header.values.get("run_name") or "spectrum"
        header.default(
            name=f"{source} at {time:.3f} min",
            retention_time=time,
            extraction=extraction_label(averaged=window[2] not in (None, window[1]), subtracted=subtracted),
        )
    header.default(relative=True if kinds[column] == "relative" else None)
    if not peaks:
        header.warnings.append(f"The spectrum at line {rows[0].line} has no peaks.")
    mz, abundance = ([(row.line, row.cells[at]) for row in peaks] for at in (0, column))
    return header.spectrum(*read_peaks(mz, abundance, options, where))
