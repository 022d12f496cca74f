"""Targets in CONSTRUCTED runs. A standard is moved to the time of the peak that it is tried against."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Table
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.datasets.raw import labelled_peaks
from spectraseal.validation.studies.overlaps.constructed import Overlap, root_cosine

_ROWS = {
    "present": "Present at 5% to 100% of a neighbour, the weak ones too; the standard is another injection",
    "trace": "Present at 0.1% to 2% of a neighbour, from no distance to a width apart",
    "gap": "Absent; an alkane taken out of the ladder, with its homologues to both sides",
    "absent": "Absent; the most similar compound of the instrument but a homologue, sought at the hidden peak's time",
}
_RESULTS = ("detected", "inconclusive", "not-detected")
_MEAN_OF_TOP = 0.8  # the mean of a Gaussian peak above half height, as a share of its height
# To take an alkane out of the ladder, these scans before and after its apex are replaced by a loop of so many scans
# of background. The project's own choices, to cover the ladder's tailing peaks.
_CUT_BEFORE, _CUT_AFTER, _BACKGROUND_SCANS = 12, 25, 8


@cache
def _settings() -> Settings:
    return Settings(deciding=choose("tolerance"), retention=RetentionRule())


def _find(run: Run, spectrum: Spectrum, time: float) -> Finding:
    standard = Standard("target", [replace(spectrum, retention_time=time)], same_series=True)
    return survey_run(run, [standard], _settings()).findings[0]


def _present(row: str | None, overlap: Overlap, made: Run, standards: Mapping[str, Spectrum]) -> Counter[str]:
    finding = _find(made, standards[overlap.hidden.compound], overlap.times[1])
    denied = finding.result == "not-detected" and overlap.counts / _MEAN_OF_TOP > (finding.limit_counts or 0)
    return Counter({f"{row}: {finding.result}": row is not None, "denied above the limit": denied})


def in_overlap(
    overlap: Overlap, made: Run, standards: Mapping[str, Spectrum], independent: Collection[str]
) -> Counter[str]:
    counts = _present("present" if overlap.hidden.compound in independent else None, overlap, made, standards)
    # A homologue can have the same spectrum, but never the same time, so it is not moved there.
    held = {_series_name(peak.compound) for peak in (overlap.hidden, overlap.neighbour)}
    absent = [spectrum for name, spectrum in standards.items() if _series_name(name) not in held]
    rival = max(absent, key=lambda spectrum: root_cosine(spectrum, overlap.hidden.spectrum))
    counts[f"absent: {_find(made, rival, overlap.times[1]).result}"] += 1
    return counts


def _series_name(compound: str) -> str:
    """The same for every alkane. Any other compound is a series of its own."""
    return "alkane" if compound.startswith("alkane") else compound


def trace(overlap: Overlap, standards: Mapping[str, Spectrum]) -> Counter[str]:
    return _present("trace", overlap, overlap.build(), standards)


def homologues(runs: Sequence[Run]) -> Counter[str]:
    """Search for each alkane after it was taken out of the ladder, which is the last of the runs."""
    times = sorted(peak.time for peak in labelled_peaks() if peak.dataset == "runs" and peak.run == len(runs))
    alkanes = [extract(runs[-1], time, Extraction(scans="fit")) for time in times]
    counts = Counter[str]()
    for half in (alkanes[1::2], alkanes[2::2]):
        thinned = _without(runs[-1], half)
        counts.update(f"gap: {_find(thinned, alkane, alkane.retention_time or 0).result}" for alkane in half)
    return counts


def _without(run: Run, peaks: Sequence[Spectrum]) -> Run:
    """The scans of each peak are replaced by the background just before it."""
    scans = np.arange(len(run))
    for peak in peaks:
        apex = int(np.searchsorted(run.times, peak.retention_time or 0))
        first, stop = apex - _CUT_BEFORE, apex + _CUT_AFTER
        scans[first:stop] = first - 1 - np.arange(stop - first) % _BACKGROUND_SCANS
    points = np.concatenate([np.arange(run.offsets[scan], run.offsets[scan + 1]) for scan in scans])
    offsets = np.r_[0, np.cumsum(np.diff(run.offsets)[scans])]
    return replace(run, offsets=offsets, mz=run.mz[points], abundance=run.abundance[points])


def table(counts: Counter[str]) -> Table:
    return Table(
        "Findings for a standard in CONSTRUCTED runs, by tolerance with the standard retention rule.",
        ("The compound is", "Detected", "Inconclusive", "Not detected"),
        tuple(
            (title, *(str(counts[f"{row}: {result}"]) for result in _RESULTS)) for row, title in _ROWS.items()
        ),
    )
