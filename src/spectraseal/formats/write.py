"""Write spectra as MSP, CSV or JCAMP-DX, so that reading them back gives the same numbers and fields.

A user's text can never become a field or a peak: each line of a value gets its own key, and a key that would
be read as something else is written with "Field " before it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from pathlib import PurePath
from typing import Literal

import numpy as np

from spectraseal.errors import InputError
from spectraseal.files import csv_bytes
from spectraseal.formats.header import Header, role_of
from spectraseal.formats.numbers import shortest
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Spectrum

OutputFormat = Literal["msp", "jcamp", "csv"]

_BY_SUFFIX: dict[str, OutputFormat] = {
    ".msp": "msp",
    ".jdx": "jcamp",
    ".dx": "jcamp",
    ".jcamp": "jcamp",
    ".csv": "csv",
}
_STANDARD_KEYS = {
    "id": "DB#",
    "inchikey": "InChIKey",
    "formula": "Formula",
    "mw": "MW",
    "cas": "CAS#",
    "comment": "Comments",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ud800-\udfff]")


def format_for(name: str) -> OutputFormat:
    """The format that a file name's ending asks for."""
    if chosen := _BY_SUFFIX.get(PurePath(name).suffix.lower()):
        return chosen
    raise InputError(f"{name}: its ending names no format. End it in .msp, .jdx or .csv, or give --to.")


def write_spectra(spectra: Sequence[Spectrum], to: OutputFormat) -> bytes:
    if to == "jcamp":
        from spectraseal.formats import write_jcamp

        return write_jcamp.write(spectra)
    return write_msp(spectra) if to == "msp" else write_csv(spectra)


def write_msp(spectra: Iterable[Spectrum]) -> bytes:
    """UTF-8 with one pair a line, and the Windows line ends that NIST's programs expect."""
    records = []
    for spectrum in spectra:
        lines = [f"{key}: {value}" for key, value in header_fields(spectrum)]
        lines += [f"Num Peaks: {spectrum.mz.size}", *map(" ".join, peak_texts(spectrum)), "", ""]
        records.append("\r\n".join(lines).encode("utf-8"))
    return b"".join(records)


def write_csv(spectra: Iterable[Spectrum]) -> bytes:
    """For each spectrum, a row for each field, then a table of m/z and abundance, then an empty row."""

    def rows() -> Iterator[Sequence[str]]:
        for spectrum in spectra:
            yield from ((f"{key}:", value) for key, value in header_fields(spectrum))
            yield "Data points:", str(spectrum.mz.size)
            yield "m/z", "Abundance"
            yield from peak_texts(spectrum)
            yield ()

    return csv_bytes(rows())


def peak_texts(spectrum: Spectrum) -> Iterator[tuple[str, str]]:
    return zip(map(shortest, spectrum.mz.tolist()), map(shortest, spectrum.abundance.tolist()), strict=True)


def header_fields(spectrum: Spectrum) -> Iterator[tuple[str, str]]:
    how, time, index = spectrum.acquisition, spectrum.retention_time, spectrum.retention_index
    stated = (
        # A bare number is minutes to every program, but only up to the length of a real run.
        ("RetentionTime", time is not None and shortest(time) + ("" if 0 < time <= 200 else " min")),
        ("RI", index is not None and shortest(index)),
        ("Sample", how.sample),
        ("Instrument", how.instrument),
        ("Operator", how.operator),
        ("Method", how.method),
        ("Acquired", how.acquired),
        ("Run_name", how.run_name),
        ("Scan_range", how.scan_range and "-".join(map(shortest, how.scan_range))),
        ("Ionization", how.ionisation),
        ("Ionization_energy", how.electron_energy and f"{shortest(how.electron_energy)} eV"),
        ("Scan_mode", how.mode),
        ("Abundances", spectrum.relative is not None and ("scaled" if spectrum.relative else "counts")),
        ("Spectrum_extraction", spectrum.extraction != UNKNOWN_EXTRACTION and spectrum.extraction),
        *(("Spectrum_warning", text) for text in spectrum.warnings),
    )
    yield "Name", single_line(spectrum.name)
    yield from ((key, single_line(value)) for key, value in stated if value)
    for key, value in spectrum.fields.items():
        for line in filter(None, map(single_line, value.splitlines())):
            yield _harmless(key, line, spectrum)


def _harmless(key: str, value: str, spectrum: Spectrum) -> tuple[str, str]:
    """A field in a form that reads back as that field, and says nothing else about the spectrum."""
    written = _STANDARD_KEYS.get(key) or " ".join(re.sub(r"[^\w #/().-]", "_", key).split())
    if role_of(written) in ("mw", "cas", "id") or written == "NIST#":
        value = value.replace("#:", "# :")  # NIST's programs put several of these on one line
    if not re.match(r"[A-Za-z]", written):
        return f"Field {written}".strip(), value
    if role_of(written) is None or (key in _STANDARD_KEYS and not value.startswith('"')):
        return written, value
    alone = Header().add([(written, value)]).spectrum(np.empty(0), np.empty(0))
    adds_facts = any(
        said is not None and known is None
        for said, known in zip(_facts(alone), _facts(spectrum), strict=True)
    )
    if alone.fields.get(key) == value and not adds_facts and alone.fields.keys() <= spectrum.fields.keys():
        return written, value
    return f"Field {written}", value


def _facts(spectrum: Spectrum) -> tuple[object, ...]:
    return spectrum.retention_time, spectrum.retention_index, *astuple(spectrum.acquisition)


def single_line(text: str) -> str:
    return _CONTROL.sub(" ", text).strip()
