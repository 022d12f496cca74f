"""Find the cautions of a whole log, in memory that does not grow with the log."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest

from spectraseal.casework.cases.kinds import AnalysisRecorded, SearchRecorded, SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Scope, declared_cautions
from spectraseal.casework.cautions.finders import reliance
from spectraseal.casework.cautions.finders.blanks import pairings
from spectraseal.casework.cautions.gather import found
from spectraseal.casework.cautions.names import keys_of
from spectraseal.casework.cautions.policy import policy_for
from spectraseal.casework.cautions.rules import GATES
from spectraseal.casework.cautions.uses import index, runs
from spectraseal.casework.cautions.uses.log_index import LogIndex, by_minute
from spectraseal.casework.cautions.uses.runs import KINDS_WITH_RUNS, Label, Use
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records import times
from spectraseal.casework.records.body import CASE_PREFIX, GOVERNANCE, Body, Entry, case_stream
from spectraseal.casework.resources.kinds import NoiseModelAdded, Resource, Withdrawn
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.service import change_between
from spectraseal.errors import SpectrasealError
from spectraseal.ledger import marks
from spectraseal.ledger.problems import Problem
from spectraseal.ledger.record import Record
from spectraseal.ledger.scratch import Scratch
from spectraseal.ledger.store import View

MOST_CASES = 50  # the most cases whose cautions `verify` prints

_GATES = frozenset(kind.kind for kind in GATES)
_USING_RESOURCES = frozenset(
    kind.kind for kind in (AnalysisRecorded, SurveyRecorded, SearchRecorded, ItemConcluded)
)
_MOST_SETTLED = 2000


def _codes_of(*scopes: Scope) -> set[str]:
    return {code for code, declared in declared_cautions().items() if declared.scope in scopes}


def _unreliable(lab: Governance) -> set[str]:
    """The resources that were withdrawn or ended, the methods that pin them, and such standards' names."""
    gone = {entry.body.subject for entry in lab.all(Withdrawn)}
    gone |= {entry.hash for entry in lab.all(NoiseModelAdded) if lab.ended_by(entry.body)}
    names = {
        key for entry in lab.all(StandardRegistered) if entry.hash in gone for key in keys_of(entry.body)
    }
    return gone | names | {entry.hash for entry in lab.all(Resource) if entry.body.cited_records() & gone}


