"""Where today's release would give another result than an earlier release recorded.

This is advice. Nothing is recorded, and a record is not invalid because it is listed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from spectraseal.casework.cases.analysis import choose_library
from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.misread import misread_weights
from spectraseal.casework.cases.state import Case, ResultEntry
from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured, SchemeDefined, Statement
from spectraseal.casework.conclusions.support import statement, strongest, why_not
from spectraseal.casework.documents.standing import issued
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.unknowns import unknowns
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.replay import recompute
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.errors import SpectrasealError
from spectraseal.progress import Progress, silent
from spectraseal.version import ENGINE

REFUSED = "refused"


@dataclass(frozen=True)
class ChangedVerdict:
    case: str
    id: str  # of the analysis or survey; for a conclusion or a weight, "record N"
    item: str
    standard: str  # "" for a weight or an unknown peak
    engine: int  # that gave the recorded finding, or judged the conclusion
    recorded: str
    today: str  # a verdict, a finding, a conclusion or a weight; or "refused"
    reason: str  # today's reason
    stands: bool
    documents: tuple[str, ...]  # the ids of the reports and certificates that rest on it
    kind: Literal["finding", "conclusion", "weight"] = "finding"


def changed_verdicts(
    lab: Lab, case_id: str | None = None, only: str | None = None, *, progress: Progress = silent
) -> list[ChangedVerdict]:
    """Every finding, conclusion and weight of an earlier release that would be different today."""
    case_ids = [case_id] if case_id else [summary["case"] for summary in lab.cases()]
    reader = Reader(lab.file)
    changed: list[ChangedVerdict] = []
    for done, wanted in enumerate(case_ids, 1):
        changed += changes_in(lab, *lab.case(wanted), reader, only)
        progress("Comparing with today's engine", done, len(case_ids))
    return changed


def _weight_changes(lab: Lab, governance: Governance, case: Case) -> Iterator[ChangedVerdict]:
    """The case's weights that came from a worklist's cell which showed something else."""
    for misread in misread_weights(lab, governance, case):
        record, item, weight = misread.entry.record, misread.entry.body.item, misread.entry.body.weight
        # A later record of the item's units repeats its weight.
        same = {
            entry.hash
            for entry in case.all(ItemMeasured)
            if (entry.body.item, entry.body.weight) == (item, weight)
        }
        resting = {entry.hash for entry in case.all(ItemConcluded) if not same.isdisjoint(entry.body.grounds)}
        yield ChangedVerdict(
            *(case.id, f"record {record.seq}", item, "", governance.engine_at(record.seq)),
            *(str(weight), str(misread.today or REFUSED), misread.reason),
            stands=case.measured[item].hash in same,
            documents=_documents_on(case, same | resting),
            kind="weight",
        )


def changes_in(
    lab: Lab, governance: Governance, case: Case, reader: Reader, only: str | None = None
) -> list[ChangedVerdict]:
    """The results of a case that today's engine would change. `only` names a single result, such as "W1"."""
    review = _Review(governance, case, reader)
    changed = [
        change
        for entry in case.all_results()
        if entry.body.result.engine != ENGINE and (only is None or only.upper() == entry.body.id)
        for change in review.findings_of(entry)
    ]
    conclusions = () if only else case.all(ItemConcluded)
    weights = [] if only else list(_weight_changes(lab, governance, case))
    return weights + changed + [change for entry in conclusions for change in review.statements_of(entry)]


