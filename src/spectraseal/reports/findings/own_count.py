"""The lab's running count of blanks, standards and controls, in a document's words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spectraseal.casework.account.wording import brief, by_text, were
from spectraseal.casework.trials.kinds import Outcomes, QuotedCount, RunningCount
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import USEFUL_BOUND, upper_bound
from spectraseal.methods.wording import count, percent

HEADER = (
    "Compound",
    "Known present: detected",
    "Inconclusive",
    "Missed",
    "Bound on misses",
    "Known absent: detected",
    "Inconclusive",
    "Bound on false detections",
)
ABOUT_BOUNDS = (
    "Each bound is a one-sided 95% upper bound for further injections of that compound, in solutions like these. It "
    "treats injections as independent, although those of one sequence are not fully independent."
)


@dataclass(frozen=True)
class OwnCount:
    """The compounds in `named` are counted one by one. The case's other compounds are added together."""

    quoted: QuotedCount
    named: Sequence[str]

    @property
    def text(self) -> str:
        total = self.quoted.count
        if not any(own.present.trials or own.absent.trials for own in total.compounds.values()):
            return ""
        since = f" since {total.first[:10]}" if total.first else ""
        lead = (
            "The laboratory counts this instrument’s results on standards, controls and blanks, including any that "
            f"failed or were set aside ({count(total.sequences, 'sequence')}{since})."
        )
        return " ".join((lead, *self._of_named(), *self._of_the_rest(), *self._limits()))

    def _of_named(self) -> Iterator[str]:
        """Compounds that have the same counts share a sentence."""
        compounds = self.quoted.count.compounds
        counted = (
            (brief(name), _counts(compounds[name].present, compounds[name].absent)) for name in self.named
        )
        for counts, names in by_text(counted).items():
            yield f"{were(names)}{' each' * (len(names) > 1)} {counts}."

    def _of_the_rest(self) -> Iterator[str]:
        rest = [own for name, own in self.quoted.count.compounds.items() if name not in self.named]
        if not rest:
            return
        present, absent = _added([own.present for own in rest]), _added([own.absent for own in rest])
        other = "other " * bool(self.named)
        if len(rest) == 1:
            yield f"The {other}compound searched for was {_counts(present, absent)}."
            return
        lead = f"Taken together, the {len(rest):,} {other}compounds searched for were detected in"
        when_present = f"{_of(present)} trials when present{_failures(present)}, and in " * bool(
            present.trials
        )
        yield f"{lead} {when_present}{_of(absent)} trials when absent{_undecided(absent)}."
        if untried := sum(not own.present.trials for own in rest):
            yield f"For {untried:,} of them, no injection known to contain the compound has been counted."

    def _limits(self) -> Iterator[str]:
        total = self.quoted.count
        if total.unscored:
            yield f"{count(total.unscored, 'other injection')} could not be counted."
        shown = [total.compounds[name] for name in self.named or total.compounds]
        fewest = min(min(own.present.trials, own.absent.trials) for own in shown)
        few = ", and there are too few to show that errors are rare" * (upper_bound(0, fewest) > USEFUL_BOUND)
        yield f"These are clean solutions, not seized material{few}."

    @property
    def tables(self) -> list[Table]:
        total = self.quoted.count
        if not self.text:
            return []
        caption = (
            f"The laboratory’s running count, from its record {(self.quoted.record or '')[:16]}. Of the runs "
            f"counted, {total.set_aside or 'none'} had been set aside. A standard is never compared with itself. A "
            f"compound detected where it should be absent may be carry-over or an impurity. {ABOUT_BOUNDS}"
        )
        return [Table(caption, HEADER, rows_of(total))]


def rows_of(total: RunningCount) -> tuple[tuple[str, ...], ...]:
    """The rows of the table whose columns are `HEADER`."""

    def bound(errors: int, of: Outcomes) -> str:
        return percent(upper_bound(errors / of.trials, of.trials), up=True) if of.trials else "–"

    return tuple(
        (
            brief(name),
            f"{own.present.detected:,} of {own.present.trials:,}",
            f"{own.present.inconclusive:,}",
            f"{own.present.not_detected:,}",
            bound(own.present.not_detected, own.present),
            f"{own.absent.detected:,} of {own.absent.trials:,}",
            f"{own.absent.inconclusive:,}",
            bound(own.absent.detected, own.absent),
        )
        for name, own in sorted(total.compounds.items())
    )


def _added(several: Sequence[Outcomes]) -> Outcomes:
    return Outcomes(
        detected=sum(outcomes.detected for outcomes in several),
        inconclusive=sum(outcomes.inconclusive for outcomes in several),
        not_detected=sum(outcomes.not_detected for outcomes in several),
    )


def _counts(present: Outcomes, absent: Outcomes) -> str:
    lacking = f"{_of(absent)} {'injections ' * (not present.trials)}known to lack it{_undecided(absent)}"
    if not present.trials:
        return f"detected in {lacking}; no injection known to contain it has been counted"
    return f"detected in {_of(present)} injections known to contain it{_failures(present)}, and in {lacking}"


def _of(outcomes: Outcomes) -> str:
    return f"{f'{outcomes.detected:,}' if outcomes.detected else 'none'} of {outcomes.trials:,}"


def _failures(present: Outcomes) -> str:
    failed = {"missed": present.not_detected, "inconclusive": present.inconclusive}
    parts = [f"{number:,} {what}" for what, number in failed.items() if number]
    return f" ({', '.join(parts)})" if parts else ""


def _undecided(absent: Outcomes) -> str:
    return f" ({absent.inconclusive:,} inconclusive)" * bool(absent.inconclusive)
