"""The expert witness's papers: the disclosure statement, the preparation sheet and the jury exhibit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.limits import MATCH_ALONE, meanings
from spectraseal.casework.account.wording import listed, when
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import Qualifications, ReportIssued, StatementSigned
from spectraseal.casework.documents.rules import require_report
from spectraseal.casework.documents.standing import find_issued, report_in_force
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records import times
from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger.pades import PdfSigner
from spectraseal.ledger.record import now
from spectraseal.reports import wording
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.findings.compared import Compared
from spectraseal.reports.findings.frame import Document, frame, made_at, paper_of
from spectraseal.reports.findings.rates import rates_of
from spectraseal.reports.findings.surveyed import SurveyedRun
from spectraseal.reports.pdf.typesetting import Paper, Typeset, typeset
from spectraseal.reports.witness.preparation import questions

# The type sizes and plot heights to try for an exhibit, in points.
_EXHIBIT_SIZES = ((11, 240), (10.5, 200), (10, 160), (9, 130), (8, 90))


def preparation_sheet(lab: Lab, case_id: str, *, paper: Paper | None = None) -> Document:
    """Print the questions to expect in court, with their answers. It is a draft until the case's report is issued."""
    dossier = _dossier(lab, case_id)
    view = frame(dossier, "Preparation for testimony", f"{dossier.document_id}-PREPARATION")
    values = {**view, "questions": questions(view["reliability"])}
    return Document.of(view, _typeset("preparation.html", values, dossier, paper))


def jury_exhibit(
    lab: Lab, case_id: str, analysis: str | None = None, *, paper: Paper | None = None
) -> Document:
    """Print a page for the named analysis, or for each. It is a draft until the case's report is issued."""
    dossier = _dossier(lab, case_id)
    suffix = f"-{analysis.upper()}" if analysis else ""
    view = frame(dossier, "Exhibit: two mass spectra compared", f"{dossier.document_id}-EXHIBIT{suffix}")
    # Each exhibit has what it draws, its findings, and for a whole-run analysis the account of that run alone.
    pages: list[tuple[SurveyedRun | Compared, Sequence[FindingAccount], ItemAccount | None]] = [
        *(
            (page, page.results, ItemAccount(dossier.case, dossier.case.items[page.body.item], page.results))
            for page in view["surveys"]
        ),
        *((page, [page], None) for page in view["findings"]),
    ]
    chosen = [
        (page, FrontPage(dossier, results), rates_of(results, dossier)[0], item)
        for page, results, item in pages
        if analysis is None or page.id == analysis.upper()
    ]
    if not chosen:
        standing = ", ".join(page.id for page, _, _ in pages)
        raise InputError(
            f"Case {dossier.case.id} has no comparison '{analysis}' that is current. It has: {standing}."
        )
    values = {**view, "exhibits": chosen, "meanings": _meanings}
    steps = [0] * len(chosen)
    for _ in _EXHIBIT_SIZES:  # each exhibit shrinks until it is one page
        made = _typeset(
            "exhibit.html", values | {"sizes": [_EXHIBIT_SIZES[step] for step in steps]}, dossier, paper
        )
        if len(made.pages) == len(chosen):
            break
        starts = [number for number, page in enumerate(made.pages) if page.bookmarks]
        lengths = [end - start for start, end in pairwise([*starts, len(made.pages)])]
        steps = [step + (length > 1) for step, length in zip(steps, lengths, strict=True)]
    return Document.of(view, made)


def _meanings(results: list[FindingAccount]) -> str:
    found = [result.found for result in results]
    matched = any(finding.result == "detected" or not finding.surveyed for finding in found)
    return " ".join((*meanings(found), *[MATCH_ALONE] * matched))


def draft_statement(
    lab: Lab, case_id: str, person: str, supplied: Qualifications, *, paper: Paper | None = None
) -> Document:
    """Print the disclosure statement for its expert to read before signing. Nothing is recorded."""
    return _statement(_reported(lab, case_id), person, supplied, paper, signed=None)


