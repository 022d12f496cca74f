"""A labelled peak of one real run is the standard, and is sought in the next run that holds its compound."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.validation.datasets.raw import LabelledPeak, labelled_peaks


def results_by_dataset(
    runs: Mapping[str, Sequence[Run]], settings: Settings, least_counts: int
) -> dict[str, Counter[str]]:
    """How often each result was given. A peak that cannot be taken as the standard counts as inconclusive."""
    strong: dict[tuple[str, str], list[LabelledPeak]] = defaultdict(list)
    for peak in labelled_peaks():
        if _base_peak(runs[peak.dataset][peak.run - 1], peak.time) >= least_counts:
            strong[peak.dataset, peak.compound].append(peak)
    results: dict[str, Counter[str]] = defaultdict(Counter)
    for (dataset, compound), peaks in strong.items():
        for standard, sample in zip(peaks, [*peaks[1:], peaks[0]], strict=True):
            if standard is sample:
                continue
            result = "inconclusive"
            with suppress(InputError):
                spectrum = extract(runs[dataset][standard.run - 1], standard.time, Extraction(scans="fit"))
                sought = Standard(compound, [spectrum], same_series=True)
                result = survey_run(runs[dataset][sample.run - 1], [sought], settings).findings[0].result
            results[dataset][result] += 1
    return results


def _base_peak(run: Run, time: float) -> float:
    """Of the raw scan, so that a peak which deconvolution loses still counts."""
    return run.scan(int(abs(run.times - time).argmin())).base_abundance
