"""Cautions over a whole log, in memory that does not grow with it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from itertools import islice, zip_longest

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions import index, reliance, runs
from spectraseal.casework.cautions.caution import CODES, Caution
from spectraseal.casework.cautions.gather import found
from spectraseal.casework.cautions.index import Rows
from spectraseal.casework.cautions.policy import policy_for
from spectraseal.casework.cautions.rules import GATES
from spectraseal.casework.cautions.runs import KINDS_WITH_RUNS, Label, Use
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records.body import CASE_PREFIX, Body, Entry, case_stream
from spectraseal.casework.resources.kinds import NoiseModelAdded, Withdrawn
from spectraseal.errors import SpectrasealError
from spectraseal.ledger import marks
from spectraseal.ledger.marks import Mark
from spectraseal.ledger.problems import Problem
from spectraseal.ledger.scratch import Scratch
from spectraseal.ledger.store import View

MOST_CASES = 50  # whose cautions `verify` prints

_GATES = frozenset(kind.kind for kind in GATES)
# `verify` says these once for the lab, and not again for each case.
_OF_A_CASE = CODES.keys() - {"key-compromised", "key-recovered", "clock-backwards", "self-approved"}
# And these can arise only from later governance, or from other cases.
_OWN = _OF_A_CASE - {"withdrawn", "venting-recorded-late", "run-reused"}


class LogIndex:
    """What the store's index of runs must hold, worked out from the records."""

    def __init__(self) -> None:
        self._rows = Scratch()  # by mark: a line for each label, with its first record

    def add(self, mark: str, label: str, seq: int) -> str:
        """Gives the lines that the mark had before."""
        known = self._rows.get(mark) or ""
        if not known or (
            f"\n{label}\t" not in known and runs.is_listed(label, [row.use for row in _parsed(mark, known)])
        ):
            self._rows.put(mark, f"{known}\n{label}\t{seq}")
        return known

    def of(self, mark: str) -> list[Mark]:
        return _parsed(mark, self._rows.get(mark) or "")

    def look_up(self, wanted: Collection[str]) -> Rows:
        return defaultdict(list, {mark: self.of(mark) for mark in wanted})

    def every(self, before: int) -> Iterator[Mark]:
        return (row for item in self._rows.items() for row in sorted(_parsed(*item)) if row.seq < before)

    def close(self) -> None:
        self._rows.close()


def _parsed(mark: str, lines: str) -> list[Mark]:
    return [
        Mark(mark, label, int(seq)) for label, _, seq in (x.partition("\t") for x in lines.split("\n")[1:])
    ]


def every_case(
    view: View, lab: Governance, only: Collection[str] | None = None
) -> Iterator[tuple[Case, list[Caution]]]:
    """Each case, or each with one of these ids, with its cautions now. `lab` is the governance of `view`."""
    streams = (row.stream for row in view.summaries(CASE_PREFIX)) if only is None else map(case_stream, only)
    with closing(LogIndex()) as known:
        # Where the store's index is behind, the log is read once for all of them.
        is_behind = marks.covered(view) < view.size()
        for row in index.marks_from(view, 0) if is_behind else ():
            known.add(*row)
        for stream in streams:
            case = index.read_case(view, stream)
            index.recall(view, lab, case, source=known.look_up if is_behind else None)
            yield case, found(lab, case)