def sign_statement(
    session: Session,
    case_id: str,
    supplied: Qualifications,
    *,
    out: str | Path | None = None,
    paper: Paper | None = None,
    signer: PdfSigner | None = None,
) -> Document:
    """Sign and record a disclosure statement about the report in force. `out` is as for `issue_report`."""
    session.require(StatementSigned)
    dossier = _reported(session.lab, case_id)
    _, case = session.lab.case(case_id)
    made = _statement(dossier, session.person, supplied, paper, signed=now())
    report = find_issued(case, ReportIssued, dossier.document_id)
    values = {"case": case.id, "report": report.hash, "supplied": supplied}
    return made.sealed(session, StatementSigned, values, out, signer)


def _statement(
    dossier: Dossier, person: str, supplied: Qualifications, paper: Paper | None, signed: str | None
) -> Document:
    _, case = dossier.lab.case(dossier.case.id)
    report, witness = find_issued(case, ReportIssued, dossier.document_id), dossier.governance.person(person)
    number = 1 + sum(entry.body.report == report.hash for entry in case.all(StatementSigned))
    name = f"{dossier.document_id}-S{number}" + ("" if signed else "-DRAFT")
    view = frame(dossier, "Expert witness disclosure", name)
    values = {
        **view,
        "draft": signed is None,
        "witness": witness.name,
        "involvement": _involvement(case, person, report.record.signer),
        "opinions": _opinions(dossier.account, person),
        "supplied": supplied,
        "signed": when(signed, dossier.governance.profile.time_zone) if signed else "",
        "meaning": StatementSigned.meaning,
        "report_sha256": report.body.pdf.sha256,
    }
    made = _typeset("statement.html", values, dossier, paper, signed)
    claims = (claim[0] for opinion in supplied.opinions if (claim := wording.OVERSTATED.search(opinion)))
    warnings = (f"An opinion says '{claim}', which claims more than a comparison shows." for claim in claims)
    return Document.of(view, made, *warnings)


def _involvement(case: Case, person: str, issuer: str) -> str:
    ran = {entry.record.signer: entry.record.name for entry in case.results()}
    parts = {
        "ran the comparisons": ran.keys() == {person},
        "ran some of the comparisons": person in ran and len(ran) > 1,
        "signed for the case": bool(case.signature and case.signature.record.signer == person),
        "reviewed the case": bool(case.review and case.review.record.signer == person),
        "issued the report": issuer == person,
    }
    done = [part for part, did in parts.items() if did]
    texts = [f"I {listed(done)}."] if done else []
    if person not in ran:
        names = listed(ran.values())
        texts.append(
            f"I did not run the comparisons myself: {names} did, and I rely on their signed records."
        )
    return " ".join(texts)


def _opinions(account: CaseAccount, person: str) -> list[str]:
    """A conclusion is the witness's own only if they drew it or signed for it.

    Otherwise the witness relies on the conclusion, and their own opinion is what the instrument showed.
    """
    case, texts = account.case, []
    for item in account.examined:
        signed = (case.concluded.get(item.item.id), case.signature)
        is_own = bool(item.concluded) and any(entry and entry.record.signer == person for entry in signed)
        if item.concluded:
            lead = "In my opinion, " if is_own else "I rely on the analyst’s conclusion that "
            texts.append(item.opinion(lead=lead))
        if any(finding.found.surveyed for finding in item.findings):
            texts.append(" ".join((texts.pop() if is_own else item.shown(), *item.details)))
        picked = (
            result for result in account.results if result.found.item == item.item.id and result.found.picked
        )
        texts += [f"{finding.conclusion} {finding.disagreement}".strip() for finding in picked]
    return texts


def _dossier(lab: Lab, case_id: str) -> Dossier:
    """The dossier of the report in force, with what the lab has learnt since, such as that a key was compromised."""
    current = Dossier.current(lab, case_id)
    if not current.case.results():
        raise RefusedError(
            f"Case {current.case.id} has no analysis yet. Next: spectraseal analyse {current.case.id}"
        )
    if not (report := report_in_force(current.case)):
        return current
    issued = Dossier.of_issuance(lab, case_id, report.body.issuance)
    return replace(issued, governance=current.governance)


def _reported(lab: Lab, case_id: str) -> Dossier:
    require_report(lab.case(case_id)[1])
    return _dossier(lab, case_id)


def _typeset(
    template: str, view: dict[str, object], dossier: Dossier, paper: Paper | None, time: str | None = None
) -> Typeset:
    created = times.earliest(time) if time else made_at(dossier)
    return typeset(template, view, created=created, paper=paper_of(dossier, paper))
