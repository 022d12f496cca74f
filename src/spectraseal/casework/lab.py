"""A lab: its store, read through the rules, and the session in which one person signs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self, TypeVar
from weakref import WeakKeyDictionary

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.uses import index as run_index
from spectraseal.casework.governance import Governance
from spectraseal.casework.people.kinds import LabUpgraded
from spectraseal.casework.proof.restores import unrecorded_restore
from spectraseal.casework.records.body import CASE_PREFIX, GOVERNANCE, Body, Entry, case_stream
from spectraseal.casework.records.judge import advance, citations, require_may_sign
from spectraseal.casework.records.reading import admit, state_of
from spectraseal.casework.sequences.ties import Ties
from spectraseal.errors import RefusedError, StoreError
from spectraseal.ledger import record as records
from spectraseal.ledger.keys import Identity, KeyFolder
from spectraseal.ledger.marks import Mark
from spectraseal.ledger.record import Record
from spectraseal.ledger.signatures import SigningKey
from spectraseal.ledger.store import Store, Transaction, View
from spectraseal.version import ENGINE, VERSION

B = TypeVar("B", bound=Body)

Files = Mapping[str, bytes]  # by SHA-256

_GOVERNANCE_READ: WeakKeyDictionary[View, list[Record]] = WeakKeyDictionary()


def _governance(view: View) -> list[Record]:
    """The governance records. They are read once in a snapshot, unless it has been added to."""
    known = _GOVERNANCE_READ.get(view)
    if not known or known[-1] != view.stream_head(GOVERNANCE):
        known = _GOVERNANCE_READ[view] = view.stream(GOVERNANCE)
    return known


def load(
    view: View, stream: str = GOVERNANCE, before: int | None = None, *, elsewhere: bool = True
) -> tuple[Governance, Case | None]:
    """The governance and one case, as of `before` records. See `Lab.case` for `elsewhere`.

    Every record is judged as it is read, so no step builds on an altered one.
    """
    governance = [record for record in _governance(view) if before is None or record.seq < before]
    lab, case, _ = state_of(governance, view.stream(stream, before) if stream.startswith(CASE_PREFIX) else [])
    if elsewhere:
        run_index.recall(view, lab, case, before)
    return lab, case


def find_case(view: View, case_id: str) -> Case | None:
    stream = case_stream(case_id)
    return load(view, stream, elsewhere=False)[1] if view.stream_head(stream) else None


def entries_of(view: View, others: Iterable[Record]) -> list[Entry[Body]]:
    """Records of no case, in the log's order, each judged against the governance of its time."""
    return state_of(_governance(view), others)[2]


def newest_first(view: View, stream: str, kind: type[B]) -> Iterator[Entry[B]]:
    """The records of one kind in a stream of no case. Each is read only when the caller reaches it."""
    record = view.stream_head(stream)
    while record is not None:
        for entry in entries_of(view, [record]):
            if isinstance(entry.body, kind):
                yield Entry(record, entry.body)
        record = view.find(record.stream_previous) if record.stream_previous else None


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
            lab = load(view)[0]
        if not lab.fingerprint:
            raise StoreError("The store has no lab: its first record is missing. Next: spectraseal verify")
        return lab

    def case(
        self, case_id: str, before: int | None = None, *, elsewhere: bool = True
    ) -> tuple[Governance, Case]:
        """A case, with the governance of the same moment: now, or when the log had `before` records.

        Only cautions need to know where else the case's runs were used, and `elsewhere=False` saves that slow look-up.
        """
        with self.store.read() as view:
            lab, case = load(view, case_stream(case_id), before, elsewhere=elsewhere)
        if case is None:
            raise RefusedError(f"The lab has no case '{case_id}'. See: spectraseal case list")
        return lab, case

    def cases(self) -> Iterator[dict[str, str]]:
        """Each case's id, customer, opening time, status and what it is waiting for."""
        with self.store.read() as view:
            for row in view.summaries(CASE_PREFIX):
                yield dict(row.summary)

    def file(self, sha256: str) -> bytes:
        with self.store.read() as view:
            return view.file(sha256)

    def session(self, person: str, passphrase: str, keys: str | Path | None = None) -> "Session":
        """Unlock a person's key, from the folder `keys` or the default one."""
        with self.store.read() as view:
            governance = self.governance()
            is_due = bool(_first_records(view, governance))
        key = require_may_sign(governance, person).key
        folder = KeyFolder(None if keys is None else Path(keys))
        session = Session(self, person, key.credential.name, folder.load(key.id, passphrase), folder)
        if is_due:
            # They are listed again under the write lock, since a colleague may have signed them meanwhile.
            with session.batch() as batch, self.store.read() as view:
                batch.append_all(_first_records(view, self.governance()))
        return session


def _first_records(view: View, lab: Governance) -> list[Body]:
    """What must be on record before any work: that this release is now in use, and that the lab is a copy."""
    upgrade = LabUpgraded(engine=ENGINE, software=VERSION) if lab.engine < ENGINE else None
    return [body for body in (upgrade, unrecorded_restore(view)) if body]


