"""From a run to the spectrum of one chromatographic peak. Deterministic, since cases replay it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components, fit_peak
from spectraseal.chromatography.ion_traces import PeakIons, peak_ions
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import Peak, find_peaks, peaks_near
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import FIT_EXTRACTION, Floats, Spectrum, extraction_label

_OFF_APEX = 0.4  # widths: this far from a component's top, another compound may have been meant


@dataclass(frozen=True, slots=True)
class Extraction:
    """How a peak becomes a spectrum."""

    # The highest scan, the mean of those above half height, or a fit of the whole peak.
    scans: Literal["apex", "mean", "fit"] = "apex"
    background: bool = True
    window: float = 0.05  # minutes that the apex may lie from the time asked for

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
    """The spectrum of the peak nearest `time`, in minutes. Raises InputError if no peak is near."""
    if extraction.scans == "fit" and (fitted := _nearest_component(run, time, extraction.window)):
        return fitted
    peaks = find_peaks(run)
    # The top of a broad peak counts as near, even where its apex is outside the window.
    near = peaks_near(peaks, time, extraction.window) or [
        peak for peak in peaks if run.times[peak.core[0]] <= time <= run.times[peak.core[1]]
    ]
    if not near:
        raise InputError(_no_peak(run, peaks, time, extraction.window))
    peak = near[0]
    largest = max(near, key=lambda other: other.height)
    warnings = () if largest is peak else (_passed_over(time, peak.time, largest.time),)
    return extract_peak(run, peak, extraction, checks=PeakChecks(run, peaks), warnings=warnings)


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
        acquisition=run.acquisition,
        extraction=extraction.label,
        relative=run.relative,
        warnings=(*warnings, *filter(None, found)),
        landmarks=checks.landmarks,
    )


def _fitted(run: Run, peak: Peak) -> Spectrum:
    """The peak's largest component."""
    inside = [one for one in find_components(run) if peak.start <= one.time <= peak.end]
    if inside:
        return max(inside, key=lambda one: one.fit.height).spectrum
    spectrum = fit_peak(run, peak) or extract_peak(run, peak, Extraction(scans="mean"))
    weak = (
        f"Too few ions rise together in the peak at {peak.time:.3f} min for it to be listed as a component."
    )
    return replace(spectrum, warnings=(weak, *spectrum.warnings))


def _nearest_component(run: Run, time: float, window: float) -> Spectrum | None:
    """The component nearest `time`. A warning says so wherever it may not be the one that was meant."""
    components = find_components(run)
    near = [one for one in components if abs(one.time - time) <= window + 1e-9] or [
        one for one in components if one.fit.front <= time <= one.fit.front + one.fit.width
    ]
    if not near:
        return None
    chosen = min(near, key=lambda one: abs(one.time - time))
    warnings = tuple(_doubts_of_choice(run, time, chosen, near))
    spectrum = chosen.spectrum
    return replace(spectrum, warnings=warnings + spectrum.warnings) if warnings else spectrum


def _doubts_of_choice(run: Run, time: float, chosen: Component, near: Sequence[Component]) -> Iterator[str]:
    gap, scan = abs(chosen.time - time), (run.times[-1] - run.times[0]) / (len(run) - 1)
    largest = max(near, key=lambda one: one.fit.height)
    if largest is not chosen and gap > 1e-9:
        yield _passed_over(time, chosen.time, largest.time)
    elif gap > max(_OFF_APEX * chosen.fit.width, scan):
        yield (
            f"No component has its top at {time:g} min. This is the spectrum of the nearest, at {chosen.time:.3f} min."
        )


def _passed_over(time: float, nearest: float, largest: float) -> str:
    return (
        f"The peak nearest {time:g} min is at {nearest:.3f} min, but a larger one is close by, at "
        f"{largest:.3f} min. If that one was meant, give its time."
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
