"""The audit view: the log's records, filtered by person, case, kind and date."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from spectraseal.casework.cases.kinds import CaseVoided
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.finders.reliance import self_approval
from spectraseal.casework.cautions.finders.signatures import compromise_note
from spectraseal.casework.cautions.kinds import CautionsOverridden
from spectraseal.casework.cautions.uses.log_index import every_case
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.lab import Lab, load
from spectraseal.casework.people.kinds import RECOVERY_SIGNER
from spectraseal.casework.proof.compromise import Suspects, any_compromise
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry, case_stream
from spectraseal.casework.records.registry import KINDS, entry_of
from spectraseal.errors import InputError, StoreError
from spectraseal.ledger.record import signed_by
from spectraseal.ledger.store import View

COLUMNS = ("seq", "time", "person", "name", "kind", "case", "meaning", "what", "flag", "hash", "caution")


def audit_entries(
    lab: Lab,
    *,
    person: str | None = None,
    case: str | None = None,
    kind: str | None = None,
    since: str | None = None,
    until: str | None = None,
) -> Iterator[Entry[Body]]:
    """Records in order, each with its signature checked.

    `since` and `until` are dates in the lab's time zone, and both are included. `kind` is a whole kind, or the part
    before its dot.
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
        # The log's times are in UTC, where the date may be a day earlier or later than in the lab.
        first, last = _days_after(since, -1), _days_after(until, 1)
        for record in view.query(signer=person, stream=stream, kind=exact, since=first, until=last):
            day = times.day(record.time, governance.profile.time_zone) if since or until else ""
            if (kind and record.kind not in kinds) or not (since or day) <= day <= (until or day):
                continue
            key = governance.keys.get(record.key_id)
            if record.hash not in governance.entries and not (
                key
                and key.credential.person == record.signer
                and signed_by(record, key.credential.public_key)
            ):
                raise StoreError(
                    f"The signature of record {record.seq} is not valid. Next: spectraseal verify"
                )
            yield entry_of(record)


def _days_after(day: str | None, days: int) -> str | None:
    return None if day is None else (date.fromisoformat(day) + timedelta(days=days)).isoformat()


Flags = Mapping[int, Sequence[tuple[str, str]]]  # by record number: each flag, with its explanation


def flagged_records(lab: Lab, cases: Collection[str] | None = None) -> Flags:
    """Cautions, overrides, voided cases and restores. With `cases`, no other case is read."""
    flags: dict[int, list[tuple[str, str]]] = {}
    with lab.store.read() as view:
        governance = lab.governance()
        for seq, flag, text in _flags(view, governance, every_case(view, governance, cases)):
            if (flag, text) not in flags.setdefault(seq, []):
                flags[seq].append((flag, text))
    return flags


def _flags(
    view: View, lab: Governance, cases: Iterable[tuple[Case, list[Caution]]]
) -> Iterator[tuple[int, str, str]]:
    suspects = Suspects(lab)
    for record in view.query() if any_compromise(lab) else ():
        if text := suspects.of(record):
            yield record.seq, "key compromised", text
    for approval in lab.approvals.values():
        if caution := self_approval(approval, lab):
            yield approval.record.seq, caution.code, caution.text
    yield from ((entry.record.seq, "restored", "") for entry in lab.all(LabRestored))
    for case, cautions in cases:
        yield from ((entry.record.seq, "override", "") for entry in case.all(CautionsOverridden))
        yield from ((entry.record.seq, "void", "") for entry in case.all(CaseVoided))
        for raised in cautions:
            # Those are flagged above, whether or not a case relies on them.
            if raised.code != "key-compromised":
                yield from (
                    (seq, raised.code, f"{raised.text} {raised.inside}".strip()) for seq in raised.records
                )


def audit_row(entry: Entry[Body], lab: Governance, flagged: Flags | None = None) -> dict[str, str | int]:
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
        "key compromised" if compromise_note(record, lab) else "",
        record.hash,
        "",
    )
    return with_flags(dict(zip(COLUMNS, values, strict=True)), flagged or {})


def with_flags(row: dict[str, str | int], flagged: Flags) -> dict[str, str | int]:
    if not (flags := flagged.get(int(row["seq"]))):
        return row
    names, texts = dict.fromkeys(flag for flag, _ in flags), (text for _, text in flags if text)
    return row | {"flag": ", ".join(names), "caution": " ".join(texts)}
