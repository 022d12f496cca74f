"""The court report: draft it, issue it, and print an issued one again."""

from collections.abc import Callable, Mapping
from pathlib import Path

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import ReportIssued
from spectraseal.casework.lab import Lab, Session
from spectraseal.ledger.pades import PdfSigner
from spectraseal.reports import issuing
from spectraseal.reports.court.amendment import Amendment
from spectraseal.reports.court.required import omissions
from spectraseal.reports.findings.figures import chromatogram_svg
from spectraseal.reports.findings.frame import Document, attachments_of, frame, made_at, paper_of
from spectraseal.reports.pdf.house_style import overrides_of
from spectraseal.reports.pdf.typesetting import EmbeddedFile, Paper, Typeset, typeset
from spectraseal.reports.plots.charts import LEAST_DRAWN

# Page 1's spectra. Heights are in points.
_MOST_DRAWN = 3  # with more comparisons than this, page 1 draws none
_LEAST_PLOT = {"plain": 72, "tight": 54}  # by layout
_TALLEST_PLOT = 140
_AROUND_PLOT = 48  # the room that a plot's axis and caption take
_PLOT_TITLE = 12  # the room for a title, which each of several plots has


def draft_report(lab: Lab, case_id: str, *, paper: Paper | None = None) -> Document:
    """Print the case in its present state, watermarked and unsigned. Nothing is recorded."""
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
    return issuing.issue(ReportIssued, render_report, session, case_id, out, paper, signer)


def reprint_report(lab: Lab, case_id: str, report: str | None = None) -> Document:
    """Give an exact copy of a report that was issued. By default it is the case's newest."""
    return issuing.reprint(ReportIssued, lab, case_id, report)


def rebuild_report(lab: Lab, case_id: str, report: str | None = None) -> tuple[Document, bool]:
    """Typeset an issued report again from the records, unsigned, and say whether its bytes are those that were
    signed.

    They are the same only with the versions of spectraseal, its libraries and its fonts that issued the report.
    """
    return issuing.rebuild(ReportIssued, render_report, lab, case_id, report)


def render_report(dossier: Dossier, *, paper: Paper | None = None) -> Document:
    """Make the unsigned PDF. A report is not issued if the lab's templates leave out or hide what must be seen."""
    subject = "GC-MS analysis" if dossier.case.surveys() else "mass-spectral comparison"
    document_id = dossier.document_id + ("" if dossier.issuance else "-DRAFT")
    view, own = frame(dossier, f"{dossier.title} of a {subject}", document_id), _of_the_report(dossier)
    overrides = overrides_of(dossier.lab, dossier.governance.profile)

    def lay_out(values: Mapping[str, object], *attachments: EmbeddedFile) -> Typeset:
        return typeset(
            "report.html",
            {**view, **own, **values},
            created=made_at(dossier),
            paper=paper_of(dossier, paper),
            attachments=attachments,
            overrides=overrides,
        )

    summary = view["summary"]
    drawn = len(view["findings"]) or len(view["surveys"])
    front = _front_page(
        drawn, lambda values: lay_out(values | {"summary_only": True}), splits=bool(summary.results)
    )
    made = lay_out(front | {"summary_only": False}, *attachments_of(dossier))
    warnings = (
        *issuing.overstatements(view["particulars"]),
        *issuing.objections(dossier, overrides, omissions(made, view)),
    )
    return Document.of(view, made, *warnings)


def _front_page(
    comparisons: int, trial: Callable[[dict[str, object]], Typeset], *, splits: bool
) -> dict[str, object]:
    """Choose the largest type in which the summary fits on page 1, and draw the spectra in any room that is left.

    Where the details of many items do not fit, they move to page 2.
    """
    fitting = []
    for layout, least in _LEAST_PLOT.items():
        made = trial({"layout": layout, "plot_height": 0})
        if len(made.pages) > 1:
            continue
        if not 1 <= comparisons <= _MOST_DRAWN:
            return {"layout": layout, "plot_height": 0}
        height = made.room_left - _AROUND_PLOT - _PLOT_TITLE * (comparisons > 1)
        if height >= least:
            return {"layout": layout, "plot_height": int(min(height, _TALLEST_PLOT))}
        fitting.append(layout)
    return {"layout": fitting[0] if fitting else "tight" + " split" * splits, "plot_height": 0}


def _of_the_report(dossier: Dossier) -> dict[str, object]:
    """The values that only the report's templates take."""
    amendment, replaced = Amendment(dossier), dossier.replaced_report()
    return {
        "chromatogram_svg": lambda finding: chromatogram_svg(dossier, finding),
        "least_drawn": LEAST_DRAWN,
        "replaced": replaced.body if replaced else None,
        "changed_results": amendment.table,
        "changes": amendment.events,
        "overridden": sorted(dossier.governance.profile.templates.items()),
    }
