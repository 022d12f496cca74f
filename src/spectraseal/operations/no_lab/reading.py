"""Spectra in and out, with no lab."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spectraseal.chromatography import peak_list
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction
from spectraseal.chromatography.retention_index import Ladder
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.output.write import OutputFormat
from spectraseal.formats.sources import runs as run_sources
from spectraseal.formats.sources import spectra as sources
from spectraseal.formats.sources.convert import convert_files
from spectraseal.formats.sources.spectra import Sources
from spectraseal.formats.sources.summary import SourceSummary, summarise
from spectraseal.formats.text import numbers
from spectraseal.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from spectraseal.methods.matching.frequency import FrequencyTable


def load_spectra(
    source: Sources, *, options: ReadOptions = NO_OPTIONS, extraction: Extraction = USUAL_EXTRACTION
) -> list[Spectrum]:
    """Load every spectrum that the sources name, in order. Read each spectrum's `warnings`."""
    return sources.load_spectra(source, options, extraction)


def make_spectrum(
    mz: ArrayLike,
    abundance: ArrayLike,
    *,
    name: str = "",
    counts: bool | None = None,
    retention_time: float | None = None,
    retention_index: float | None = None,
) -> Spectrum:
    """Make a spectrum from your own numbers, which are checked as those of a file are.

    `counts` says whether the abundances are detector counts. Left out, it is judged from the base peak.
    """
    place = name or "The spectrum"
    try:
        masses, heights = (np.asarray(values, dtype=np.float64) for values in (mz, abundance))
    except (TypeError, ValueError):
        raise InputError(f"{place}: m/z and abundance must be numbers.") from None
    if masses.ndim != 1 or masses.shape != heights.shape or not masses.size:
        raise InputError(f"{place}: m/z and abundance must be two lists of one length, and not empty.")
    for what, value in (("retention time", retention_time), ("retention index", retention_index)):
        if value is not None and not 0 <= value < np.inf:
            raise InputError(f"{place}: the {what} must be a finite number that is not negative.")
    mz_cells, height_cells = (list(enumerate(column.tolist(), 1)) for column in (masses, heights))
    masses, heights = numbers.to_peaks(mz_cells, height_cells, ".", f"{place}, peak")
    return Spectrum(
        masses,
        heights,
        name,
        retention_time,
        retention_index,
        relative=None if counts is None else not counts,
        warnings=numbers.repeated_mz(masses),
    )


def checked(spectra: Sequence[Spectrum]) -> Sequence[Spectrum]:
    """Refuse anything but valid spectra. A program may have altered a spectrum, or passed a path in its place."""
    if not isinstance(spectra, Sequence) or not all(isinstance(spectrum, Spectrum) for spectrum in spectra):
        raise InputError("Give a list of spectra, from load_spectra or make_spectrum.")
    for spectrum in spectra:
        is_ordered = spectrum.mz.shape == spectrum.abundance.shape and bool(np.all(np.diff(spectrum.mz) >= 0))
        if not (
            is_ordered
            and all(
                np.all(np.isfinite(values) & (values >= 0)) for values in (spectrum.mz, spectrum.abundance)
            )
        ):
            raise InputError(
                f"{spectrum.name or 'A spectrum'}: its values are negative, not finite, or out of order. "
                "Build it with make_spectrum."
            )
    return spectra


def import_table(
    path: str | Path, name: str, *, total: int | None = None, credit: str = ""
) -> "FrequencyTable":
    """Read a CSV or xlsx table of m/z and count. The number of spectra comes from `total`, or from a Total row."""
    from spectraseal.formats.tables.counts import read_counts
    from spectraseal.methods.matching.frequency import FrequencyTable, SourceFile

    file = RawFile(Path(path).name, read_bytes(Path(path)))
    counts, total = read_counts(file, total)
    mz = sorted(counts)
    table = {"name": name, "credit": credit, "sources": [SourceFile.of(file.name, file.data)], "total": total}
    return FrequencyTable.parse({**table, "mz": mz, "counts": [counts[ion] for ion in mz]}, file.name)


def load_table(path: str | Path) -> "FrequencyTable":
    """Load a table from the JSON that `FrequencyTable.to_bytes` wrote, or from counts with a Total row."""
    from spectraseal.methods.matching.frequency import read_table

    data = read_bytes(Path(path))
    if data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
        return read_table(data, Path(path).name)
    return import_table(path, Path(path).name)


def inspect(
    source: str | Path,
    *,
    peaks: bool = False,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
) -> SourceSummary:
    """Describe a file, as `spectraseal inspect --json` does."""
    return summarise(source, options, extraction, with_peaks=peaks)


def convert(
    source: Sources,
    out: str | Path,
    *,
    overwrite: bool = False,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
    to: OutputFormat | None = None,
) -> list[Spectrum]:
    """Write `out` as .msp, .jdx or .csv, or as `to` says, and give the spectra written."""
    return convert_files(source, Path(out), to, options, extraction, overwrite=overwrite)[1]


@dataclass(frozen=True, slots=True)
class PeakList:
    peaks: tuple[peak_list.ListedPeak, ...]
    warnings: tuple[str, ...]
    run: Run | None = field(default=None, repr=False, compare=False)
    ladder: Ladder | None = field(default=None, repr=False, compare=False)


def require_ladder(ladder: str | Path | None, first_carbon: int | None) -> None:
    if first_carbon is not None and ladder is None:
        raise InputError("--first-carbon describes the alkane ladder. Give the ladder too, with --ladder.")


def list_peaks(
    run: str | Path,
    *,
    ladder: str | Path | None = None,
    first_carbon: int | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> PeakList:
    """List a run's chromatographic peaks. A `ladder` of alkanes gives them retention indices."""
    require_ladder(ladder, first_carbon)
    loaded, warnings = run_sources.load_run(run, options)
    alkanes = None if ladder is None else run_sources.load_ladder(ladder, loaded, first_carbon, options)
    of_ladder = alkanes.warnings if alkanes else ()
    return PeakList(tuple(peak_list.list_peaks(loaded, alkanes)), (*warnings, *of_ladder), loaded, alkanes)
