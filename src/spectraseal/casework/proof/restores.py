"""Record that a copy of a lab was taken into use."""

from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.ledger.store import View


def unrecorded_restore(view: View) -> LabRestored | None:
    """What must be signed before anything else, in a copy that nobody has signed in yet."""
    return None
