"""A library as SDF, as NIST's programs export it: each structure, then its fields, one of which lists peaks."""

import re
from collections.abc import Sequence

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.msp.peaks import any_peaks
from spectraseal.formats.text.decoding import numbered_lines, preview, quoted
from spectraseal.formats.text.header import Header
from spectraseal.spectra.spectrum import Spectrum

_TAG = re.compile(r">[^<\n]{0,40}<([^>\n]{1,100})>")
_PEAKS = re.compile(r"(?i)(?:mass[ _]spectral[ _]|ms[ _])?peaks|mass[ _]spectrum|peak[ _]list")
# Some programs put a whole MSP record, with its name and count, into the field of peaks.
_MSP_FIELD = re.compile(r"\s*([A-Za-z][^:]{0,60}):\s*(.*)")
_COUNTS_LINE = re.compile(r"[ 0-9]{6,}(?:V[23]000)? *")
_RENAMED = {"SYNONYMS": "Synon", "GENERIC_NAME": "Name", "ION MODE": "Ion mode"}

_Lines = list[tuple[int, str]]


def recognises(data: bytes) -> bool:
    text = preview(data)
    fourth = [*text.split("\n", 4), "", "", ""][3]
    has_structure = bool(_COUNTS_LINE.fullmatch(fourth)) and ("V" in fourth or "M  END" in text)
    return has_structure or any(_PEAKS.fullmatch(tag) for tag in re.findall(f"(?m)^{_TAG.pattern}", text))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name, warnings = files[0].name, list[str]()
    found: list[Spectrum | None] = []
    record: _Lines = []
    start = 1
    for number, line in numbered_lines(files[0], options, warnings):
        if line.startswith("$$$$"):
            found.append(_spectrum(record, start, options, f"{name}, line"))
            limits.require_within(len(found), limits.MAX_SPECTRA, "spectra", name)
            record, start = [], number + 1
        else:
            record.append((number, line))
            limits.require_within(len(record), 2 * limits.MAX_PEAKS, "lines in one record", name)
    if record and (found or any(_TAG.match(line) for _, line in record)):
        raise InputError(
            f'{name}, line {record[-1][0]}: the record does not end with "$$$$", so the file is cut short. '
            "Copy or export it again."
        )
    spectra = [spectrum for spectrum in found if spectrum is not None]
    if not spectra:
        raise InputError(
            f"{name}: is a structure file (SDF or MOL) with no mass spectrum. Export the library with its spectra, "
            "as SDF or MSP."
        )
    if len(spectra) < len(found):
        warnings.append(f"{len(found) - len(spectra):,} structures have no mass spectrum, and were not read.")
    return Document("sdf", spectra, warnings=tuple(warnings))


def _spectrum(record: _Lines, start: int, options: ReadOptions, where: str) -> Spectrum | None:
    header, key, peaks = Header(), "", _Lines()
    for number, line in record:
        if tag := _TAG.match(line):
            key = tag[1].strip()
        elif _PEAKS.fullmatch(key) and not peaks and (field := _MSP_FIELD.fullmatch(line)):
            header.add([(field[1], field[2])])
        elif _PEAKS.fullmatch(key) and (peaks or line.strip()):
            peaks.append((number, line))
        elif key and not _PEAKS.fullmatch(key):
            header.add([(_RENAMED.get(key.upper(), key), line)])
    if not peaks and not header.count:
        return None
    if record[0][0] == start and not _TAG.match(record[0][1]):
        header.default(name=record[0][1])
    mz, abundance, listed = any_peaks(peaks, header.count, options, where, header.warnings)
    if header.count not in (None, listed):
        raise InputError(
            f"{where} {start}: the record {quoted(header.values.get('name') or '')} lists {listed} peaks where it "
            f"declares {header.count}. Correct it, or export the library again."
        )
    return header.spectrum(mz, abundance)
