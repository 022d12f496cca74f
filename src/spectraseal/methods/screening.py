"""Screen many runs for one target: test every peak in its retention window against the reference.

After Bodnar Willard's dissertation (4.3.4), which screened 441 Salvia extracts within 0.2 min of salvinorin A.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Literal, NamedTuple

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction, extract_peak, require_window
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import find_peaks, peaks_near
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods import engine
from spectraseal.methods.base import Note, Verdict
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.model import JsonObject, Model
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Spectrum

DEFAULT_WINDOW = 0.2  # minutes either side of the standard's time; the project's own choice

ScreeningOutcome = Literal[
    "indistinguishable", "inconclusive", "distinguishable", "no peak", "not screened", "unreadable"
]
FINDINGS: tuple[ScreeningOutcome, ...] = (
    "indistinguishable",
    "inconclusive",
    "distinguishable",
    "no peak",
    "not screened",
    "unreadable",
)

# A run's label, and a call that reads it and gives its warnings, or raises InputError. One is held at a time.
RunSource = tuple[str, Callable[[], tuple[Run, Sequence[str]]]]


class ScreenedPeak(Model):
    retention_time: float
    area: float
    signal_to_noise: float
    base_mz: float | None
    verdict: Verdict
    reason: str
    discriminating_mz: tuple[int, ...] = ()
    log10_rmp: float | None = None
    disagreeing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # of the extraction, such as co-elution
    notes: tuple[Note, ...] = ()  # of the comparison


class ScreenedRun(Model):
    """`finding` is the verdict of the peak that comes closest to the reference, or why there is none."""

    label: str
    finding: ScreeningOutcome
    reason: str = ""
    peaks: tuple[ScreenedPeak, ...] = ()
    warnings: tuple[str, ...] = ()


class Screening(Model):
    time: float  # minutes
    window: float  # minutes either side
    runs: tuple[ScreenedRun, ...]  # one for each source, in the order given
    warnings: tuple[str, ...] = ()  # of what a folder held besides runs
    notes: tuple[Note, ...] = ()  # of the screening as a whole

    @property
    def counts(self) -> dict[str, int]:
        return {finding: sum(run.finding == finding for run in self.runs) for finding in FINDINGS}


def screen(
    sources: Sequence[RunSource],
    reference: Sequence[Spectrum],
    settings: Settings | None = None,
    *,
    time: float | None = None,
    window: float = DEFAULT_WINDOW,
    extraction: Extraction = USUAL_EXTRACTION,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: JsonObject | None = None,
    molecular_ion: int | None = None,
    same_series: bool | None = None,
    passed_over: Sequence[str] = (),
    progress: Progress = silent,
) -> Screening:
    """Look for the reference's compound in each run, within `window` minutes of `time`.

    With no `time`, the reference's own time is used. `passed_over` holds the warnings from listing the runs.

    The other options are those of `engine.compare`.
    """
    require_window(window)

    def test(spectrum: Spectrum) -> Comparison:
        return engine.compare(
            [spectrum],
            reference,
            settings,
            noise_model=noise_model,
            table=table,
            calibration=calibration,
            molecular_ion=molecular_ion,
            same_series=same_series,
        )

    if not reference:
        raise InputError("There is no reference spectrum. Give at least one.")
    target = replace(reference[0], retention_time=(time := _target_time(reference, time, window)))
    try:  # a method that cannot take one injection would otherwise fail on every peak of every run
        test(replace(target, relative=False))
    except RefusedError as refusal:
        raise RefusedError(f"Screening tests each peak as a single injection. {refusal}") from None

    runs = []
    for done, (label, load) in enumerate(sources):
        progress("Screening runs", done, len(sources))
        try:
            run, warnings = load()
        except InputError as error:
            runs.append(ScreenedRun(label=label, finding="unreadable", reason=str(error)))
            continue
        screened = _screen_run(label, run, target, time, window, extraction, test)
        runs.append(screened.model_copy(update={"warnings": (*warnings, *screened.warnings)}))
    progress("Screening runs", len(sources), len(sources))
    return Screening(time=time, window=window, runs=tuple(runs), warnings=tuple(passed_over))


def _target_time(reference: Sequence[Spectrum], time: float | None, window: float) -> float:
    if time is not None:
        if not (math.isfinite(time) and time >= 0):
            raise InputError(f"The target's retention time must be a number of minutes, not {time:g}.")
        return time
    times = [spectrum.retention_time for spectrum in reference if spectrum.retention_time is not None]
    if not times:
        raise InputError(
            "The reference states no retention time. Give the target's, in minutes, with --time."
        )
    if max(times) - min(times) > window:
        raise InputError(
            f"The reference spectra elute from {min(times):.3f} to {max(times):.3f} min, further apart than the "
            "window. Check that they are one compound, or give the target's time with --time."
        )
    return fmean(times)


def _screen_run(
    label: str,
    run: Run,
    target: Spectrum,
    time: float,
    window: float,
    extraction: Extraction,
    test: Callable[[Spectrum], Comparison],
) -> ScreenedRun:
    if cause := not_full_scan_ei(run.scan(0)):
        return ScreenedRun(label=label, finding="not screened", reason=f"The run {cause}.")
    covers = f"The run covers {run.times[0]:.2f} to {run.times[-1]:.2f} min"
    near = _candidates(run, time, window, extraction)
    if not near and not run.times[0] < time < run.times[-1]:
        return ScreenedRun(label=label, finding="not screened", reason=f"{covers}, not {time:.3f} min.")

    peaks = tuple(_test_peak(peak, test) for peak in near)
    verdicts = {peak.verdict for peak in peaks}
    finding: ScreeningOutcome = min(verdicts, key=FINDINGS.index) if verdicts else "no peak"
    warnings = []
    if time - window < run.times[0] or time + window > run.times[-1]:
        warnings.append(f"{covers}, which is only part of the window.")
    # Peaks are found in the total ion current, where a small one can hide under another.
    base = target.base_mz or 0
    in_plain_sight = any(abs((peak.base_mz or 0) - base) < 0.5 and not peak.warnings for peak in peaks)
    if finding != "indistinguishable" and not in_plain_sight and check_blank(run, target, window).found:
        warnings.append(
            "The reference's main ions rise together in the window, so the target could be hidden under "
            "another peak or in the noise. Check the ion chromatograms."
        )
    reason = "" if peaks else f"There is no peak within {window:g} min of {time:.3f} min."
    return ScreenedRun(label=label, finding=finding, reason=reason, peaks=peaks, warnings=tuple(warnings))


class _Candidate(NamedTuple):
    time: float
    area: float
    signal_to_noise: float
    spectrum: Spectrum


def _candidates(run: Run, time: float, window: float, extraction: Extraction) -> list[_Candidate]:
    """The run's peaks that could be the compound, in order of time.

    If spectra are taken by a fit, this includes compounds that are hidden under larger peaks.
    """
    if extraction.scans == "fit":
        return [
            _Candidate(component.time, component.fit.area, component.fit.signal_to_noise, component.spectrum)
            for component in find_components(run)
            if abs(component.time - time) <= window
        ]
    peaks = find_peaks(run)
    checks = PeakChecks(run, peaks)
    return [
        _Candidate(
            peak.time, peak.area, peak.signal_to_noise, extract_peak(run, peak, extraction, checks=checks)
        )
        for peak in sorted(peaks_near(peaks, time, window), key=lambda peak: peak.time)
    ]


def _test_peak(peak: _Candidate, test: Callable[[Spectrum], Comparison]) -> ScreenedPeak:
    spectrum = peak.spectrum

    def screened(verdict: Verdict, reason: str, result: Comparison | None = None) -> ScreenedPeak:
        return ScreenedPeak(
            retention_time=peak.time,
            area=peak.area,
            signal_to_noise=peak.signal_to_noise,
            base_mz=spectrum.base_mz,
            warnings=spectrum.warnings,
            verdict=verdict,
            reason=reason,
            discriminating_mz=result.discriminating_mz if result else (),
            log10_rmp=result.log10_rmp if result else None,
            disagreeing=result.disagreeing if result else (),
            notes=result.notes if result else (),
        )

    try:
        result = test(spectrum)
    except RefusedError as refusal:
        return screened("inconclusive", str(refusal))
    return screened(result.verdict, result.reason, result)
