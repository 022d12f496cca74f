"""Read and write users' files so that a failure is clear and leaves nothing half written."""

import csv
import io
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from spectraseal.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def require_new(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists. Choose another name, or move it away first.")


@contextmanager
def staged(path: Path, data: bytes, *, overwrite: bool = False, private: bool = False) -> Iterator[None]:
    """Write `data` beside `path`, run the block, and only then give the file its name.

    So a full disk or a bad path shows before the block does anything that cannot be undone.
    """
    if not overwrite:
        require_new(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    temporary = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            mode = 0o600 if private else 0o666
            with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as handle:
                handle.write(data)
                handle.flush()
                os.fsync(handle.fileno())
        yield
        with _writing(path):
            temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: Path, data: bytes, *, overwrite: bool = False, private: bool = False) -> None:
    """Write the whole file or nothing."""
    with staged(path, data, overwrite=overwrite, private=private):
        pass


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """CSV that a spreadsheet opens as UTF-8, in which no text cell can become a formula."""
    out = io.StringIO()
    csv.writer(out).writerows([_inert(cell) for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r")):
        return "'" + cell
    return cell
