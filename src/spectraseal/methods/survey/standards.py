"""What a run is searched for, and how a standard's own peak is found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import fmean

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.retention import InternalStandard
from spectraseal.spectra.spectrum import Spectrum

_CARRY_OVER = 0.1  # a blank with less than this share of a standard's peak holds only carry-over of it
_RIVAL = 0.02  # of the largest peak's area


@dataclass(frozen=True, slots=True)
class Standard:
    """One compound, and its spectrum from each injection. Take them with `Extraction(scans="fit")`."""

    name: str
    spectra: Sequence[Spectrum]
    molecular_ion: int | None = None
    same_series: bool | None = None  # None leaves it to the files

    def __post_init__(self) -> None:
        if not self.spectra:
            raise InputError(f"The standard {self.name} has no spectrum. Give at least one.")

    @property
    def time(self) -> float | None:
        times = [one.retention_time for one in self.spectra if one.retention_time is not None]
        return fmean(times) if len(times) == len(self.spectra) else None


def standard_peak(
    run: Run, blanks: Sequence[Run] = (), internal: InternalStandard | None = None
) -> Component:
    """The largest component that the blanks lack, bleed and the internal standard apart."""
    marker = find_internal_standard(run, internal) if internal else None
    peak = next(_lacking(run, blanks, marker), None)
    if peak is None:
        raise InputError(
            "The run has no component that the blanks lack. Check the vial, or give the peak's time."
        )
    if not (blanks or marker) and (others := rival_times(run, blanks)):
        times = ", ".join(f"{time:.2f}" for time in sorted([peak.time, *others[:5]]))
        raise InputError(
            f"With no blank, nothing tells which of its peaks is the standard ({times} min). "
            "Give a blank, or the peak's time."
        )
    return peak


def rival_times(run: Run, blanks: Sequence[Run]) -> list[float]:
    """Of the other components that the blanks lack, and that are large enough to be the standard."""
    lacking = _lacking(run, blanks, None)
    peak = next(lacking, None)
    least = _RIVAL * peak.fit.area if peak else 0
    return [one.time for one in takewhile(lambda one: one.fit.area >= least, lacking)]


def _lacking(run: Run, blanks: Sequence[Run], marker: Component | None) -> Iterator[Component]:
    """The largest first."""
    for component in sorted(find_components(run), key=lambda one: -one.fit.area):
        if component.bleed or (marker and abs(component.time - marker.time) <= component.fit.width):
            continue
        findings = [check_blank(blank, component.spectrum) for blank in blanks]
        held = [one.found and (one.ratio is None or one.ratio >= _CARRY_OVER) for one in findings]
        if not held or 2 * held.count(True) < len(held):
            yield component


def find_internal_standard(run: Run, named: InternalStandard) -> Component | None:
    """The component that the retention check takes for it."""
    components = find_components(run)
    time = named.time_in(components[0].spectrum.landmarks if components else ())
    return next((one for one in components if one.time == time), None)
