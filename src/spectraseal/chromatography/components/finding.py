"""Every component of a run."""

from dataclasses import replace

import numpy as np

from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.ion_traces import peak_ions
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import Peak, find_peaks, smallest_signal
from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import FIT_EXTRACTION, Doubt, Fit, Spectrum


def find_components(run: Run) -> list[Component]:
    """In order of time."""
    peaks = find_peaks(run)
    marks = PeakChecks(run, peaks).landmarks
    found = [fit_peak(run, peak) for peak in peaks]
    return [
        replace(one, spectrum=replace(one.spectrum, landmarks=marks)) for one in found if one.spectrum.mz.size
    ]


def fit_peak(run: Run, peak: Peak) -> Component:
    traces, floor = peak_ions(run, peak), smallest_signal(run)
    net = traces.gross - traces.background
    shape = np.maximum(net.sum(axis=1), 0)
    shape /= max(shape.max(), floor)
    abundance = net.T @ shape / max(shape.sum(), 1) * shape.sum() / max(shape @ shape, 1)
    misfit = (net - np.outer(shape, abundance)) * shape[:, None]
    error = np.sqrt((misfit**2).sum(axis=0) + floor**2 / 4) / max(shape @ shape, 1)
    kept = abundance > 0
    mz, abundance, error = traces.ions[kept].astype(np.float64), abundance[kept], error[kept]
    front = float(run.times[peak.core[0] - 1] + run.times[peak.core[0]]) / 2
    fit = Fit(
        mz=mz,
        error=error,
        doubt=np.where(abundance < 3 * error, int(Doubt.WEAK), 0),
        floor=floor,
        area=peak.area,
        height=peak.height,
        width=peak.width,
        front=front,
        tailing=max(front + peak.width - peak.time, 1e-3) / max(peak.time - front, 1e-3),
        signal_to_noise=peak.signal_to_noise,
        purity=1 - max(peak.valleys) / 2,
    )
    spectrum = Spectrum(
        mz=mz,
        abundance=abundance,
        name=f"{run.acquisition.sample or 'peak'} at {peak.time:.3f} min",
        retention_time=peak.time,
        acquisition=run.acquisition,
        extraction=FIT_EXTRACTION,
        relative=run.relative,
        fit=fit,
    )
    model = tuple(int(ion) for ion in mz[np.argsort(-abundance, kind="stable")[:3]])
    return Component(peak.time, spectrum, fit, peak.scans[0], shape, model)
