"""A stream's admitted records, by hash and by kind. Pure."""

from typing import TypeVar, cast

from spectraseal.casework.records.body import Body, Entry
from spectraseal.errors import RefusedError

B = TypeVar("B", bound=Body)


class Entries:
    """Each subject that keeps state extends `apply`."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry[Body]] = {}  # by hash, in the log's order
        self.head = ""
        self._by_kind: dict[type, list[Entry[Body]]] = {}  # under each of its classes

    def apply(self, entry: Entry[Body]) -> None:
        """Take in a record that the rules have admitted."""
        self.entries[entry.hash] = entry
        for kind in type(entry.body).__mro__:
            self._by_kind.setdefault(kind, []).append(entry)
        self.head = entry.hash

    def all(self, kind: type[B]) -> list[Entry[B]]:
        return cast("list[Entry[B]]", list(self._by_kind.get(kind, ())))

    def get(self, kind: type[B], record_hash: str) -> Entry[B]:
        entry = self.entries.get(record_hash)
        if entry is None or not isinstance(entry.body, kind):
            wanted = getattr(kind, "kind", "resource")
            raise RefusedError(f"It cites {record_hash[:12]}, which is no {wanted} record of this lab.")
        return cast("Entry[B]", entry)
