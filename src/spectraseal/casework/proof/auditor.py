"""Judge a whole log, record by record, in memory that does not grow with it."""

import json
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.signatures import clock_note
from spectraseal.casework.cautions.watch import Watch
from spectraseal.casework.documents.kinds import Issued
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof.earlier import EarlierJudges
from spectraseal.casework.records.body import CASE_PREFIX, GOVERNANCE, Body, Entry
from spectraseal.casework.records.judge import advance, judge
from spectraseal.casework.records.registry import entry_of
from spectraseal.casework.sequences.ties import Ties
from spectraseal.casework.trials.rules import CountAudit
from spectraseal.errors import RefusedError, SpectrasealError
from spectraseal.ledger.problems import LISTED, Findings, Problem
from spectraseal.ledger.record import Record, signed_by
from spectraseal.ledger.scratch import Scratch
from spectraseal.ledger.signatures import key_id
from spectraseal.ledger.view import Summary
from spectraseal.version import ENGINE

_CASES_IN_MEMORY = 256
_BATCH = 128
_ABSENT = "It relies on something that the records before it do not contain."


def _require_usable_key(body: Body) -> None:
    if credential := getattr(body, "credential", None) or getattr(body, "founder", None):
        key_id(credential.public_key)


class Auditor:
    """Judges the records that it is given, in order.

    `fetch` gives a record again by its number, for a case that was dropped from memory. With no `earlier` judges, the
    records of earlier releases are checked only for their integrity. `counts` needs the whole log.
    """

    def __init__(
        self,
        fetch: Callable[[int], Record],
        report: Callable[[Problem], None],
        watch: Watch | None = None,
        earlier: EarlierJudges | None = None,
        counts: CountAudit | None = None,
    ) -> None:
        self.lab = Governance()
        self.warnings: list[str] = []
        self.ties = Ties()
        self._fetch, self._watch = fetch, watch
        self._earlier, self._counts = earlier, counts
        self._of_earlier_releases: list[tuple[Record, int]] = []  # in this batch, each with its engine
        self._refused: set[int] = set()  # in this batch
        self._findings = Findings(report)
        self._cases: OrderedDict[str, Case] = OrderedDict()
        self._aside = Scratch()  # by stream: the case's summary and the seqs of its records
        self._newest: Record | None = None
        self._early = 0  # records dated before one that comes earlier in the log

    def take(self, records: Iterable[Record]) -> Iterator[tuple[Record, Entry[Body] | None]]:
        """Judge records in order. Gives each with its entry, unless its body cannot be read."""
        rest = iter(records)
        # Reading, signatures and rules each run over a batch, which keeps each in the processor's caches.
        while batch := list(islice(rest, _BATCH)):
            keys = [self._key_that_signed(record) for record in batch]
            judged = [(record, self._judge(record, key)) for record, key in zip(batch, keys, strict=True)]
            self._ask_earlier_releases()
            yield from judged

    def _ask_earlier_releases(self) -> None:
        records, self._of_earlier_releases = self._of_earlier_releases, []
        try:
            refusals = self._earlier.refusals(records) if self._earlier and records else {}
        except RefusedError as error:
            first, last = records[0][0].seq, records[-1][0].seq
            refusals, self._refused = (
                {first: f"Records {first} to {last} could not be judged. {error}"},
                set(),
            )
        for record, _ in records:
            if record.seq in refusals and record.seq not in self._refused:
                self._refuse(record, refusals[record.seq])
        self._refused.clear()

    def _refuse(self, record: Record, text: str) -> None:
        self._refused.add(record.seq)
        self._findings.add("invalid records", Problem(record.seq, record.hash, text))

    def _key_that_signed(self, record: Record) -> str | None:
        key = self.lab.keys.get(record.key_id)
        return key.credential.public_key if key and signed_by(record, key.credential.public_key) else None

    def _judge(self, record: Record, signed_with: str | None) -> Entry[Body] | None:
        stream = record.stream
        case = entry = None
        try:
            case = self.case(stream)
            entry = entry_of(record)
            if self._watch:
                self._watch.prepare(entry, self.lab, case)
            judge(entry, self.lab, case, signed_with)
            if self.lab.engine == ENGINE:
                self.ties.take(entry, case)
                if self._counts:
                    self._counts.take(entry)
        except (SpectrasealError, LookupError) as error:
            # After a lost or invalid record, a rule may look for what that one should have brought.
            why = error if isinstance(error, SpectrasealError) else _ABSENT
            text = f"Record {record.seq} ({record.kind}, in {stream}, signer '{record.signer}') is not valid. {why}"
            self._refuse(record, text)
        # An invalid record is still applied where it can be, so that one fault does not fail all that follow.
        if entry is not None:
            if self._watch:
                self._watch.take(entry)
            with suppress(SpectrasealError, LookupError):
                if stream == GOVERNANCE:
                    _require_usable_key(entry.body)
                case = advance(entry, self.lab, case)
        if self.lab.engine < ENGINE:
            self._of_earlier_releases.append((record, self.lab.engine))
        if case is not None:
            self._keep(stream, case)
        if self._newest is None or record.time >= self._newest.time:
            self._newest = record
        elif note := clock_note(record, self._newest, self.lab.profile.time_zone):
            self._early += 1
            if self._early <= LISTED:
                self.warnings.append(note.text)
        return entry

    def case(self, stream: str) -> Case | None:
        case = self._cases.get(stream)
        if case is None and stream.startswith(CASE_PREFIX) and (aside := self._aside.get(stream)):
            for seq in json.loads(aside)[1]:
                case = advance(entry_of(self._fetch(seq)), self.lab, case)
        return case

    def _keep(self, stream: str, case: Case) -> None:
        if isinstance(case.entries[-1].body, Issued):
            # Most cases end with a document, and keeping their results in memory would only slow the rest down.
            self._cases.pop(stream, None)
            self._put_aside(stream, case)
            return
        self._cases[stream] = case
        self._cases.move_to_end(stream)
        if len(self._cases) > _CASES_IN_MEMORY:
            self._put_aside(*self._cases.popitem(last=False))

    def _put_aside(self, stream: str, case: Case) -> None:
        if self._watch:
            self._watch.look_at(self.lab, case)
        self._aside.put(stream, json.dumps([case.summary(), [entry.record.seq for entry in case.entries]]))

    def finish(self) -> None:
        self._findings.finish()
        if self._early > LISTED:
            self.warnings.append(f"{self._early - LISTED:,} more records are dated before an earlier one.")
        while self._cases:
            self._put_aside(*self._cases.popitem())

    def unfiled(self) -> list[Record]:
        """The records that began to enter a sequence which was never filed under its cases."""
        earlier = self._earlier.unfiled() if self._earlier else []
        return [*map(self._fetch, earlier), *(entry.record for entry in self.ties.unfiled())]

    def summary(self, stream: str) -> Summary:
        """After `finish`: what the store's query table must say of a stream."""
        aside = self._aside.get(stream)
        return json.loads(aside)[0] if aside else {}

    def summaries(self) -> Iterator[tuple[str, Summary]]:
        return ((stream, json.loads(aside)[0]) for stream, aside in self._aside.items())

    def close(self) -> None:
        self._aside.close()
        if self._earlier:
            self._earlier.close()
