"""Check a sequence without a lab, and issue the certificates of a recorded sequence."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from spectraseal.casework.cases.steps import require_as_shown
from spectraseal.casework.computation import Tools
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.lab import Session
from spectraseal.casework.records import times
from spectraseal.casework.resources.libraries import unregistered_library
from spectraseal.casework.sequences.checks.bench import Bench
from spectraseal.casework.sequences.checks.checking import check, take_in_hand
from spectraseal.casework.sequences.entry.filing import filings
from spectraseal.casework.sequences.entry.particulars import techniques
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.sequences.signing import Round
from spectraseal.casework.sequences.views import SequenceView, view_of
from spectraseal.errors import InputError
from spectraseal.files import require_new
from spectraseal.formats.tables.worklist import Wording
from spectraseal.garbage import fewer_collections
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.operations.casework.documents import next_file_name
from spectraseal.progress import Progress, silent

if TYPE_CHECKING:
    from spectraseal.casework.people.kinds import Paper
    from spectraseal.ledger.pades import PdfSigner
    from spectraseal.reports.findings.frame import Document


@fewer_collections()
def check_sequence(
    folder: str | Path,
    worklist: str | Path | None = None,
    settings: Settings | None = None,
    *,
    routine: Routine | None = None,
    library: str | Path | None = None,
    wording: Wording | None = None,
    lims: str | Path | None = None,
    encoding: str | None = None,
    time_zone: str | None = None,
    tunes: Sequence[str | Path] = (),
    tuned: Sequence[str] = (),
    processes: int | None = 1,
    progress: Progress = silent,
) -> SequenceView:
    """Account for every injection, run the checks and search each sample, with no lab and no record.

    By default the method is `tolerance` with the standard retention rule. With no `worklist`, roles and cases
    are guessed from the files. A `library` file gives each finding its look-alikes, and each unknown its candidates.
    `processes` is as for `list_components`.
    `lims` is a table of items to join to the worklist. `time_zone` is the lab's, for times with no UTC offset.
    """
    settings = settings or Settings(deciding=choose("tolerance"), retention=RetentionRule())
    intake = Intake(time_zone=times.zone_named(time_zone).key if time_zone else "")
    reader = Reader(intake.files.__getitem__, size=sys.maxsize)
    routine = routine or Routine()
    consulted = Consulted(unregistered_library(library, intake, reader)) if library else None
    in_hand = take_in_hand(
        folder,
        worklist,
        intake,
        reader,
        wording=wording,
        lims=lims,
        encoding=encoding,
        tunes=tunes,
        tuned=tuned,
        progress=progress,
    )
    # This refuses, before the slow work, what could not be entered.
    for filing in filings(None, in_hand.injections):
        techniques(filing, Path(worklist or folder).parent, Governance(), intake)
        intake.warnings += filing.warnings
    tools = Tools(settings, {}, basis_of(settings), "", routine.unknown_share)
    return view_of(check(in_hand, Bench(tools, routine, reader, library=consulted), progress, processes))


def issue_sequence(
    session: Session,
    shown: Round,
    out: str | Path,
    *,
    paper: "Paper | None" = None,
    signer: "PdfSigner | None" = None,
    progress: Progress = silent,
) -> list["Document"]:
    """Issue the certificates from `to_issue` into the folder `out`, which is made if need be.

    Each is recorded as it is made, so after a failure the same call carries on with the rest.
    """
    from spectraseal.reports.certificate.certificate import issue_certificate

    require_room(shown, out, session.lab.governance())
    try:
        Path(out).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be made a folder ({error.strerror}).") from None
    issued = []
    for done, due in enumerate(shown.due, 1):
        require_as_shown(session.lab.case(due.case.id)[1], due.preview.code)
        issued.append(issue_certificate(session, due.case.id, out=out, paper=paper, signer=signer))
        progress("Issuing certificates", done, len(shown.due))
    return issued


def require_room(shown: Round, out: str | Path, lab: Governance) -> None:
    """Refuse to start if the file name of any certificate is already taken."""
    if Path(out).is_file():
        raise InputError(f"{out}: is a file. Name a folder for the certificates.")
    taken: dict[str, str] = {}
    for case in (due.case for due in shown.due):
        name = next_file_name(CertificateIssued, lab, case)
        require_new(Path(out, name))
        if (first := taken.setdefault(name.lower(), case.id)) != case.id:
            raise InputError(
                f"{first} and {case.id} would both be written as {name}. "
                f"Add --without {case.id}, and then issue that case into another folder."
            )
