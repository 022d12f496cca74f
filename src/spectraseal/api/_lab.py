"""The calls on a lab that take or give less than the functions behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from spectraseal.api._suite_run import write_validation
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum, Item
from spectraseal.casework.cases.state import Stage, Status
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.people.kinds import LabProfile
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources import steps as resources
from spectraseal.files import read_bytes
from spectraseal.ledger import pades
from spectraseal.progress import Progress, silent
from spectraseal.reports.pdf.house_style import read_templates
from spectraseal.reports.pdf.typesetting import Paper
from spectraseal.reports.validation import lab_study as lab_validation
from spectraseal.validation.own.steps import find_plan
from spectraseal.validation.suite.runner import SuiteResult


@dataclass(frozen=True, slots=True)
class CaseView:
    """A case at the moment that it was read."""

    id: str
    customer: str
    status: Status
    waiting_for: Stage
    items: Mapping[str, Item]
    spectra: Mapping[str, CaseSpectrum]
    rejected: Mapping[str, str]  # each rejected spectrum's id, with the reason
    analyses: tuple[Entry[AnalysisRecorded], ...]  # those that stand
    history: tuple[Entry[Body], ...]  # every record
    warnings: tuple[str, ...]


def read_case(lab: Lab, case_id: str) -> CaseView:
    """A case, with each of its records checked."""
    governance, case = lab.case(case_id)
    return CaseView(
        id=case.id,
        customer=case.customer,
        status=case.status,
        waiting_for=case.stage,
        items=case.items,
        spectra=case.spectra,
        rejected={spectrum: entry.body.reason for spectrum, entry in case.rejections.items()},
        analyses=tuple(case.current()),
        history=tuple(case.entries),
        warnings=tuple(note.text for note in cautions(governance, case)),
    )


def set_profile(
    session: Session,
    *,
    name: str | None = None,
    address: str | None = None,
    accreditation: str | None = None,
    paper: Paper | None = None,
    logo: str | Path | None = None,
    remove_logo: bool = False,
    templates: str | Path | None = None,
    remove_templates: bool = False,
) -> Entry[LabProfile]:
    """Change what reports print of the lab. None keeps a value. `templates` is a folder of overrides."""
    overrides = {} if remove_templates else read_templates(templates) if templates else None
    return resources.set_profile(
        session,
        name=name,
        address=address,
        accreditation=accreditation,
        paper=paper,
        logo=logo,
        templates=overrides,
        remove_logo=remove_logo,
    )


def load_pkcs12(path: str | Path, passphrase: str = "") -> pades.PdfSigner:
    """An agency's key and certificate, to sign a report or a statement with."""
    return pades.load_pkcs12(read_bytes(Path(path)), passphrase, str(path))


def validation_pdf(lab: Lab, validation_id: str) -> bytes:
    """The report of one of the lab's own studies."""
    governance = lab.governance()
    return lab_validation.lab_validation_pdf(governance, find_plan(governance, validation_id))


def validate(
    out: str | Path,
    data: str | Path | None = None,
    *,
    only: Sequence[str] = (),
    library: str | Path | None = None,
    replicates: str | Path | None = None,
    paper: Paper | None = None,
    session: Session | None = None,
    progress: Progress = silent,
) -> SuiteResult:
    """Run the validation suite, and write its PDF and JSON in the folder `out`. A `session` signs them."""
    data_path, library_path, replicates_path = (Path(p) if p else None for p in (data, library, replicates))
    return write_validation(
        Path(out),
        data_path,
        only=[only] if isinstance(only, str) else only,
        library=library_path,
        replicates=replicates_path,
        paper=paper,
        session=session,
        progress=progress,
    )
