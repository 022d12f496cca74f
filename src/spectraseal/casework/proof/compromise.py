"""The records of a whole log that someone else may have signed with a compromised key."""

from collections import Counter
from collections.abc import Iterable

from spectraseal.casework.cautions.finders.signatures import compromise_note
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records import times
from spectraseal.ledger.record import Record

_LISTED = 200


class Suspects:
    """Give it the records in order, with the lab as it is after the last of them.

    Whoever holds a stolen key also sets the date of what it signs. So a record counts as signed no sooner than any
    record before it, and a key that a flagged record registered is flagged as well.
    """

    def __init__(self, lab: Governance) -> None:
        self._lab = lab
        self._newest = ""
        self._bound_by = {key.bound_by.hash: key.id for key in lab.keys.values()}
        self._tainted: dict[str, int] = {}  # by key id: the flagged record that bound it

    def of(self, record: Record) -> str | None:
        """Why someone else may have signed this record, if there is a reason."""
        note = compromise_note(record, self._lab, self._newest)
        self._newest = max(self._newest, record.time)
        text = note.text if note else None
        if text is None and record.key_id in self._tainted:
            text = (
                f"Record {record.seq} ({record.kind}) was signed with a key that the flagged record "
                f"{self._tainted[record.key_id]} bound to {record.name}. Confirm that the key is theirs."
            )
        if text and record.hash in self._bound_by:
            self._tainted[self._bound_by[record.hash]] = record.seq
        return text


def any_compromise(lab: Governance) -> bool:
    return any(key.compromise for key in lab.keys.values())


def report_compromised(records: Iterable[Record], lab: Governance, result: Verification) -> None:
    """Flag what a compromised key may have signed, and say which earlier dates rest on that key alone."""
    suspects, flagged = Suspects(lab), 0
    unvouched: Counter[str] = Counter()
    first: dict[str, int] = {}
    for record in records:
        key = lab.keys.get(record.key_id)
        if text := suspects.of(record):
            flagged += 1
            if flagged <= _LISTED:
                result.warnings.append(text)
        elif key and key.compromise:
            if key.compromise.hash != record.hash:
                unvouched[key.id] += 1
                first.setdefault(key.id, record.seq)
        else:
            for key_id in list(unvouched):
                compromise = lab.keys[key_id].compromise
                if compromise and times.earliest(record.time) < times.earliest(compromise.body.since):
                    del unvouched[key_id], first[key_id]
    if flagged > _LISTED:
        result.warnings.append(
            f"{flagged - _LISTED:,} more records are flagged likewise. To list them: spectraseal audit --flagged"
        )
    result.not_checked += [
        f"The last {count:,} unflagged record(s) of a compromised key of {lab.keys[key_id].credential.name}, "
        f"from record {first[key_id]} on, are dated before the compromise, but nobody else signed between "
        "them and that date. Whoever had the key could have set the clock back."
        for key_id, count in unvouched.items()
    ]
