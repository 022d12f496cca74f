"""Where each standard should be in a run, and which components there match it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from spectraseal.chromatography.blank import BlankFinding, any_found
from spectraseal.chromatography.components.component import Component
from spectraseal.errors import RefusedError
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import SidesToCompare
from spectraseal.methods.retention import SKEWED_REACH, RetentionCheck, RetentionRule, compare_retention
from spectraseal.methods.settings import Settings
from spectraseal.methods.sides import Side
from spectraseal.methods.survey.profiles import Profile, profiles
from spectraseal.methods.survey.results import RESULT_OF, Blindness, Cause, Finding, Remedy
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.time_scale import TimeScale, time_scale
from spectraseal.spectra.acquisition import names_differ

Comparer = Callable[[Sequence[SidesToCompare]], Sequence[Comparison | RefusedError]]

# A cosine of root abundances. No component that is less alike has matched its standard in the public raw runs or
# in constructed ones, so none is compared.
_RESEMBLES = 0.6
COMPARED = 3  # of the components that could be a standard, those most like it. A judgement
_CARRY_OVER = 0.01  # a blank that holds this share of the peak may be its source. It is a convention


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


class Search:
    """One run, searched for every standard. The comparisons that they call for are made together, for speed."""

    def __init__(self, searched: SearchedRun, settings: Settings, compare: Comparer) -> None:
        self.searched, self.settings, self._compare = searched, settings, compare
        self.rule = settings.retention or RetentionRule()  # a survey always holds a standard to its time
        marker = self.rule.internal_standard
        self.time_unit = 1.0 if marker is None else marker.time_in(searched.landmarks)

    def targets(self, standards: Sequence[Standard]) -> list["Target"]:
        """One for each standard, already compared with the components near its time."""
        if not standards:
            return []
        runs = tuple(tuple(standard.spectra) for standard in standards)
        known, stack = profiles(runs, self.settings.mz_range, self.rule)
        alike: list[dict[int, float]] = [{} for _ in standards]
        likeness = self.searched.likeness(stack)
        rows, columns = (likeness >= _RESEMBLES).nonzero()
        pairs = zip(likeness[rows, columns].tolist(), rows.tolist(), columns.tolist(), strict=True)
        for cosine, row, column in sorted(pairs, key=lambda pair: -pair[0]):
            alike[row][column + 1] = cosine
        targets = [Target(self, *facts) for facts in zip(standards, known, alike, strict=True)]
        self.attempt((target, number) for target in targets for number in target.nearby)
        return targets

    def attempt(self, wanted: Iterable[tuple["Target", int]]) -> None:
        """Compare each standard with the component of that number, and leave the attempt with the standard."""
        keys, searched = list(wanted), self.searched
        numbers = {number for _, number in keys}
        questioned = {number: Side("questioned", [searched.spectrum_of(number)]) for number in numbers}
        pairs = [
            SidesToCompare(
                questioned[number],
                target.side,
                target.standard.molecular_ion,
                target.standard.same_series,
                any_found(blank.found for blank in searched.in_blanks[number - 1]),
            )
            for target, number in keys
        ]
        for (target, number), pair, result in zip(keys, pairs, self._compare(pairs), strict=True):
            comparison = result if isinstance(result, Comparison) else None
            retention = self._retention(pair, comparison)
            target.tried[number] = Attempt(
                number,
                searched.components[number - 1],
                target.alike.get(number, 0.0),
                searched.in_blanks[number - 1],
                comparison,
                retention,
                _objection(comparison, retention) if comparison else str(result),
            )

    def _retention(self, pair: SidesToCompare, comparison: Comparison | None) -> RetentionCheck:
        if comparison and comparison.retention and comparison.retention.passed is not None:
            return comparison.retention
        questioned, reference = pair.questioned.spectra, pair.reference.spectra
        ours = questioned[0].acquisition.instrument
        elsewhere = any(names_differ(ours, run.acquisition.instrument) for run in reference)
        return compare_retention(questioned, reference, self.rule, same_instrument=not elsewhere)


class Target:
    """One standard in one run."""

    def __init__(self, search: Search, standard: Standard, profile: Profile, alike: dict[int, float]) -> None:
        self._search, self.searched = search, search.searched
        self.settings, self.rule = search.settings, search.rule
        self.tried: dict[int, Attempt] = {}  # by the component's number
        self.standard, self.side, self.spectrum, self.ions = (
            standard,
            profile.side,
            profile.spectrum,
            profile.ions,
        )
        # The likeness of each component that resembles the standard, by its number, the most alike first.
        self.alike = alike
        # The height of the standard's base peak in its own runs. None unless those and this run are in counts.
        self.counts = None if self.searched.run.relative else profile.counts
        # The standard's time in this run, and the minutes either side in which its top may lie.
        self.place = None
        if profile.expectation and search.time_unit is not None:
            self.place = profile.expectation.place(search.time_unit)
        # The numbers of the components near that time which resemble the standard, the most alike first.
        self.nearby = self.resembling(0, self.place[1])[:COMPARED] if alike and self.place else []
        # Whether the standard's time holds in this run. The lab's records or an internal standard can show it.
        shown = time_scale(self.searched.run.acquisition, self.searched.landmarks, standard.spectra)
        vouched = standard.same_series or self.rule.internal_standard is not None
        self.time_scale: TimeScale = "same" if vouched and shown != "other" else shown

    def resembling(self, least: float, reach: float) -> list[int]:
        """The numbers of the components within `reach` minutes that are at least so alike, the most alike first."""
        if self.place is None:
            return []
        centre, times, widths = self.place[0], self.searched.times, self.searched.widths
        return [
            number
            for number, likeness in self.alike.items()
            if likeness >= least
            and abs(times[number - 1] - centre) - SKEWED_REACH * widths[number - 1] <= reach
        ]

    @property
    def attempts(self) -> list[Attempt]:
        return [self.attempt(number) for number in self.nearby]

    @property
    def matches(self) -> list[Attempt]:
        """The components that match in spectrum and in time, the nearest in time first."""
        if not (self.nearby and self.place):
            return []
        matches, centre = [attempt for attempt in self.attempts if attempt.objection is None], self.place[0]
        return sorted(matches, key=lambda match: abs(match.component.time - centre))

    def attempt(self, number: int) -> Attempt:
        if number not in self.tried:
            self._search.attempt([(self, number)])
        return self.tried[number]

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
            found = self.searched.spectra[attempt.number - 1]
            amount = self.ions.base_peak_in(found, self.settings.mz_range[0]) / self.counts or None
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


def _objection(comparison: Comparison, retention: RetentionCheck) -> str | None:
    """The fact that stands against a match, with no advice in it."""
    if comparison.deciding.verdict != "indistinguishable":
        return comparison.deciding.reason
    if comparison.gross is not None:
        return comparison.gross.text
    if not retention.passed:
        return retention.text
    return None if comparison.verdict == "indistinguishable" else comparison.reason
