"""One standard in one run: where it should be, and which components there match it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from spectraseal.chromatography.blank import BlankFinding, any_found, check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.run import Run
from spectraseal.errors import RefusedError
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.retention import (
    SKEWED_REACH,
    RetentionCheck,
    RetentionRule,
    compare_retention,
    expected,
)
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.ceiling import OwnIons
from spectraseal.methods.survey.results import RESULT_OF, Blindness, Cause, Finding, Remedy
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.time_scale import TimeScale, time_scale
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum

# A component's spectrum, the standard, and whether the blank holds the peak.
Comparer = Callable[[Spectrum, Standard, bool | None], Comparison]

# A cosine of root abundances. No component that is less alike has matched its standard in the public raw runs or
# in constructed ones, so none is compared.
RESEMBLES = 0.6
_COMPARED = 3  # of the components at a standard's time, those most like it
_CARRY_OVER = 0.01  # a blank that holds this share of the peak may be its source. It is a convention
_STANDARDS_KEPT = 1024  # binned spectra, so that a night's runs do not bin each standard again


@dataclass(frozen=True, slots=True)
class Attempt:
    """One component, compared with the standard."""

    number: int
    component: Component
    likeness: float
    blanks: tuple[BlankFinding, ...]
    comparison: Comparison | None  # None where the comparison was refused
    retention: RetentionCheck
    objection: str | None  # why it is no match; None if it is one

    @property
    def spectrum_differs(self) -> bool:
        return self.comparison is not None and self.comparison.deciding.verdict == "distinguishable"

    @property
    def statistic(self) -> float | None:
        """Of the deciding test. Larger means more different."""
        return self.comparison.deciding.statistic if self.comparison else None


@dataclass(frozen=True, eq=False)
class Target:
    searched: SearchedRun
    standard: Standard
    settings: Settings
    blanks: Sequence[Run]
    compare: Comparer
    _attempts: dict[int, Attempt] = field(default_factory=dict, repr=False)

    @property
    def rule(self) -> RetentionRule:
        """A survey always holds a standard to its time."""
        return self.settings.retention or RetentionRule()

    @cached_property
    def place(self) -> tuple[float, float] | None:
        """The standard's time in this run, and the minutes either side in which its top may lie."""
        return expected(self.rule, self.standard.spectra, self.searched.landmarks)

    @property
    def spectrum(self) -> Floats:
        """The standard's mean spectrum, over the method's range."""
        return _binned(tuple(self.standard.spectra), self.settings.mz_range)[0]

    @property
    def ions(self) -> OwnIons:
        return _binned(tuple(self.standard.spectra), self.settings.mz_range)[1]

    @cached_property
    def counts(self) -> float | None:
        """Of the standard's base peak in its own runs. None unless those and this run are in counts."""
        in_counts = not self.searched.run.relative and all(run.has_counts for run in self.standard.spectra)
        return self._base_peak(self.spectrum) if in_counts else None

    @cached_property
    def time_scale(self) -> TimeScale:
        """Whether the standard's time holds in this run. The lab's records or an internal standard can show it."""
        shown = time_scale(self.searched.run.acquisition, self.searched.landmarks, self.standard.spectra)
        vouched = self.standard.same_series or self.rule.internal_standard is not None
        return "same" if vouched and shown != "other" else shown

    def resembling(self, least: float, reach: float) -> list[int]:
        """The numbers of the components within `reach` minutes that are at least so alike, the most alike first."""
        if self.place is None or not self.searched.components:
            return []
        searched, places = self.searched, np.flatnonzero(self._likeness >= least)
        if not places.size:  # as for most standards
            return []
        away = np.abs(searched.times[places] - self.place[0]) - SKEWED_REACH * searched.widths[places]
        return sorted((places[away <= reach] + 1).tolist(), key=lambda number: -self._likeness[number - 1])

    @cached_property
    def _likeness(self) -> Floats:
        """Of each component."""
        return self.searched.likeness(self.spectrum, slice(None))

    @cached_property
    def attempts(self) -> list[Attempt]:
        """At the components near the standard's time that resemble it, the most alike first."""
        numbers = self.resembling(RESEMBLES, self.place[1]) if self.place else []
        return [self.attempt(number) for number in numbers[:_COMPARED]]

    @cached_property
    def match(self) -> Attempt | None:
        """Of the components that match in spectrum and in time, the nearest in time."""
        matches = [attempt for attempt in self.attempts if attempt.objection is None]
        centre = self.place[0] if self.place else 0.0
        return min(matches, key=lambda match: abs(match.component.time - centre), default=None)

    def attempt(self, number: int) -> Attempt:
        if number not in self._attempts:
            self._attempts[number] = self._attempt(number)
        return self._attempts[number]

    def _attempt(self, number: int) -> Attempt:
        component = self.searched.components[number - 1]
        spectrum = component.spectrum
        likeness = float(self.searched.likeness(self.spectrum, np.array([number - 1]))[0])
        blanks = tuple(check_blank(blank, spectrum) for blank in self.blanks)
        acquisitions = (run.acquisition for run in self.standard.spectra)
        same_instrument = all("instrument" not in spectrum.acquisition.differences(a) for a in acquisitions)
        retention = compare_retention(
            [spectrum], self.standard.spectra, self.rule, same_instrument=same_instrument
        )
        try:
            comparison = self.compare(spectrum, self.standard, any_found(blank.found for blank in blanks))
        except RefusedError as refusal:
            return Attempt(number, component, likeness, blanks, None, retention, str(refusal))
        return Attempt(
            number, component, likeness, blanks, comparison, retention, _objection(comparison, retention)
        )

    def matched(self, match: Attempt) -> Finding:
        at = f"The component at {match.component.time:.3f} min is indistinguishable from the standard"
        for blank in match.blanks:
            if blank.found and (blank.ratio is None or blank.ratio >= _CARRY_OVER):
                return self.finding("in-blank", f"{at}. {blank.text}", match, remedy="clean-blank")
        saturated = " Its peak saturated the detector." if match.component.saturated else ""
        traces = "".join(f" {blank.text}" for blank in match.blanks if blank.found)
        return self.finding("match", f"{at}, in spectrum and in time.{saturated}{traces}", match)

    def finding(
        self,
        cause: Cause,
        reason: str,
        attempt: Attempt | None = None,
        *,
        remedy: Remedy | None = None,
        blind: Blindness | None = None,
        limit_counts: float | None = None,
        neighbour: int | None = None,
    ) -> Finding:
        amount = None
        if attempt is not None and self.counts and cause != "hidden":
            # There is no amount where the standard's base peak was not scanned.
            amount = self._base_peak(self.searched.spectra[attempt.number - 1]) / self.counts or None
        return Finding(
            compound=self.standard.name,
            result=RESULT_OF.get(cause, "inconclusive"),
            cause=cause,
            reason=reason,
            expected_time=self.place[0] if self.place else None,
            component=attempt.number if attempt else None,
            comparison=attempt.comparison if attempt else None,
            amount=amount,
            limit=limit_counts / self.counts if limit_counts is not None and self.counts else None,
            limit_counts=limit_counts,
            in_blank=any_found(blank.found for blank in attempt.blanks) if attempt else None,
            blind=blind,
            neighbour=neighbour,
            remedy=remedy,
        )

    def _base_peak(self, spectrum: Floats) -> float:
        """A binned spectrum's abundance at the standard's base peak."""
        return float(spectrum[self.ions.mz[:1] - self.settings.mz_range[0]].sum())


@lru_cache(maxsize=_STANDARDS_KEPT)
def _binned(spectra: tuple[Spectrum, ...], mz_range: tuple[int, int]) -> tuple[Floats, OwnIons]:
    mean: Floats = nominal_matrix(spectra, mz_range).mean(axis=0)
    return mean, OwnIons.of(mean, mz_range[0])


def _objection(comparison: Comparison, retention: RetentionCheck) -> str | None:
    """The fact that stands against a match, with no advice in it."""
    if comparison.deciding.verdict != "indistinguishable":
        return comparison.deciding.reason
    if comparison.gross is not None:
        return comparison.gross.text
    if not retention.passed:
        return retention.text
    return None if comparison.verdict == "indistinguishable" else comparison.reason
