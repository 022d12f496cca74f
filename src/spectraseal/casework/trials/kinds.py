"""Records of the lab's trials with a known answer.

Each sequence adds one record, which holds its own trials and the totals so far. So the present count is one record
to read, and `verify` checks it by addition. The record names no case and no file.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Self

import rfc8785
from pydantic import Field

from spectraseal.casework.records.body import Body, Count, Id, Name, Sha256, When
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.survey.results import SurveyOutcome
from spectraseal.model import Model

TRIALS_PREFIX = "trials/"


class Conditions(Model):
    """Trials are counted together only where all of this is the same."""

    instrument: Id
    basis: Basis
    retention: RetentionRule | None
    simulated: bool

    @property
    def key(self) -> str:
        return hashlib.sha256(rfc8785.dumps(self.to_json())).hexdigest()


class Reading(Model):
    """What was found of a compound that a run is known to hold. The figures are null where no peak was compared."""

    compound: Name
    result: SurveyOutcome
    minutes: float | None = None  # its retention time
    statistic: float | None = None  # of the deciding test
    counts: float | None = None  # of its base peak


class KnownRun(Model):
    """A blank, a standard or a control, searched as a sample is."""

    position: Count
    mark: Sha256  # the fingerprint of its abundances, so that a run is counted only once
    acquired: When | None
    set_aside: bool
    present: tuple[Reading, ...]  # leaves out a compound that has no other run to be compared with
    holds: tuple[Name, ...]  # every compound that it is known to contain. It lacks the others searched for
    signs: dict[Name, SurveyOutcome]  # of the compounds that it lacks: each result other than "not-detected"


class Outcomes(Model):
    """How many trials gave each result."""

    detected: int = 0
    inconclusive: int = 0
    not_detected: int = 0

    @property
    def trials(self) -> int:
        return self.detected + self.inconclusive + self.not_detected

    def plus(self, results: Iterable[SurveyOutcome]) -> "Outcomes":
        seen = Counter(results)
        return Outcomes(
            detected=self.detected + seen["detected"],
            inconclusive=self.inconclusive + seen["inconclusive"],
            not_detected=self.not_detected + seen["not-detected"],
        )


class CompoundCount(Model):
    """One compound's trials, in injections known to hold it and in injections known to lack it."""

    present: Outcomes = Outcomes()
    absent: Outcomes = Outcomes()


class RunningCount(Model):
    """The totals of every sequence so far."""

    sequences: int = 0
    first: When | None = None  # the earliest injection's time, and then the latest's
    last: When | None = None
    set_aside: int = 0  # runs that were set aside, and are counted
    unscored: int = 0  # runs of no case that could not be read, or whose contents are not stated
    compounds: dict[Name, CompoundCount] = Field(default_factory=dict)

    def after(self, searched: Sequence[str], runs: Sequence[KnownRun], unscored: int) -> "RunningCount":
        """The totals after one more sequence."""
        compounds = dict(self.compounds)
        for name in searched:
            before = compounds.get(name, CompoundCount())
            present = (read.result for run in runs for read in run.present if read.compound == name)
            absent = (run.signs.get(name, "not-detected") for run in runs if name not in run.holds)
            compounds[name] = CompoundCount(
                present=before.present.plus(present), absent=before.absent.plus(absent)
            )
        times = list(filter(None, (self.first, self.last, *(run.acquired for run in runs))))
        return RunningCount(
            sequences=self.sequences + bool(runs or unscored),
            first=min(times, default=None),
            last=max(times, default=None),
            set_aside=self.set_aside + sum(run.set_aside for run in runs),
            unscored=self.unscored + unscored,
            compounds=compounds,
        )

    def of_compounds(self, names: Iterable[str]) -> Self:
        """Only these compounds, each with its count even if it has had no trial."""
        kept = {name: self.compounds.get(name, CompoundCount()) for name in names}
        return self.model_copy(update={"compounds": kept})


class TrialsCounted(Body):
    """A sequence's trials, and the count with them. It is written with its sequence, and goes into no bundle."""

    kind = "trials.counted"
    meaning = "counted a sequence's blanks, standards and controls as trials"
    roles = ("analyst",)

    sequence: Id
    entered: Sha256
    conditions: Conditions
    sought: tuple[Name, ...]
    runs: tuple[KnownRun, ...]
    unscored: dict[Sha256, Count]  # the position of each such run, by the hash of its file
    repeated: tuple[Count, ...]  # the positions of runs that an earlier sequence counted
    count: RunningCount

    @property
    def stream(self) -> str:
        return TRIALS_PREFIX + self.conditions.key

    @property
    def title(self) -> str:
        """A name that tells this running count from the lab's others."""
        conditions, count = self.conditions, self.count
        retention = f", retention {conditions.retention.describe()}" if conditions.retention else ""
        days = f", {count.first[:10]} to {count.last[:10]}" if count.first and count.last else ""
        settings = f"{conditions.basis.label}{retention}, engine {conditions.basis.engine}"
        return f"{'SIMULATED runs on ' * conditions.simulated}{conditions.instrument}{days} ({settings})"

    def cited_records(self) -> set[str]:
        return {self.entered}


class QuotedCount(Model):
    """The running count that a document quotes, for the compounds of its own case."""

    record: Sha256 | None  # the record that had the count at issue. Null if nothing had been counted
    count: RunningCount
