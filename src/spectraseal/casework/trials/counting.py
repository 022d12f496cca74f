"""Search a sequence's blanks, standards and controls as samples are searched, and add them to the running count."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.checking import Checked
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.standards.kinds import folded
from spectraseal.casework.trials.kinds import Conditions, KnownRun, Reading, RunningCount, TrialsCounted
from spectraseal.casework.trials.stored import counts_of
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.tables.worklist.sample_names import compound_in
from spectraseal.ledger.store import View
from spectraseal.methods.survey.results import Finding, Survey
from spectraseal.progress import Progress, silent


@dataclass(frozen=True)
class Trials:
    """One sequence's trials, before anything is recorded."""

    conditions: Conditions
    searched: tuple[str, ...]
    runs: list[KnownRun]
    unscored: dict[str, int]

    def record(self, view: View, sequence: str, entered: str) -> TrialsCounted:
        """The record of these trials, with the totals so far. A run that an earlier sequence counted is left out."""
        newest = next(counts_of(view, self.conditions.key), None)
        counted = self._counted_before(view)
        runs = tuple(run for run in self.runs if run.mark not in counted)
        unscored = {mark: position for mark, position in self.unscored.items() if mark not in counted}
        positions = {run.mark: run.position for run in self.runs} | self.unscored
        return TrialsCounted.of(
            sequence=sequence,
            entered=entered,
            conditions=self.conditions,
            sought=self.searched,
            runs=runs,
            unscored=unscored,
            repeated=tuple(sorted(position for mark, position in positions.items() if mark in counted)),
            count=(newest.body.count if newest else RunningCount()).after(self.searched, runs, len(unscored)),
        )

    def _counted_before(self, view: View) -> set[str]:
        """The marks of runs that are already counted. Records whose runs are all older than these are not read."""
        earliest = min((run.acquired or "" for run in self.runs), default="")
        marks: set[str] = set()
        for body in (entry.body for entry in counts_of(view, self.conditions.key)):
            if body.count.last and body.count.last < earliest:
                break
            marks.update((run.mark for run in body.runs), body.unscored)
        return marks


def trials_in(checked: Checked, instrument: str, *, simulated: bool, progress: Progress = silent) -> Trials:
    """Search each run that belongs to no case, even if it failed a check or was set aside."""
    bench, searched = checked.bench, checked.searched
    conditions = Conditions(
        instrument=instrument,
        basis=bench.tools.basis,
        retention=bench.tools.settings.retention,
        simulated=simulated,
    )
    known = [injection for injection in checked.injections if not injection.case and injection.files]
    runs, unscored = [], {}
    for done, injection in enumerate(known, 1):
        holds = _holds(injection, searched, bench)
        if holds is not None and (run := _searched(injection, holds, searched, bench)):
            runs.append(run)
        else:
            unscored[injection.files[0].sha256] = injection.position
        progress("Counting blanks, standards and controls", done, len(known))
    return Trials(conditions, tuple(reference.compound for reference in searched), runs, unscored)


def _holds(injection: Injected, searched: Sequence[Reference], bench: Bench) -> list[str] | None:
    """The compounds that a run is known to contain, or None if nothing says. A blank contains none."""
    if injection.row and injection.row.compounds:
        return [bench.look_up(name).compound for name in injection.row.compounds]
    if injection.role == "control":  # a control that names no compound must contain every standard
        return [reference.compound for reference in searched]
    if "blank" in (injection.role, injection.stated_role):
        return []
    if injection.stated_role not in ("standard", "control"):
        return None
    named = folded(compound_in(injection.acquisition.sample or ""))
    return [ref.compound for ref in searched if ref.registered and named in ref.registered.body.names] or None


def _searched(
    injection: Injected, holds: Sequence[str], searched: Sequence[Reference], bench: Bench
) -> KnownRun | None:
    """What a run of known contents gives when it is searched as a sample is. None if it cannot be searched."""
    if (evidence := injection.evidence) is None:
        return None
    others = {ref.compound: _without(injection, ref, bench) for ref in searched if ref.compound in holds}
    try:
        if injection.role == "blank" and injection.survey:
            survey = injection.survey
        else:
            survey = bench.survey(evidence, [others.get(ref.compound) or ref for ref in searched])
    except (InputError, RefusedError):
        return None
    return KnownRun(
        position=injection.position,
        mark=evidence.fingerprint,
        acquired=injection.acquired,
        set_aside=injection.role == "set-aside",
        present=tuple(_reading(found, survey) for found in survey.findings if others.get(found.compound)),
        holds=tuple(holds),
        signs={
            found.compound: found.result
            for found in survey.findings
            if found.compound not in holds and found.result != "not-detected"
        },
    )


def _without(injection: Injected, reference: Reference, bench: Bench) -> Reference | None:
    """The standard without this run, since a run that is compared with itself cannot fail.

    A standard's only run in a sequence is compared with its newest earlier run. None if there is no such run.
    """

    def other_runs(of: Reference) -> Reference | None:
        runs = [run for run in of.runs if run.files[0].sha256 != injection.files[0].sha256]
        return replace(reference, runs=runs) if runs else None

    if own := other_runs(reference):
        return own
    earlier = bench.earlier(reference)
    return other_runs(replace(earlier, runs=earlier.runs[-1:])) if isinstance(earlier, Reference) else None


def _reading(found: Finding, survey: Survey) -> Reading:
    if found.component is None or found.comparison is None:
        return Reading(compound=found.compound, result=found.result)
    return Reading(
        compound=found.compound,
        result=found.result,
        minutes=survey.components[found.component - 1].retention_time,
        statistic=found.comparison.deciding.statistic,
        counts=found.comparison.questioned.base_abundance,
    )
