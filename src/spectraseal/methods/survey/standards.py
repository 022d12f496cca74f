"""What a run is searched for, and how a standard's own peak is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.choice import PeakInDoubtError, list_candidates
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.extraction import as_candidate
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.retention import InternalStandard
from spectraseal.spectra.spectrum import Spectrum

# These three are judgements, not fitted values.
_CARRY_OVER = 0.1  # a blank with less than this share of a standard's peak holds only carry-over of it
_RIVAL = 0.02  # of the largest peak's area. A smaller peak is an impurity, and cannot be the standard
_AS_LIKELY = 0.5  # of the largest peak's area. A larger peak is about as likely to be the standard


@dataclass(frozen=True, slots=True)
class Standard:
    """One compound, and its spectrum from each injection. Take them with `Extraction(scans="fit")`."""

    name: str
    spectra: Sequence[Spectrum]
    molecular_ion: int | None = None
    same_series: bool | None = None  # None leaves it to the files
    column_change: str | None = None  # in words, if the lab recorded one between its runs and the sample

    def __post_init__(self) -> None:
        if not self.spectra:
            raise InputError(f"The standard {self.name} has no spectrum. Give at least one.")

    @property
    def time(self) -> float | None:
        times = [spectrum.retention_time for spectrum in self.spectra if spectrum.retention_time is not None]
        return fmean(times) if len(times) == len(self.spectra) else None


def standard_peak(
    run: Run, blanks: Sequence[Run] = (), internal: InternalStandard | None = None
) -> Component:
    """The largest component that the blanks lack, bleed and the internal standard apart.

    Raises InputError if there is none, or if another component could as well be the standard.
    """
    marker = find_internal_standard(run, internal) if internal else None
    peaks = _largest_new(run, blanks, marker, _AS_LIKELY if blanks or marker else _RIVAL)
    if not peaks:
        raise InputError(
            "The run has no component that the blanks lack. Check the vial, or give the peak's time."
        )
    if len(peaks) == 1:
        return peaks[0]
    candidates = list_candidates([as_candidate(peak) for peak in peaks])
    if blanks or marker:
        raise PeakInDoubtError(
            f"More than one of its peaks is large enough to be the standard: {candidates}. Give the peak's time."
        )
    raise PeakInDoubtError(
        f"With no blank, nothing tells which of its peaks is the standard: {candidates}. "
        "Give a blank, or the peak's time."
    )


def rival_times(run: Run, blanks: Sequence[Run]) -> list[float]:
    """The times of the other components that the blanks lack, and that are large enough to be the standard."""
    return [component.time for component in _largest_new(run, blanks, None, _RIVAL)[1:]]


def _largest_new(run: Run, blanks: Sequence[Run], marker: Component | None, share: float) -> list[Component]:
    """The components that the blanks lack, from the largest down to `share` of its area."""
    found: list[Component] = []
    for component in sorted(find_components(run), key=lambda component: -component.fit.area):
        if found and component.fit.area < share * found[0].fit.area:
            break
        if component.bleed or (marker and abs(component.time - marker.time) <= component.fit.width):
            continue
        checks = [check_blank(blank, component.spectrum) for blank in blanks]
        held = [check.found and (check.ratio is None or check.ratio >= _CARRY_OVER) for check in checks]
        if not held or 2 * held.count(True) < len(held):
            found.append(component)
    return found


def find_internal_standard(run: Run, named: InternalStandard) -> Component | None:
    """The component that the retention check takes for the internal standard."""
    components = find_components(run)
    time = named.time_in(components[0].spectrum.landmarks if components else ())
    return next((component for component in components if component.time == time), None)
