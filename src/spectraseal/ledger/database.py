"""Connections, transactions and locks on SQLite and PostgreSQL, and their errors in plain words.

SQLite runs with its rollback journal, not WAL: the lab stays one file that can be read from a
read-only disc, and it needs no shared memory, which a network drive cannot give.
"""

import logging
import re
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from sqlalchemy import Connection, Engine, Executable, NullPool, create_engine, inspect
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from spectraseal.errors import SetupError, StoreError
from spectraseal.ledger.location import DATABASE_FILE, Location
from spectraseal.ledger.record import DamagedRecordError

LOCK_WAIT = 600.0  # seconds to wait for another writer
QUIET_WAIT = 2.0  # seconds before saying so
_LOG = logging.getLogger("spectraseal")  # with no handler, its warnings go to standard error
_WRITER_LOCK = int.from_bytes(b"specseal")
# Every look-up has an index. Without this, PostgreSQL reads a whole table that it has no statistics for
# yet, which makes the time of a copy grow with the square of the log.
_USE_INDEXES = "set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)"

Row = Sequence[Any]  # a damaged database can hold any type in any column, so each reader checks what it gets
Parameters = Mapping[str, object] | Sequence[Mapping[str, object]] | None

_BUSY = "is busy: another program has held it for too long. Try again when that has finished"
_FULL = "cannot be written: the disk is full. Free some space and try again"
_DAMAGED = "is damaged ({}). Keep it as it is, run verify, and restore a backup"
_DENIED = "does not allow this ({}). Check that you may write to it, and that it is not a read-only copy"
_LOST = "cannot be reached ({}). Check the address, the password and that the server is running"
# By what libpq says of a connection that fails.
_UNREACHED = {
    "root certificate file|certificate verify failed": (
        "cannot be reached, since the server's certificate cannot be checked ({}). Get the root certificate that "
        "signed it from the server's administrator, and add sslrootcert=FILE to the address"
    ),
    "does not match host name": (
        "cannot be reached under that name ({}). Use the host name that is in the server's certificate"
    ),
    "does not support SSL": "cannot be reached securely ({}). Ask the server's administrator to turn SSL on",
    r"^(?:[^:]*: )?invalid .*(?:value|option|range)": "has an option that libpq does not take ({}). Correct it",
}
# By SQLite's primary result code, or by the start of PostgreSQL's SQLSTATE.
_CAUSES = {
    _BUSY: ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03"),
    _FULL: ("SQLITE_FULL", "53100"),
    _DAMAGED: ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_CONSTRAINT", "XX", "23", "42P01", "42703", "42883"),
    _DENIED: ("SQLITE_READONLY", "SQLITE_PERM", "SQLITE_CANTOPEN", "42501", "25006"),
    _LOST: ("08", "57P"),
    "cannot be read or written ({}). Check the disk, its free space and the network": ("SQLITE_IOERR", "58"),
}


class Database:
    def __init__(self, location: Location, *, create: bool = False) -> None:
        self.location = location
        self.sqlite = location.folder is not None
        self._engine = _sqlite_engine(location, create) if self.sqlite else _postgres_engine(location)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def session(self, *, write: bool) -> Iterator["Session"]:
        """One transaction. It commits only if it writes and its block ends without an error."""
        try:
            connection = self._engine.connect()
        except SQLAlchemyError as error:
            raise self.explain(error) from None
        session = Session(self, connection)
        try:
            session.begin(write)
            yield session
            if write:
                session.commit()
        finally:
            session.close()

    def explain(self, error: BaseException) -> StoreError:
        cause = error.orig if isinstance(error, DBAPIError) and error.orig else error
        code = _code(cause)
        detail = _first_line(cause)
        if isinstance(cause, UnicodeDecodeError) or detail.startswith(("no such", "unsupported file")):
            text = _DAMAGED
        elif isinstance(error, DBAPIError) and error.connection_invalidated:
            text = _LOST
        else:
            fallback = "could not be used ({}). Try again, and run verify if it goes on"
            text = next((text for text, codes in _CAUSES.items() if code.startswith(codes)), fallback)
        kind = DamagedRecordError if text == _DAMAGED else StoreError
        return kind(f"The lab at {self.location.shown} {text.format(detail)}.")


