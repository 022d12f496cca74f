"""What every document about a case shares: its letterhead, id and marks, and the case's findings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TypedDict

from markupsafe import Markup

from spectraseal.casework.account import limits
from spectraseal.casework.account import wording as phrases
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.wording import brief
from spectraseal.casework.documents.attachment import ATTACHMENT_NAME
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import Issuance
from spectraseal.casework.lab import Session
from spectraseal.casework.people.kinds import LabProfile
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body
from spectraseal.ledger.pades import PdfSigner
from spectraseal.reports import wording
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.court.reliability import Reliability
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.findings.compared import Compared, compared_of
from spectraseal.reports.findings.figures import spectra_svg
from spectraseal.reports.findings.rates import QuotedRates, rates_of
from spectraseal.reports.findings.surveyed import SurveyedRun, surveys_of
from spectraseal.reports.pdf.house_style import logo_of
from spectraseal.reports.pdf.sealing import seal
from spectraseal.reports.pdf.typesetting import EmbeddedFile, Paper, Typeset


class Frame(TypedDict):
    """The values that every template of a case can use. Labs' own templates rely on these names."""

    title: str
    heading: str
    document_id: str
    running: str  # the head of every page after the first
    review_code: str
    draft: bool
    simulated: bool
    lab: LabProfile
    logo: str | None
    case_id: str
    customer: str
    report_id: str
    issued: str
    issuance: Issuance | None
    fingerprint: str
    results: list[FindingAccount]
    findings: list[Compared]
    surveys: list[SurveyedRun]
    rates: list[QuotedRates]
    summary: FrontPage
    reliability: Reliability
    particulars: Particulars
    cautions: list[str]
    spectra_svg: Callable[..., Markup]
    brief: Callable[[str, int], str]
    words: dict[str, str]


@dataclass(frozen=True)
class Document:
    """A finished PDF."""

    id: str
    pdf: bytes
    pages: int
    warnings: tuple[str, ...] = ()
    signed: bool = False
    review_code: str = ""  # is that of the case as a draft shows it, and is empty for an issued document

    @classmethod
    def of(cls, view: Frame, made: Typeset, *warnings: str) -> "Document":
        warnings = (*made.warnings, *warnings)
        return cls(view["document_id"], made.data, len(made.pages), warnings, review_code=view["review_code"])

    @property
    def file_name(self) -> str:
        return f"{self.id.replace('/', '-')}.pdf"

    def path_in(self, out: str | Path) -> Path:
        """The path to write to: `out` itself, or the document's file in `out` if that is a folder."""
        return Path(out) / self.file_name if Path(out).is_dir() else Path(out)

    def sealed(
        self,
        session: Session,
        kind: type[Body],
        values: Mapping[str, object],
        out: str | Path | None,
        signer: PdfSigner | None,
    ) -> "Document":
        """Sign the document, record it as `kind`, and write it to `out` if that is given."""
        path = None if out is None else self.path_in(out)
        pdf = seal(session, self.pdf, self.file_name, kind, values, out=path, signer=signer)
        return replace(self, pdf=pdf, signed=True)


def made_at(dossier: Dossier) -> datetime:
    """A document's time comes from the records and never from the clock, so the same records give the same bytes."""
    return times.earliest(
        dossier.issuance.issued if dossier.issuance else dossier.case.entries[-1].record.time
    )


def paper_of(dossier: Dossier, paper: Paper | None) -> Paper:
    return paper or (dossier.issuance or dossier.governance.profile).paper


def attachments_of(dossier: Dossier) -> list[EmbeddedFile]:
    about = "The signed records of the result, with proofs that they are in the laboratory's log"
    return [EmbeddedFile(ATTACHMENT_NAME, dossier.attachment(), about)] if dossier.issuance else []


def frame(dossier: Dossier, title: str, document_id: str) -> Frame:
    profile, case = dossier.governance.profile, dossier.case
    results = dossier.account.results
    rates, code = rates_of(results, dossier), "" if dossier.issuance else case.code
    return {
        "title": f"{title}, {document_id}",
        "heading": title,
        "document_id": document_id,
        "running": f"{brief(profile.name, 44)} · Case {brief(case.id, 24)}" + f" · {code}" * bool(code),
        "review_code": code,
        "draft": dossier.issuance is None,
        "simulated": case.simulated,
        "lab": profile,
        "logo": logo_of(dossier.lab, profile),
        "case_id": case.id,
        "customer": case.customer,
        "report_id": dossier.document_id,
        "issued": times.day(dossier.issuance.issued, profile.time_zone) if dossier.issuance else "",
        "issuance": dossier.issuance,
        "fingerprint": dossier.governance.fingerprint,
        "results": results,
        "findings": compared_of(results),
        "surveys": surveys_of(dossier),
        "rates": rates,
        "summary": FrontPage(dossier, results),
        "reliability": Reliability(dossier, rates),
        "particulars": Particulars(dossier),
        "cautions": [caution.text for caution in dossier.account.cautions],
        "spectra_svg": spectra_svg,
        "brief": brief,
        "words": {
            name: text
            for name, text in (vars(wording) | vars(limits) | vars(phrases)).items()
            if name.isupper() and isinstance(text, str)
        },
    }
