"""Reading the store. A projection only says where to look: what it points to is checked against the log."""

import hashlib
import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, bindparam, func, select

from spectraseal.errors import InputError, StoreError
from spectraseal.ledger import merkle
from spectraseal.ledger.database import Row, Session
from spectraseal.ledger.record import DamagedRecordError, Record, parse_record
from spectraseal.ledger.tables import INDEX, LOG, MERKLE, RAW_FILE, STREAMS

# A subquery, not a join, so that neither database can choose to read the whole log for a few records.
_INDEXED = select(INDEX, select(LOG.c.envelope).where(LOG.c.seq == INDEX.c.seq).scalar_subquery())
# A writer makes these queries for every record, and SQLAlchemy takes longer to build one than to run it.
_LAST_SEQ = select(func.max(LOG.c.seq))
_HEAD = select(LOG).order_by(LOG.c.seq.desc()).limit(1)
_STREAM_FROM = _INDEXED.where(INDEX.c.stream == bindparam("name"), INDEX.c.seq >= bindparam("start"))
_STREAM = _INDEXED.where(INDEX.c.stream == bindparam("name")).order_by(INDEX.c.seq)
_LISTED_END = select(STREAMS.c.head_seq).where(STREAMS.c.stream == bindparam("name"))
_NODES = select(MERKLE).where(MERKLE.c.seq.in_(bindparam("places", expanding=True)))
_FILE_PARTS = select(RAW_FILE.c.part).where(RAW_FILE.c.sha256 == bindparam("digest"))

_RECORDS_KEPT = 16  # parsed records that a view remembers: enough for a new case and the end of the log
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


Summary = Mapping[str, str]  # what a listing shows of a stream, such as a case's customer and status


@dataclass(frozen=True, slots=True)
class StreamRow:
    stream: str
    head_seq: int
    summary: Summary


def damaged(what: str) -> DamagedRecordError:
    return DamagedRecordError(f"{what} The lab is damaged or was altered: run verify to see where.")


def index_row(record: Record) -> tuple[int, str, str, str, str, str]:
    """What the index must hold for a record, in the order of its columns."""
    return (record.seq, record.hash, record.stream, record.kind, record.signer, record.time)


def summary_text(summary: Summary) -> str:
    return json.dumps(summary, sort_keys=True, separators=(",", ":"), allow_nan=False)


def stream_row(row: Row) -> StreamRow | None:
    """A stored stream row, or None if it is not as this program writes them."""
    stream, head_seq, text = row
    try:
        summary = json.loads(text)
        is_intact = isinstance(summary, dict) and summary_text(summary) == text
    except (ValueError, TypeError, RecursionError):
        return None
    if is_intact and isinstance(stream, str) and isinstance(head_seq, int) and not _UNSTORABLE.search(stream):
        return StreamRow(stream, head_seq, summary)
    return None


def record_at(seq: int, envelope: object) -> Record:
    """The record in a row of the log, which must be the one signed for that place."""
    try:
        record = parse_record(envelope)
    except DamagedRecordError as error:
        raise damaged(f"Record {seq} cannot be read. {error}") from None
    if record.seq != seq:
        raise damaged(f"Place {seq} in the log contains record {record.seq}.")
    return record


def _key(text: str) -> str:
    """Text to search for. A character that a database would refuse is replaced by one that no label contains."""
    return _UNSTORABLE.sub("\x01", text)


