"""The certificate: draft it, issue it, and print an issued one again."""

from pathlib import Path
from typing import Literal

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.lab import Lab, Session
from spectraseal.ledger.pades import PdfSigner
from spectraseal.reports import issuing
from spectraseal.reports.certificate.contents import CertificateContents
from spectraseal.reports.findings.frame import Document, attachments_of, frame, made_at, paper_of
from spectraseal.reports.pdf.house_style import overrides_of
from spectraseal.reports.pdf.required import unseen
from spectraseal.reports.pdf.typesetting import Paper, Typeset, typeset

_MOST_PAGES = 2
# In points. If more than this is on the last page, smaller type seldom saves that page, and so is not tried.
_LITTLE_LEFT_OVER = 230
_NO_ADDRESS = (
    "The laboratory has no address on record, and ISO/IEC 17025 asks for one on every certificate. "
    "A quality manager can add it: spectraseal lab set --address TEXT"
)


def draft_certificate(lab: Lab, case_id: str, *, paper: Paper | None = None) -> Document:
    """Print the case in its present state, watermarked and unsigned. Nothing is recorded."""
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
    return issuing.issue(CertificateIssued, render_certificate, session, case_id, out, paper, signer)


def reprint_certificate(lab: Lab, case_id: str, certificate: str | None = None) -> Document:
    """Give an exact copy of a certificate that was issued. By default it is the case's newest."""
    return issuing.reprint(CertificateIssued, lab, case_id, certificate)


def rebuild_certificate(lab: Lab, case_id: str, certificate: str | None = None) -> tuple[Document, bool]:
    """Typeset an issued certificate again from the records, as `rebuild_report` does for a report."""
    return issuing.rebuild(CertificateIssued, render_certificate, lab, case_id, certificate)


def render_certificate(dossier: Dossier, *, paper: Paper | None = None) -> Document:
    """Make the unsigned PDF. It is set in smaller type if that saves a page, or if it runs over two pages."""
    title = f"{dossier.title} of analysis"
    view = frame(dossier, title, dossier.document_id + ("" if dossier.issuance else "-DRAFT"))
    contents = CertificateContents(dossier, view["rates"])
    overrides, attachments = overrides_of(dossier.lab, dossier.governance.profile), attachments_of(dossier)

    def set_in(layout: Literal["snug", "tight"]) -> Typeset:
        return typeset(
            "certificate.html",
            {**view, "certificate": contents, "layout": layout},
            created=made_at(dossier),
            paper=paper_of(dossier, paper),
            attachments=attachments,
            overrides=overrides,
        )

    made = set_in("snug")
    if len(made.pages) > _MOST_PAGES:
        made = set_in("tight")
    elif len(made.pages) > 1 and made.room_used < _LITTLE_LEFT_OVER:
        made = min(made, set_in("tight"), key=lambda tried: len(tried.pages))
    pages = len(made.pages)
    too_long = f"The case's items and cautions do not fit on two pages, so the certificate has {pages}."
    warnings = (
        *issuing.overstatements(view["particulars"]),
        *issuing.objections(dossier, overrides, unseen(made, view, contents.front(), contents.required())),
        *[_NO_ADDRESS] * (not dossier.governance.profile.address.strip()),
        *[too_long] * (pages > _MOST_PAGES),
    )
    return Document.of(view, made, *warnings)
