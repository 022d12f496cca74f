"""Rules for certificates, reports, statements and bundles."""

from datetime import timedelta

from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.documents.quotes import are_rates_of, counts_to_quote
from spectraseal.casework.documents.standing import (
    each_finding,
    in_force,
    next_id,
    quote_key,
    report_in_force,
)
from spectraseal.casework.proof.rules import checkpoint_by
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.studies import study_of
from spectraseal.errors import RefusedError

_TIME_TO_TYPESET = timedelta(hours=1)


def require_issuable(kind: type[reports.Issued], case: Case, issuer: str | None) -> None:
    """Refuse unless `issuer` may issue the document now. With no `issuer`, only the state of the case is checked."""
    noun = kind.noun
    if current := in_force(case, kind):
        document_id = current.body.issuance.report_id
        raise RefusedError(
            f"The {noun} {document_id} is already issued. For a copy: spectraseal {noun} {case.id} "
            f"--reprint {document_id}. To change it: spectraseal amend {case.id} --reason TEXT"
        )
    require(
        case.review,
        f"Case {case.id} has not passed review, so no final {noun} can be issued. "
        f"For a watermarked draft: spectraseal {noun} {case.id} --draft",
    )
    if kind is reports.CertificateIssued:
        _require_own_conclusions(case, issuer)


def _require_own_conclusions(case: Case, issuer: str | None) -> None:
    if left := case.unconcluded():
        raise RefusedError(
            f"A certificate gives the analyst's conclusions, and case {case.id} was signed with none for item "
            f"{', '.join(left)}. To add them: spectraseal amend {case.id} --reason TEXT, then spectraseal "
            f"conclude {case.id}. Or an expert can issue the full report: spectraseal report {case.id}"
        )
    if case.signature and issuer not in (None, case.signature.record.signer):
        raise RefusedError(
            f"The certificate of case {case.id} states the opinion of {case.signature.record.name}, who signed "
            f"the case, so only '{case.signature.record.signer}' can issue it. An expert can issue the full "
            f"report: spectraseal report {case.id}"
        )


@rule(reports.ReportIssued, reports.CertificateIssued)
def _issued(body: reports.Issued, step: Step) -> None:
    case, lab, issuance, kind = step.case, step.lab, body.issuance, type(body)
    require_issuable(kind, case, step.signer)
    require(
        (issuance.case_head, issuance.governance_head) == (case.head, lab.head),
        f"The case or the lab's governance changed while the {kind.noun} was made. Run the command again.",
    )
    earlier = case.all(kind)
    issuer = lab.person(step.signer)
    require(
        issuance.report_id == next_id(kind, lab, case)
        and issuance.replaces == (earlier[-1].hash if earlier else None)
        and case.review
        and issuance.review == case.review.hash
        and (issuance.issuer, issuance.issuer_name) == (issuer.id, issuer.name),
        f"The {kind.noun}'s id, issuer, review or predecessor is not the case's.",
    )
    require(
        abs(times.earliest(step.time) - times.earliest(issuance.issued)) <= _TIME_TO_TYPESET,
        f"The {kind.noun}'s date is not that of its record. If the clock changed, run the command again.",
    )
    checkpoint = checkpoint_by(issuance.checkpoint, lab, issuer.key.credential.public_key)
    require(
        case.entries[-1].record.seq < checkpoint.size == issuance.log_size <= step.seq,
        f"The {kind.noun}'s checkpoint does not cover the case.",
    )


@rule(reports.ReportIssued, reports.CertificateIssued, permanent=True)
def _follows_review(body: reports.Issued, step: Step) -> None:
    review = step.case.review
    require(review and review.hash == body.issuance.review, "It does not rest on the case's approval.")


@rule(reports.ReportIssued, reports.CertificateIssued)
def _quotes_truly(body: reports.Issued, step: Step) -> None:
    case, lab, issuance = step.case, step.lab, body.issuance
    analyses = {quote_key(finding): finding for finding in each_finding(case)}
    require(
        issuance.quotes.keys() == analyses.keys(), "It must state error rates, or none, for every analysis."
    )
    signed = issuance.finding_rates
    require(
        signed is None or any(are_rates_of(signed, finding, lab) for finding in each_finding(case)),
        "It quotes error rates of other parameters.",
    )
    require(
        {key: set(quoted.count.compounds) for key, quoted in issuance.own_counts.items()}
        == counts_to_quote(lab, case),
        "It must state the lab's running count for each of the case's compounds, and for no other.",
    )
    for analysis_id, quote in issuance.quotes.items():
        if quote is None:
            continue
        require(
            quote.rates.basis == analyses[analysis_id].basis, "It quotes error rates of other parameters."
        )
        if quote.source == "lab":
            study = study_of(lab, lab.get(resources.ValidationRecorded, quote.validation or ""))
            require(
                (quote.rates, quote.passed) == (study.rates, study.passed),
                "It misquotes the lab's validation.",
            )
        else:
            require(
                quote.validation is None and quote.passed is None,
                "It presents public error rates as the lab's own.",
            )


def require_report(case: Case) -> Entry[reports.ReportIssued]:
    if (report := report_in_force(case)) is None:
        raise RefusedError(
            f"A disclosure statement needs the case's report in force. Next: spectraseal report {case.id}"
        )
    return report


@rule(reports.StatementSigned, permanent=True)
def _statement(body: reports.StatementSigned, step: Step) -> None:
    require(require_report(step.case).hash == body.report, "It is not about the case's report in force.")


@rule(reports.CaseDisclosed, permanent=True)
def _disclosed(body: reports.CaseDisclosed, step: Step) -> None:
    libraries = {entry.body.file.sha256 for entry in step.lab.all(resources.LibraryAdded)}
    require(step.case and libraries.issuperset(body.withheld), "Only a library's file may be withheld.")
