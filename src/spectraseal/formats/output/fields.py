"""A spectrum's fields and peaks as text, for every writer.

A user's text can never become a field or a peak: each line of a value gets its own key, and a key that would
be read as something else is written with "Field " before it.
"""

import re
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from spectraseal.formats.text import fit_field
from spectraseal.formats.text.header import LONGEST_RUN_MINUTES, Header, role_of
from spectraseal.formats.text.numbers import shortest
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Spectrum

_STANDARD_KEYS = {
    "id": "DB#",
    "inchikey": "InChIKey",
    "formula": "Formula",
    "mw": "MW",
    "cas": "CAS#",
    "comment": "Comments",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ud800-\udfff]")


def peak_texts(spectrum: Spectrum) -> Iterator[tuple[str, str]]:
    return zip(map(shortest, spectrum.mz.tolist()), map(shortest, spectrum.abundance.tolist()), strict=True)


def header_fields(spectrum: Spectrum) -> Iterator[tuple[str, str]]:
    how, time, index = spectrum.acquisition, spectrum.retention_time, spectrum.retention_index
    stated = (
        # Programs read a time with no unit as minutes, unless it is longer than any real run.
        (
            "RetentionTime",
            time is not None and shortest(time) + ("" if 0 < time <= LONGEST_RUN_MINUTES else " min"),
        ),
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
        (fit_field.DOUBTS, fit_field.DOUBTS not in spectrum.fields and fit_field.doubts(spectrum)),
        (fit_field.KEY, fit_field.written(spectrum)),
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