class View:
    """One consistent snapshot of the store. Signatures are not checked here."""

    def __init__(self, session: Session, *, is_current: bool = True) -> None:
        self.session = session
        self.is_current = is_current  # whether the store has this version's schema
        self._parsed: dict[int, Record] = {}  # by number

    def _record_at(self, seq: int, envelope: object) -> Record:
        """`record_at`, which is skipped if the same bytes were just parsed. A step reads a few records many times."""
        record = self._parsed.get(seq)
        if record is None or record.envelope != envelope:
            record = record_at(seq, envelope)
            self._remember(record)
        return record

    def _remember(self, record: Record) -> None:
        self._parsed[record.seq] = record
        if len(self._parsed) > _RECORDS_KEPT:
            del self._parsed[next(iter(self._parsed))]

    def size(self) -> int:
        """How many records the log holds."""
        last = self.session.run(_LAST_SEQ)[0][0]
        if not isinstance(last, int | None):
            raise damaged("A place in the log is not a number.")
        return 0 if last is None else last + 1

    def head(self) -> Record | None:
        rows = self.session.run(_HEAD)
        return self._record_at(*rows[0]) if rows else None

    def record(self, seq: int) -> Record:
        rows = self.session.run(select(LOG).where(LOG.c.seq == seq)) if 0 <= seq < 2**53 else []
        if rows:
            return record_at(*rows[0])
        if 0 <= seq < self.size():
            raise damaged(f"Record {seq} is missing.")
        raise StoreError(f"There is no record {seq}: the log has {self.size()}, numbered from 0.")

    def find(self, hash: str) -> Record | None:
        rows = self.session.run(_INDEXED.where(INDEX.c.hash == _key(hash)))
        return self._checked(rows[0]) if rows else None

    def stream(self, name: str, before: int | None = None) -> list[Record]:
        """A stream's records in order, with no gap; only those with a lower seq than `before`, if given."""
        rows = self.session.run(_STREAM, {"name": _key(name)})
        records = [self._checked(row) for row in rows]
        expected = None
        for record in records:
            if record.stream_previous != expected:
                raise damaged(f"The record before record {record.seq} in {name!r} is missing or changed.")
            expected = record.hash
        _require_end(name, records[-1] if records else None, self._listed_end(name))
        return records if before is None else [record for record in records if record.seq < before]

    def stream_head(self, name: str) -> Record | None:
        # Not ORDER BY seq DESC LIMIT 1, for which PostgreSQL may search backwards through the whole log.
        listed = self._listed_end(name)
        start = listed if isinstance(listed, int) else 0
        rows = self.session.run(_STREAM_FROM, {"name": _key(name), "start": start})
        head = self._checked(max(rows, key=lambda row: row[0])) if rows else None
        _require_end(name, head, listed)
        return head

    def query(
        self,
        *,
        signer: str | None = None,
        stream: str | None = None,
        kind: str | None = None,
        since: str | None = None,
        until: str | None = None,
    ) -> Iterator[Record]:
        """Records in order. `since` and `until` are inclusive, and may stop short: "2026-03" is all March."""
        equal = {"signer": signer, "stream": stream, "kind": kind}
        filters: list[ColumnElement[bool]] = [
            INDEX.c[name] == _key(value) for name, value in equal.items() if value is not None
        ]
        if since is not None:
            filters.append(INDEX.c.time >= _key(since))
        if until is not None:
            filters.append(INDEX.c.time <= _key(until) + "~")
        return map(self._checked, self.session.scan(_INDEXED.where(*filters).order_by(INDEX.c.seq)))

    def since(self, start: int, kinds: Collection[str]) -> Iterator[Record]:
        """The records of these kinds from number `start` on, in order."""
        # The kinds are no condition on an index, which would be read from its start for each of them.
        wanted = _INDEXED.where(INDEX.c.seq >= start, (INDEX.c.kind + "").in_(kinds))
        return map(self._checked, self.session.scan(wanted.order_by(INDEX.c.seq)))

    def has_file(self, sha256: str) -> bool:
        return bool(self.session.run(_FILE_PARTS, {"digest": _key(sha256)}))

    def file(self, sha256: str) -> bytes:
        """A raw file, checked against its hash."""
        statement = select(RAW_FILE.c.data).where(RAW_FILE.c.sha256 == _key(sha256)).order_by(RAW_FILE.c.part)
        parts = [row[0] for row in self.session.scan(statement, batch=8)]
        if not parts:
            raise damaged(f"Raw file {sha256} is missing.")
        if all(isinstance(part, bytes) for part in parts):
            data = b"".join(parts)
            if hashlib.sha256(data).hexdigest() == sha256:
                return data
        raise damaged(f"Raw file {sha256} no longer has that hash.")

    def summaries(self, prefix: str = "", *, skip_damaged: bool = False) -> Iterator[StreamRow]:
        """The streams' rows by name. `skip_damaged` is for a caller whose `walk` has reported those."""
        statement = select(STREAMS).order_by(STREAMS.c.stream)
        if prefix:
            statement = statement.where(STREAMS.c.stream >= _key(prefix))
        for row in self.session.scan(statement):
            if isinstance(row[0], str) and not row[0].startswith(prefix):
                return
            if parsed := stream_row(row):
                yield parsed
            elif not skip_damaged:
                raise damaged(f"The summary of {row[0]!r} cannot be read.")

    def summary(self, stream: str) -> StreamRow | None:
        rows = self.session.run(select(STREAMS).where(STREAMS.c.stream == _key(stream)))
        parsed = stream_row(rows[0]) if rows else None
        if rows and parsed is None:
            raise damaged(f"The summary of {stream!r} cannot be read.")
        return parsed

    def root(self, size: int) -> bytes:
        """The Merkle root over the first `size` records, from the stored nodes, which `walk` checks."""
        return self._hashes([(0, size)], size)[0]

    def inclusion(self, seq: int, size: int) -> list[bytes]:
        if not 0 <= seq < size:
            raise InputError(f"Record {seq} is not among the first {size}.")
        return self._hashes(merkle.inclusion_spans(seq, size), size)

    def consistency(self, old: int, new: int) -> list[bytes]:
        if not 0 < old <= new:
            raise InputError(f"There is no proof from a log of {old} records to one of {new}.")
        return self._hashes(merkle.consistency_spans(old, new), new)

    def _hashes(self, spans: Sequence[merkle.Span], size: int) -> list[bytes]:
        if not 0 <= size <= self.size():
            raise InputError(f"The log has {self.size()} records, not {size}.")
        parts = [merkle.subtrees(*span) for span in spans]
        nodes = self._nodes([subtree for part in parts for subtree in part])
        return [merkle.fold([nodes[subtree] for subtree in part]) for part in parts]

    def _nodes(self, subtrees: Sequence[merkle.Subtree]) -> dict[merkle.Subtree, bytes]:
        rows = self.session.run(_NODES, {"places": sorted({seq for seq, _ in subtrees})})
        stored = {seq: hashes for seq, hashes in rows if isinstance(hashes, bytes)}
        nodes = {}
        for seq, height in subtrees:
            node = stored.get(seq, b"")[height * merkle.HASH_SIZE :][: merkle.HASH_SIZE]
            if len(node) != merkle.HASH_SIZE:
                raise damaged(f"A Merkle node of record {seq} is missing.")
            nodes[seq, height] = node
        return nodes

    def _checked(self, row: Row) -> Record:
        if row[-1] is None:
            raise damaged(f"Record {row[0]} is missing.")
        record = self._record_at(row[0], row[-1])
        if index_row(record) != tuple(row[:-1]):
            raise damaged(f"Record {record.seq} does not match its index row.")
        return record

    def _listed_end(self, name: str) -> object:
        rows = self.session.run(_LISTED_END, {"name": _key(name)})
        return rows[0][0] if rows else None


def _require_end(name: str, head: Record | None, listed: object) -> None:
    if listed != (head.seq if head else None):
        raise damaged(f"The index and the list of streams disagree on where {name!r} ends.")