class _Review:
    """One case, gone through again with today's engine and rules."""

    def __init__(self, lab: Governance, case: Case, reader: Reader) -> None:
        self._lab, self._case, self._reader = lab, case, reader
        self._recomputed: dict[str, ResultEntry] = {}  # by the hash of the recorded result
        self._refused: dict[str, str] = {}  # likewise: why today's engine gives no result

    def findings_of(self, entry: ResultEntry) -> Iterator[ChangedVerdict]:
        recorded, engine, lab, case = entry.body, entry.body.result.engine, self._lab, self._case
        today = {}
        try:
            # The library is the one that would be consulted today, since look-alikes limit what a conclusion says.
            library = recorded.library or choose_library(
                lab, lab.get(MethodDefined, recorded.method).body, None
            )
            again = recompute(entry, library, lab, case, self._reader)
        except SpectrasealError as error:
            self._refused[entry.hash] = str(error)
        else:
            self._recomputed[entry.hash] = Entry(entry.record, again)
            today = {
                outcome.standard: (outcome.recorded_as, outcome.reason) for outcome in again.outcomes(case)
            }
        for then in recorded.outcomes(case):
            now, reason = today.get(then.standard) or (REFUSED, self._refused[entry.hash])
            if now != then.recorded_as:
                yield ChangedVerdict(
                    *(
                        case.id,
                        recorded.id,
                        recorded.item,
                        then.standard,
                        engine,
                        then.recorded_as,
                        now,
                        reason,
                    ),
                    stands=any(entry.hash == result.hash for result in case.results()),
                    documents=_documents_on(case, {entry.hash}),
                )

    def statements_of(self, entry: Entry[ItemConcluded]) -> Iterator[ChangedVerdict]:
        """The statements of a conclusion that would change if its results were computed again today."""
        body, engine = entry.body, self._lab.engine_at(entry.record.seq)
        if engine == ENGINE and not any(cited in self._recomputed | self._refused for cited in body.grounds):
            return
        then, now = self._case.before(entry), Case(self._case.opening)
        for earlier in then.entries[1:]:
            now.apply(self._recomputed.get(earlier.hash, earlier))
        before = {finding.standard: finding for finding in findings(then, body.item)}
        after = {finding.standard: finding for finding in findings(now, body.item)}
        scheme = self._lab.get(SchemeDefined, body.scheme).body
        changes = []  # each as the standard, the recorded words, today's words, and the reason
        for stated in body.statements:
            today, reason = self._restate(
                stated, before[stated.compound], after[stated.compound], scheme, now
            )
            if (str(today), today.techniques, today.sampling) != (
                str(stated),
                stated.techniques,
                stated.sampling,
            ):
                changes.append((stated.compound, str(stated), str(today), reason))
        if not body.unknowns:
            reason = "A large unknown peak must now be stated in the conclusion."
            peaks = (unknown.peak for unknown in unknowns(now, body.item, body.judged))
            changes += (("", "no unknown peak stated", str(peak), reason) for peak in peaks)
        for standard, recorded, words, reason in changes:
            yield ChangedVerdict(
                *(
                    self._case.id,
                    f"record {entry.record.seq}",
                    body.item,
                    standard,
                    engine,
                    recorded,
                    words,
                    reason,
                ),
                stands=any(entry.hash == conclusion.hash for conclusion in self._case.conclusions()),
                documents=_documents_on(self._case, {entry.hash}),
                kind="conclusion",
            )

    def _restate(
        self, stated: Statement, before: ItemFinding, after: ItemFinding, scheme: SchemeDefined, case: Case
    ) -> tuple[Statement, str]:
        """What the analyst's statement would be today, and why."""
        if refusal := self._refused.get(after.entry.hash):
            return statement("inconclusive", after, scheme, case), refusal
        if obstacle := why_not(stated.outcome, after, scheme, case, judged=stated.judgement is not None):
            return statement(strongest(after, scheme, case)[0], after, scheme, case), obstacle
        # An analyst may say less than a finding supports. So "inconclusive" changes only if the finding changes.
        if stated.outcome == "inconclusive" and after.result != before.result:
            return statement(strongest(after, scheme, case)[0], after, scheme, case), after.reason
        today = statement(stated.outcome, after, scheme, case, stated.judgement)
        if today.not_ruled_out:
            return today, f"These look-alikes were not ruled out: {', '.join(today.not_ruled_out)}."
        return (
            today,
            "The outcome is the same, but under today's rules its units or techniques would be stated differently.",
        )


def _documents_on(case: Case, hashes: set[str]) -> tuple[str, ...]:
    """The ids of the documents whose signature relies on any of these records."""
    signed = {entry.hash for entry in case.all(CaseSigned) if not hashes.isdisjoint(entry.record.relies)}
    reviews = {review.hash for review in case.all(CaseReviewed) if review.body.signature in signed}
    issuances = (document.body.issuance for document in issued(case))
    return tuple(issuance.report_id for issuance in issuances if issuance.review in reviews)
