"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.trials.kinds import TrialsCounted
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    if isinstance(body, TrialsCounted):
        return f"Counted {count(len(body.runs), 'run')} of the sequence {body.sequence} as trials with a known answer"
    return ""
