"""Go through a step with no key and no write, to see what its cases would look like afterwards."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import count
from typing import Self, cast

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.uses import index as run_index
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import B, Files, Lab, Session, load
from spectraseal.casework.records.body import Body, Entry, case_stream
from spectraseal.casework.records.judge import advance, require_may_sign
from spectraseal.ledger.keys import Identity, KeyFolder
from spectraseal.ledger.record import now


class _RehearsedLab(Lab):
    """A lab whose cases also show the rehearsed records. Those are unsigned, and exist only in this object."""

    def __init__(self, lab: Lab, person: str) -> None:
        self.store = lab.store
        governance = lab.governance()
        key = require_may_sign(governance, person).key
        self.name = key.credential.name
        self._pattern = replace(
            key.bound_by.record, envelope=b"", payload=b"", signature=b"", body={}, key_id=key.id
        )
        self._person = person
        self._entries: dict[str, list[Entry[Body]]] = defaultdict(list)
        self._files: dict[str, bytes] = {}
        with self.store.read() as view:
            self._numbers = count(view.size())

    def add(self, body: B, files: Files) -> Entry[B]:
        seq = next(self._numbers)
        record = replace(
            self._pattern,
            hash=sha256(f"rehearsed {seq}".encode()).hexdigest(),
            kind=body.kind,
            schema=body.schema_version,
            stream=body.stream,
            seq=seq,
            time=now(),
            signer=self._person,
            name=self.name,
        )
        self._entries[body.stream].append(Entry(record, body))
        self._files |= {digest: files[digest] for digest in body.cited_files() if digest in files}
        return Entry(record, body)

    def case(
        self, case_id: str, before: int | None = None, *, elsewhere: bool = True
    ) -> tuple[Governance, Case]:
        stream = case_stream(case_id)
        if before is not None or stream not in self._entries:
            return super().case(case_id, before, elsewhere=elsewhere)
        with self.store.read() as view:
            lab, case = load(view, stream)
            for entry in self._entries[stream]:
                case = advance(entry, lab, case)
            if elsewhere:
                run_index.recall(view, lab, case)
        assert case is not None
        return lab, case

    def file(self, sha256: str) -> bytes:
        return self._files[sha256] if sha256 in self._files else super().file(sha256)


@dataclass(frozen=True)
class _RehearsedSession(Session):
    lab: _RehearsedLab

    def append_all(self, bodies: Sequence[B], files: Files | None = None) -> list[Entry[B]]:
        return [self.lab.add(body, files or {}) for body in bodies]

    @contextmanager
    def batch(self) -> Iterator[Self]:
        yield self


def rehearsal(lab: Lab, person: str) -> Session:
    """A session that signs and stores nothing. Read the outcome through its own `lab`.

    The rules do not judge its records, so the real step may still be refused.
    """
    rehearsed = _RehearsedLab(lab, person)
    no_key, no_folder = cast("Identity", None), cast("KeyFolder", None)
    return _RehearsedSession(rehearsed, person, rehearsed.name, no_key, no_folder)
