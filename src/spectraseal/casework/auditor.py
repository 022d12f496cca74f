"""Judge a whole log, record by record, in memory that does not grow with it."""

import json
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from spectraseal.casework.case import Case
from spectraseal.casework.cautions import clock_note
from spectraseal.casework.governance import Governance
from spectraseal.casework.kinds.base import CASE_PREFIX, Body, Entry
from spectraseal.casework.kinds.registry import entry_of
from spectraseal.casework.rules.judge import advance, judge
from spectraseal.errors import RefusedError, SpectrasealError
from spectraseal.ledger.problems import LISTED, Findings, Problem
from spectraseal.ledger.record import Record
from spectraseal.ledger.scratch import Scratch

_CASES_IN_MEMORY = 256


class Auditor:
    """Feed it the records in order. `fetch` gives a record again by its seq, for a case that was put aside."""

    def __init__(self, fetch: Callable[[int], Record], report: Callable[[Problem], None]) -> None:
        self.lab = Governance()
        self.warnings: list[str] = []
        self._fetch = fetch
        self._findings = Findings(report)
        self._cases: OrderedDict[str, Case] = OrderedDict()
        self._aside = Scratch()  # by stream: the case's summary and the seqs of its records
        self._newest: Record | None = None

    def take(self, record: Record) -> Entry[Body] | None:
        """Judge the next record. Gives it with its body, unless that cannot be read."""
        stream = record.stream
        case = self.case(stream)
        entry = None
        try:
            entry = entry_of(record)
            judge(entry, self.lab, case)
        except SpectrasealError as error:
            text = f"Record {record.seq} ({record.kind}, in {stream}, signer '{record.signer}') is not valid. {error}"
            self._findings.add("invalid records", Problem(record.seq, record.hash, text))
        # An invalid record is still applied where it can be, so that one fault does not fail all that follow.
        if entry is not None:
            with suppress(RefusedError, KeyError):
                case = advance(entry, self.lab, case)
        if case is not None:
            self._keep(stream, case)
        if self._newest is None or record.time >= self._newest.time:
            self._newest = record
        elif len(self.warnings) < LISTED and (note := clock_note(record, self._newest)):
            self.warnings.append(note.text)
        return entry

    def case(self, stream: str) -> Case | None:
        case = self._cases.get(stream)
        if case is None and stream.startswith(CASE_PREFIX) and (aside := self._aside.get(stream)):
            for seq in json.loads(aside)[1]:
                case = advance(entry_of(self._fetch(seq)), self.lab, case)
        return case

    def _keep(self, stream: str, case: Case) -> None:
        self._cases[stream] = case
        self._cases.move_to_end(stream)
        if len(self._cases) > _CASES_IN_MEMORY:
            self._put_aside(*self._cases.popitem(last=False))

    def _put_aside(self, stream: str, case: Case) -> None:
        self._aside.put(stream, json.dumps([case.summary(), [entry.record.seq for entry in case.entries]]))

    def finish(self) -> None:
        self._findings.finish()
        while self._cases:
            self._put_aside(*self._cases.popitem())

    def summary(self, stream: str) -> dict[str, Any]:
        """After `finish`: what the store's query table must say of a stream."""
        aside = self._aside.get(stream)
        return json.loads(aside)[0] if aside else {}

    def summaries(self) -> Iterator[tuple[str, dict[str, Any]]]:
        return ((stream, json.loads(aside)[0]) for stream, aside in self._aside.items())

    def close(self) -> None:
        self._aside.close()
