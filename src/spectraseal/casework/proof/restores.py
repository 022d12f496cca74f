"""A copy of a lab knows that it is one. The first person to sign in it puts that on record.

Making a copy takes no key, so it cannot be recorded then. From that record on, documents carry its tag in
their ids, and cannot be taken for any that the original issued meanwhile.
"""

from typing import Literal

from pydantic import ValidationError

from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.ledger import facts
from spectraseal.ledger.record import now
from spectraseal.ledger.store import Transaction, View
from spectraseal.ledger.view import damaged

Purpose = Literal["restore", "copy", "backup"]

_ORIGIN = "origin"


def mark_copy(tx: Transaction, purpose: Purpose) -> None:
    facts.write(
        tx, _ORIGIN, LabRestored.of(made_by=purpose, made=now(), log_size=tx.size()).model_dump_json()
    )


def origin(view: View) -> LabRestored | None:
    """How this store was made, if it is a copy."""
    text = facts.read(view, _ORIGIN)
    try:
        return None if text is None else LabRestored.model_validate_json(text)
    except ValidationError:
        raise damaged("The store's note of how it was copied cannot be read.") from None


def unrecorded_restore(view: View) -> LabRestored | None:
    """What must be signed before anything else, in a copy that nobody has signed in yet."""
    made = origin(view)
    if made is None or any(record.seq >= made.log_size for record in view.query(kind=LabRestored.kind)):
        return None
    return made
