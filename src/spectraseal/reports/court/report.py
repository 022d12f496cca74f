"""The court report: draft it, issue it, and print an issued one again."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from spectraseal.casework.documents.attachment import ATTACHMENT_NAME
from spectraseal.casework.documents.dossier import Dossier, issued_report
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.documents.kinds import ReportIssued
from spectraseal.casework.lab import Lab, Session
from spectraseal.errors import RefusedError
from spectraseal.ledger.pades import PdfSigner, check_pdf
from spectraseal.methods.base import Table
from spectraseal.reports import wording
from spectraseal.reports.court import amendment
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.court.required import omissions
from spectraseal.reports.findings.figures import chromatogram_svg
from spectraseal.reports.findings.frame import Document, frame, made_at, paper_of
from spectraseal.reports.pdf.house_style import overrides_of, template_hashes
from spectraseal.reports.pdf.typesetting import Attachment, Paper, Typeset, typeset
from spectraseal.reports.plots.charts import LEAST_DRAWN

# Page 1's spectra. Heights are in points.
_MOST_DRAWN = 3  # comparisons
_LEAST_PLOT = {"plain": 72, "tight": 54}  # by layout
_TALLEST_PLOT = 140
_AROUND_PLOT = 48  # its axis and caption


def draft_report(lab: Lab, case_id: str, *, paper: Paper | None = None) -> Document:
    """The case as it stands, watermarked and unsigned. Nothing is recorded."""
    return render_report(Dossier.current(lab, case_id), paper=paper)


def issue_report(
    session: Session,
    case_id: str,
    *,
    out: str | Path | None = None,
    paper: Paper | None = None,
    signer: PdfSigner | None = None,
) -> Document:
    """Sign the report of a reviewed case and record it. `signer` replaces the issuer's own PDF key.

    With `out`, the PDF is also written to that new file, or under its id in that existing folder.
    """
    templates = template_hashes(session.require(ReportIssued).profile)
    dossier = prepare_report(session, case_id, templates=templates, paper=paper)
    if templates != template_hashes(dossier.governance.profile):
        raise RefusedError("The lab's templates changed while the report was made. Run the command again.")
    values = {"case": dossier.case.id, "issuance": dossier.issuance}
    return render_report(dossier).sealed(session, ReportIssued, values, out, signer)


def reprint_report(lab: Lab, case_id: str, report: str | None = None) -> Document:
    """The very PDF that was issued; by default, the case's newest."""
    _, case = lab.case(case_id)
    body = issued_report(case, report).body
    pdf, newest = lab.file(body.pdf.sha256), issued_report(case).body.issuance.report_id
    warnings: tuple[str, ...] = ()
    if body.issuance.report_id != newest:
        warnings = (f"This report was replaced by {newest}.",)
    elif case.status != "reported":
        warnings = ("The case was reopened for amendment after this report was issued.",)
    return Document(body.issuance.report_id, pdf, check_pdf(pdf).pages, warnings, signed=True)


def rebuild_report(lab: Lab, case_id: str, report: str | None = None) -> tuple[Document, bool]:
    """An issued report typeset again from the records, unsigned, and whether its bytes are those signed.

    They are in the environment that issued it: the same versions of spectraseal, its libraries and fonts.
    """
    _, case = lab.case(case_id)
    body = issued_report(case, report).body
    made = render_report(Dossier.of_issuance(lab, case.id, body.issuance))
    return made, made.pdf == check_pdf(lab.file(body.pdf.sha256)).unsigned


def render_report(dossier: Dossier, *, paper: Paper | None = None) -> Document:
    """The unsigned PDF. Refuses to make an issued one whose templates drop or hide what must be seen."""
    view, issuance = _view(dossier), dossier.issuance
    overrides = overrides_of(dossier.lab, dossier.governance.profile)

    def lay_out(values: Mapping[str, Any], *attachments: Attachment) -> Typeset:
        options: dict[str, Any] = {"created": made_at(dossier), "paper": paper_of(dossier, paper)}
        return typeset(
            "report.html", view | dict(values), attachments=attachments, overrides=overrides, **options
        )

    front = _front_page(len(view["findings"]), lambda values: lay_out(values | {"summary_only": True}))
    about = "The signed records of the result, with proofs that they are in the laboratory's log"
    attachments = [Attachment(ATTACHMENT_NAME, dossier.attachment(), about)] if issuance else []
    made = lay_out(front | {"summary_only": False}, *attachments)

    warnings = list(_overstatements(dossier))
    if overrides and (missing := next(omissions(made, view), None)):
        problem = (
            f"The lab's templates ({', '.join(sorted(overrides))}) leave out or hide what every report must "
            f"show: “{wording.brief(missing, 100)}”. No report can be issued until a quality manager corrects "
            "or removes them."
        )
        if issuance:
            raise RefusedError(problem)
        warnings.append(problem)
    return Document.of(view["document_id"], made, *warnings)


def _front_page(comparisons: int, trial: Callable[[dict[str, Any]], Typeset]) -> dict[str, Any]:
    """The largest type in which page 1 is one page, with the spectra in any room that is left.

    Where the results of many comparisons do not fit, they move to page 2.
    """
    fitting = []
    for layout, least in _LEAST_PLOT.items():
        made = trial({"layout": layout, "plot_height": 0})
        if len(made.pages) > 1:
            continue
        if not 1 <= comparisons <= _MOST_DRAWN:
            return {"layout": layout, "plot_height": 0}
        height = made.room_left - _AROUND_PLOT - 12 * (comparisons > 1)
        if height >= least:
            return {"layout": layout, "plot_height": int(min(height, _TALLEST_PLOT))}
        fitting.append(layout)
    return {"layout": fitting[0] if fitting else "tight" + " split" * (comparisons > 1), "plot_height": 0}


def _view(dossier: Dossier) -> dict[str, Any]:
    issuance, replaced, lab = dossier.issuance, dossier.replaced_report(), dossier.governance
    title = f"{'Amended report' if replaced else 'Report'} of a mass-spectral comparison"
    view = frame(dossier, title, dossier.document_id + ("" if issuance else "-DRAFT"))
    changed = tuple(amendment.changed_results(dossier))
    return view | {
        "particulars": Particulars(dossier, view["findings"]),
        "chromatogram_svg": chromatogram_svg,
        "least_drawn": LEAST_DRAWN,
        "replaced": replaced.body if replaced else None,
        "changed_results": Table("Results that changed", ("Comparison", "Before", "Now"), changed),
        "changes": amendment.changes(dossier),
        "cautions": [note.text for note in dossier.cautions()],
        "fingerprint": lab.fingerprint,
        "issuance": issuance,
        "overridden": sorted(lab.profile.templates.items()),
    }


def _overstatements(dossier: Dossier) -> Iterator[str]:
    """People's own words print as typed, so the most that can be done about them is to warn."""
    particulars = Particulars(dossier, [])
    for label, text in (*particulars.remarks, *particulars.techniques):
        if claim := wording.OVERSTATED.search(text):
            yield f"{label}: the words '{claim[0]}' are printed as typed, but claim more than a comparison shows."
