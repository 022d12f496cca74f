"""The commands `inspect` and `convert`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.reading import PeakReading, warn_each, warn_of
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, next_step, one_line, say, table, warn

if TYPE_CHECKING:
    from spectraseal.formats.sources.summary import SourceSummary, SpectrumSummary

_SHOWN = 20  # how many spectra of a file are listed without --all
_LABELS = {
    "run_name": "Run",
    "id": "Id",
    "inchikey": "InChIKey",
    "mw": "Molecular weight",
    "cas": "CAS number",
    "mode": "Scan mode",
    "sample_type": "Sample type",
    "position": "Line of the sequence",
    "data_name": "Named by the instrument",
    "planned_minutes": "Planned length (min)",
    "tune_file": "Tune file",
    "electron_energy": "Electron energy (eV)",
    "scan_range": "Scan range (m/z)",
}


@command("inspect", "item-1.D", "item-1.D@2.26 --peaks", '"library.msp#3"')
def inspect(
    source: Annotated[
        str,
        "FILE  A file, folder or pattern. FILE@2.26 is the peak at 2.26 min, and FILE#3 is the third spectrum.",
    ],
    reading: PeakReading,
    peaks: Annotated[bool, "--peaks  List every m/z and abundance."],
    show_all: Annotated[bool, "--all  List every spectrum or scan."],
    as_json: shared.Json,
) -> None:
    """Show what a file contains, as it is stored and before binning.

    The format is told from the content. Runs: Agilent .D (data.ms or AcqData), ANDI netCDF, mzML, mzXML,
    JCAMP-DX and Xcalibur text. Spectra: MSP, SDF, AMDIS MSL and ELU, JCAMP-DX, MassBank, MGF, ANDI libraries,
    the text exports of MassHunter, ChemStation, Xcalibur and Shimadzu,
    and tables of m/z and abundance as CSV, text or xlsx.
    """
    found = api.inspect(source, peaks=peaks, options=reading.options, extraction=reading.extraction)
    if as_json:
        emit_json(found)
    else:
        _show(found, source, show_all or peaks)
    for text in found["warnings"]:
        warn(text)
    separate = (
        entry for entry in found["spectra"] if "fields" in entry
    )  # the warnings of a run's scans are already summarised
    warn_each((entry["name"], text) for entry in separate for text in entry["warnings"])


def _show(found: "SourceSummary", source: str, show_all: bool) -> None:
    files, spectra = found["files"], found["spectra"]
    run = files[0]["run"] if len(files) == 1 else None
    count = len(spectra)
    what = "1 spectrum" if count == 1 else f"{count:,} scans" if run else f"{count:,} spectra"
    say(
        f"{one_line(source)}: {what}{f' in {len(files)} files' if len(files) > 1 else ''} ({found['format']})"
    )
    if count == 1 and "fields" in spectra[0]:
        facts(_spectrum_facts(spectra[0]))
    elif run:
        facts([("Time (min)", _shown(run["time_range"])), *_labelled(run["acquisition"])])
    if count > 1 and (show_all or not run):
        _list(found, None if show_all else _SHOWN)
    for number, entry in enumerate(spectra, 1):
        if "peaks" in entry:
            say(f"\n#{number} {one_line(entry['name'])}" if count > 1 else "")
            table(("m/z", "Abundance"), [(_shown(mz), _shown(height)) for mz, height in entry["peaks"]])
    if run and count > 1:
        next_step(f'spectraseal peaks "{one_line(source)}"')


def _list(found: "SourceSummary", most: int | None) -> None:
    files, spectra = found["files"], found["spectra"]
    names = [file["name"] if len(files) > 1 else "" for file in files]
    places = (
        f"{name}#{index + 1}"
        for name, file in zip(names, files, strict=True)
        for index in range(file["spectra"])
    )
    rows = (
        (
            place,
            entry["retention_time"],
            entry["peak_count"],
            entry["base_mz"],
            entry["base_abundance"],
            entry["name"],
        )
        for place, entry in zip(places, spectra[:most], strict=False)
    )
    say()
    table(
        ("Spectrum", "Time (min)", "Peaks", "Base m/z", "Abundance", "Name"),
        (list(map(_shown, row)) for row in rows),
    )
    if most is not None and len(spectra) > most:
        say(f"... and {len(spectra) - most:,} more. Add --all to list them.")


def _spectrum_facts(entry: "SpectrumSummary") -> Iterator[tuple[str, str]]:
    scale = (
        "detector counts"
        if entry["has_counts"]
        else "scaled or too small to be counts; a noise model needs counts"
    )
    known = {
        "Name": entry["name"] or None,
        "Peaks": f"{entry['peak_count']:,}"
        + (f", m/z {_shown(entry['mz_range'])}" if entry["mz_range"] else ""),
        "Base peak": entry["base_mz"]
        and f"m/z {_shown(entry['base_mz'])}, {_shown(entry['base_abundance'])}",
        "Abundances": scale,
        "Retention time (min)": entry["retention_time"],
        "Retention index": entry["retention_index"],
        "Extraction": entry["extraction"],
    }
    yield from ((label, _shown(value)) for label, value in known.items() if value is not None)
    yield from _labelled(entry["acquisition"])
    yield from _labelled(entry["fields"])


def _labelled(values: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        for line in _shown(value).split("\n"):
            yield _LABELS.get(key, key[:1].upper() + key[1:]), line


def _shown(value: object) -> str:
    if isinstance(value, list):
        return " to ".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.5f}".rstrip("0").rstrip(".") if value >= 0.01 else f"{value:g}"
    return "" if value is None else str(value)


@command("convert", "item-1.D@2.26 --out item-1.msp", '"standards/*.csv" --out standards.jdx')
def convert(
    sources: Annotated[
        list[str],
        "SOURCE...  Files, folders or patterns. FILE@2.26 is the peak at 2.26 min, and FILE#3 is the third spectrum.",
    ],
    out: Annotated[Path, "--out -o FILE  The file to write, whose name ends in .msp, .jdx or .csv."],
    reading: PeakReading,
    to: Annotated[
        Literal["msp", "jcamp", "csv"] | None,
        "--to  The format to write, if the file's name does not show it.",
    ],
    overwrite: Annotated[bool, "--overwrite  Replace the file if it exists."],
    as_json: shared.Json,
) -> None:
    """Write spectra as MSP, JCAMP-DX or CSV, with their numbers and fields unchanged.

    All the sources go into one file. A run with no @ or # gives every scan.
    """
    from spectraseal.formats.output.write import format_for

    written = to or format_for(str(out))
    spectra = api.convert(
        sources, out, to=written, overwrite=overwrite, options=reading.options, extraction=reading.extraction
    )
    warn_of(spectra)
    if as_json:
        warnings = list(dict.fromkeys(text for spectrum in spectra for text in spectrum.warnings))
        emit_json({"file": str(out), "format": written, "spectra": len(spectra), "warnings": warnings})
    else:
        say(
            f"Wrote {len(spectra):,} {'spectrum' if len(spectra) == 1 else 'spectra'} to {one_line(out)} "
            f"({written})."
        )
