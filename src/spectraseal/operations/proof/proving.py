"""What the commands `audit`, `verify` and `timestamp` need besides the public calls."""

from collections.abc import Callable, Iterable
from pathlib import Path

from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof import stamps
from spectraseal.casework.proof.checkpoints import Kept
from spectraseal.casework.proof.kinds import CheckpointStamped
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.proof.trail import audit_row, flagged_records, with_flags
from spectraseal.casework.records.body import Body, Entry
from spectraseal.errors import InputError
from spectraseal.ledger.location import DATABASE_FILE, parse_location
from spectraseal.ledger.record import DamagedRecordError


def audit_rows(lab: Lab, entries: Iterable[Entry[Body]], *, only_flagged: bool) -> list[dict[str, str | int]]:
    """Lay records out under the headings of `trail.COLUMNS`, each with its flags."""
    governance = lab.governance()
    rows = [audit_row(entry, governance) for entry in entries]
    flagged = flagged_records(lab, {str(row["case"]) for row in rows} - {""})
    return [with_flags(row, flagged) for row in rows if row["seq"] in flagged or not only_flagged]


def subject_of(target: str) -> str:
    """Tell from its content whether a path is a "lab", a "bundle" or a "pdf"."""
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


def verify_at(location: str, verify: Callable[[Lab], Verification]) -> Verification:
    """Open a lab and verify it. A store that is too damaged to open has failed the check, and is not bad input."""
    try:
        with Lab(location) as lab:
            return verify(lab)
    except DamagedRecordError as error:
        result = Verification("lab")
        result.fail(str(error))
        return result


def stamp_warnings(
    session: Session, kept: Kept, entry: Entry[CheckpointStamped], *, trusted: bool
) -> list[str]:
    with session.lab.store.read() as view:
        clock = stamps.clock_warning(entry, view.record(kept.claim.size - 1))
    unknown = "No root certificate was given (--tsa-roots), so nothing shows who made this time-stamp."
    return [text for text in (clock, None if trusted else unknown) if text]