class Session:
    """An open transaction, from which no driver's error escapes."""

    def __init__(self, database: Database, connection: Connection) -> None:
        self.database = database
        self.sqlite = database.sqlite
        self.connection = connection
        self.failed = False
        self._results: set[Any] = set()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        if self.connection.closed:
            raise RuntimeError("This view of the store was used after its `with` block ended.")
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error, UnicodeDecodeError) as error:
            self.failed = True
            raise self.database.explain(error) from None

    def run(self, statement: Executable | str, parameters: Parameters = None) -> list[Row]:
        with self.guarded():
            if isinstance(statement, str):
                result = self.connection.exec_driver_sql(statement)
            else:
                result = self.connection.execute(statement, parameters)
            return list(result.all()) if result.returns_rows else []

    def change(self, statement: Executable | str, parameters: Parameters = None) -> None:
        # After an error SQLite may have rolled back by itself, and would commit this statement alone.
        self._require_not_failed()
        self.run(statement, parameters)

    def scan(self, statement: Executable, batch: int = 200) -> Iterator[Row]:
        """The rows of a query, with only `batch` of them in memory at a time."""
        with self.guarded():
            result = self.connection.execute(statement, execution_options={"yield_per": batch})
        self._results.add(result)
        try:
            while True:
                with self.guarded():
                    rows = result.fetchmany(batch)
                if not rows:
                    return
                yield from rows
        finally:
            self._release(result)

    def table_names(self) -> set[str]:
        with self.guarded():
            return set(inspect(self.connection).get_table_names())

    def begin(self, write: bool) -> None:
        if self.sqlite:
            if write:
                # EXTRA also flushes the removal of the journal, which is the moment of commit.
                self._patiently("PRAGMA synchronous = EXTRA")
                self._patiently("PRAGMA fullfsync = ON")
            self._patiently("BEGIN IMMEDIATE" if write else "BEGIN")
            self._patiently("SELECT count(*) FROM sqlite_master")  # takes the snapshot
        elif write:
            self.run("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            self.run(
                f"SELECT set_config('lock_timeout', '{max(1, round(LOCK_WAIT * 1000))}', true),"
                f" {_USE_INDEXES},"
                # So that the server notices a workstation that was switched off holding the lock.
                " set_config('tcp_keepalives_idle', '60', true),"
                " CASE WHEN current_setting('synchronous_commit') = 'off'"
                " THEN set_config('synchronous_commit', 'on', true) END"
            )
            self._take_writer_lock()
        else:
            self.run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            self.run(f"SELECT {_USE_INDEXES}")  # takes the snapshot

    def commit(self) -> None:
        self._require_not_failed()
        self._release(*self._results)
        try:
            if self.sqlite:
                self._patiently("COMMIT")
            with self.guarded():
                self.connection.commit()
        except StoreError as error:
            if not self.connection.invalidated:
                raise
            raise StoreError(f"{error} The step may have been recorded: look before you repeat it.") from None

    def close(self) -> None:
        self._release(*self._results)
        with suppress(SQLAlchemyError):
            self.connection.close()

    def _release(self, *results: Any) -> None:
        """Close unfinished scans, which in SQLite would keep the file locked."""
        for result in results:
            if result in self._results:
                self._results.discard(result)
                with suppress(SQLAlchemyError):
                    result.close()

    def _require_not_failed(self) -> None:
        if self.failed:
            raise StoreError("Nothing was recorded, because an earlier part of this step failed.")

    def _take_writer_lock(self) -> None:
        if self.run(f"SELECT pg_try_advisory_xact_lock({_WRITER_LOCK})")[0][0]:
            return
        timer = threading.Timer(QUIET_WAIT, self._say_waiting)
        timer.start()
        try:
            self.run(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
        finally:
            timer.cancel()

    def _say_waiting(self) -> None:
        _LOG.warning(
            "Waiting for the lab at %s, which another program is using, for up to %g minutes. Ctrl-C stops this.",
            self.database.location.shown,
            round(LOCK_WAIT / 60, 2),
        )

    def _patiently(self, sql: str) -> None:
        """Wait for SQLite's lock in short turns, between which Ctrl-C works."""
        start, announced = time.monotonic(), False
        with self.guarded():
            while True:
                try:
                    self.connection.exec_driver_sql(sql).close()
                    return
                except DBAPIError as error:
                    waited = time.monotonic() - start
                    if not _code(error.orig).startswith("SQLITE_BUSY") or waited > LOCK_WAIT:
                        raise
                    if waited > QUIET_WAIT and not announced:
                        self._say_waiting()
                        announced = True
                    time.sleep(0.002)


def _code(error: BaseException | None) -> str:
    return str(getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or "")


def _first_line(error: BaseException) -> str:
    return " ".join(str(error).strip().partition("\n")[0].split()).rstrip(".") or type(error).__name__


def _sqlite_engine(location: Location, create: bool) -> Engine:
    assert location.folder is not None
    address = (location.folder / DATABASE_FILE).as_uri()
    if not address.startswith("file:///"):  # a Windows share: SQLite wants the server as part of the path
        address = address.replace("file://", "file:////", 1)

    def connect() -> sqlite3.Connection:
        mode = "rwc" if create else "rw"  # rw falls back to reading where the file is write-protected
        connection = sqlite3.connect(
            f"{address}?mode={mode}", uri=True, timeout=0.1, isolation_level=None, check_same_thread=False
        )
        # Text that is not UTF-8 is damage to report with its place, not a reason to stop reading.
        connection.text_factory = partial(str, encoding="utf-8", errors="surrogateescape")
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=NullPool, hide_parameters=True)


def _postgres_engine(location: Location) -> Engine:
    try:
        import psycopg
    except ImportError:
        raise SetupError(
            'A lab on PostgreSQL needs its driver. Install it with: pip install "spectraseal[postgres]"'
        ) from None

    def connect() -> Any:
        options: dict[str, Any] = {"connect_timeout": "15", **location.options, "client_encoding": "UTF8"}
        try:
            # No prepared statements: a plan made while the log was short would stay in use as it grows.
            return psycopg.connect(prepare_threshold=None, **options)
        except (psycopg.Error, UnicodeError) as error:
            detail = _first_line(error)
        # Raised out here so that the driver's error, which holds the password, is not chained to it.
        text = next((text for sign, text in _UNREACHED.items() if re.search(sign, detail)), _LOST)
        raise StoreError(f"The lab at {location.shown} {text.format(detail)}.")

    return create_engine(
        "postgresql+psycopg://", creator=connect, pool_pre_ping=True, max_overflow=-1, hide_parameters=True
    )
