"""The lab's running count of blanks, standards and controls, in a document's words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spectraseal.casework.account.wording import brief
from spectraseal.casework.trials.kinds import Outcomes, QuotedCount, RunningCount
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import USEFUL_BOUND, upper_bound
from spectraseal.methods.wording import count, percent

HEADER = (
    "Compound",
    "Known present: found",
    "Inconclusive",
    "Missed",
    "Bound on misses",
    "Known absent: found",
    "Inconclusive",
    "Bound on false finds",
)
ABOUT_BOUNDS = (
    "Each bound is a one-sided 95% upper bound for further injections of that compound, in solutions like these. It "
    "treats injections as independent, though those of one sequence are not wholly so."
)


@dataclass(frozen=True)
class OwnCount:
    """`named` are the compounds that get a sentence each. The case's other compounds are added together."""

    quoted: QuotedCount
    named: Sequence[str]

    @property
    def text(self) -> str:
        total = self.quoted.count
        if not any(own.present.trials or own.absent.trials for own in total.compounds.values()):
            return ""
        since = f" since {total.first[:10]}" if total.first else ""
        lead = (
            f"In this instrument’s standards, controls and blanks ({count(total.sequences, 'sequence')}{since}, "
            "counting any that failed or were set aside),"
        )
        return " ".join((lead, *self._of_named(), *self._of_the_rest(), *self._limits()))

    def _of_named(self) -> Iterator[str]:
        """The first sentence says what the two counts are, and the others follow its pattern."""
        is_explained = False
        for name in self.named:
            own = self.quoted.count.compounds[name]
            present, absent = own.present, own.absent
            if not present.trials:
                yield (
                    f"{brief(name)} has had no trial when present, and was found in {_of(absent)} injections known "
                    f"to lack it{_undecided(absent)}."
                )
            elif is_explained:
                yield f"{brief(name)}: {_of(present)}{_failures(present)}, and {_of(absent)}{_undecided(absent)}."
            else:
                is_explained = True
                yield (
                    f"{brief(name)} was found in {_of(present)} injections known to contain it{_failures(present)}, "
                    f"and in {_of(absent)} known to lack it{_undecided(absent)}."
                )

    def _of_the_rest(self) -> Iterator[str]:
        rest = [own for name, own in self.quoted.count.compounds.items() if name not in self.named]
        if not rest:
            return
        present, absent = _added([own.present for own in rest]), _added([own.absent for own in rest])
        which = count(len(rest), f"{'other ' * bool(self.named)}substance")
        holding = f"in {_of(present)} trials when present{_failures(present)}, and " * bool(present.trials)
        subject = f"{'The' if self.named else 'the'} {which} sought {'were' if len(rest) > 1 else 'was'}"
        yield f"{subject} found {holding}in {_of(absent)} trials when absent{_undecided(absent)}."
        if untried := sum(not own.present.trials for own in rest):
            yield f"Of those, {untried:,} had no trial when present."

    def _limits(self) -> Iterator[str]:
        total = self.quoted.count
        if total.unscored:
            yield f"{count(total.unscored, 'other run')} could not be scored."
        shown = [total.compounds[name] for name in self.named or total.compounds]
        fewest = min(min(own.present.trials, own.absent.trials) for own in shown)
        few = ", and too few to show that errors are rare" * (upper_bound(0, fewest) > USEFUL_BOUND)
        yield f"These are clean solutions, not seized material{few}."

    @property
    def tables(self) -> list[Table]:
        total = self.quoted.count
        if not self.text:
            return []
        caption = (
            f"The laboratory’s running count, as its record {(self.quoted.record or '')[:16]} gives it. Of the runs "
            f"counted, {total.set_aside:,} had been set aside. A standard is never compared with itself. A compound "
            f"found where it should be absent may be carry-over or an impurity. {ABOUT_BOUNDS}"
        )
        return [Table(caption, HEADER, rows_of(total))]


def rows_of(total: RunningCount) -> tuple[tuple[str, ...], ...]:
    """Under `HEADER`."""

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


def _of(outcomes: Outcomes) -> str:
    return f"{f'{outcomes.detected:,}' if outcomes.detected else 'none'} of {outcomes.trials:,}"


def _failures(present: Outcomes) -> str:
    failed = {"missed": present.not_detected, "inconclusive": present.inconclusive}
    parts = [f"{number:,} {what}" for what, number in failed.items() if number]
    return f" ({', '.join(parts)})" if parts else ""


def _undecided(absent: Outcomes) -> str:
    return f" ({absent.inconclusive:,} inconclusive)" * bool(absent.inconclusive)
