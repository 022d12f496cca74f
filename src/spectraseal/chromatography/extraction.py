"""From a run to the spectrum of one chromatographic peak. Deterministic, since cases replay it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from spectraseal.chromatography.bleed import is_bleed
from spectraseal.chromatography.choice import Candidate, choose_peak, search_reach
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components, fit_peak
from spectraseal.chromatography.ion_traces import PeakIons, peak_ions
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import Peak, find_peaks
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import FIT_EXTRACTION, Floats, Spectrum, extraction_label

# A time this many widths from a component's apex draws a warning: the peak is down to 64% of its height there.
_OFF_APEX = 0.4
# How many of its largest ions describe a peak. The project's own choice.
_MAIN_IONS = 3
# How far, in minutes, a peak is sought from the time that was asked for. The project's own choice.
USUAL_WINDOW = 0.05


@dataclass(frozen=True, slots=True)
class Extraction:
    """How a peak becomes a spectrum."""

    # The highest scan, the mean of those above half height, or a fit of the whole peak.
    scans: Literal["apex", "mean", "fit"] = "apex"
    background: bool = True
    window: float = USUAL_WINDOW  # minutes that the apex may lie from the time asked for

    def __post_init__(self) -> None:
        if self.scans not in ("apex", "mean", "fit"):
            raise InputError(f"The scans to take must be apex, mean or fit, not {self.scans!r}.")
        if self.scans == "fit" and not self.background:
            raise InputError(
                "A fit always takes off the background. Leave out --no-background, or use --scans mean."
            )
        require_window(self.window)

    @property
    def label(self) -> str:
        if self.scans == "fit":
            return FIT_EXTRACTION
        return extraction_label(averaged=self.scans == "mean", subtracted=self.background)


def require_window(minutes: float) -> None:
    if not (math.isfinite(minutes) and minutes > 0):
        raise InputError(f"The retention window must be a number of minutes above 0, not {minutes:g}.")


USUAL_EXTRACTION = Extraction()


def extract(run: Run, time: float, extraction: Extraction = USUAL_EXTRACTION) -> Spectrum:
    """The spectrum of the peak that `time`, in minutes, means.

    Raises InputError if no peak is near, or if more than one could be meant.
    """
    if extraction.scans == "fit" and (fitted := _chosen_component(run, time, extraction.window)):
        return fitted
    peaks = find_peaks(run)
    checks = PeakChecks(run, peaks)
    offered = _plain_candidates(run, peaks, checks, time, extraction.window)
    choice = choose_peak(list(offered), time, extraction.window, run.scan_interval)
    if choice is None:
        raise InputError(_no_peak(run, peaks, time, extraction.window))
    chosen, warnings = choice
    return extract_peak(run, offered[chosen], extraction, checks=checks, warnings=warnings)


def extract_peak(
    run: Run,
    peak: Peak,
    extraction: Extraction,
    *,
    checks: PeakChecks | None = None,
    warnings: tuple[str, ...] = (),
) -> Spectrum:
    """The spectrum of one of `find_peaks(run)`. Pass the run's `checks` when taking many."""
    if extraction.scans == "fit":
        spectrum = _fitted(run, peak)
        return replace(spectrum, warnings=(*warnings, *spectrum.warnings))
    checks = checks or PeakChecks(run)
    traces = peak_ions(run, peak)
    first, last = peak.core if extraction.scans == "mean" else (peak.apex_scan, peak.apex_scan)
    mz, abundance = _mean_of_scans(run, first, last)
    if extraction.background:
        rows = slice(first - peak.scans[0], last - peak.scans[0] + 1)
        abundance = _without_background(mz, abundance, traces, rows)
    found = (checks.saturation(peak), checks.coelution(peak, traces))
    kept = abundance > 0
    return Spectrum(
        mz=mz[kept],
        abundance=abundance[kept],
        name=f"{run.acquisition.sample or 'peak'} at {peak.time:.3f} min",
        retention_time=peak.time,
        acquisition=run.acquisition_between(*run.times[list(peak.core)]),
        extraction=extraction.label,
        relative=run.relative,
        warnings=(*warnings, *filter(None, found)),
        landmarks=checks.landmarks,
    )


def _fitted(run: Run, peak: Peak) -> Spectrum:
    """The peak's largest component."""
    inside = [component for component in find_components(run) if peak.start <= component.time <= peak.end]
    if inside:
        return max(inside, key=lambda component: component.fit.height).spectrum
    spectrum = fit_peak(run, peak) or extract_peak(run, peak, Extraction(scans="mean"))
    weak = (
        f"Too few ions rise together in the peak at {peak.time:.3f} min for it to be listed as a component."
    )
    return replace(spectrum, warnings=(weak, *spectrum.warnings))


