"""Issue the certificates of a recorded sequence."""

from pathlib import Path
from typing import TYPE_CHECKING

from spectraseal.casework.cases.steps import require_as_shown
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Session
from spectraseal.casework.sequences.signing import Round
from spectraseal.errors import InputError
from spectraseal.files import require_new
from spectraseal.operations.casework.documents import next_file_name
from spectraseal.progress import Progress, silent

if TYPE_CHECKING:
    from spectraseal.casework.people.kinds import Paper
    from spectraseal.ledger.pades import PdfSigner
    from spectraseal.reports.findings.frame import Document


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
