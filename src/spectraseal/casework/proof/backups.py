"""Back up, restore and copy a lab. They are one operation: a copy that is verified before it exists."""

from collections.abc import Sequence
from pathlib import Path

from spectraseal.casework.cautions.uses.index import keep_up
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.checkpoints import Kept
from spectraseal.casework.proof.outcome import Verification, parse_fingerprint
from spectraseal.casework.proof.restores import Purpose, mark_copy
from spectraseal.casework.proof.whole_lab import verify_store
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.store import Store, Transaction
from spectraseal.ledger.transfer import copy_store
from spectraseal.progress import Progress, silent


class _RejectedError(Exception):
    pass


def copy_lab(
    lab: Lab,
    destination: str | Path,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    progress: Progress = silent,
    purpose: Purpose = "copy",
) -> Verification:
    """Copy a lab to a place that has none, with every hash unchanged. If the outcome is not `ok`, no copy is left.

    The copy remembers its `purpose`, which is "backup", "restore" or "copy". Its first signer records that.
    """
    result, expected = Verification("lab"), parse_fingerprint(fingerprint)

    def complete(tx: Transaction) -> None:
        mark_copy(tx, purpose)
        keep_up(tx)

    def check(copy: Store) -> None:
        nonlocal result
        result = verify_store(copy, fingerprint=expected, checkpoints=checkpoints, progress=progress)
        if not result.ok:
            raise _RejectedError

    try:
        copy_store(lab.store, destination, check, progress, complete)
    except _RejectedError:
        pass
    except DamagedRecordError as error:
        result.fail(str(error))
    return result