class Watch:
    """Goes with an audit. It notes cheaply which cases may have cautions, and reads only those again."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._known = LogIndex()
        self._suspects = Scratch()  # streams
        self._gaps = Scratch()  # by stream: between each blank and its sample
        self._users: dict[str, dict[str, None]] = defaultdict(
            dict
        )  # by resource: the first cases that used it

    def prepare(self, entry: Entry[Body], lab: Governance, case: Case | None) -> None:
        """Before a record is judged. A policy may hold it to what other cases had by then."""
        lab.elsewhere = None
        if case and entry.record.kind in _GATES and policy_for(lab, case).refuse:
            index.recall(self._view, lab, case, entry.record.seq, self._known.look_up)

    def take(self, entry: Entry[Body]) -> None:
        record = entry.record
        for use in runs.uses_in(entry.body) if record.kind in KINDS_WITH_RUNS else ():
            own = f"\n{use.role} {use.holder}"
            before = {
                mark: self._known.add(mark, label, record.seq) for mark, label in runs.listed_under(use)
            }
            for mark, minute in runs.sought_under(use.evidence):
                lines = before.get(mark)
                if lines is None:
                    self._contest(use, record.stream, minute, self._known.of(mark))
                elif lines and (f" {minute} " in lines if minute else lines.rpartition("\t")[0] != own):
                    self._contest(use, record.stream, minute, _parsed(mark, lines))

    def _contest(self, use: Use, stream: str, minute: str, rows: list[Mark]) -> None:
        for label in (Label.read(row.use) for row in rows):
            roles = {label.role, use.role}
            if label.minute != minute or label[:2] == (use.role, use.holder):
                continue
            named_twice = roles == {"reference"} and label.holder and use.holder
            if stream.startswith(CASE_PREFIX) and ("questioned" in roles or named_twice):
                self._suspects.put(stream, "")
            if label.role == "questioned":
                self._suspects.put(case_stream(label.holder), "")

    def look_at(self, lab: Governance, case: Case) -> None:
        """When the audit puts a case aside."""
        lab.elsewhere, stream = None, case.opening.record.stream
        with suppress(SpectrasealError, KeyError):  # a case with invalid records, which the audit reports
            if found(lab, case, _OWN):
                self._suspects.put(stream, "")
            if gaps := index.gaps_of(case):
                self._gaps.put(stream, "\n".join({" ".join(gap) for gap in gaps.values()}))
            for pin in reliance.pins(lab, case):
                if len(users := self._users[pin]) <= MOST_CASES:
                    users[stream] = None

    def finish(self, lab: Governance, result: Verification) -> None:
        """Check the store's index, and add the cautions as warnings. Damaged records would mislead both."""
        if result.ok:
            self._check_index(result)
        if not result.ok:
            return
        result.not_checked += [
            f"Whatever the lab's original took after its first {entry.body.log_size:,} records. Record "
            f"{entry.record.seq}, by {entry.record.name}: {describe(entry.body, lab)}."
            for entry in lab.all(LabRestored)
        ]
        alone = (reliance.self_approval(approval, lab) for approval in lab.approvals.values())
        result.warnings += [caution.text for caution in alone if caution]
        flagged = list(islice(self._flagged(lab), MOST_CASES + 1))
        result.warnings += [text for texts in flagged[:MOST_CASES] for text in texts]
        if len(flagged) > MOST_CASES:
            result.warnings.append("More cases have cautions. To list them all: spectraseal audit --flagged")

    def _check_index(self, result: Verification) -> None:
        covered = marks.covered(self._view)
        pairs = zip_longest(marks.every(self._view), self._known.every(covered))
        if covered > self._view.size() or any(stored != due for stored, due in pairs):
            text = "The index of runs does not follow from the log, so a reused run could go unnoticed."
            result.problems.append(Problem(None, None, text, projection=True))

    def _flagged(self, lab: Governance) -> Iterator[list[str]]:
        in_doubt = [entry.body.subject for entry in lab.all(Withdrawn)]
        in_doubt += [entry.hash for entry in lab.all(NoiseModelAdded) if lab.ended_by(entry.body)]
        for stream in (stream for pin in in_doubt for stream in self._users[pin]):
            self._suspects.put(stream, "")
        for stream, lines in self._gaps.items():
            gaps = ((a, b, c) for a, b, c in (line.split(" ") for line in lines.split("\n")))
            if any(next(index.within(gap, stream[len(CASE_PREFIX) :], self._known.of), None) for gap in gaps):
                self._suspects.put(stream, "")
        for stream, _ in self._suspects.items():
            case = index.read_case(self._view, stream)
            index.recall(self._view, lab, case, source=self._known.look_up)
            if case.status != "void" and (cautions := found(lab, case, _OF_A_CASE)):
                yield [f"Case {case.id} ({one.code}): {one.text}" for one in cautions]

    def close(self) -> None:
        for scratch in (self._known, self._suspects, self._gaps):
            scratch.close()
