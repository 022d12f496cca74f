"""One standard in one run: detected, not detected, or inconclusive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spectraseal.chromatography.blank import BlankFinding, any_found, check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.components.traces import Flags
from spectraseal.chromatography.run import Run
from spectraseal.errors import RefusedError
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.retention import RetentionRule, compare_retention, expected
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.absence import Absence, held_masses, judge_absence
from spectraseal.methods.survey.ceiling import OwnIons
from spectraseal.methods.survey.homologues import homologue_sign
from spectraseal.methods.survey.results import Cause, Finding, Result
from spectraseal.methods.survey.standards import Standard
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum

# A component's spectrum, the standard, and whether the blank holds the peak.
Comparer = Callable[[Spectrum, Standard, bool | None], Comparison]

_COMPARED = 3  # of the components at a standard's time, those most like it
_RESEMBLES = 0.6  # a cosine of root abundances; a component that is less alike is not this standard's finding
_CLOSELY = 0.9
_DRIFT = 2.0  # windows: a spectrum closely like the standard's, this near, may be the standard after a drift
_SHIFT = 0.1  # of its time: and this near, where the column may have been trimmed since
_ON_HELD_IONS = 0.8
_CARRY_OVER = 0.01  # a blank that holds this share of the peak may be its source
_NO_MARKER = (
    "The internal standard is missing from this run or from the standard's, so the injection may have failed. "
    "Run it again."
)


@dataclass(frozen=True, slots=True)
class _Tried:
    number: int
    component: Component
    likeness: float
    blanks: tuple[BlankFinding, ...]
    comparison: Comparison | None
    objection: str | None  # why it is no match; None if it is one


@dataclass(frozen=True)
class Target:
    run: Run
    standard: Standard
    settings: Settings
    blanks: Sequence[Run]
    compare: Comparer

    def find(self, *, marker_missing: bool = False) -> Finding:
        """`marker_missing` says that the run lacks its internal standard."""
        landmarks = next((one.spectrum.landmarks for one in find_components(self.run)), ())
        place = expected(self._rule, self.standard.spectra, landmarks)
        if self.standard.time is None:
            return self._finding(
                "not-covered", "The standard states no retention time. Give its run, as FILE@TIME."
            )
        if place is None:
            return self._finding("internal-standard", _NO_MARKER)
        centre, span = place
        tried = [self._try(number) for number in self._most_alike(centre, span)]
        if matches := [one for one in tried if one.objection is None]:
            return self._matched(min(matches, key=lambda one: abs(one.component.time - centre)), centre)
        absence = self._absence(centre, span, marker_missing)
        return self._unmatched(absence, tried[0] if tried else None, centre)

    @property
    def _rule(self) -> RetentionRule:
        """A survey always holds a standard to its time."""
        return self.settings.retention or RetentionRule()

    @cached_property
    def _ions(self) -> OwnIons:
        return OwnIons.of(self.standard.spectra, self.settings.mz_range)

    @cached_property
    def _reference(self) -> Floats:
        mean: Floats = nominal_matrix(self.standard.spectra, self.settings.mz_range).mean(axis=0)
        return mean

    @property
    def _same_instrument(self) -> bool:
        return all(
            "instrument" not in self.run.acquisition.differences(one.acquisition)
            for one in self.standard.spectra
        )

    def _binned(self, component: Component) -> Floats:
        binned: Floats = nominal_matrix([component.spectrum], self.settings.mz_range)[0]
        return binned

    def _likeness(self, component: Component, among: Flags | bool = True) -> float:
        """A cosine of root abundances, without the ions that would be too small to see in this component."""
        found, reference = self._binned(component), self._reference * among
        visible = (found > 0) | (reference * found.max() >= component.fit.floor * reference.max())
        return float(
            np.sqrt(found * reference).sum() / (np.sqrt(found.sum() * reference[visible].sum()) or 1)
        )

    def _most_alike(self, centre: float, span: float) -> list[int]:
        near = {
            number: self._likeness(one)
            for number, one in enumerate(find_components(self.run), 1)
            if abs(one.time - centre) <= span + one.fit.width
        }
        return sorted(near, key=lambda number: -near[number])[:_COMPARED]

    def _try(self, number: int) -> _Tried:
        component = find_components(self.run)[number - 1]
        spectrum, likeness = component.spectrum, self._likeness(component)
        blanks = tuple(check_blank(blank, spectrum) for blank in self.blanks)
        try:
            comparison = self.compare(spectrum, self.standard, any_found(one.found for one in blanks))
        except RefusedError as refusal:
            return _Tried(number, component, likeness, blanks, None, str(refusal))
        retention = compare_retention(
            [spectrum], self.standard.spectra, self._rule, same_instrument=self._same_instrument
        )
        if comparison.verdict != "indistinguishable":
            objection: str | None = comparison.reason
        else:
            objection = homologue_sign(spectrum, self.standard.spectra, self.settings.mz_range)
            objection = objection if retention.passed else retention.text
        return _Tried(number, component, likeness, blanks, comparison, objection)

    def _absence(self, centre: float, span: float, marker_missing: bool) -> Absence:
        absence = judge_absence(self.run, self._ions, centre - span, centre + span)
        if absence.cause != "no-peak":
            return absence
        if marker_missing:
            return Absence("internal-standard", _NO_MARKER)
        methods = (self.run.acquisition.differences(one.acquisition) for one in self.standard.spectra)
        if not self._same_instrument or any("method" in differences for differences in methods):
            reason = (
                "The standard is from another instrument or method, so its time may not hold in this run."
            )
            return Absence("not-covered", reason)
        return self._beside_look_alikes(absence, centre, span)

    def _beside_look_alikes(self, absence: Absence, centre: float, span: float) -> Absence:
        """A spectrum like the standard's may be the standard, with ions unscanned or after a shift in time."""
        components = sorted(find_components(self.run), key=lambda one: abs(one.time - centre))
        low, high = self.settings.mz_range
        held = np.isin(np.arange(low, high + 1), held_masses(self.run))
        for one in components:
            if abs(one.time - centre) <= span and self._likeness(one, held) >= _ON_HELD_IONS:
                reason = f"The component at {one.time:.3f} min is like it in the ions that this run holds."
                return Absence("undecided", f"{reason} Check the scan range.")
        alike = next((one for one in components if self._likeness(one) >= _CLOSELY), None)
        if alike is None:
            return absence
        reason = f"A spectrum like its own lies outside its window, at {alike.time:.3f} min."
        reach = max(_DRIFT * span, 0 if self._time_is_sure else _SHIFT * centre)
        if abs(alike.time - centre) <= reach:
            return Absence("undecided", f"{reason} Run the standard again beside the sample.")
        return absence._replace(reason=f"{absence.reason} {reason}")

    @property
    def _time_is_sure(self) -> bool:
        """By an internal standard, or because the standard is known to be of this run's series."""
        day = (self.run.acquisition.acquired or "")[:10]
        one_day = bool(day) and all(
            (one.acquisition.acquired or "")[:10] == day for one in self.standard.spectra
        )
        stated = self.standard.same_series
        return self._rule.internal_standard is not None or (one_day if stated is None else stated)

    def _matched(self, match: _Tried, centre: float) -> Finding:
        at = f"The component at {match.component.time:.3f} min is indistinguishable from the standard"
        for blank in match.blanks:
            if blank.found and (blank.ratio is None or blank.ratio >= _CARRY_OVER):
                return self._finding("in-blank", f"{at}. {blank.text}", centre, match)
        traces = "".join(f" {blank.text}" for blank in match.blanks if blank.found)
        return self._finding("match", f"{at}, in spectrum and in time.{traces}", centre, match)

    def _unmatched(self, absence: Absence, nearest: _Tried | None, centre: float) -> Finding:
        if absence.cause == "no-peak":
            cause: Cause = "other-compound" if nearest else "no-peak"
            return self._finding(
                cause, absence.reason, centre, limit=absence.limit, limit_counts=absence.limit_counts
            )
        if nearest is None or nearest.likeness < _RESEMBLES:
            return self._finding(absence.cause, absence.reason, centre)
        at = f"The component at {nearest.component.time:.3f} min"
        if nearest.comparison is not None and nearest.comparison.verdict == "distinguishable":
            reason = f"{at} is distinguishable from the standard, but is so like it that it could hide some."
            return self._finding("hidden", f"{reason} {nearest.objection}", centre, nearest)
        cause = "saturated" if absence.cause == "saturated" else "undecided"
        return self._finding(
            cause, f"{at} resembles the standard, but is no match. {nearest.objection}", centre, nearest
        )

    def _finding(
        self, cause: Cause, reason: str, centre: float | None = None, tried: _Tried | None = None, **more: Any
    ) -> Finding:
        results: dict[Cause, Result] = {
            "match": "detected",
            "no-peak": "not-detected",
            "other-compound": "not-detected",
        }
        if tried is not None:
            counts = None if self.run.relative or cause == "hidden" else self._ions.counts
            base = self._binned(tried.component)[self._ions.mz[:1] - self.settings.mz_range[0]].sum()
            more |= {
                "component": tried.number,
                "comparison": tried.comparison,
                "amount": float(base) / counts if counts else None,
                "in_blank": any_found(one.found for one in tried.blanks),
            }
        result = results.get(cause, "inconclusive")
        return Finding(
            compound=self.standard.name,
            result=result,
            cause=cause,
            reason=reason,
            expected_time=centre,
            **more,
        )
