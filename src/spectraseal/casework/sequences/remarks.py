"""The analyst's remarks to the reviewer of a sequence, which stay inside the lab."""

from collections.abc import Sequence

from spectraseal.casework.cases.state import Case
from spectraseal.casework.lab import Lab, entries_of
from spectraseal.casework.sequences.kinds import InjectionsRecorded, ReviewerTold, remarks_stream


def remarks_for_reviewer(lab: Lab, cases: Sequence[Case]) -> list[str]:
    """A sentence for each remark that came with the signature of any of these cases that awaits review."""
    signatures = {case.signature.hash for case in cases if case.signature and case.status == "signed"}
    sequences = dict.fromkeys(entry.body.sequence for case in cases for entry in case.all(InjectionsRecorded))
    with lab.store.read() as view:
        records = [record for sequence in sequences for record in view.stream(remarks_stream(sequence))]
        entries = entries_of(view, sorted(records, key=lambda record: record.seq)) if records else []
    return [
        f"Remarks of {entry.record.name} for the reviewer: {entry.body.remarks}"
        for entry in entries
        if isinstance(entry.body, ReviewerTold) and signatures.intersection(entry.body.signatures)
    ]
