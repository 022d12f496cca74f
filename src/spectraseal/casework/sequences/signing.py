"""Conclude and sign, or review, all the cases of a sequence under one passphrase.

Each is a loop over the single-case steps. A `Round` is what the signer is shown first, and a case that has
changed since then stops the whole of it.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from spectraseal.arguments import as_list
from spectraseal.casework.account.preview import Preview, preview
from spectraseal.casework.cases.drift import changes_in
from spectraseal.casework.cases.findings import findings, units_of
from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.rules import require_reviewable
from spectraseal.casework.cases.state import Case, as_code
from spectraseal.casework.cases.steps import require_as_shown, require_reproduced, review_case, sign_case
from spectraseal.casework.cases.waiting import waiting_for
from spectraseal.casework.cautions.rules import require_overridden
from spectraseal.casework.conclusions.kinds import ItemConcluded, SchemeDefined
from spectraseal.casework.conclusions.steps import choose_scheme, draft_conclusions, finding_to_judge
from spectraseal.casework.conclusions.support import strongest
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.documents.rules import require_issuable
from spectraseal.casework.documents.standing import in_force
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.rule import require
from spectraseal.casework.sequences.assigning import analyst_of_case
from spectraseal.casework.sequences.kinds import CaseAssigned, InjectionsRecorded, ReviewerTold
from spectraseal.casework.sequences.remarks import remarks_for_reviewer
from spectraseal.casework.sequences.stored import Stored, stored_sequence
from spectraseal.casework.sequences.views import code_of_all
from spectraseal.errors import InputError, RefusedError
from spectraseal.progress import Progress, silent

_LEFT_OUT = "You left it out."
_RUNS_IN_MEMORY = 64  # enough to keep the standards, which every case needs


@dataclass(frozen=True)
class Due:
    """A case that is ready for the step."""

    case: Case
    preview: Preview
    drafts: tuple[ItemConcluded, ...] = ()
    stopped: str = ""  # why a caution stops the case, which can then be returned but not approved


@dataclass(frozen=True)
class Round:
    """One step for a sequence's cases, before anything is signed."""

    sequence: str
    code: str  # the review code of all its cases together
    due: tuple[Due, ...]
    left: Mapping[str, str]  # the reason that each other case is left out
    notes: tuple[str, ...]  # of the sequence as a whole: its problems, and the runs that are set aside

    def spelt(self, names: Collection[str]) -> list[str]:
        """Typed ids of its cases, as the records spell them."""
        return _spelt(names, [*(due.case.id for due in self.due), *self.left], self.sequence)

    def decided(self, returned: Collection[str]) -> "Round":
        """The round without the cases that a caution stops, unless the reviewer returns those cases."""
        out = {due.case.id: due.stopped for due in self.due if due.stopped and due.case.id not in returned}
        return replace(
            self, due=tuple(due for due in self.due if due.case.id not in out), left={**self.left, **out}
        )

    def without(self, names: Collection[str]) -> "Round":
        out = self.spelt(names)
        left = {**self.left, **{due.case.id: _LEFT_OUT for due in self.due if due.case.id in out}}
        return replace(self, due=tuple(due for due in self.due if due.case.id not in out), left=left)


def _spelt(names: Collection[str], cases: Sequence[str], sequence: str) -> list[str]:
    known = {case.lower(): case for case in cases}
    typed = as_list(names)
    for name in typed:
        if name.lower() not in known:
            raise InputError(f"The sequence {sequence} has no case '{name}'. It has: {', '.join(cases)}.")
    return [known[name.lower()] for name in typed]


def _round(
    lab: Lab, sequence_id: str | None, ready: Callable[[Governance, Case], Sequence[ItemConcluded] | None]
) -> Round:
    """Sort a sequence's cases into those that are ready for a step and the rest. `ready` refuses the rest."""
    due, left, cases, reader = [], {}, [], Reader(lab.file)
    with lab.store.read():
        stored = stored_sequence(lab, sequence_id)
        for name in stored.cases:
            governance, case = lab.case(name)
            cases.append(case)
            try:
                drafts = tuple(ready(governance, case) or ())
            except RefusedError as error:
                left[case.id] = str(error)
            else:
                due.append(
                    Due(
                        case,
                        preview(governance, case, drafts, changes_in(lab, governance, case, reader)),
                        drafts,
                        _stopped(governance, case),
                    )
                )
    notes = (*_notes(stored), *remarks_for_reviewer(lab, cases))
    return Round(stored.id, code_of_all(cases), tuple(due), left, notes)


