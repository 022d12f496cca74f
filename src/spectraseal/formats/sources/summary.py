"""What a source holds, as plain JSON values: the result of `inspect`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import NotRequired, TypedDict

import numpy as np

from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction
from spectraseal.chromatography.run import Run
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Selector, each_source, select, unused
from spectraseal.formats.text.decoding import first_few
from spectraseal.model import JsonObject
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum


class SpectrumSummary(TypedDict):
    """One spectrum. A scan of a whole run has only the required keys, and any warnings."""

    name: str
    base_mz: float | None
    base_abundance: float
    peak_count: int
    retention_time: float | None
    retention_index: NotRequired[float | None]
    mz_range: NotRequired[list[float] | None]
    has_counts: NotRequired[bool]
    extraction: NotRequired[str]
    acquisition: NotRequired[JsonObject]  # the fields of `Acquisition` that the file states
    fields: NotRequired[dict[str, str]]
    warnings: NotRequired[list[str]]
    peaks: NotRequired[list[list[float]]]


class RunSummary(TypedDict):
    scans: int
    time_range: list[float] | None
    acquisition: JsonObject
    saturated_scans: list[int]  # counted from 1


class FileSummary(TypedDict):
    name: str
    format: str
    spectra: int
    run: RunSummary | None


class SourceSummary(TypedDict):
    format: str
    files: list[FileSummary]
    warnings: list[str]
    spectra: list[SpectrumSummary]


def summarise(
    source: str | Path,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
    *,
    with_peaks: bool = False,
) -> SourceSummary:
    """Describe every file and spectrum that `source` names.

    A whole run gives an entry for each scan. What its scans share is given once, under the file's `run`.
    """
    files, spectra, warnings = list[FileSummary](), list[SpectrumSummary](), list[str]()
    for found in each_source(source):
        document = read_document(found.files, options)
        is_whole = found.selector == Selector()
        chosen = document.spectra
        if not is_whole:
            chosen = select(replace(document, warnings=()), found.selector, extraction, found.label)
        else:
            warnings += (f"{found.files[0].name}: {text}" for text in unused(extraction))
        brief = is_whole and document.run is not None
        spectra += [_entry(spectrum, brief=brief, with_peaks=with_peaks) for spectrum in chosen]
        warnings += [*found.warnings, *(f"{found.files[0].name}: {text}" for text in document.warnings)]
        run = None if document.run is None else _run(document.run)
        if is_whole and run and (clipped := run["saturated_scans"]):
            warnings.append(f"{found.files[0].name}: {_saturation(clipped)}")
        files.append(
            {"name": found.files[0].name, "format": document.format, "spectra": len(chosen), "run": run}
        )
    formats = ", ".join(dict.fromkeys(file["format"] for file in files))
    return SourceSummary(format=formats, files=files, warnings=warnings, spectra=spectra)


def _entry(spectrum: Spectrum, *, brief: bool, with_peaks: bool) -> SpectrumSummary:
    entry: SpectrumSummary = {
        "name": spectrum.name,
        "base_mz": spectrum.base_mz,
        "base_abundance": spectrum.base_abundance,
        "peak_count": int(spectrum.mz.size),
        "retention_time": spectrum.retention_time,
    }
    if brief and spectrum.warnings:
        entry["warnings"] = list(spectrum.warnings)
    if not brief:
        entry |= {
            "retention_index": spectrum.retention_index,
            "mz_range": spectrum.mz[[0, -1]].tolist() if spectrum.mz.size else None,
            "has_counts": spectrum.has_counts,
            "extraction": spectrum.extraction,
            "acquisition": _stated(spectrum.acquisition),
            "fields": dict(spectrum.fields),
            "warnings": list(spectrum.warnings),
        }
    if with_peaks:
        entry["peaks"] = [
            list(peak) for peak in zip(spectrum.mz.tolist(), spectrum.abundance.tolist(), strict=True)
        ]
    return entry


def _run(run: Run) -> RunSummary:
    return {
        "scans": len(run),
        "time_range": run.times[[0, -1]].tolist() if len(run) else None,
        "acquisition": _stated(run.acquisition),
        "saturated_scans": (
            np.flatnonzero(np.isin(run.times, [time for time, _ in run.saturated])) + 1
        ).tolist(),
    }


def _saturation(scans: list[int]) -> str:
    firsts = [scan for scan in scans if scan - 1 not in scans]
    lasts = [scan for scan in scans if scan + 1 not in scans]
    spans = [
        f"{first}-{last}" if last > first else str(first) for first, last in zip(firsts, lasts, strict=True)
    ]
    return (
        f"The detector was saturated in {'scans' if len(scans) > 1 else 'scan'} {first_few(spans)}, "
        "so ion ratios are distorted there."
    )


def _stated(acquisition: Acquisition) -> JsonObject:
    values = asdict(acquisition).items()
    return {
        key: list(value) if isinstance(value, tuple) else value for key, value in values if value is not None
    }
