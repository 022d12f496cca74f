"""Load an agency's signing key, and check that a document can be issued before a passphrase is asked for."""

from pathlib import Path

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.cautions.rules import require_overridden
from spectraseal.casework.documents.kinds import CertificateIssued, Issued, ReportIssued, StatementSigned
from spectraseal.casework.documents.rules import require_issuable, require_report
from spectraseal.casework.documents.standing import next_id
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.judge import require_may_sign
from spectraseal.files import read_bytes, require_new
from spectraseal.ledger import pades

_KINDS: dict[str, type[Issued]] = {kind.noun: kind for kind in (ReportIssued, CertificateIssued)}


def load_pkcs12(path: str | Path, passphrase: str = "") -> pades.PdfSigner:
    """Load an agency's key and certificate, with which to sign a report, a certificate or a statement."""
    return pades.load_pkcs12(read_bytes(Path(path)), passphrase, str(path))


def next_file_name(kind: type[Issued], lab: Governance, case: Case) -> str:
    """Give the name of the file that the case's next document of this kind will be written to."""
    return f"{next_id(kind, lab, case).replace('/', '-')}.pdf"


def check_issue(lab: Lab, case_id: str, noun: str, person: str | None, out: Path) -> list[Caution]:
    """Refuse a document that could not be issued. Otherwise give the cautions that it will print."""
    governance, case = lab.case(case_id)
    kind = _KINDS[noun]
    if person:
        require_may_sign(governance, person, kind)
    require_issuable(kind, case, person)
    require_overridden(governance, case)
    require_new(out / next_file_name(kind, governance, case) if out.is_dir() else out)
    return cautions(governance, case)


def check_statement(lab: Lab, case_id: str, person: str | None, out: Path) -> None:
    """Refuse, before any passphrase is asked for, a disclosure statement that could not be signed."""
    governance, case = lab.case(case_id)
    if person:
        require_may_sign(governance, person, StatementSigned)
    require_report(case)
    if not out.is_dir():
        require_new(out)
