"""What the commands `checkpoint` and `timestamp` need besides the public calls."""

from pathlib import Path

from spectraseal.casework.lab import Session
from spectraseal.casework.proof import stamps
from spectraseal.casework.proof.checkpoints import Kept, checkpoint_path
from spectraseal.casework.proof.kinds import CheckpointSigned, CheckpointStamped
from spectraseal.casework.records.body import Entry


def written_checkpoint(entry: Entry[CheckpointSigned], out: Path) -> tuple[Path, int]:
    """Where `api.checkpoint` put its note, and how many records it covers."""
    return checkpoint_path(entry.body.note, out), Kept(entry.body.note).claim.size


def stamp_warnings(
    session: Session, kept: Kept, entry: Entry[CheckpointStamped], *, trusted: bool
) -> list[str]:
    with session.lab.store.read() as view:
        clock = stamps.clock_warning(entry, view.record(kept.claim.size - 1))
    unknown = "No root certificate was given (--tsa-roots), so nothing shows who made this time-stamp."
    return [text for text in (clock, None if trusted else unknown) if text]
