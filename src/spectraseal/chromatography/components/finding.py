"""Every component of a run.

The outline is that of AMDIS (Stein 1999, J. Am. Soc. Mass Spectrom. 10, 770).
"""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from spectraseal.chromatography.bleed import is_bleed
from spectraseal.chromatography.components import repair
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.fitting import Fitted, fit_spectrum
from spectraseal.chromatography.components.maxima import Maxima, find_maxima
from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.components.perception import enough_ions, perceive
from spectraseal.chromatography.components.shapes import model_shape
from spectraseal.chromatography.components.traces import Traces, build_traces
from spectraseal.chromatography.peaks import MIN_SCANS, Peak
from spectraseal.chromatography.run import Run, saturation_warning
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import FIT_EXTRACTION, Doubt, Fit, Landmark, Spectrum

_CLEAR = 3.0  # standard errors by which a component's ions must exceed zero in its final fit. A usual limit
# A component gets a warning if less than this share of it behaves as one compound. The project's own choice, to match
# the 5% at which a neighbour is said to overlap.
ONE_COMPOUND = 0.95
# A peak that is no component takes its shape from this many ions, and is taken to be this many scans wider than the
# distance between the first and last scans of its top. Both are the project's own choices.
_WEAK_PEAK_IONS, _WEAK_PEAK_SPARE = 3, 2


class Deconvolution(NamedTuple):
    components: tuple[Component, ...]  # in order of time
    noise: Noise | None  # None for a run with no signal, or too few scans


_FOUND: WeakKeyDictionary[Run, Deconvolution] = WeakKeyDictionary()


def find_components(run: Run) -> tuple[Component, ...]:
    """In order of time."""
    return deconvolved(run).components


def deconvolved(run: Run) -> Deconvolution:
    """`deconvolve`, with the answer kept for as long as the run is."""
    if run not in _FOUND:
        _FOUND[run] = deconvolve(run)
    return _FOUND[run]


def adopt_deconvolution(run: Run, found: Deconvolution) -> None:
    """Take over what was found in another copy of this run, as in another process."""
    _FOUND.setdefault(run, found)


def try_to_deconvolve(run: Run) -> Deconvolution | None:
    """None for a run that is refused. Whoever needs its components gets the error."""
    try:
        return deconvolved(run)
    except InputError:
        return None


def deconvolve(run: Run) -> Deconvolution:
    if len(run) < MIN_SCANS or run.abundance.max(initial=0) <= 0 or run.times[-1] <= run.times[0]:
        return Deconvolution((), None)
    traces, maxima = _prepared(run)
    shapes = perceive(traces, maxima)
    fits = (fit_spectrum(traces, shape, shapes.near(shape)) for shape in shapes if shape not in shapes.hosts)
    kept = [fitted for fitted in fits if enough_ions(fitted.abundance / fitted.fit.error, _CLEAR)]
    kept.sort(key=lambda fitted: fitted.shape.apex)
    landmarks = tuple(
        Landmark(_apex(fit), int(nominal_mz(fit.mz)[ions.argmax()]), fit.height) for _, ions, fit, _ in kept
    )
    return Deconvolution(tuple(_component(traces, fitted, landmarks) for fitted in kept), traces.noise)


def fit_peak(run: Run, peak: Peak) -> Spectrum | None:
    """The fitted spectrum of a peak of the total ion current that is too weak or ragged to be a component."""
    traces, _ = _prepared(run)
    (first, last), (start, end) = peak.core, peak.scans
    rise = traces.window(first, last + 1).mean(axis=1) - traces.window(start, end + 1).min(axis=1)
    rows = np.argsort(-rise, kind="stable")[:_WEAK_PEAK_IONS]
    shape = (
        model_shape(traces, rows, rise[rows], (first + last) / 2, last - first + _WEAK_PEAK_SPARE)
        if rise.any()
        else None
    )
    if shape is None:
        return None
    fitted = fit_spectrum(traces, shape, ())
    landmarks = next((component.spectrum.landmarks for component in find_components(run)), ())
    return _component(traces, fitted, landmarks).spectrum if fitted.abundance.any() else None


def _prepared(run: Run) -> tuple[Traces, Maxima]:
    traces = build_traces(run)
    repair.fill_clipped(traces)
    repair.fill_dropouts(traces)
    maxima = find_maxima(traces)
    delays = repair.measure_skew(traces, maxima)
    repair.remove_skew(traces, delays)
    return traces, maxima._replace(centre=maxima.centre - delays[maxima.row])


def _apex(fit: Fit) -> float:
    return fit.front + fit.width / (1 + fit.tailing)


def _component(traces: Traces, fitted: Fitted, landmarks: tuple[Landmark, ...]) -> Component:
    shape, abundance, fit, unmixed = fitted
    run, time, seen = traces.run, _apex(fit), abundance > 0
    spectrum = Spectrum(
        mz=fit.mz[seen],
        abundance=abundance[seen],
        name=f"{run.acquisition.sample or 'peak'} at {time:.3f} min",
        retention_time=time,
        acquisition=run.acquisition_between(fit.front, fit.front + fit.width),
        extraction=FIT_EXTRACTION,
        relative=run.relative,
        warnings=tuple(_warnings(fit, time, unmixed)),
        fit=fit,
        landmarks=landmarks,
    )
    return Component(
        time=time,
        spectrum=spectrum,
        fit=fit,
        first_scan=shape.first,
        shape=shape.values,
        model_ions=tuple(traces.ions[shape.models].tolist()),
        bleed=is_bleed(spectrum),
        saturated=bool(fit.doubtful(Doubt.CLIPPED).size),
    )


def _warnings(fit: Fit, time: float, unmixed: float) -> Iterator[str]:
    yield from saturation_warning(nominal_mz(fit.doubtful(Doubt.CLIPPED)).tolist())
    if fit.deconvolved:
        yield (
            f"The component at {time:.3f} min overlaps another, and gives about {fit.purity:.0%} of the signal across "
            "its top. Its spectrum was deconvolved, and the ions that the two share are less sure."
        )
    if unmixed < ONE_COMPOUND:
        yield (
            f"The component at {time:.3f} min may be two compounds that are too close to be separated: its ions do not "
            "all follow one smooth peak. Check the ion chromatograms, or improve the separation."
        )
