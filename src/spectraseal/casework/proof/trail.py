"""The audit view: the log's records, filtered by person, case, kind and date."""

import re
from collections.abc import Container, Iterator

from spectraseal.casework.cautions.gather import compromise_note
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.lab import Lab, load
from spectraseal.casework.people.kinds import RECOVERY_SIGNER
from spectraseal.casework.proof.compromise import Doubts, any_compromise
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry, case_stream
from spectraseal.casework.records.registry import KINDS, entry_of
from spectraseal.errors import InputError, StoreError
from spectraseal.ledger.record import signed_by

COLUMNS = ("seq", "time", "person", "name", "kind", "case", "meaning", "what", "flag", "hash")


def audit_entries(
    lab: Lab,
    *,
    person: str | None = None,
    case: str | None = None,
    kind: str | None = None,
    since: str | None = None,
    until: str | None = None,
) -> Iterator[Entry[Body]]:
    """Records in order, each with its signature checked. `since` and `until` are UTC dates, both included.

    `kind` is a whole kind, or the part before its dot.
    """
    for bound in (since, until):
        if bound is not None and not (
            re.fullmatch(r"\d{4}-\d\d-\d\d", bound) and times.typed(bound, "The date")
        ):
            raise InputError(f"'{bound}' is not a date. Write it as 2026-03-14.")
    names = sorted({name for name, _ in KINDS})
    kinds = [name for name in names if kind in (None, name, name.partition(".")[0])]
    if not kinds:
        raise InputError(f"There is no kind of record '{kind}'. Choose from: {', '.join(names)}.")
    if case is not None:
        lab.case(case)
    with lab.store.read() as view:
        governance, _ = load(view)
        if person not in (None, RECOVERY_SIGNER):
            governance.person(person or "")
        stream = None if case is None else case_stream(case)
        exact = kinds[0] if len(kinds) == 1 else None
        for record in view.query(signer=person, stream=stream, kind=exact, since=since, until=until):
            if kind is not None and record.kind not in kinds:
                continue
            key = governance.keys.get(record.key_id)
            if record.hash not in governance.entries and not (
                key
                and key.credential.person == record.signer
                and signed_by(record, key.credential.public_key)
            ):
                raise StoreError(
                    f"The signature of record {record.seq} does not hold. Next: spectraseal verify"
                )
            yield entry_of(record)


def flagged_records(lab: Lab) -> set[int]:
    """The numbers of the records that someone else may have signed, as `verify` flags them."""
    with lab.store.read() as view:
        governance = lab.governance()
        doubts = Doubts(governance)
        return (
            {record.seq for record in view.query() if doubts.of(record)}
            if any_compromise(governance)
            else set()
        )


def audit_row(entry: Entry[Body], lab: Governance, flagged: Container[int] = ()) -> dict[str, str | int]:
    """One record under the headings of `COLUMNS`. `flagged` is from `flagged_records`."""
    record = entry.record
    values: tuple[str | int, ...] = (
        record.seq,
        record.time,
        record.signer,
        record.name,
        record.kind,
        getattr(entry.body, "case", ""),
        record.meaning,
        describe(entry.body, lab),
        "key compromised" if record.seq in flagged or compromise_note(record, lab) else "",
        record.hash,
    )
    return dict(zip(COLUMNS, values, strict=True))