def _chosen_component(run: Run, time: float, window: float) -> Spectrum | None:
    """None if no component is near `time`, or if a peak that is too weak to be a component was meant."""
    components = [
        component
        for component in find_components(run)
        if abs(component.time - time) <= search_reach(window) + component.fit.width
    ]
    offered = {as_candidate(component): component for component in components}
    candidates = list(offered)
    if not any(candidate.front <= time <= candidate.back for candidate in candidates):
        unlisted = [
            peak
            for peak in find_peaks(run)
            if run.times[peak.core[0]] <= time <= run.times[peak.core[1]]
            and not any(peak.start <= component.time <= peak.end for component in components)
        ]
        candidates += _plain_candidates(run, unlisted, PeakChecks(run, unlisted), time, window)
    choice = choose_peak(candidates, time, window, scan := run.scan_interval)
    if choice is None or choice[0] not in offered:
        return None
    component, warnings = offered[choice[0]], choice[1]
    if not warnings and abs(component.time - time) > max(_OFF_APEX * component.fit.width, scan):
        warnings = (
            f"No component has its top at {time:g} min. This is the spectrum of the one at {component.time:.3f} min.",
        )
    spectrum = component.spectrum
    return replace(spectrum, warnings=warnings + spectrum.warnings) if warnings else spectrum


def as_candidate(component: Component) -> Candidate:
    fit = component.fit
    return Candidate(
        component.time,
        fit.front,
        fit.front + fit.width,
        fit.height,
        _main_ions(component.spectrum),
        component.bleed,
    )


def _plain_candidates(
    run: Run, peaks: Sequence[Peak], checks: PeakChecks, time: float, window: float
) -> dict[Candidate, Peak]:
    """The peaks of the total ion current that `time` might mean."""
    offered = {}
    for peak in peaks:
        front, back = run.times[list(peak.core)].tolist()
        if abs(peak.time - time) <= search_reach(window) + 1e-9 or front <= time <= back:
            spectrum = extract_peak(run, peak, USUAL_EXTRACTION, checks=checks)
            offered[
                Candidate(peak.time, front, back, peak.height, _main_ions(spectrum), is_bleed(spectrum))
            ] = peak
    return offered


def _main_ions(spectrum: Spectrum) -> tuple[int, ...]:
    return tuple(
        nominal_mz(spectrum.mz[np.argsort(-spectrum.abundance, kind="stable")[:_MAIN_IONS]]).tolist()
    )


def _mean_of_scans(run: Run, first: int, last: int) -> tuple[Floats, Floats]:
    """One scan as stored; or, for several, each nominal mass at its abundance-weighted m/z."""
    if first == last:
        scan = run.scan(first)
        return scan.mz, scan.abundance
    points = slice(run.offsets[first], run.offsets[last + 1])
    present = run.abundance[points] > 0
    mz, abundance = run.mz[points][present], run.abundance[points][present]
    _, column = np.unique(nominal_mz(mz), return_inverse=True)
    sums = np.bincount(column, weights=abundance).astype(np.float64)
    return np.round(np.bincount(column, weights=mz * abundance) / sums, 6), sums / (last - first + 1)


def _without_background(mz: Floats, abundance: Floats, traces: PeakIons, rows: slice) -> Floats:
    """Points that share a nominal mass share its background in proportion."""
    column = np.searchsorted(traces.ions, nominal_mz(mz))
    gross, background = traces.gross[rows].mean(axis=0)[column], traces.background[rows].mean(axis=0)[column]
    net = gross - background
    # Rounding error must not decide whether an ion that equals its background is listed.
    kept: Floats = np.divide(abundance * net, gross, out=np.zeros_like(net), where=net > 1e-9 * gross)
    return kept


def _no_peak(run: Run, peaks: Sequence[Peak], time: float, window: float) -> str:
    problem = f"There is no chromatographic peak within {window:g} min of {time:g} min"
    if len(run) and not run.times[0] <= time <= run.times[-1]:
        problem += f": the run covers {run.times[0]:.2f} to {run.times[-1]:.2f} min"
    if not peaks:
        return f"{problem}. The run shows no peak at all; FILE#N takes a single scan by its number."
    nearest = sorted(sorted(peaks, key=lambda peak: abs(peak.time - time))[:3], key=lambda peak: peak.time)
    times = ", ".join(f"{peak.time:.3f}" for peak in nearest)
    return f"{problem}. The nearest peaks are at {times} min; `spectraseal peaks FILE` lists them all."
