"""Each record in one plain sentence, for histories, audit lists and reports."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.subjects import parts


def describe(body: Body, lab: Governance) -> str:
    sentences = (history.describe(body, lab) for history in parts("history"))
    text: str = next(filter(None, sentences), body.meaning.capitalize())
    reason = getattr(body, "reason", None)
    return f"{text}. Reason: {reason}" if reason else text