class Watch:
    """Runs alongside an audit. It notes cheaply which cases may have cautions, and reads only those again."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._known = LogIndex()
        self._suspects = Scratch()  # the streams of cases that may have cautions
        self._gaps = Scratch()  # by stream: between each blank and its sample
        self._spans = Scratch()  # by stream: from a sequence's first run or standard to its last
        self._users: dict[str, dict[str, None]] = defaultdict(dict)  # the first cases to use each resource
        self._resources: set[str] = set()
        self._settled: set[object] = set()  # standards and blanks that need no second look

    def prepare(self, entry: Entry[Body], lab: Governance, case: Case | None) -> None:
        """Call this before a record is judged, since the policy may depend on what other cases had recorded by then."""
        lab.elsewhere = None
        if case and entry.record.kind in _GATES and policy_for(lab, case).refuse:
            index.recall(self._view, lab, case, entry.record.seq, self._known.look_up)

    def take(self, entry: Entry[Body]) -> None:
        record = entry.record
        if record.kind in KINDS_WITH_RUNS:
            for use in runs.uses_in(entry.body):
                self._take_run(use, record)
                if use.role == "reference":
                    self._note_user(use.holder, record.stream)
        if record.kind in _USING_RESOURCES:
            for pin in entry.body.cited_records() & self._resources:
                self._note_user(pin, record.stream)
        elif record.stream == GOVERNANCE and isinstance(entry.body, Resource):
            self._resources.add(record.hash)

    def _note_user(self, resource: str, stream: str) -> None:
        if len(users := self._users[resource]) <= MOST_CASES and stream.startswith(CASE_PREFIX):
            users[stream] = None

    def _take_run(self, use: Use, record: Record) -> None:
        evidence = use.evidence
        facts = (
            evidence.fingerprint,
            evidence.files[0],
            evidence.index,
            evidence.acquired,
            evidence.run_name,
        )
        key = (*use[:3], *facts) if use.role != "questioned" else None
        if key in self._settled:
            return
        rivals: set[tuple[str, str]] = set()
        for mark, label in runs.listed_under(use):
            earlier = self._known.add(mark, label, record.seq)
            if earlier and runs.is_of_a_run(mark):
                rivals.update(by_minute(earlier).get(Label.read(label).minute, ()))
        for mark in runs.also_looked_up(evidence):
            rivals.update(
                (label.role, label.holder) for label in (Label.read(r.use) for r in self._known.of(mark))
            )
        rivals.discard((use.role, use.holder))
        if not self._contest(use, record.stream, rivals) and key:
            if len(self._settled) > _MOST_SETTLED:
                self._settled.clear()
            self._settled.add(key)

    def _contest(self, use: Use, stream: str, rivals: set[tuple[str, str]]) -> bool:
        """Note the cases that other uses of a run may affect, and return whether there are any."""
        roles = {role for role, holder in rivals if holder or role != "reference" or use.role != "reference"}
        if not (rivals and ("questioned" in {use.role, *roles} or (use.role in roles & {"reference"}))):
            return False
        if use.role == "questioned" and roles != {"questioned"}:
            self._settled.clear()
        for suspect in (stream, *(case_stream(holder) for role, holder in rivals if role == "questioned")):
            if suspect.startswith(CASE_PREFIX):
                self._suspects.put(suspect, "")
        return True

    def look_at(self, lab: Governance, case: Case) -> None:
        """Called when the audit has read the whole of a case."""
        lab.elsewhere, stream = None, case.opening.record.stream
        with suppress(SpectrasealError, LookupError):  # a case with invalid records, which the audit reports
            if case.all(InjectionsRecorded):
                dates = [
                    spectrum.evidence.acquired
                    for spectrum in case.spectra.values()
                    if spectrum.evidence.acquired
                ]
                self._spans.put(stream, "\t".join(sorted(dates, key=times.earliest)))
            blanks = list(pairings(case))
            if any(pairing.fault for pairing in blanks) or found(lab, case, _codes_of(Scope.CASE)):
                self._suspects.put(stream, "")
            elif gaps := index.gaps_of(blanks):
                self._gaps.put(stream, "\n".join({" ".join(gap) for gap in gaps.values()}))

    def finish(self, lab: Governance, result: Verification) -> None:
        """Check the store's index, and add the cautions as warnings. Damaged records would mislead both."""
        if result.ok:
            self._check_index(result)
        if not result.ok:
            return
        result.not_checked += [
            f"Whatever was recorded in the original lab after its first {entry.body.log_size:,} records. Record "
            f"{entry.record.seq}, by {entry.record.name}: {describe(entry.body, lab)}."
            for entry in lab.all(LabRestored)
        ]
        alone = (reliance.self_approval(approval, lab) for approval in lab.approvals.values())
        result.lab_cautions += [caution.coded for caution in alone if caution]
        flagged = list(islice(self._flagged(lab), MOST_CASES + 1))
        result.warnings += [text for texts in flagged[:MOST_CASES] for text in texts]
        crowded = any(len(self._users[resource]) > MOST_CASES for resource in _unreliable(lab))
        if crowded or len(flagged) > MOST_CASES:
            result.warnings.append(
                "More cases may have cautions. To list them all: spectraseal audit --flagged"
            )

    def _check_index(self, result: Verification) -> None:
        covered = marks.covered(self._view)
        pairs = zip_longest(marks.every(self._view), self._known.every(covered))
        if covered > self._view.size() or any(stored != due for stored, due in pairs):
            text = "The index of runs does not follow from the log, so a reused run could go unnoticed."
            result.problems.append(Problem(None, None, text, projection=True))

    def _flagged(self, lab: Governance) -> Iterator[list[str]]:
        for stream in (stream for resource in _unreliable(lab) for stream in self._users[resource]):
            self._suspects.put(stream, "")
        for stream, span in self._spans.items():
            first, last = span.partition("\t")[0], span.rpartition("\t")[2]
            if span and any(
                change_between(instrument, first, last) for instrument in lab.instruments.values()
            ):
                self._suspects.put(stream, "")
        for stream, lines in self._gaps.items():
            gaps = ((a, b, c) for a, b, c in (line.split(" ") for line in lines.split("\n")))
            if any(next(index.within(gap, stream[len(CASE_PREFIX) :], self._known.of), None) for gap in gaps):
                self._suspects.put(stream, "")
        holdings = index.Holdings(self._view, None)
        for stream, _ in self._suspects.items():
            case = index.read_case(self._view, stream)
            index.recall(self._view, lab, case, None, self._known.look_up, holdings)
            if case.status != "void" and (
                cautions := found(lab, case, _codes_of(Scope.CASE, Scope.ELSEWHERE))
            ):
                yield [f"Case {case.id} ({caution.code}): {caution.text}" for caution in cautions]

    def close(self) -> None:
        for scratch in (self._known, self._suspects, self._gaps, self._spans):
            scratch.close()
