"""Where one component could be more than one of the lab's standards, at most one of them is detected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from spectraseal.methods import wording
from spectraseal.methods.isomers.choice import RUNS_FOR_TIME, RUNS_NEEDED, Choice, Contender, choose
from spectraseal.methods.survey.results import Finding, Remedy
from spectraseal.methods.survey.targets import Target

# A standard explains a peak away from another only if the other's statistic is this many times its own. Chosen on
# the development drugs of the constructed street sequences.
BETTER_FIT = 1.5


@dataclass(frozen=True, eq=False)
class Contest:
    """The standards that match one component, and those that are at its time and cannot be told from it."""

    number: int
    matched: Sequence[Target]
    near: Sequence[Target]

    @cached_property
    def choices(self) -> dict[tuple[Target, Target], Choice]:
        """By winner and loser. A standard that did not match can be ruled out, or cast doubt, but never win."""
        found = {}
        for first, second in combinations([*self.matched, *self.near], 2):
            if first in self.matched and (choice := self._choose(first, second)).chosen:
                found[(first, second) if choice.chosen == first.standard.name else (second, first)] = choice
        return found

    @cached_property
    def left(self) -> list[Target]:
        """The standards that the component could still be."""
        beaten = {loser for winner, loser in self.choices if winner in self.matched}
        left = [target for target in self.matched if target not in beaten] or list(self.matched)
        return left + [
            rival
            for rival in self.near
            if any((rival, target) in self.choices for target in left)
            or (rival not in beaten and all(self._fits_nearly_as_well(rival, target) for target in left))
        ]

    def _fits_nearly_as_well(self, rival: Target, target: Target) -> bool:
        """A weak peak can just miss its own standard and just match an isomer, and then it may be either."""
        theirs, ours = rival.attempt(self.number).statistic, target.attempt(self.number).statistic
        return theirs is not None and ours is not None and theirs <= BETTER_FIT * ours

    @cached_property
    def winner(self) -> Target | None:
        first, *others = self.left
        beats_all = all((first, other) in self.choices for other in self.matched if other is not first)
        return first if beats_all and not others else None

    def loses(self, target: Target) -> bool:
        return self.winner is not None and (self.winner, target) in self.choices

    def why_lost(self, target: Target) -> str:
        assert self.winner is not None
        return (
            f"The component at {target.attempt(self.number).component.time:.3f} min is like it, but the runs of the "
            f"two standards give that component to {self.winner.standard.name}."
        )

    def finding(self, target: Target) -> Finding:
        """Of a standard that matched the component, and did not lose it."""
        match = target.attempt(self.number)
        finding = target.matched(match)
        if target is self.winner:
            chosen = [self._chosen_over(loser) for loser in self.matched if loser is not target]
            return (
                finding.model_copy(update={"reason": " ".join([finding.reason, *chosen])})
                if chosen
                else finding
            )
        rivals = [other for other in dict.fromkeys([*self.matched, *self.left]) if other is not target]
        names = tuple(other.standard.name for other in rivals)
        if finding.cause != "match":
            return finding.model_copy(update={"rivals": names})
        runs = min(len(other.standard.spectra) for other in (target, *rivals))
        remedy: Remedy = "replicate-standards"
        if runs < RUNS_NEEDED:
            by_time = (
                "Its time does not settle which"
                if runs >= RUNS_FOR_TIME
                else f"A choice by time takes {RUNS_FOR_TIME} runs of each"
            )
            why = f"{by_time}. A choice by spectrum takes {RUNS_NEEDED} runs of each, and one standard has only {runs}."
        elif not all(self._is_of_its_series(other) for other in (target, *rivals)):
            why = f"To choose between them takes {RUNS_NEEDED} runs of each from the sample's own sequence."
        else:
            why = "The standards' own runs do not settle which it is, and the peak may be a mixture of them."
            remedy = "separate"
        reason = (
            f"The component at {match.component.time:.3f} min matches the standard, but could as well be "
            f"{' or '.join(names)}. {why}"
        )
        return target.finding("undecided", reason, match, remedy=remedy).model_copy(update={"rivals": names})

    def _chosen_over(self, loser: Target) -> str:
        assert self.winner is not None
        choice = self.choices[self.winner, loser]
        grounds = [
            *([wording.mz_list(sorted(choice.mz))] if choice.mz else []),
            *["its time"] * choice.by_time,
        ]
        return (
            f"It matches {loser.standard.name} too, but the runs of the two standards rule that out, by "
            f"{' and '.join(grounds) or 'its time'}."
        )

    def _is_of_its_series(self, target: Target) -> bool:
        """Between days, one compound's ions move further than those of two isomers differ."""
        comparison = target.attempt(self.number).comparison
        return comparison is not None and comparison.same_series

    def _choose(self, first: Target, second: Target) -> Choice:
        if not (self._is_of_its_series(first) and self._is_of_its_series(second)):
            return Choice(None)
        peak = first.attempt(self.number).component.spectrum
        return choose(peak, self._contender(first), self._contender(second), first.settings.mz_range)

    def _contender(self, target: Target) -> Contender:
        check, late_by = target.attempt(self.number).retention, None
        if check.passed and check.questioned is not None and check.reference is not None:
            late_by = check.questioned - check.reference - (check.drift or 0) - (check.amount_shift or 0)
        return Contender(target.standard.name, target.standard.spectra, late_by)


def contests(targets: Sequence[Target]) -> dict[int, Contest]:
    """For each component that a standard claims, by its number.

    A standard claims the nearest component that it matches. Two isomers in one sample give two peaks, and the same
    peak can be the nearest to both standards. So a standard that does not win a component may claim its next.
    """
    matches = {target: target.matches for target in targets if target.nearby}
    near: dict[int, list[Target]] = {}
    for target in (target for target, own in matches.items() if not own):
        for attempt in target.attempts:
            if attempt.retention.passed is not False and not attempt.spectrum_differs:
                near.setdefault(attempt.number, []).append(target)

    contested: dict[int, Contest] = {}
    while True:
        claims: dict[int, list[Target]] = {}
        winners = {contest.winner for contest in contested.values()}
        for target in (target for target in matches if target not in winners):
            if unclaimed := [match.number for match in matches[target] if match.number not in contested]:
                claims.setdefault(unclaimed[0], []).append(target)
        if not claims:
            return contested
        contested |= {number: Contest(number, own, near.get(number, ())) for number, own in claims.items()}


def best_claim(target: Target, contested: Mapping[int, Contest]) -> Contest | None:
    """The contest that the standard won, or else the first that it did not lose."""
    claims = [contested[match.number] for match in target.matches if match.number in contested]
    standing = [contest for contest in claims if target in contest.matched and not contest.loses(target)]
    return min(standing, key=lambda contest: contest.winner is not target, default=None)
