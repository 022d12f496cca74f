"""Copy a lab, with every hash unchanged. A backup is a copy to a folder, and a restore is a copy back."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from spectraseal.errors import StoreError
from spectraseal.files import rename
from spectraseal.ledger.database import Database
from spectraseal.ledger.integrity import CHECKING_RECORDS, Problem, walk
from spectraseal.ledger.location import DATABASE_FILE, Location, parse_location
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.schema import create_schema
from spectraseal.ledger.store import Store, Transaction, file_errors
from spectraseal.ledger.transaction import Entry
from spectraseal.progress import Progress, silent


def copy_store(
    source: Store,
    destination_location: str | Path,
    check: Callable[[Store], None],
    progress: Progress = silent,
    complete: Callable[[Transaction], None] = lambda tx: None,
) -> int:
    """Copy one snapshot of `source` to a place that holds no lab, and return the number of records.

    `complete` adds to the copy what only the caller knows.
    `check` gets the written copy before anyone else can see it, and raises to reject it. It must read
    through the store that it is given, on this thread. After any failure there is no lab at the
    destination. A damaged source is refused, since its copy would look intact.
    """

    def fill(tx: Transaction) -> int:
        size = _fill(source, tx, progress)
        complete(tx)
        return size

    place = parse_location(destination_location)
    if place.folder:
        with file_errors(place):
            return _copy_to_folder(place, place.folder, check, fill)
    # One transaction, tables and all, so that even a power cut leaves nothing behind.
    with Store(Database(place)) as copy, copy.write() as tx:
        size = fill(tx)
        tx.session.change("ANALYZE log, raw_file, record_index, merkle_node, stream_head, record_mark")
        check(copy)
    return size


def _copy_to_folder(
    place: Location, folder: Path, check: Callable[[Store], None], fill: Callable[[Transaction], int]
) -> int:
    _require_free(place, folder)
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    staging = folder / f".unfinished-copy-{secrets.token_hex(4)}"
    try:
        staging.mkdir(parents=True)
        with Store(Database(replace(place, folder=staging), create=True)) as copy:
            with copy.write() as tx:
                size = fill(tx)
            check(copy)
        _require_free(place, folder)
        rename(staging / DATABASE_FILE, folder / DATABASE_FILE)
        for path in {folder, *(path.parent for path in made)}:
            _flush_folder(path)
        return size
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        for path in made:
            with suppress(OSError):
                path.rmdir()  # only if it is empty


def _require_free(place: Location, folder: Path) -> None:
    # SQLite would play a journal left by an earlier lab into the new file.
    for name in (DATABASE_FILE, f"{DATABASE_FILE}-journal", f"{DATABASE_FILE}-wal"):
        if (folder / name).exists():
            raise StoreError(f"There is already a lab at {place.shown} ({name}). Choose another place.")


def _flush_folder(path: Path) -> None:
    """Make a new name last through a power cut, on the systems that can open a folder."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _fill(source: Store, tx: Transaction, progress: Progress) -> int:
    problems: list[Problem] = []

    def require_intact() -> None:
        if problems:
            raise DamagedRecordError(
                f"Nothing was copied, because the lab at {source.location} is damaged. {problems[0].text} "
                "Run verify on it."
            )

    def copying(task: str, done: int, total: int) -> None:
        progress("Copying records" if task == CHECKING_RECORDS else task, done, total)

    create_schema(tx.session)
    with source.read() as view:

        def entries() -> Iterator[Entry]:
            for record in walk(view, problems.append, copying):
                require_intact()
                yield (
                    record,
                    {sha256: view.file(sha256) for sha256 in record.files if not tx.has_file(sha256)},
                    {},
                )
            require_intact()

        tx.extend(entries())
        tx.set_summaries((row.stream, row.summary) for row in view.summaries())
        size = view.size()
        if tx.size() != size or tx.root(size) != view.root(size):
            raise StoreError("Nothing was copied: the copy's Merkle root differs from the lab's. Try again.")
    return size
