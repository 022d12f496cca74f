"""Signed checkpoints: statements of the log's size and Merkle root, to be kept outside the lab."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from spectraseal.casework.documents.kinds import CertificateIssued, ReportIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof.kinds import CheckpointSigned
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.proof.rules import checkpoint_signer, origin_of
from spectraseal.casework.records.body import Entry, case_stream
from spectraseal.errors import RefusedError
from spectraseal.files import staged
from spectraseal.ledger.checkpoint import Checkpoint, parse_checkpoint, sign_checkpoint
from spectraseal.ledger.record import Record
from spectraseal.ledger.store import View


@dataclass(frozen=True)
class Kept:
    """A checkpoint that was kept outside the lab: a signed note, or the one in an issued report."""

    note: str
    source: str = ""  # the file's name
    case: str | None = None  # a report's case
    pdf: str | None = None  # a report's SHA-256

    @property
    def claim(self) -> Checkpoint:
        return parse_checkpoint(self.note)

    @property
    def title(self) -> str:
        return f"The checkpoint of {self.claim.size:,} records" + (self.source and f" in {self.source}")

    def is_issued_by(self, record: Record) -> bool:
        """Whether the record is that of this very report or certificate."""
        pdf = record.body.get("pdf")
        is_issue = record.kind in (ReportIssued.kind, CertificateIssued.kind)
        return is_issue and isinstance(pdf, dict) and pdf.get("sha256") == self.pdf


def as_kept(checkpoints: Iterable[Kept | str]) -> list[Kept]:
    """The checkpoints in one form. A checkpoint given as text is taken to be a signed note."""
    return [Kept(checkpoint) if isinstance(checkpoint, str) else checkpoint for checkpoint in checkpoints]


def signed_note(session: Session, lab: Governance, view: View, size: int | None = None) -> str:
    """A checkpoint of the first `size` records, or of the whole of `view`, by the session's person."""
    origin, size = origin_of(lab.fingerprint), size or view.size()
    return sign_checkpoint(Checkpoint(origin, size, view.root(size)), origin, session.identity.key)


def checkpoint(session: Session, out: str | Path | None = None) -> Entry[CheckpointSigned]:
    """Sign the log's present size and root, and record having done so. The note is the entry's `body.note`.

    With `out`, the note is also written to that new file, or under its own name in that folder.
    """
    lab = session.require(CheckpointSigned)
    with session.lab.store.read() as view:
        note = signed_note(session, lab, view)
    with nullcontext() if out is None else staged(checkpoint_path(note, out), note.encode()):
        return session.append(CheckpointSigned(note=note))


def checkpoint_path(note: str, out: str | Path) -> Path:
    path = Path(out)
    return path / f"checkpoint-{parse_checkpoint(note).size}.txt" if path.is_dir() else path


def signer_of(kept: Kept, lab: Governance, result: Verification) -> str | None:
    """The name of whoever signed it. If that is nobody in this lab, the verification fails."""
    if kept.claim.origin != origin_of(lab.fingerprint):
        result.fail(f"{kept.title} is of another lab ({kept.claim.origin}), or record 0 was replaced.", 0)
        return None
    key = checkpoint_signer(kept.note, lab)
    if key is None:
        result.fail(
            f"{kept.title} is not signed by any key that these records know: it was altered, "
            "or the record that bound its key is missing."
        )
        return None
    if key.compromise:
        result.warnings.append(
            f"{kept.title} is signed with a key of {key.credential.name} that is declared compromised from "
            f"{key.compromise.body.since}. Rely on it only if you had it before then."
        )
    return key.credential.name


def check_against_log(kept: Kept, view: View, lab: Governance, result: Verification) -> None:
    """The log must begin with exactly the records that the checkpoint describes."""
    claim, size = kept.claim, view.size()
    if claim.origin == origin_of(lab.fingerprint) and claim.size > size:
        result.fail(
            f"{kept.title} is ahead of this log, which has {size:,}: the records from {size} on were cut "
            "off, or an old backup was restored.",
            size,
        )
    elif claim.origin == origin_of(lab.fingerprint) and view.root(claim.size) != claim.root:
        result.fail(
            f"{kept.title} does not match this log: history was rewritten at or before record "
            f"{claim.size - 1}, or an old backup was restored and then added to.",
            claim.size - 1,
        )
    elif kept.case and not any(map(kept.is_issued_by, view.stream(case_stream(kept.case)))):
        # The report's own record comes after the checkpoint that it prints.
        if signer_of(kept, lab, result):
            result.fail(
                f"The log has no record of issuing {kept.source or 'the report'}: that record, number "
                f"{claim.size} or soon after, was cut off or rewritten, or the lab never issued this file.",
                claim.size,
            )
    elif signer := signer_of(kept, lab, result):
        result.checked.append(f"{kept.title}, signed by {signer}: the log begins with exactly those records.")


def require_own(lab: Lab, kept: Kept) -> None:
    result = Verification("lab")
    with lab.store.read() as view:
        check_against_log(kept, view, lab.governance(), result)
    if not result.ok:
        raise RefusedError(f"{result.problems[0].text} Nothing was recorded. Next: spectraseal verify")
