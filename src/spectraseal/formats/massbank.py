"""MassBank's own record format: tagged lines, a peak table, and "//" at the end of each record."""

import re
from collections.abc import Sequence

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.text.decoding import numbered_lines, preview, quoted
from spectraseal.formats.text.header import Header
from spectraseal.formats.text.numbers import Cell, read_peaks, repeated_mz
from spectraseal.formats.text.spellings import massbank_field
from spectraseal.spectra.spectrum import Spectrum

_TAG = re.compile(r"((?:[A-Z]{2}\$)?[A-Z_]+): *(.*)")


def recognises(data: bytes) -> bool:
    text = preview(data)
    return bool(
        re.search(r"(?im)^[ \t]*PK\$PEAK:", text)
        or (text.lstrip().startswith("ACCESSION:") and "\nRECORD_TITLE:" in text)
    )


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    where = f"{files[0].name}, line"
    spectra: list[Spectrum] = []
    warnings: list[str] = []
    record: list[tuple[int, str]] = []
    for number, line in numbered_lines(files[0], options, warnings):
        if line != "//":
            record.append((number, line))
            limits.require_within(
                len(record), 2 * limits.MAX_PEAKS, "lines in one record", f"{where} {number}"
            )
        elif record:
            spectra.append(_spectrum(record, options, where))
            limits.require_within(len(spectra), limits.MAX_SPECTRA, "spectra", files[0].name)
            record = []
    if record:
        raise InputError(
            f'{where} {record[-1][0]}: the MassBank record does not end with "//", so it is cut short. '
            "Download or copy it again."
        )
    return Document("massbank", spectra, warnings=tuple(warnings))


def _spectrum(record: list[tuple[int, str]], options: ReadOptions, where: str) -> Spectrum:
    header, key, width = Header(), "comment", 0
    mz: list[Cell] = []
    abundance: list[Cell] = []
    for number, line in record:
        if width:
            values = line.split()
            if len(values) != width:
                raise InputError(
                    f"{where} {number}: {quoted(line)} does not have the {width} values of a peak. "
                    "Correct it, or download the record again."
                )
            mz.append((number, values[0]))
            abundance.append((number, values[1]))
        elif not (match := _TAG.fullmatch(line)):
            header.add([(key, line)])
        elif match[1] == "PK$PEAK":
            width = max(2, len(match[2].split()))
        else:
            key, value = _field(match[1], match[2], header)
            header.add([(key, value)])
    if not mz or header.count not in (None, len(mz)):
        declared = "" if header.count is None else f" where it declares {header.count}"
        raise InputError(
            f"{where} {record[0][0]}: the record lists {len(mz)} peaks{declared}. Download or copy it again."
        )
    header.default(name=header.fields.get("RECORD_TITLE", [""])[0].partition(";")[0])
    peaks = read_peaks(mz, abundance, options, where)
    header.warnings += repeated_mz(peaks[0])
    return header.spectrum(*peaks)


def _field(tag: str, value: str, header: Header) -> tuple[str, str]:
    if tag == "CH$NAME" and "name" in header.values:
        return "Synon", value
    return massbank_field(tag, value)
