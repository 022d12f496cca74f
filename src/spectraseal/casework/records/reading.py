"""Turn a stream's records into state, judging each record. Pure, apart from a memory of what it has judged."""

import heapq
import threading
from collections import OrderedDict
from collections.abc import Iterable

from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import GOVERNANCE, Body, Entry
from spectraseal.casework.records.judge import advance, judge
from spectraseal.casework.records.registry import entry_of
from spectraseal.errors import RefusedError, StoreError
from spectraseal.ledger.record import Record


class _Admitted:
    """The records that last passed judgement.

    A judgement depends only on the record, the governance and the case before it. Their three hashes fix
    all of that, so no alteration can pass as a record that was seen before.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: OrderedDict[tuple[str, str, str], Entry[Body]] = OrderedDict()
        self._lock = threading.Lock()

    def entry(self, record: Record, lab: Governance, case: Case | None, *, afresh: bool) -> Entry[Body]:
        key = (record.hash, lab.head, case.head if case else "")
        with self._lock:
            entry = self._entries.pop(key, None)
        if entry is None or afresh:
            entry = entry_of(record)
            judge(entry, lab, case)
        with self._lock:
            self._entries[key] = entry
            if len(self._entries) > self._most:
                self._entries.popitem(last=False)
        return entry


_OF_GOVERNANCE, _OF_OTHERS = _Admitted(20_000), _Admitted(512)


def admit(record: Record, lab: Governance, case: Case | None, *, afresh: bool = False) -> Entry[Body]:
    """The record's entry, if it may follow `lab` and `case`. Otherwise, raise RefusedError.

    A new record is judged `afresh`, because its writer also knows where else the case's runs were used.
    """
    if record.stream == GOVERNANCE:
        return _OF_GOVERNANCE.entry(record, lab, None, afresh=afresh)
    return _OF_OTHERS.entry(record, lab, case, afresh=afresh)


def state_of(
    governance: Iterable[Record], others: Iterable[Record]
) -> tuple[Governance, Case | None, list[Entry[Body]]]:
    """The state after the governance and some records of one other stream, and those records' entries."""
    lab, case, entries = Governance(), None, []
    for record in heapq.merge(governance, others, key=lambda record: record.seq):
        try:
            entry = admit(record, lab, case)
        except RefusedError as error:
            raise StoreError(
                f"Record {record.seq} ({record.kind}) cannot be trusted. {error} Next: spectraseal verify"
            ) from None
        case = advance(entry, lab, case)
        if record.stream != GOVERNANCE:
            entries.append(entry)
    return lab, case, entries
