"""Writing to the store: appending records, and remaking the projections."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from sqlalchemy import bindparam, delete, func, insert, literal, select, update

from spectraseal.errors import StoreError
from spectraseal.ledger import facts, merkle
from spectraseal.ledger.guards import guard_statements, unguarded_tables
from spectraseal.ledger.record import Record
from spectraseal.ledger.tables import ADDED_LATER, INDEX, LOG, MARKS, MERKLE, PROJECTIONS, RAW_FILE, STREAMS
from spectraseal.ledger.view import Summary, View, damaged, index_row, record_at, summary_text

PART_SIZE = 1 << 20
_BATCH = 500
_BATCH_BYTES = 16 << 20

# SQLAlchemy takes longer to build these statements than to run them, so they are built once.
_NAMES = bindparam("names", type_=STREAMS.c.stream.type, expanding=True)
_LAST_INDEXED = select(func.max(INDEX.c.seq))
_HASH_OF_HEAD = select(INDEX.c.hash).where(INDEX.c.seq == STREAMS.c.head_seq).scalar_subquery()
_STREAM_ENDS = select(STREAMS.c.stream, _HASH_OF_HEAD).where(STREAMS.c.stream.in_(_NAMES))
_IN_STREAMS = select(literal(1)).where(INDEX.c.stream.in_(_NAMES))
_DELETE_STREAMS = delete(STREAMS).where(STREAMS.c.stream.in_(_NAMES))
_STORED_HASHES = select(INDEX.c.hash).where(INDEX.c.hash.in_(bindparam("hashes", expanding=True)))

Entry = tuple[Record, Mapping[str, bytes], Summary]
Summaries = Mapping[str, Summary] | Iterable[tuple[str, Summary]]
T = TypeVar("T")


class Transaction(View):
    """The one writer. All that it does commits together, or not at all."""

    def append(self, record: Record, files: Mapping[str, bytes], summary: Summary) -> None:
        """Add the next record, the raw files that it cites (by SHA-256), and its stream's new summary.

        A file that the store already holds may be left out.
        """
        self.extend([(record, files, summary)])

    def extend(self, entries: Iterable[Entry]) -> None:
        """`append` for many records, with the same checks, in bounded memory."""
        head = self.head()
        size = head.seq + 1 if head else 0
        if self.session.run(_LAST_INDEXED)[0][0] != (head.seq if head else None):
            raise damaged("The log and its index do not end at the same record.")
        peaks = self._nodes(merkle.subtrees(0, size))
        tree = merkle.Frontier(size, list(peaks.values()))
        for batch in _by_weight(entries):
            records = [record for record, _, _ in batch]
            self._check_links(records, head)
            self._check_citations(records)
            files = self._new_files(batch)
            summaries = {record.stream: summary_text(summary) for record, _, summary in batch}
            with self._all_or_nothing():
                rows = [{"seq": record.seq, "envelope": record.envelope} for record in records]
                self.session.change(insert(LOG), rows)
                for sha256, data in files.items():
                    self._write_file(sha256, data)
                self._project(records, tree, summaries)
            head = records[-1]
            self._remember(head)

    def rebuild(self, summaries: Summaries) -> None:
        """Remake every projection from the log, and put back any missing guard.

        `summaries` is read last, so a generator may work them out from this transaction. A stream
        that it leaves out gets an empty summary. The index of marks is left empty, for its keeper to fill.
        """
        with self._all_or_nothing():
            self._empty_projections()
            tree = merkle.Frontier()
            previous = None
            for rows in batches(self.session.scan(select(LOG).order_by(LOG.c.seq))):
                records = [record_at(*row) for row in rows]
                for seq, record in enumerate(records, tree.size):
                    if (record.seq, record.previous) != (seq, previous):
                        raise damaged(f"The log breaks before record {record.seq}, so nothing was rebuilt.")
                    previous = record.hash
                self._project(records, tree, {record.stream: "{}" for record in records})
            self.set_summaries(summaries)
            for name in unguarded_tables(self.session):
                for statement in guard_statements(name, sqlite=self.session.sqlite):
                    self.session.change(statement)

    def _empty_projections(self) -> None:
        with self.session.guarded():
            for table in (*PROJECTIONS, *(ADDED_LATER if self.is_current else ())):
                table.create(self.session.connection, checkfirst=True)
        for table in PROJECTIONS:
            self.session.change(delete(table))
        if self.is_current:
            self.session.change(delete(MARKS))
            facts.write(self, facts.MARKED, "0")

    def set_summaries(self, summaries: Summaries) -> None:
        """Replace the summaries of streams that exist."""
        statement = update(STREAMS).where(STREAMS.c.stream == bindparam("name"))
        for batch in batches(summaries.items() if isinstance(summaries, Mapping) else summaries):
            rows = [{"name": name, "summary": summary_text(summary)} for name, summary in batch]
            self.session.change(statement, rows)

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """A caller that swallows an error from half-way through must not get that half committed."""
        try:
            yield
        except BaseException:
            self.session.failed = True
            raise

    def _check_links(self, records: Sequence[Record], head: Record | None) -> None:
        ends = self._stream_ends({record.stream for record in records})
        for record in records:
            seq = head.seq + 1 if head else 0
            if record.seq != seq:
                raise _misfit(record, f"the next place in the log is {seq}")
            if head and record.lab != head.lab:
                raise _misfit(record, "it belongs to another lab")
            if record.previous != (head.hash if head else None):
                raise _misfit(record, "it does not cite the last record of the log")
            if record.stream_previous != ends.get(record.stream):
                raise _misfit(record, f"it does not cite the last record of {record.stream!r}")
            head, ends[record.stream] = record, record.hash

    def _stream_ends(self, names: set[str]) -> dict[str, str]:
        rows = self.session.run(_STREAM_ENDS, {"names": sorted(names)})
        ends: dict[str, str] = {row[0]: row[1] for row in rows}
        if None in ends.values():
            raise damaged("The list of streams points to a record that is not in the index.")
        if (new := names - ends.keys()) and self.session.run(_IN_STREAMS, {"names": sorted(new)}):
            raise damaged("A stream is missing from the list of streams.")
        return ends

    def _check_citations(self, records: Sequence[Record]) -> None:
        # A record cannot hold the hash of a later one, so any in this batch are earlier.
        cited = {hash: record for record in records for hash in record.relies}
        for hashes in batches(cited.keys() - {record.hash for record in records}):
            stored_hashes = {row[0] for row in self.session.run(_STORED_HASHES, {"hashes": hashes})}
            for hash in sorted(set(hashes) - stored_hashes):
                raise _misfit(cited[hash], f"it relies on {hash}, which is not in the log")

    def _new_files(self, batch: Sequence[Entry]) -> dict[str, bytes]:
        new: dict[str, bytes] = {}
        for record, files, _ in batch:
            for sha256, data in files.items():
                if sha256 not in record.files:
                    raise _misfit(record, f"it does not cite raw file {sha256}, which came with it")
                if hashlib.sha256(data).hexdigest() != sha256:
                    raise _misfit(record, f"raw file {sha256} does not have that hash")
            for sha256 in record.files:
                if sha256 in new:
                    continue
                if self.has_file(sha256):
                    if sha256 in files:
                        self.file(sha256)  # never drop good bytes in favour of a stored copy gone bad
                elif sha256 in files:
                    new[sha256] = files[sha256]
                else:
                    raise _misfit(record, f"raw file {sha256} did not come with it")
        return new

    def _write_file(self, sha256: str, data: bytes) -> None:
        for part, start in enumerate(range(0, len(data) or 1, PART_SIZE)):
            row = {"sha256": sha256, "part": part, "data": data[start : start + PART_SIZE]}
            self.session.change(insert(RAW_FILE), row)

    def _project(self, records: Sequence[Record], tree: merkle.Frontier, summaries: dict[str, str]) -> None:
        columns = INDEX.c.keys()
        rows = [dict(zip(columns, index_row(record), strict=True)) for record in records]
        self.session.change(insert(INDEX), rows)
        rows = [{"seq": r.seq, "hashes": tree.add(merkle.leaf_hash(r.envelope))} for r in records]
        self.session.change(insert(MERKLE), rows)
        heads = {record.stream: record.seq for record in records}
        self.session.change(_DELETE_STREAMS, {"names": list(heads)})
        rows = [{"stream": name, "head_seq": seq, "summary": summaries[name]} for name, seq in heads.items()]
        self.session.change(insert(STREAMS), rows)


def _misfit(record: Record, why: str) -> StoreError:
    return StoreError(f"Record {record.seq} was not added: {why}.")


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, _BATCH)):
        yield batch


def _by_weight(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch: list[Entry] = []
    weight = 0
    for entry in entries:
        batch.append(entry)
        weight += len(entry[0].envelope) + sum(map(len, entry[1].values()))
        if len(batch) == _BATCH or weight > _BATCH_BYTES:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch
