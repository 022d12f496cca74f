"""Where the lab's runs were used, kept in the store so that a look-up does not read the log."""

from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.ledger.store import Transaction, View


def recall(view: View, lab: Governance, case: Case | None, before: int | None = None) -> None:
    """Tell `lab` how the first `before` records, or all, use the runs of `case`."""


def keep_up(tx: Transaction) -> None:
    """Enter the runs of the records that the index does not cover yet."""
