"""Read and write users' files so that a failure is clear and leaves nothing half written."""

import csv
import io
import os
import re
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from spectraseal.errors import InputError

_ON_WINDOWS = os.name == "nt"
_NOT_ON_WINDOWS = re.compile(r'(?i)[<>:"|?*\x00-\x1f]|[. ]$|^(?:con|prn|aux|nul|(?:com|lpt)[1-9]) *(?:\.|$)')
_PAUSES = (0.05, 0.15, 0.3, *[0.5] * 19)  # seconds, ten in all
# Control characters but the line feed and the tab, and those that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def require_new(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists. Choose another name, or move it away first.")


@contextmanager
def staged_file(
    path: Path, *, overwrite: bool = False, private: bool = False, recorded: bool = True
) -> Iterator[Path]:
    """An empty file beside `path` for the block to fill. It takes the name `path` when the block ends well.

    `recorded` means that the block stores a record of the file, which cannot be undone. So the real name is
    tried first, and a file that still cannot take it is kept.
    """
    temporary = path.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        with _writing(path):
            _prepare(path, overwrite)
            if recorded:
                _try_name(path)
            os.close(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666))
            yield temporary
    except BaseException:
        _remove(temporary)
        raise
    try:
        _patiently(lambda: _flush(temporary))
        if not overwrite and os.path.lexists(path):
            raise FileExistsError(0, "another file has taken that name")
        rename(temporary, path)
    except OSError as error:
        if not recorded:
            _remove(temporary)
            raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
        raise InputError(
            f"The record was stored, but its file cannot be named {path} ({error.strerror}). The whole file is "
            f"kept as {temporary.absolute()}. Rename or copy it, and do not repeat this step."
        ) from None


@contextmanager
def staged(path: Path, data: bytes, *, overwrite: bool = False, private: bool = False) -> Iterator[None]:
    """Write `data` beside `path`, run the block that records it, and only then give the file its name.

    So a full disk or a bad path shows before the block does anything that cannot be undone.
    """
    with staged_file(path, overwrite=overwrite, private=private) as temporary:
        _fill(temporary, data)
        yield


def write_bytes(path: Path, data: bytes, *, overwrite: bool = False, private: bool = False) -> None:
    """Write the whole file or nothing."""
    with staged_file(path, overwrite=overwrite, private=private, recorded=False) as temporary:
        _fill(temporary, data)


def rename(old: Path, new: Path) -> None:
    _patiently(lambda: old.replace(new))


def _prepare(path: Path, overwrite: bool) -> None:
    if _ON_WINDOWS:
        _require_windows_name(path)
    if not overwrite:
        require_new(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    path.parent.mkdir(parents=True, exist_ok=True)


def _require_windows_name(path: Path) -> None:
    """Windows opens some of these without complaint: NUL is a device, and "a:b" a hidden part of "a"."""
    for part in path.parts[bool(path.anchor) :]:
        if part != ".." and _NOT_ON_WINDOWS.search(part):
            raise InputError(
                f'{path}: Windows does not allow the name {part}. Leave out < > : " | ? * and a final point or '
                "space, and names such as NUL, CON or COM1."
            )


def _try_name(path: Path) -> None:
    if path.exists():
        path.open("r+b").close()
    else:
        path.open("xb").close()
        _patiently(path.unlink)


def _fill(path: Path, data: bytes) -> None:
    def write() -> None:
        with path.open("r+b") as handle:
            handle.write(data)
            handle.flush()
            os.fsync(handle.fileno())

    _patiently(write)


def _flush(path: Path) -> None:
    with path.open("r+b") as handle:
        os.fsync(handle.fileno())


def _remove(path: Path) -> None:
    with suppress(OSError):
        if os.path.lexists(path):
            _patiently(path.unlink)


def _patiently(step: Callable[[], object]) -> None:
    """A virus scanner or an indexer holds a new file for a few seconds, and Windows then denies access."""
    for pause in _PAUSES:
        try:
            step()
            return
        except PermissionError:
            time.sleep(pause)
    step()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """CSV that a spreadsheet opens as UTF-8, in which no text cell can become a formula or steer a terminal."""
    out = io.StringIO()
    csv.writer(out).writerows([_inert(cell) for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r")
    text = cell.replace("\r\n", "\n")
    return "'" * is_formula + _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
