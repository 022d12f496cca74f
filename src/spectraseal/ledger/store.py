"""A lab's store: a folder that holds lab.sqlite, or a PostgreSQL database."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

from spectraseal.errors import StoreError
from spectraseal.ledger import schema
from spectraseal.ledger.database import Database
from spectraseal.ledger.location import DATABASE_FILE, Location, parse_location
from spectraseal.ledger.transaction import Transaction
from spectraseal.ledger.view import StreamRow, View

__all__ = ["Store", "StreamRow", "Transaction", "View"]


class Store:
    """Get one from `create` or `open`. Threads may share it."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._current = threading.local()
        self._is_current = False  # until a transaction has seen this version's schema

    @classmethod
    def create(cls, location: str | Path) -> Self:
        """A store with no record yet. A folder is made if need be; a PostgreSQL database must exist."""
        place = parse_location(location)
        with file_errors(place):
            if place.folder:
                place.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as on_failure:
            store = cls(Database(place, create=True))
            on_failure.callback(store.close)
            with store.write() as tx:
                schema.create_schema(tx.session)
            on_failure.pop_all()
        return store

    @classmethod
    def open(cls, location: str | Path) -> Self:
        """An existing store. An older schema is read as it is, and migrated by the first write."""
        place = parse_location(location)
        no_lab = StoreError(f"There is no lab at {place.shown}. Check the location, or set up a lab there.")
        with file_errors(place):
            if place.folder and not (place.folder / DATABASE_FILE).is_file():
                raise no_lab
        with ExitStack() as on_failure:
            store = cls(Database(place))
            on_failure.callback(store.close)
            with store.read() as view:
                revision = schema.stored_revision(view.session)
            if revision is None:
                raise no_lab
            on_failure.pop_all()
        return store

    @property
    def location(self) -> str:
        """Where the store is, without any password."""
        return self._database.location.shown

    @contextmanager
    def read(self) -> Iterator[View]:
        """One consistent snapshot. Inside another `read` or `write` of this thread, it is that same one."""
        if current := getattr(self._current, "view", None):
            yield current
            return
        with self._database.session(write=False) as session:
            self._is_current = self._is_current or schema.stored_revision(session) == schema.REVISION
            with self._holding(View(session, is_current=self._is_current)) as view:
                yield view

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Wait to be the only writer. When the block ends without an error, its work is on disk."""
        if getattr(self._current, "view", None):
            raise RuntimeError("A write inside a read or write of the same store would wait for itself.")
        with self._database.session(write=True) as session:
            # A newer version on another workstation may have migrated the lab since it was opened.
            behind = schema.stored_revision(session) not in (None, schema.REVISION)
            if behind and schema.may_migrate(session):
                schema.migrate(session)
                behind = False
            tx = Transaction(session, is_current=not behind)
            with self._holding(tx):
                yield tx

    @contextmanager
    def _holding(self, view: View) -> Iterator[View]:
        state = vars(self._current)  # this thread's, even if another one finishes the block
        state["view"] = view
        try:
            yield view
        finally:
            state["view"] = None

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self.location!r})"


@contextmanager
def file_errors(place: Location) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"{place.shown} cannot be used as a lab's folder ({error.strerror}).") from None
