"""The last step of reading, which is the same for every format.

A reader interprets the fields that its format defines, and keeps the other fields as text. This step uses that text
to fill in what the reader left unknown. It never replaces a value that the reader found.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields as fields_of
from dataclasses import replace
from functools import lru_cache

import numpy as np

from spectraseal.chromatography.run import saturation_warning
from spectraseal.formats.document import Document
from spectraseal.formats.scans.assembly import SATURATED, LazySpectra, at_ceiling, saturated_mz
from spectraseal.formats.text import fit_field
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import NEGATIVE, NOTHING, TANDEM, Header, role_of
from spectraseal.formats.text.spellings import translation_of
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.similarity.table import offsets_of
from spectraseal.spectra.spectrum import Floats, Spectrum

# Libraries scale a spectrum's largest peak to 100, 999, 1000 or 9999. These values show scaling too: a program that
# rounds down leaves 998 or 9998, and some use larger scales.
_USUAL_BASES = (100, 999, 1000, 9999)
_SCALED_BASES = (998, 9998, 99999, 999999)
# These two are the project's own choices.
_SAME_BASE = 10  # if this many spectra have largest peaks of one height, they have been scaled
_SPECTRA_AT_ONCE = 20_000  # bounds the memory that a large library needs
_NO_PEAKS = np.empty(0)


def complete(document: Document) -> Document:
    if document.run is not None or isinstance(document.spectra, LazySpectra):
        return _with_run_fields(document)
    spectra = [
        _with_fields(spectrum) if _has_fields_to_interpret(tuple(spectrum.fields)) else spectrum
        for spectrum in document.spectra
    ]
    return replace(document, spectra=_judged_by_base_peak(spectra), runs=_runs(spectra))


@lru_cache(maxsize=1024)
def _has_fields_to_interpret(keys: tuple[str, ...]) -> bool:
    return any(key in (SATURATED, fit_field.KEY) or translation_of(key) for key in keys)


def _stated(fields: Mapping[str, str]) -> tuple[Spectrum, list[str]]:
    """What the fields say, as a spectrum with no peaks, and the keys of those that were understood."""
    found = {key: translate(text) for key, text in fields.items() if (translate := translation_of(key))}
    pairs = [pair for pairs in found.values() for pair in pairs]
    # A named ion source, such as CI, must come before a bare "negative", which says less.
    pairs.sort(key=lambda pair: pair[1] == NEGATIVE)
    return Header().add(pairs).spectrum(_NO_PEAKS, _NO_PEAKS), [key for key in found if found[key]]


def _with_fields(spectrum: Spectrum) -> Spectrum:
    stated, understood = _stated(spectrum.fields)
    acquisition = _filled(spectrum.acquisition, stated.acquisition, spectrum.mz[spectrum.abundance > 0])
    kept = {key: text for key, text in spectrum.fields.items() if "$" not in key or key not in understood}
    saturated = saturated_mz(kept.pop(SATURATED, ""))
    fit, fit_warnings = fit_field.parse(kept.pop(fit_field.KEY, ""), spectrum)
    warnings = (*spectrum.warnings, *_date_warnings(stated, acquisition))
    return replace(
        spectrum,
        name=spectrum.name or stated.name,
        retention_time=stated.retention_time if spectrum.retention_time is None else spectrum.retention_time,
        retention_index=spectrum.retention_index or stated.retention_index,
        acquisition=acquisition,
        fields={**stated.fields, **kept} if any("$" in key for key in understood) else kept,
        warnings=tuple(dict.fromkeys((*warnings, *saturation_warning(saturated), *fit_warnings))),
        fit=fit,
    )


def _with_run_fields(document: Document) -> Document:
    if not _has_fields_to_interpret(tuple(document.fields)):
        return document
    stated, run, scans = _stated(document.fields)[0], document.run, document.spectra
    seen = (
        run.mz[run.abundance > 0] if run else np.concatenate([scan.mz[scan.abundance > 0] for scan in scans])
    )
    known = run.acquisition if run else scans[0].acquisition
    acquisition = _filled(known, stated.acquisition, seen)

    def scan(index: int) -> Spectrum:
        found = scans[index]
        return replace(found, acquisition=acquisition) if found.acquisition == known else found

    return replace(
        document,
        spectra=LazySpectra(len(scans), scan),
        run=None if run is None else replace(run, acquisition=acquisition),
        warnings=tuple(dict.fromkeys((*document.warnings, *_date_warnings(stated, acquisition)))),
    )


def _date_warnings(stated: Spectrum, acquisition: Acquisition) -> list[str]:
    """A date that is still among the text fields could not be interpreted."""
    if acquisition.acquired:
        return []
    return [
        f"The date {quoted(written)} is not plain enough to use, so the day of measurement is unknown. "
        "Year-month-day, as in 2026-03-04, is always understood."
        for key, lines in stated.fields.items()
        if role_of(key) == "acquired"
        for written in lines.split("\n")
        if written.lower() not in NOTHING
    ]


def _filled(known: Acquisition, stated: Acquisition, mz: Floats) -> Acquisition:
    """`known`, with its gaps filled from `stated`. A stated scan range is taken only if the ions lie within it."""
    gaps = [field.name for field in fields_of(known) if getattr(known, field.name) is None]
    found = replace(known, **{name: getattr(stated, name) for name in gaps})
    if found.scan_range and not known.scan_range:
        low, high = found.scan_range
        if found.mode == "sim" or (mz.size and (mz.min() < low - 1 or mz.max() > high + 1)):
            found = replace(found, scan_range=None)
    if (stated.ionisation or "").endswith(TANDEM) and TANDEM not in (found.ionisation or ""):
        found = replace(found, ionisation=f"{found.ionisation} {TANDEM}")
    return found


def _judged_by_base_peak(spectra: list[Spectrum]) -> list[Spectrum]:
    """Mark the spectra whose largest peak shows that they were scaled, or that the detector was saturated."""
    filled = [
        at for at, spectrum in enumerate(spectra) if spectrum.relative is not True and spectrum.abundance.size
    ]
    for start in range(0, len(filled), _SPECTRA_AT_ONCE):
        part = filled[start : start + _SPECTRA_AT_ONCE]
        lists = [spectra[at].abundance for at in part]
        bases = np.maximum.reduceat(np.concatenate(lists), offsets_of(np.array(list(map(len, lists))))[:-1])
        alike = len(bases) >= _SAME_BASE and bases.min() == bases.max() not in _USUAL_BASES
        for position in np.flatnonzero(np.isin(bases, _SCALED_BASES) | at_ceiling(bases) | alike).tolist():
            spectrum = spectra[part[position]]
            if at_ceiling(bases[position]):
                warnings = saturation_warning(spectrum.mz[at_ceiling(spectrum.abundance)].tolist())
                spectra[part[position]] = replace(
                    spectrum, warnings=tuple(dict.fromkeys(spectrum.warnings + warnings))
                )
            elif spectrum.relative is None:
                spectra[part[position]] = replace(spectrum, relative=True)
    return spectra


def _runs(spectra: Sequence[Spectrum]) -> tuple[str, ...]:
    distinct = {id(spectrum.acquisition): spectrum.acquisition for spectrum in spectra}.values()
    return tuple(filter(None, dict.fromkeys(acquisition.run_label for acquisition in distinct)))