def _stopped(lab: Governance, case: Case) -> str:
    try:
        require_overridden(lab, case)
    except RefusedError as error:
        return str(error)
    return ""


def _notes(stored: Stored) -> Iterator[str]:
    for problem in stored.filed.body.problems:
        yield f"Problem ({problem.code}){problem.file and f', {problem.file}'}: {problem.text}"
    yield from (f"Set aside, {run.file}: {run.reason}" for run in stored.filed.body.runs if run.reason)


def _require_status(case: Case, status: str) -> None:
    waits = "" if case.stage == "nothing" else f", and waits for {waiting_for(case)}"
    require(case.status == status, f"It is {case.status}{waits}.")


def to_conclude(
    lab: Lab,
    sequence_id: str | None = None,
    *,
    include: Collection[str] = (),
    scheme: str | None = None,
    reason: str | None = None,
    analyst: str | None = None,
    judgements: Mapping[str, str] | None = None,
) -> Round:
    """For each item with no conclusion, a draft of the strongest conclusion that its records support.

    A case that another injection or a second technique may still decide is left out, unless `include` names it.
    `reason` is for items that had a different conclusion before. If `analyst` is given, their colleagues' cases are
    left out.

    `judgements` gives the analyst's reason for concluding "contains" from an inconclusive finding, under "CASE",
    "CASE:ITEM" or "CASE:ITEM:COMPOUND".
    """
    chosen = choose_scheme(lab.governance(), scheme).body
    stored = stored_sequence(lab, sequence_id)
    included = _spelt(include, stored.cases, stored.id)
    colleagues = _of_colleagues(lab, stored, analyst) if analyst else {}
    judged: dict[str, dict[str, dict[str, str]]] = {}  # reasons, by case, item and compound
    for typed, why in (judgements or {}).items():
        name, *within = (part.strip() for part in typed.split(":", 2))
        case = lab.case(_spelt([name], stored.cases, stored.id)[0])[1]
        finding = finding_to_judge(case, chosen, *within)
        judged.setdefault(case.id, {}).setdefault(finding.item, {})[finding.standard] = why

    def ready(governance: Governance, case: Case) -> list[ItemConcluded]:
        _require_status(case, "open")
        if case.id in colleagues:
            raise RefusedError(
                f"Its analyst is {governance.person(colleagues[case.id]).name}. "
                f"To make it yours: spectraseal case take-over {case.id} --reason TEXT"
            )
        require(case.stage not in ("spectra", "analysis"), f"It waits for {waiting_for(case)}.")
        if case.id not in included and (why := " ".join(_unsettled(case, chosen))):
            raise RefusedError(f"{why} To sign it as it is, add: --include {case.id}")
        require_overridden(governance, case)
        own = judged.get(case.id, {})
        return [
            draft
            for item in case.items
            if item in own or item in case.unconcluded()
            for draft in draft_conclusions(
                governance,
                case,
                item=item,
                as_found=True,
                scheme=chosen.title,
                reason=reason if item in case.concluded else None,
                judgements=own.get(item),
            )
        ]

    return _round(lab, stored.id, ready)


def _unsettled(case: Case, scheme: SchemeDefined) -> Iterator[str]:
    injected = {aside.item for entry in case.all(InjectionsRecorded) for aside in entry.body.set_aside}
    for item in sorted(injected - set(case.examined())):
        yield f"Item {item} has only runs that were set aside."
    for item in case.unconcluded():
        for finding in findings(case, item):
            if finding.holds:
                yield f"Item {item} is on hold ({', '.join(dict.fromkeys(note.code for note in finding.holds))})."
                break
            units = units_of(finding, case) if any(run.holds for run in finding.others) else []
            if held := [portion.unit for portion, own in units if portion.is_own_unit and own.holds]:
                yield f"Of item {item}, {', '.join(held)} is on hold."
                break
            outcome, why = strongest(finding, scheme, case)
            if outcome == "inconclusive" and finding.result != "inconclusive":
                yield f"Item {item}: {why}"


