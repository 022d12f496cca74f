"""Write JCAMP-DX 5.01: one block for a spectrum, or a LINK block around several.

What the standard has no label for goes under labels that start with $, which other programs pass over.
"""

import re
from collections.abc import Iterator, Sequence

from spectraseal.formats.output.fields import header_fields, peak_texts, single_line
from spectraseal.formats.text.numbers import shortest
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import VERSION

_VERSION = f"##JCAMP-DX=5.01 $$ spectraseal {VERSION}"
_STANDARD_LABELS = {
    "Sample": "SAMPLE DESCRIPTION",
    "Instrument": "SPECTROMETER/DATA SYSTEM",
    "CAS#": "CAS REGISTRY NO",
    "MW": "MW",
    "ORIGIN": "ORIGIN",
    "OWNER": "OWNER",
}
_Y_UNITS = {True: "RELATIVE ABUNDANCE", False: "COUNTS", None: "ARBITRARY UNITS"}
_LONGEST_LABEL = 150  # characters; it keeps a label within what the reader accepts


def write(spectra: Sequence[Spectrum]) -> bytes:
    """UTF-8 with Windows line ends. Every number reads back exactly."""
    linked = len(spectra) != 1
    lines = [f"##TITLE={len(spectra)} mass spectra", _VERSION, "##DATA TYPE=LINK", f"##BLOCKS={len(spectra)}"]
    blocks = [_encoded(lines)] if linked else []
    for number, spectrum in enumerate(spectra, 1):
        blocks.append(_encoded(list(_block(spectrum, number if linked else None))))
    return b"".join(blocks) + (_encoded(["##END="]) if linked else b"")


def _encoded(lines: Sequence[str]) -> bytes:
    return "\r\n".join([*lines, ""]).encode("utf-8")


def _block(spectrum: Spectrum, number: int | None) -> Iterator[str]:
    yield f"##TITLE={_plain(spectrum.name)}"
    yield _VERSION
    yield "##DATA TYPE=" + ("CONTINUOUS " if spectrum.acquisition.mode == "profile" else "") + "MASS SPECTRUM"
    yield "##DATA CLASS=PEAK TABLE"
    if number is not None:
        yield f"##BLOCK_ID={number}"
    yield from (f"##{label}=" for label in ("ORIGIN", "OWNER") if label not in spectrum.fields)
    used = {"Name"}
    for key, value in header_fields(spectrum):
        if key != "Name":
            label = (
                _STANDARD_LABELS[key]
                if key in _STANDARD_LABELS and key not in used
                else f"${key[:_LONGEST_LABEL]}"
            )
            yield f"##{label}={_plain(value)}"
        used.add(key)
    if spectrum.acquisition.ionisation == "EI":
        yield "##.IONIZATION MODE=EI+"
    if spectrum.retention_time is not None:
        yield f"##.RETENTION TIME={shortest(round(spectrum.retention_time * 60, 6))} $$ seconds"
    yield from ("##XUNITS=M/Z", f"##YUNITS={_Y_UNITS[spectrum.relative]}", "##XFACTOR=1", "##YFACTOR=1")
    yield from (f"##NPOINTS={spectrum.mz.size}", "##PEAK TABLE=(XY..XY)")
    yield from map(", ".join, peak_texts(spectrum))
    yield "##END="


def _plain(text: str) -> str:
    """One line in which nothing starts a comment."""
    return re.sub(r"\$(?=\$)", "$ ", single_line(text))
