"""Rules for checkpoints, time-stamps, replays and restores."""

from contextlib import suppress

from spectraseal.casework.governance import Governance, Key
from spectraseal.casework.proof import kinds
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.errors import RefusedError, SpectrasealError
from spectraseal.ledger.checkpoint import Checkpoint, parse_checkpoint, verifier_key, verify_checkpoint


def origin_of(fingerprint: str) -> str:
    """The first line of a lab's checkpoints, and the name of the keys that sign them."""
    return f"spectraseal/{fingerprint}"


def checkpoint_by(note: str, lab: Governance, public_key: str) -> Checkpoint:
    """The checkpoint in `note`, if it is this lab's and this key signed it."""
    origin = origin_of(lab.fingerprint)
    try:
        checkpoint = verify_checkpoint(note, verifier_key(origin, public_key))
    except SpectrasealError as error:
        raise RefusedError(f"Its checkpoint is not signed by its signer: {error}") from None
    require(checkpoint.origin == origin, "Its checkpoint is another lab's.")
    return checkpoint


def checkpoint_signer(note: str, lab: Governance) -> Key | None:
    """The key of this lab, current or not, that signed a checkpoint of this lab."""
    for key in lab.keys.values():
        with suppress(RefusedError):
            checkpoint_by(note, lab, key.credential.public_key)
            return key
    return None


@rule(kinds.CheckpointSigned, permanent=True)
def _checkpoint(body: kinds.CheckpointSigned, step: Step) -> None:
    checkpoint = checkpoint_by(body.note, step.lab, step.lab.person(step.signer).key.credential.public_key)
    require(0 < checkpoint.size <= step.seq, "Its checkpoint is of a log that did not yet exist.")


@rule(kinds.ReplayRecorded, permanent=True)
def _replayed(body: kinds.ReplayRecorded, step: Step) -> None:
    require(
        len(body.failures) <= body.replayed <= body.log_size <= step.seq,
        "It counts more results or records than the log held.",
    )


@rule(kinds.CheckpointStamped, permanent=True)
def _stamped(body: kinds.CheckpointStamped, step: Step) -> None:
    require(checkpoint_signer(body.note, step.lab), "Its checkpoint is not signed by a key of this lab.")
    require(
        0 < parse_checkpoint(body.note).size <= step.seq, "Its checkpoint is of a log that did not yet exist."
    )


@rule(kinds.LabRestored, permanent=True)
def _restored(body: kinds.LabRestored, step: Step) -> None:
    require(body.log_size <= step.seq, "It says that the copy held more records than the log does.")
