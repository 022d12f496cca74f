"""Rules for a case, from opening to closing."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases import material_rules, supplements  # noqa: F401 (they register rules)
from spectraseal.casework.cases.kinds import AnalysisRecorded, ResultBody, SurveyRecorded
from spectraseal.casework.cases.state import Case, code_of
from spectraseal.casework.cautions.policy import policy_for
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.records import times
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.errors import RefusedError

_MOST_CHANGES = 6


def require_not_void(case: Case) -> None:
    require(
        case.status != "void", f"Case {case.id} is void, so nothing more can be done in it. Open a new one."
    )


def require_open(case: Case) -> None:
    require_not_void(case)
    if case.status != "open":
        raise RefusedError(
            f"Case {case.id} is signed, so it can change only by amendment: "
            f"spectraseal amend {case.id} --reason TEXT. To add items and leave the rest as it is, add: --supplement"
        )


@rule(
    cases.ItemAdded,
    cases.CaseCorrected,
    cases.SpectraAdded,
    cases.SpectrumRejected,
    AnalysisRecorded,
    SurveyRecorded,
    cases.SearchRecorded,
    cases.TechniqueRecorded,
    cases.RunsDescribed,
    cases.CaseSigned,
    permanent=True,
)
def _only_while_open(body: cases.CaseBody, step: Step) -> None:
    require_open(step.case)


@rule(cases.CaseOpened, permanent=True)
def _opened(body: cases.CaseOpened, step: Step) -> None:
    require(step.stream_state is None, f"There is already a case {body.case}.")
    require(len({item.id for item in body.items}) == len(body.items), "Two items have the same id.")
    step.require_past(body.received, "The date received")


@rule(cases.ItemAdded, permanent=True)
def _item_added(body: cases.ItemAdded, step: Step) -> None:
    require(body.item.id not in step.case.items, f"Case {body.case} already has an item {body.item.id}.")


@rule(cases.CaseCorrected)
def _corrected(body: cases.CaseCorrected, step: Step) -> None:
    changes = (body.customer, body.request, body.received, body.item)
    require(any(value is not None for value in changes), "Say what to correct.")
    step.require_past(body.received, "The date received")
    if body.item:
        step.case.item(body.item.id)


@rule(cases.CustodyRecorded)
def _custody(body: cases.CustodyRecorded, step: Step) -> None:
    for item in body.items:
        step.case.item(item)
    step.require_past(body.at, "The time of the transfer")
    # A transfer after the signature changes nothing that was signed. A transfer dated before it would.
    signature = step.case.signature
    if signature and times.latest(body.at) < times.earliest(signature.record.time):
        require_open(step.case)


@rule(cases.TechniqueRecorded)
def _technique(body: cases.TechniqueRecorded, step: Step) -> None:
    step.case.item(body.item)
    require(not (body.supports and body.no_compound), "Give --supports or --no-compound, but not both.")


@rule(cases.RunsDescribed)
def _described(body: cases.RunsDescribed, step: Step) -> None:
    case = step.case
    for run in body.runs:
        require(
            run.spectrum in case.spectra and case.spectra[run.spectrum].role == "questioned",
            f"Case {case.id} has no item's run '{run.spectrum}'. See: spectraseal case show {case.id}",
        )
        earlier = case.described.get(run.spectrum)
        changed = earlier and any(value and value != getattr(run, name) for name, value in earlier)
        require(
            body.reason or not changed,
            f"{run.spectrum} is on record as: {earlier}. Say why that changes, with --reason TEXT.",
        )


def require_ready_to_sign(case: Case) -> None:
    require_open(case)
    command = f"spectraseal analyse {case.id}"
    require(case.results(), f"Case {case.id} has no analysis to sign. Next: {command}")
    for item, component in case.unanalysed():
        part = f" ({component})" if component else ""
        raise RefusedError(f"Item {item}{part} has spectra but no analysis. Next: {command}")
    for entry in case.results():
        require_fresh(case, entry.body)
    if case.concluded and (items := case.unconcluded()):
        state = "has changed since its conclusion" if items[0] in case.concluded else "has no conclusion"
        raise RefusedError(f"Item {items[0]} {state}. Next: spectraseal conclude {case.id} --item {items[0]}")


def require_fresh(case: Case, result: ResultBody) -> None:
    require(
        not case.is_stale(result),
        f"Spectra were added or rejected after the analysis {result.id}. "
        f"Next: spectraseal analyse {case.id} --reason TEXT",
    )


@rule(cases.CaseSigned)
def _signed(body: cases.CaseSigned, step: Step) -> None:
    case = step.case
    require_ready_to_sign(case)
    current = (case.current(), case.surveys(), case.conclusions())
    require(
        (body.analyses, body.surveys, body.conclusions)
        == tuple(tuple(entry.hash for entry in entries) for entries in current),
        "A signature must cover every current analysis. If the case changed, run the command again.",
    )
    require(
        body.performed == case.share_of(step.signer),
        "A signature must say truly whether its signer performed the work.",
    )


def require_reviewable(case: Case, reviewer: str) -> None:
    require_not_void(case)
    require(case.status != "open", f"Case {case.id} is not signed yet. Next: spectraseal sign {case.id}")
    require(case.status == "signed", f"Case {case.id} has already been reviewed and approved.")
    require(
        reviewer not in case.authors,
        f"'{reviewer}' worked on case {case.id}, and nobody may review their own work. Ask another reviewer.",
    )


def require_code(lab: Governance, case: Case, code: str | None, *, approving: bool) -> None:
    """Refuse a review code that is not the case's current code. The lab's policy may require a code."""
    read = f"Read it with: spectraseal case show {case.id}"
    if code is None:
        require(
            not (approving and policy_for(lab, case).review_code),
            f"An approval of case {case.id} must cite the review code of what you read, with --code CODE. "
            f"It is printed on drafts and on the case's page. {read}",
        )
    elif code != case.code:
        codes = {code_of(entry): entry.record.seq for entry in case.marks}
        require(code in codes, f"{code} is not a review code of case {case.id}. Check the case and the code.")
        since = [entry for entry in case.entries if entry.record.seq > codes[code]]
        changes = "; ".join(describe(entry.body, lab) for entry in since[:_MOST_CHANGES])
        more = "; and more" if len(since) > _MOST_CHANGES else ""
        raise RefusedError(
            f"Case {case.id} has changed since it had the code {code}, so this is not what you read. "
            f"Since then: {changes}{more}. {read}"
        )


@rule(cases.CaseReviewed, permanent=True)
def _reviewed(body: cases.CaseReviewed, step: Step) -> None:
    case = step.case
    require_reviewable(case, step.signer)
    require(case.signature and case.signature.hash == body.signature, "The case was signed again meanwhile.")


@rule(cases.CaseReviewed)
def _review_explained(body: cases.CaseReviewed, step: Step) -> None:
    require_code(step.lab, step.case, body.code, approving=body.decision == "approved")
    require(
        body.decision == "approved" or body.reason.strip(), "Say why the case is returned, with --reason."
    )


@rule(cases.CaseAmended, permanent=True)
def _amended(body: cases.CaseAmended, step: Step) -> None:
    signatures = (step.case.signature, *(document.signature for document in step.case.in_force))
    require(
        any(signature and signature.hash == body.signature for signature in signatures),
        "An amendment must cite the signature in force.",
    )


def require_voidable(case: Case) -> None:
    require_not_void(case)
    require(
        not case.all(cases.CaseSigned),
        f"Case {case.id} has been signed, so it cannot be voided. Correct it instead.",
    )


@rule(cases.CaseVoided, permanent=True)
def _voided(body: cases.CaseVoided, step: Step) -> None:
    require_voidable(step.case)


def require_closable(case: Case) -> None:
    require_not_void(case)
    require(case.status != "closed", f"Case {case.id} is already closed.")
    require(
        case.status == "reported",
        f"Case {case.id} has no certificate or report in force, so it is not finished. "
        f"See: spectraseal case show {case.id}",
    )


@rule(cases.CaseClosed, permanent=True)
def _closed(body: cases.CaseClosed, step: Step) -> None:
    require_closable(step.case)
