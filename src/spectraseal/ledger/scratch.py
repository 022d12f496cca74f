"""A dictionary that spills to a temporary file, so that checking a long log needs little memory."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from spectraseal.errors import StoreError

IN_MEMORY = 20_000  # entries in each of the two generations


class Scratch:
    """A mapping from text to text. Entries that were recently added or read stay in memory."""

    def __init__(self) -> None:
        self._young: dict[str, str] = {}
        self._old: dict[str, str] = {}
        self._disk: sqlite3.Connection | None = None

    def put(self, key: str, value: str) -> None:
        self._young[key] = value
        if len(self._young) >= IN_MEMORY:
            self._spill(self._old)
            self._old, self._young = self._young, {}

    def get(self, key: str) -> str | None:
        value = self._young.get(key)
        if value is None:
            value = self._old.get(key)
        if value is None and self._disk:
            try:
                row = self._disk.execute("SELECT value FROM scratch WHERE key = ?", (key,)).fetchone()
            except sqlite3.Error as error:
                raise _no_room(error) from None
            if row:
                value = row[0]
                self.put(key, row[0])
        return value

    def items(self) -> Iterator[tuple[str, str]]:
        """Every entry, by key."""
        recent = self._old | self._young
        if self._disk is None:
            yield from sorted(recent.items())
            return
        self._spill(recent)
        with _temporary_space():
            yield from self._disk.execute("SELECT key, value FROM scratch ORDER BY key")

    def close(self) -> None:
        if self._disk:
            self._disk.close()

    def _spill(self, entries: dict[str, str]) -> None:
        if not entries:
            return
        with _temporary_space():
            if self._disk is None:
                self._disk = sqlite3.connect("", check_same_thread=False)  # a file that deletes itself
                self._disk.execute("PRAGMA journal_mode = OFF")
                self._disk.execute("CREATE TABLE scratch (key TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID")
            rows = ((key, entries[key]) for key in sorted(entries))
            self._disk.executemany("REPLACE INTO scratch VALUES (?, ?)", rows)


@contextmanager
def _temporary_space() -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise _no_room(error) from None


def _no_room(error: sqlite3.Error) -> StoreError:
    return StoreError(f"The check cannot use its temporary file ({error}). Free space in the temp folder.")
