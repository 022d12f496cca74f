"""Check everything about a store that needs no knowledge of people or kinds of record.

1. The database file is intact, and has its tables.
2. Every raw file has the hash that it is kept under.
3. Each record parses, sits in its place, is of this lab, and links to the log and to its stream; what it
   cites comes before it; its index row and Merkle nodes are right.
4. Nothing is left over: no projection row without a record, and no raw file that no record cites.

Signatures, rules and the contents of summaries are for the caller, who gets each record in turn. The
log is checked against itself alone, so a damaged projection cannot hide a fault in it, or invent one.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import groupby

from sqlalchemy import Table, func, select

from spectraseal.ledger.database import Row
from spectraseal.ledger.guards import unguarded_tables
from spectraseal.ledger.merkle import HASH_SIZE, Frontier, leaf_hash
from spectraseal.ledger.problems import Findings, Problem
from spectraseal.ledger.record import DamagedRecordError, Record, parse_record
from spectraseal.ledger.scratch import Scratch
from spectraseal.ledger.tables import (
    ADDED_LATER,
    INDEX,
    LOG,
    MERKLE,
    METADATA,
    PROJECTIONS,
    RAW_FILE,
    STREAMS,
)
from spectraseal.ledger.view import View, index_row, stream_row
from spectraseal.progress import Progress, silent

__all__ = ["CHECKING_RECORDS", "Problem", "guard_warnings", "walk"]

CHECKING_RECORDS = "Checking records"  # the task under which `walk` reports its progress through the log

_UNCITED, _CITED, _ALTERED = "uncited", "cited", "altered"


def walk(
    view: View, report: Callable[[Problem], None], progress: Progress = silent, tree: Frontier | None = None
) -> Iterator[Record]:
    """Yield each record that parses, in stored order, and report what is wrong on the way.

    The check is complete only when the iterator is exhausted. Memory does not grow with the log.
    `tree` is an empty one, for a caller who wants the roots: they are right until the first problem.
    """
    findings = Findings(report)
    with closing(Scratch()) as seen, closing(Scratch()) as ends, closing(Scratch()) as files:
        check = _Walk(view, findings, progress, tree or Frontier(), seen, ends, files)
        try:
            yield from check.run()
        except DamagedRecordError as error:
            report(Problem(None, None, f"The check had to stop after {check.tree.size} records. {error}"))
    findings.finish()


def guard_warnings(view: View) -> list[str]:
    """A warning for each table that the database no longer protects."""
    return [
        f"The database no longer refuses changes to its table {table}: the guard was removed or altered. "
        "Find out who did that and why. Rebuilding the projections puts it back."
        for table in unguarded_tables(view.session)
    ]


class _Beside:
    """A projection with a row for each record, read in step with the log."""

    def __init__(self, rows: Iterator[Row], what: str, findings: Findings) -> None:
        self._rows, self._what, self._findings = rows, what, findings
        self._next = next(rows, None)

    def take(self, seq: int) -> Row | None:
        while (row := self._next) is not None:
            if row[0] == seq:
                self._next = next(self._rows, None)
                return row
            if isinstance(row[0], int) and row[0] > seq:
                break
            self._leftover(row)
        return None

    def finish(self) -> None:
        while self._next is not None:
            self._leftover(self._next)

    def _leftover(self, row: Row) -> None:
        text = (
            f"There is {self._what} for record {row[0]!r}, which is not in the log: "
            "the record was removed, or the row was added."
        )
        seq = row[0] if isinstance(row[0], int) else None
        self._findings.add(f"cases of {self._what} with no record", Problem(seq, None, text, True))
        self._next = next(self._rows, None)


class _Walk:
    def __init__(
        self,
        view: View,
        findings: Findings,
        progress: Progress,
        tree: Frontier,
        seen: Scratch,
        ends: Scratch,
        files: Scratch,
    ) -> None:
        self.view, self.findings, self.progress = view, findings, progress
        self.seen = seen  # the hash of each record so far
        self.ends = ends  # for each stream, the hash and then the seq of its last record so far
        self.files = files  # the state of each raw file
        self.tables = view.session.table_names()
        self.tree = tree
        self.lab: str | None = None
        # The place of the last fault. Merkle nodes over it must differ, so are not reported.
        self.last_fault = -1
        self.last_hole = -1  # the last place whose record is missing, unreadable or out of order

    def run(self) -> Iterator[Record]:
        self._check_database()
        if LOG.name not in self.tables:
            return
        self._hash_files()
        yield from self._records()
        self._check_stream_rows()
        for sha256, state in self.files.items():
            if state in (_UNCITED, _ALTERED + _UNCITED):
                self._add("stray raw files", None, f"No record cites raw file {sha256}.")

    def _add(self, sort: str, at: Record | int | None, text: str, *, projection: bool = False) -> None:
        seq, hash = (at.seq, at.hash) if isinstance(at, Record) else (at, None)
        self.findings.add(sort, Problem(seq, hash, text, projection))

    def _rows(self, table: Table, batch: int = 200) -> Iterator[Row]:
        if table.name not in self.tables:
            return iter(())
        return self.view.session.scan(select(table).order_by(*table.primary_key), batch)

    def _check_database(self) -> None:
        for name, table in METADATA.tables.items():
            if name not in self.tables and (self.view.is_current or table not in ADDED_LATER):
                remade = table in (*PROJECTIONS, *ADDED_LATER)
                self._add("missing tables", None, f"Table {name} is missing.", projection=remade)
        if self.view.session.sqlite:
            # The only way to see that SQLite's own indexes, which answer look-ups, agree with its tables.
            self.progress("Checking the database file", 0, 1)
            try:
                rows = self.view.session.run("PRAGMA integrity_check(5)")
                faults = [f"The database file is damaged: {row[0]!r}." for row in rows if row[0] != "ok"]
            except DamagedRecordError as error:
                faults = [str(error)]  # the records may still be readable, and show where
            for text in faults:
                self._add("faults in the file", None, text)
            self.progress("Checking the database file", 1, 1)

    def _hash_files(self) -> None:
        if RAW_FILE.name not in self.tables:
            return
        total, done = self.view.session.run(select(func.count()).select_from(RAW_FILE))[0][0], 0
        for name, parts in groupby(self._rows(RAW_FILE, batch=8), key=lambda row: row[0]):
            digest, intact = hashlib.sha256(), True
            for expected, (_, part, data) in enumerate(parts):
                if part == expected and isinstance(data, bytes) and (data or part == 0):
                    digest.update(data)
                else:
                    intact = False
                done += 1
                self.progress("Checking raw files", done, total)
            if not (isinstance(name, str) and re.fullmatch("[0-9a-f]{64}", name)):
                name = ascii(name)
            self.files.put(name, _UNCITED if intact and digest.hexdigest() == name else _ALTERED + _UNCITED)

    def _records(self) -> Iterator[Record]:
        total = self.view.size()
        index = _Beside(self._rows(INDEX), "an index row", self.findings)
        nodes = _Beside(self._rows(MERKLE), "a Merkle node", self.findings)
        before: Record | None = None  # the record in the place before, if it is intact
        for seq, envelope in self._rows(LOG):
            if not isinstance(seq, int) or seq < self.tree.size:
                self._add("rows out of place", None, f"The log has a row at the impossible place {seq!r}.")
                continue
            if seq != self.tree.size:
                self._gap(self.tree.size, seq - 1)
                before = None
            if not seq & 1023:
                self.progress(CHECKING_RECORDS, seq, total)
            row, stored_nodes = index.take(seq), nodes.take(seq)
            record = self._parse(seq, envelope)
            if record is not None and record.seq == seq:
                self._check_links(record, before)
                self._check_projections(record, row, stored_nodes)
                before = record
            else:
                self.last_fault = self.last_hole = seq
                self.tree.size = seq + 1
                before = None
            if record is not None:
                if record.relies or record.files:
                    self._check_citations(record)
                self.seen.put(record.hash, "")
                self.ends.put(record.stream, f"{record.hash}{seq}")
                yield record
        index.finish()
        nodes.finish()
        self.progress(CHECKING_RECORDS, total, total)

    def _gap(self, first: int, last: int) -> None:
        which = f"Record {first} is" if first == last else f"Records {first} to {last} are"
        self._add("gaps", first, f"{which} missing from the log.")
        self.last_fault = self.last_hole = last
        self.tree.size = last + 1

    def _parse(self, seq: int, envelope: object) -> Record | None:
        try:
            record = parse_record(envelope)
        except DamagedRecordError as error:
            self._add("unreadable records", seq, f"Record {seq} cannot be read. {error}")
            return None
        if record.seq != seq:
            text = f"Record {seq} is not in its place, which contains the one signed as record {record.seq}."
            self.findings.add("records out of order", Problem(seq, record.hash, text))
        return record

    def _check_links(self, record: Record, before: Record | None) -> None:
        seq = record.seq
        if record.lab != self.lab:
            if self.lab is None:
                self.lab = record.lab
            elif before is None or before.lab != record.lab:
                text = f"Record {seq} is of lab {record.lab!r}, but the log began as that of {self.lab!r}."
                self._add("records of another lab", record, text)
        if before is not None and record.previous != before.hash:
            text = f"Record {seq} does not link to record {seq - 1}: one of the two was changed or replaced."
            self._add("broken links", record, text)
        elif seq == 0 and record.previous is not None:
            self._add("broken links", record, "Record 0 links to an earlier record, but must be the first.")
        end = self.ends.get(record.stream)
        if record.stream_previous != (end and end[:64]):
            end_seq = int(end[64:]) if end else -1
            # Otherwise the gap, which is already reported, explains it.
            if self.last_hole < 0 or self.last_hole < end_seq:
                found = f"record {end_seq}" if end else "nothing"
                text = f"Record {seq} does not link to what comes before it in {record.stream!r}: {found}."
                self._add("broken links in streams", record, text)

    def _check_projections(self, record: Record, row: Row | None, stored: Row | None) -> None:
        seq = record.seq
        if (row is None or row[:] != index_row(record)) and INDEX.name in self.tables:
            if row is None:
                text = f"Record {seq} has no index row."
            else:
                pairs = zip(INDEX.c.keys(), row, index_row(record), strict=True)
                names = ", ".join(name for name, actual, expected in pairs if actual != expected)
                text = f"Record {seq} and its index row differ in {names}: one of the two was changed."
            self._add("faults in the index", record, text, projection=True)
        computed = self.tree.add(leaf_hash(record.envelope))
        hashes = stored[1] if stored else None
        if hashes != computed and MERKLE.name in self.tables:
            fresh = (seq - self.last_fault).bit_length() * HASH_SIZE
            if (
                not isinstance(hashes, bytes)
                or len(hashes) != len(computed)
                or hashes[:fresh] != computed[:fresh]
            ):
                fault = "do not match it: one of the two was changed" if stored else "are missing"
                text = f"The Merkle nodes of record {seq} {fault}."
                self._add("faults in the Merkle tree", record, text, projection=True)
                self.last_fault = seq

    def _check_citations(self, record: Record) -> None:
        for hash in record.relies:
            if self.seen.get(hash) is None:
                text = f"Record {record.seq} relies on {hash}, which is not earlier in the log."
                self._add("citations of missing records", record, text)
                self.seen.put(hash, "")  # once is enough, however many records cite it
        for sha256 in record.files:
            state = self.files.get(sha256)
            if state == _UNCITED:
                self.files.put(sha256, _CITED)
            elif state != _CITED:
                fault = "was altered: it no longer has that hash" if state else "is missing"
                text = f"Raw file {sha256}, which record {record.seq} cites, {fault}."
                self._add("citations of missing or altered raw files", record, text)
                if state:
                    self.files.put(sha256, _ALTERED)

    def _check_stream_rows(self) -> None:
        """Both lists are in the order of their names' code points, so they are merged."""
        if STREAMS.name not in self.tables:
            return
        ends = self.ends.items()
        end = next(ends, None)

        def fault(seq: object, text: str) -> None:
            at = seq if isinstance(seq, int) else None
            self._add("faults in the list of streams", at, text, projection=True)

        def unlisted(name: str, value: str) -> None:
            fault(
                int(value[64:]),
                f"{name!r}, which ends at record {value[64:]}, is not in the list of streams.",
            )

        for row in self._rows(STREAMS):
            name, head_seq = row[0], row[1]
            while end is not None and isinstance(name, str) and end[0] < name:
                unlisted(*end)
                end = next(ends, None)
            if end is None or end[0] != name:
                fault(
                    head_seq, f"The list of streams has {name!r} at record {head_seq!r}, but the log has not."
                )
                continue
            seq = int(end[1][64:])
            if head_seq != seq:
                fault(seq, f"{name!r} ends at record {seq}, but the list of streams says {head_seq!r}.")
            elif stream_row(row) is None:
                fault(seq, f"The summary of {name!r}, which ends at record {seq}, cannot be read.")
            end = next(ends, None)
        while end is not None:
            unlisted(*end)
            end = next(ends, None)
