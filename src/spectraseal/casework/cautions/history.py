"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    return ""
