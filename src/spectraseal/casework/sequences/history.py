"""This subject's records, each in one plain sentence."""

from collections import Counter

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.sequences import kinds
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.SequenceEntered():
            roles = Counter(injection.role for injection in body.injections)
            parts = (f"{n} set aside" if role == "set-aside" else count(n, role) for role, n in roles.items())
            return f"Entered the sequence {body.sequence}, from {body.instrument}: {', '.join(parts)}"
        case kinds.InjectionsRecorded():
            runs = (
                f"injection {run.position} of item {run.item}{', on hold' if run.holds else ''}"
                for run in body.runs
            )
            aside = (
                f"injection {aside.position} of item {aside.item}, set aside ({aside.reason})"
                for aside in body.set_aside
            )
            return f"In the sequence {body.sequence}: {'; '.join((*runs, *aside))}"
        case kinds.SequenceFiled():
            return f"Filed the sequence {body.sequence} under {count(len(body.cases), 'case')}"
        case kinds.CaseAssigned():
            return f"Assigned to {lab.person(body.analyst).name}"
        case kinds.ReviewerTold():
            return f"For the reviewer of the sequence {body.sequence}: {body.remarks}"
        case kinds.ColumnsMapped():
            pairs = (*((theirs, ours) for ours, theirs in body.columns.items()), *body.role_words.items())
            return "In worklists: " + (
                ", ".join(f"'{theirs}' is {ours}" for theirs, ours in pairs) or "no mapping"
            )
    return ""
