"""What a run is searched for, and how a standard's own peak is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.retention import InternalStandard
from spectraseal.spectra.spectrum import Spectrum

_CARRY_OVER = 0.1  # a blank with less than this share of a standard's peak holds only carry-over of it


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


def standard_peak(run: Run, blanks: Sequence[Run] = (), *, besides: Sequence[float] = ()) -> Component:
    """The largest component that the blanks lack, bleed apart, and that is at none of the times `besides`."""
    for component in sorted(find_components(run), key=lambda one: -one.fit.area):
        if component.bleed or any(abs(component.time - time) <= component.fit.width for time in besides):
            continue
        findings = [check_blank(blank, component.spectrum) for blank in blanks]
        held = [one.found and (one.ratio is None or one.ratio >= _CARRY_OVER) for one in findings]
        if not held or 2 * held.count(True) < len(held):
            return component
    raise InputError(
        "The run has no component that the blanks lack. Check the vial, or give the peak's time."
    )


def find_internal_standard(run: Run, named: InternalStandard) -> Component | None:
    """The component that the retention check takes for it."""
    components = find_components(run)
    time = named.time_in(components[0].spectrum.landmarks if components else ())
    return next((one for one in components if one.time == time), None)
