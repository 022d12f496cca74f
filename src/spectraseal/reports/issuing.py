"""What reports and certificates share: issuing one, copying it, and typesetting it again."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from spectraseal.casework.account.wording import brief
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.documents.kinds import Issued
from spectraseal.casework.documents.standing import find_issued, supplemented
from spectraseal.casework.lab import Lab, Session
from spectraseal.errors import RefusedError
from spectraseal.ledger.pades import PdfSigner, check_pdf
from spectraseal.reports import wording
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.findings.frame import Document
from spectraseal.reports.pdf.house_style import template_hashes
from spectraseal.reports.pdf.typesetting import Paper

Render = Callable[[Dossier], Document]


def issue(
    kind: type[Issued],
    render: Render,
    session: Session,
    case_id: str,
    out: str | Path | None,
    paper: Paper | None,
    signer: PdfSigner | None,
) -> Document:
    templates = template_hashes(session.require(kind).profile)
    dossier = prepare_report(session, case_id, templates=templates, paper=paper, kind=kind)
    if templates != template_hashes(dossier.governance.profile):
        raise RefusedError(
            f"The lab's templates changed while the {kind.noun} was made. Run the command again."
        )
    values = {"case": dossier.case.id, "issuance": dossier.issuance}
    return render(dossier).sealed(session, kind, values, out, signer)


def reprint(kind: type[Issued], lab: Lab, case_id: str, document_id: str | None) -> Document:
    governance, case = lab.case(case_id)
    entry, newest = find_issued(case, kind, document_id), find_issued(case, kind)
    pdf = lab.file(entry.body.pdf.sha256)
    warnings: tuple[str, ...] = ()
    if entry.hash not in case.withdrawn_by:
        warnings = tuple(filter(None, [supplemented(entry, case, governance.profile.time_zone)]))
    elif entry.hash != newest.hash and newest.record.seq > case.withdrawn_by[entry.hash].record.seq:
        warnings = (f"This {kind.noun} was replaced by {newest.body.issuance.report_id}.",)
    else:
        warnings = (f"The case was reopened for amendment after this {kind.noun} was issued.",)
    return Document(entry.body.issuance.report_id, pdf, check_pdf(pdf).pages, warnings, signed=True)


def rebuild(
    kind: type[Issued], render: Render, lab: Lab, case_id: str, document_id: str | None
) -> tuple[Document, bool]:
    _, case = lab.case(case_id)
    body = find_issued(case, kind, document_id).body
    made = render(Dossier.of_issuance(lab, case.id, body.issuance, kind))
    return made, made.pdf == check_pdf(lab.file(body.pdf.sha256)).unsigned


def objections(dossier: Dossier, overrides: Iterable[str], unseen: Iterator[str]) -> Iterator[str]:
    """Warn of a draft, and refuse to issue a document, if the lab's templates hide what a reader must see."""
    if (names := sorted(overrides)) and (missing := next(unseen, None)):
        noun = dossier.kind.noun
        problem = (
            f"The lab's templates ({', '.join(names)}) leave out or hide what every {noun} must "
            f"show: “{brief(missing, 100)}”. No {noun} can be issued until a quality manager corrects "
            "or removes them."
        )
        if dossier.issuance:
            raise RefusedError(problem)
        yield problem


def overstatements(particulars: Particulars) -> Iterator[str]:
    """Warn of typed words that claim too much. They cannot be changed, because typed text is printed as it is."""
    for label, text in (*particulars.remarks, *particulars.techniques):
        if claim := wording.OVERSTATED.search(text):
            yield f"{label}: the words '{claim[0]}' are printed as typed, but claim more than a comparison shows."