@dataclass(frozen=True)
class Signer:
    id: str
    name: str
    key: SigningKey


class Writer:
    """Signs records into one transaction, in any streams."""

    def __init__(self, tx: Transaction, signer: Signer, lab_id: str | None = None) -> None:
        self._tx, self._signer, self._lab_id = tx, signer, lab_id
        self._ties = Ties()
        self._stored: set[str] = set()  # files that came with an earlier record, and need no second check
        self._marks: dict[tuple[str, str], Mark] = {}  # for the index of runs: the first record with each use
        self._last: tuple[Governance, Case | None] | None = None  # the state after the last record written

    def append(self, body: B, files: Files) -> Entry[B]:
        lab, case = self._state_for(body.stream)
        lab.recall_when_needed(partial(run_index.recall, self._tx, lab, case))
        record = self._seal(body, lab)
        # The signed bytes are parsed again, so that the rules judge what a verifier will read.
        stored = admit(record, lab, case, afresh=True)
        self._ties.take(stored, case)
        case = advance(stored, lab, case)
        cited = {sha: files[sha] for sha in record.files if sha in files and sha not in self._stored}
        self._tx.append(record, cited, case.summary() if case else {})
        self._stored.update(cited)
        for mark in run_index.marks_in(stored):
            self._marks.setdefault((mark.mark, mark.use), mark)
        self._last = lab, case
        return Entry(record, body)

    def _state_for(self, stream: str) -> tuple[Governance, Case | None]:
        """Nobody else can write meanwhile, so the state is read again only for another case, or after a failure."""
        last, self._last = self._last, None
        if last is not None:
            lab, case = last
            if not stream.startswith(CASE_PREFIX):
                return lab, None
            if case is not None and case.opening.record.stream == stream:
                return lab, case
        return load(self._tx, stream, elsewhere=False)

    def _seal(self, body: Body, lab: Governance) -> Record:
        head, stream_head = self._tx.head(), self._tx.stream_head(body.stream)
        draft = records.Draft(
            kind=body.kind,
            schema=body.schema_version,
            stream=body.stream,
            signer=self._signer.id,
            name=self._signer.name,
            meaning=body.signature_meaning(),
            body=body.to_json(),
            relies=citations(body, lab),
            files=tuple(sorted(body.cited_files())),
        )
        return records.seal(
            draft,
            lab=self._lab_id or lab.lab_id,
            seq=head.seq + 1 if head else 0,
            time=records.now(),
            previous=head.hash if head else None,
            stream_previous=stream_head.hash if stream_head else None,
            key=self._signer.key,
        )

    def finish(self) -> None:
        for entry in self._ties.unfiled():
            raise RefusedError(f"The sequence {entry.body.sequence} must be entered whole, with its cases.")
        run_index.keep_up(self._tx, self._marks.values())


@contextmanager
def writing(store: Store, signer: Signer, lab_id: str | None = None) -> Iterator[Writer]:
    with store.write() as tx:
        writer = Writer(tx, signer, lab_id)
        yield writer
        writer.finish()


def append(
    store: Store, signer: Signer, bodies: Sequence[B], files: Files, lab_id: str | None = None
) -> list[Entry[B]]:
    """Sign and store records with their files: all of them or, if a rule refuses, none."""
    with writing(store, signer, lab_id) as writer:
        return [writer.append(body, files) for body in bodies]


@dataclass(frozen=True)
class Session:
    """One person's unlocked key. Every function that writes to a lab takes a session."""

    lab: Lab
    person: str
    name: str
    identity: Identity
    keys: KeyFolder
    _writer: Writer | None = field(default=None, repr=False, compare=False)

    def require(self, kind: type[Body]) -> Governance:
        """The lab's governance, if this person may sign `kind`. Lets a long step refuse before it starts."""
        lab = self.lab.governance()
        require_may_sign(lab, self.person, kind)
        return lab

    def case(self, case_id: str, kind: type[Body], *, elsewhere: bool = True) -> tuple[Governance, Case]:
        """A case, if this person may sign `kind`. See `Lab.case` for `elsewhere`."""
        lab, case = self.lab.case(case_id, elsewhere=elsewhere)
        require_may_sign(lab, self.person, kind)
        return lab, case

    def append(self, body: B, files: Files | None = None) -> Entry[B]:
        return self.append_all([body], files)[0]

    def append_all(self, bodies: Sequence[B], files: Files | None = None) -> list[Entry[B]]:
        with self.batch() as session:
            assert session._writer is not None
            return [session._writer.append(body, files or {}) for body in bodies]

    @contextmanager
    def batch(self) -> Iterator[Self]:
        """A session whose steps are stored together when the block ends well, or not at all.

        Other writers wait meanwhile, so do long work first.
        """
        if self._writer is not None:
            yield self
            return
        with writing(self.lab.store, Signer(self.person, self.name, self.identity.key)) as writer:
            yield replace(self, _writer=writer)