def conclude_sequence(session: Session, shown: Round, *, remarks: str = "") -> list[str]:
    """Adopt the drafts from `to_conclude` as the analyst's own opinion, and sign each case. Gives their ids.

    `remarks` are shown to the reviewer. They are recorded with the sequence, and in none of its cases.
    """
    session.require(CaseSigned)
    signatures = []
    with session.batch() as batch:
        for due in shown.due:
            require_as_shown(batch.lab.case(due.case.id)[1], due.preview.code)
            batch.append_all(due.drafts)
            signatures.append(sign_case(batch, due.case.id).hash)
        if signatures and remarks.strip():
            batch.append(
                ReviewerTold.of(sequence=shown.sequence, signatures=tuple(signatures), remarks=remarks)
            )
    return [due.case.id for due in shown.due]


def _of_colleagues(lab: Lab, stored: Stored, analyst: str) -> dict[str, str]:
    """The sequence's open cases that are left to a colleague, each with that colleague's id.

    A case that was never assigned is left only by an analyst who has cases of their own here. So a technician
    can still enter a sequence for someone else to conclude.
    """
    cases = [lab.case(name)[1] for name in stored.cases]
    others = [case for case in cases if analyst_of_case(case) != analyst]
    has_own = len(others) < len(cases)
    return {case.id: analyst_of_case(case) for case in others if has_own or case.all(CaseAssigned)}


def to_review(lab: Lab, reviewer: str | None, sequence_id: str | None = None) -> Round:
    """The signed cases that this person, or anyone, may review."""

    def ready(governance: Governance, case: Case) -> None:
        _require_status(case, "signed")
        require_reviewable(case, reviewer or "")

    return _round(lab, sequence_id, ready)


def require_code(shown: Round, code: str) -> None:
    if as_code(code) != shown.code:
        raise RefusedError(
            f"The cases of the sequence {shown.sequence} are not as they were under the code {as_code(code)}: "
            "a case has changed, or the code is mistyped or is another sequence's. Read them again: "
            f"spectraseal sequence review {shown.sequence}"
        )


def review_sequence(
    session: Session,
    shown: Round,
    *,
    code: str,
    returned: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> list[str]:
    """Approve the cases from `to_review`, except those `returned` with a reason. Return the ids of those approved.

    `code` is the sequence's review code on what the reviewer read. Each approval cites its own case's code, and first
    recomputes the case's results from the raw bytes.
    """
    session.require(CaseReviewed)
    require_code(shown, code)
    reasons = returned_of(shown, returned or {})
    shown = shown.decided(reasons)
    approved = [due.case.id for due in shown.due if due.case.id not in reasons]
    reader = Reader(session.lab.file, size=_RUNS_IN_MEMORY)
    for done, name in enumerate(approved, 1):  # this is slow, so it is done before taking the write lock
        require_reproduced(*session.lab.case(name), reader)
        progress("Recomputing results", done, len(approved))
    with session.batch() as batch:
        for due in shown.due:
            reason = reasons.get(due.case.id)
            review_case(
                batch,
                due.case.id,
                approve=reason is None,
                reason=reason or "",
                code=due.preview.code,
                reader=reader,
            )
    return approved


def returned_of(shown: Round, returned: Mapping[str, str]) -> dict[str, str]:
    reasons = dict(zip(shown.spelt(list(returned)), returned.values(), strict=True))
    for name, reason in reasons.items():
        if name in shown.left:
            raise RefusedError(f"Case {name} cannot be returned. {shown.left[name]}")
        require(
            reason.strip(), f'Say why {name} is returned, as in --return "{name}=The blank is not clean".'
        )
    return reasons


def to_issue(lab: Lab, analyst: str, sequence_id: str | None = None) -> Round:
    """The reviewed cases whose certificates this analyst may issue."""

    def ready(governance: Governance, case: Case) -> None:
        if current := in_force(case, CertificateIssued):
            raise RefusedError(f"Its certificate {current.body.issuance.report_id} is issued.")
        if case.review is None:
            _require_status(case, "approved")
        require_issuable(CertificateIssued, case, analyst)
        require_overridden(governance, case)

    return _round(lab, sequence_id, ready)
