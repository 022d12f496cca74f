"""A lab: its store, read through the rules, and the session in which one person signs."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import CASE_PREFIX, GOVERNANCE, Body, Entry, case_stream
from spectraseal.casework.records.judge import advance, citations, judge, require_may_sign
from spectraseal.casework.records.registry import entry_of
from spectraseal.errors import RefusedError, StoreError
from spectraseal.ledger import record as records
from spectraseal.ledger.keys import Identity, KeyFolder, SigningKey
from spectraseal.ledger.store import Store, View

B = TypeVar("B", bound=Body)

Files = Mapping[str, bytes]  # by SHA-256


def load(view: View, stream: str = GOVERNANCE, before: int | None = None) -> tuple[Governance, Case | None]:
    """The governance and one case, as of `before` records.

    Every record is judged again as it is read, so no step builds on an altered one.
    """
    lab, case = Governance(), None
    own = view.stream(stream, before) if stream.startswith(CASE_PREFIX) else []
    for record in heapq.merge(view.stream(GOVERNANCE, before), own, key=lambda record: record.seq):
        try:
            entry = entry_of(record)
            judge(entry, lab, case)
        except RefusedError as error:
            raise StoreError(
                f"Record {record.seq} ({record.kind}) cannot be trusted. {error} Next: spectraseal verify"
            ) from None
        case = advance(entry, lab, case)
    return lab, case


class Lab:
    """An open lab. `location` is a folder, or a postgresql:// URL."""

    def __init__(self, location: str | Path) -> None:
        self.store = Store.open(str(location))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def governance(self) -> Governance:
        with self.store.read() as view:
            return _set_up(load(view)[0])

    def case(self, case_id: str, before: int | None = None) -> tuple[Governance, Case]:
        """A case, with the governance of the same moment: now, or when the log had `before` records."""
        with self.store.read() as view:
            lab, case = load(view, case_stream(case_id), before)
        if case is None:
            raise RefusedError(f"The lab has no case '{case_id}'. See: spectraseal case list")
        return lab, case

    def cases(self) -> Iterator[dict[str, str]]:
        """Each case's id, customer, opening time, status and what it is waiting for."""
        with self.store.read() as view:
            for row in view.summaries(CASE_PREFIX):
                yield row.summary

    def file(self, sha256: str) -> bytes:
        with self.store.read() as view:
            return view.file(sha256)

    def session(self, person: str, passphrase: str, keys: str | Path | None = None) -> "Session":
        """Unlock a person's key, from the folder `keys` or the default one."""
        key = require_may_sign(self.governance(), person).key
        folder = KeyFolder(None if keys is None else Path(keys))
        return Session(self, person, key.credential.name, folder.load(key.id, passphrase), folder)


def _set_up(lab: Governance) -> Governance:
    if not lab.fingerprint:
        raise StoreError("The store holds no lab: its first record is missing. Next: spectraseal verify")
    return lab


@dataclass(frozen=True)
class Signer:
    id: str
    name: str
    key: SigningKey


def append(
    store: Store, signer: Signer, bodies: Sequence[B], files: Files, lab_id: str | None = None
) -> list[Entry[B]]:
    """Sign and store records of one stream, with their files: all of them or, if a rule refuses, none."""
    entries = []
    with store.write() as tx:
        stream = bodies[0].stream
        lab, case = load(tx, stream)
        for body in bodies:
            head, stream_head = tx.head(), tx.stream_head(stream)
            cited = tuple(sorted(body.cited_files()))
            draft = records.Draft(
                kind=body.kind,
                schema=body.schema_version,
                stream=stream,
                signer=signer.id,
                name=signer.name,
                meaning=body.signature_meaning(),
                body=body.to_json(),
                relies=citations(body, lab),
                files=cited,
            )
            record = records.seal(
                draft,
                lab=lab_id or lab.lab_id,
                seq=head.seq + 1 if head else 0,
                time=records.now(),
                previous=head.hash if head else None,
                stream_previous=stream_head.hash if stream_head else None,
                key=signer.key,
            )
            # Judge what a verifier will read, not what was meant.
            stored = entry_of(record)
            judge(stored, lab, case)
            case = advance(stored, lab, case)
            tx.append(
                record, {sha: files[sha] for sha in cited if sha in files}, case.summary() if case else {}
            )
            entries.append(Entry(record, body))
    return entries


@dataclass(frozen=True)
class Session:
    """One person's unlocked key. Every function that writes to a lab takes a session."""

    lab: Lab
    person: str
    name: str
    identity: Identity
    keys: KeyFolder

    def require(self, kind: type[Body]) -> Governance:
        """The lab's governance, if this person may sign `kind`. Lets a long step refuse before it starts."""
        lab = self.lab.governance()
        require_may_sign(lab, self.person, kind)
        return lab

    def case(self, case_id: str, kind: type[Body]) -> tuple[Governance, Case]:
        """A case, if this person may sign `kind`."""
        lab, case = self.lab.case(case_id)
        require_may_sign(lab, self.person, kind)
        return lab, case

    def append(self, body: B, files: Files | None = None) -> Entry[B]:
        return self.append_all([body], files)[0]

    def append_all(self, bodies: Sequence[B], files: Files | None = None) -> list[Entry[B]]:
        return append(self.lab.store, Signer(self.person, self.name, self.identity.key), bodies, files or {})
