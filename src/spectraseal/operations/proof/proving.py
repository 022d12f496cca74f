"""What only the commands need to check a lab."""

from pathlib import Path
from typing import Any

from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.proof.trail import audit_entries, audit_row, flagged_records, with_flags
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.ledger.location import DATABASE_FILE, parse_location
from spectraseal.ledger.record import DamagedRecordError


def audit_rows(lab: Lab, *, only_flagged: bool = False, **filters: str | None) -> list[dict[str, str | int]]:
    """The records of `audit_entries` under the headings of `COLUMNS`, each with its flags."""
    with lab.store.read():
        governance = lab.governance()
        rows = [audit_row(entry, governance) for entry in audit_entries(lab, **filters)]
        flagged = flagged_records(lab, {str(row["case"]) for row in rows} - {""})
    return [with_flags(row, flagged) for row in rows if row["seq"] in flagged or not only_flagged]


def subject_of(target: str) -> str:
    """Whether a path is that of a "lab", a "bundle" or a "pdf", by what it holds."""
    from spectraseal.casework.proof.signed_pdf import is_pdf

    path = Path(target)
    if not path.exists() and parse_location(target).folder is None:
        return "lab"
    if path.is_dir():
        return "lab" if (path / DATABASE_FILE).exists() else "bundle"
    if path.name == DATABASE_FILE:
        return "lab"
    with path.open("rb") as handle:
        start = handle.read(1024)
    if is_pdf(start):
        return "pdf"
    if start.startswith(b"PK"):
        return "bundle"
    raise InputError(f"{path}: is not a PDF or a bundle's ZIP file. Give a checkpoint with --checkpoint.")


def verify_at(location: str, **options: Any) -> Verification:
    """`verify_lab`, for which a store too damaged to open has failed the check, and is not bad input."""
    from spectraseal.casework.proof.whole_lab import verify_lab

    try:
        with Lab(location) as lab:
            return verify_lab(lab, **options)
    except DamagedRecordError as error:
        result = Verification("lab")
        result.fail(str(error))
        return result


def read_roots(path: Path) -> bytes:
    from spectraseal.ledger.timestamp import TimestampError, load_roots

    data = read_bytes(path)
    try:
        load_roots(data)
    except TimestampError as error:
        raise InputError(f"{path}: {error}") from None
    return data
