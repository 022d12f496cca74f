"""Write spectra as MSP, CSV or JCAMP-DX, so that reading them back gives the same numbers and fields."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Literal

from spectraseal.errors import InputError
from spectraseal.files import csv_bytes
from spectraseal.formats.output import jcamp
from spectraseal.formats.output.fields import header_fields, peak_texts
from spectraseal.spectra.spectrum import Spectrum

OutputFormat = Literal["msp", "jcamp", "csv"]

_BY_SUFFIX: dict[str, OutputFormat] = {
    ".msp": "msp",
    ".jdx": "jcamp",
    ".dx": "jcamp",
    ".jcamp": "jcamp",
    ".csv": "csv",
}


def format_for(name: str) -> OutputFormat:
    """The format that a file name's ending asks for."""
    if chosen := _BY_SUFFIX.get(PurePath(name).suffix.lower()):
        return chosen
    raise InputError(f"{name}: its ending names no format. End it in .msp, .jdx or .csv, or give --to.")


def write_spectra(spectra: Sequence[Spectrum], to: OutputFormat) -> bytes:
    if to == "jcamp":
        return jcamp.write(spectra)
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
