"""The certificate: draft it, issue it, and print an issued one again."""

from collections.abc import Iterator
from pathlib import Path

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.lab import Lab, Session
from spectraseal.ledger.pades import PdfSigner
from spectraseal.reports import issuing
from spectraseal.reports.certificate.contents import Contents
from spectraseal.reports.findings.frame import Document, attachments_of, frame, made_at, paper_of
from spectraseal.reports.pdf.house_style import overrides_of
from spectraseal.reports.pdf.required import unseen
from spectraseal.reports.pdf.typesetting import Paper, typeset

_ITEMS_ON_ONE_PAGE = 2  # with more, the smallest type seldom saves the second page
_MOST_PAGES = 2
_NO_ADDRESS = (
    "The laboratory has no address on record, and ISO/IEC 17025 asks for one on every certificate. "
    "A quality manager can add it: spectraseal lab set --address TEXT"
)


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
    return issuing.issue(CertificateIssued, render_certificate, session, case_id, out, paper, signer)


def reprint_certificate(lab: Lab, case_id: str, certificate: str | None = None) -> Document:
    """The very PDF that was issued; by default, the case's newest."""
    return issuing.reprint(CertificateIssued, lab, case_id, certificate)


def rebuild_certificate(lab: Lab, case_id: str, certificate: str | None = None) -> tuple[Document, bool]:
    """As `rebuild_report`."""
    return issuing.rebuild(CertificateIssued, render_certificate, lab, case_id, certificate)


def render_certificate(dossier: Dossier, *, paper: Paper | None = None) -> Document:
    """The unsigned PDF, in smaller type where it would otherwise run over two pages, or over one for a short case."""
    title = f"{dossier.title} of analysis"
    view = frame(dossier, title, dossier.document_id + ("" if dossier.issuance else "-DRAFT"))
    contents = Contents(dossier, view["rates"])
    particulars = view["particulars"]
    overrides, attachments = overrides_of(dossier.lab, dossier.governance.profile), attachments_of(dossier)
    is_ordinary = not (contents.warnings or contents.amendment or view["simulated"])
    brief = is_ordinary and len(contents.rows) == 1
    is_short = is_ordinary and len(contents.rows) <= _ITEMS_ON_ONE_PAGE and not contents.sought
    pages_wanted = 1 if is_short else _MOST_PAGES
    for layout in ("plain",) * brief + ("snug", "tight"):
        made = typeset(
            "certificate.html",
            {**view, "certificate": contents, "layout": layout},
            created=made_at(dossier),
            paper=paper_of(dossier, paper),
            attachments=attachments,
            overrides=overrides,
        )
        if len(made.pages) <= pages_wanted:
            break
    warnings = (
        *issuing.overstatements([*particulars.remarks, *particulars.techniques]),
        *issuing.objections(dossier, overrides, unseen(made, view, contents.front(), contents.required())),
        *[_NO_ADDRESS] * (not dossier.governance.profile.address.strip()),
        *_too_long(len(made.pages)),
    )
    return Document.of(view, made, *warnings)


def _too_long(pages: int) -> Iterator[str]:
    if pages > _MOST_PAGES:
        yield f"The case's items and cautions do not fit on two pages, so the certificate has {pages}."
