"""Signed checkpoints: statements of the log's size and Merkle root, to be kept outside the lab."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.kinds.audit import CheckpointSigned
from spectraseal.casework.kinds.base import Entry
from spectraseal.casework.lab import Session
from spectraseal.casework.rules.reports import origin_of
from spectraseal.ledger.checkpoint import Checkpoint, sign_checkpoint
from spectraseal.ledger.store import View


def signed_note(session: Session, lab: Governance, view: View) -> str:
    """A checkpoint of the whole of `view`, signed by the session's person."""
    origin, size = origin_of(lab.fingerprint), view.size()
    return sign_checkpoint(Checkpoint(origin, size, view.root(size)), origin, session.identity.key)


def checkpoint(session: Session) -> Entry[CheckpointSigned]:
    """Sign the log as it stands, and record having done so. The note is the entry's `body.note`."""
    lab = session.require(CheckpointSigned)
    with session.lab.store.read() as view:
        note = signed_note(session, lab, view)
    return session.append(CheckpointSigned(note=note))
