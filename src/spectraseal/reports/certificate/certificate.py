"""The certificate: draft it, issue it, and print an issued one again."""

from pathlib import Path

from spectraseal.casework.documents.attachment import ATTACHMENT_NAME
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.lab import Lab, Session
from spectraseal.ledger.pades import PdfSigner
from spectraseal.reports.findings.frame import Document, frame, made_at, paper_of
from spectraseal.reports.pdf.house_style import template_hashes
from spectraseal.reports.pdf.typesetting import Attachment, Paper, typeset


def draft_certificate(lab: Lab, case_id: str, *, paper: Paper | None = None) -> Document:
    """The case as it stands, watermarked and unsigned. Nothing is recorded."""
    return render_certificate(Dossier.current(lab, case_id, CertificateIssued), paper=paper)


def issue_certificate(
    session: Session,
    case_id: str,
    *,
    out: str | Path | None = None,
    paper: Paper | None = None,
    signer: PdfSigner | None = None,
) -> Document:
    """Sign the certificate of a reviewed case and record it. Only the analyst who signed the case can.

    With `out`, the PDF is also written to that new file, or under its id in that existing folder.
    """
    templates = template_hashes(session.require(CertificateIssued).profile)
    dossier = prepare_report(session, case_id, templates=templates, paper=paper, kind=CertificateIssued)
    values = {"case": dossier.case.id, "issuance": dossier.issuance}
    return render_certificate(dossier).sealed(session, CertificateIssued, values, out, signer)


def render_certificate(dossier: Dossier, *, paper: Paper | None = None) -> Document:
    view = frame(dossier, "Certificate of analysis", dossier.document_id + "-DRAFT" * (not dossier.issuance))
    attachments = [Attachment(ATTACHMENT_NAME, dossier.attachment())] if dossier.issuance else []
    options = {"created": made_at(dossier), "paper": paper_of(dossier, paper), "attachments": attachments}
    return Document.of(view["document_id"], typeset("certificate.html", view, **options))  # type: ignore[arg-type]
