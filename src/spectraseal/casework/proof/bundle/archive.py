"""Read a bundle, as a ZIP file or as the folder that it unpacks to. Nothing in it is trusted or extracted."""

import hashlib
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from spectraseal.errors import InputError

MAX_MEMBERS = 100_000
MAX_MEMBER = 2 << 30
MAX_TOTAL = 32 << 30
MAX_MANIFEST = 128 << 20
MAX_RECORDS = 256 << 20  # all records together, which are held in memory
MAX_INFLATION = 200  # of the whole ZIP file, past the first 64 MiB

_BLOCK = 1 << 20
# What a file manager leaves in a folder that it has shown.
_LITTER = frozenset({".DS_Store", "Thumbs.db", "desktop.ini"})
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(ValueError, NotImplementedError, RuntimeError, OverflowError),
)


class DamagedBundleError(InputError):
    """The bundle, or one member, cannot be read back."""


class Archive:
    """`sizes` gives each member's length. No read ever goes past it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sizes: dict[str, int] = {}
        self._zip: zipfile.ZipFile | None = None
        try:
            for name, size in self._folder_members() if path.is_dir() else self._zip_members():
                if name in self.sizes:
                    raise DamagedBundleError(f"It has two members named {name!r}.")
                self.sizes[name] = size
                self.require_within(len(self.sizes), MAX_MEMBERS, "members")
                self.require_within(size, MAX_MEMBER, f"bytes in {name!r}")
            total = sum(self.sizes.values())
            self.require_within(total, MAX_TOTAL, "bytes")
            if self._zip:
                self.require_within(total, (64 << 20) + MAX_INFLATION * path.stat().st_size, "bytes unpacked")
        except BaseException:
            self.close()
            raise

    def require_within(self, actual: int, limit: int, what: str) -> None:
        if actual > limit:
            raise InputError(f"{self.path}: has more than {limit:,} {what}, the limit for a bundle.")

    def _folder_members(self) -> Iterator[tuple[str, int]]:
        for folder, folders, names in os.walk(self.path):
            for path in (Path(folder, name) for name in (*folders, *names) if name not in _LITTER):
                name = path.relative_to(self.path).as_posix()
                if path.is_symlink() or not (path.is_file() or path.is_dir()):
                    raise DamagedBundleError(f"{name!r} is a link or a device, not a file.")
                if path.is_file():
                    yield name, path.stat().st_size

    def _zip_members(self) -> Iterator[tuple[str, int]]:
        try:
            self._zip = zipfile.ZipFile(self.path)
        except _UNREADABLE as error:
            raise DamagedBundleError(f"The ZIP file is damaged or cut short ({error}).") from None
        for member in self._zip.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
                raise DamagedBundleError(f"{member.filename!r} is encrypted, or not packed with deflate.")
            if not (member.filename.endswith("/") and member.file_size == 0):
                yield member.filename, member.file_size

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if name not in self.sizes:
            raise DamagedBundleError(f"{name} is missing.")
        try:
            with self._zip.open(name) if self._zip else (self.path / name).open("rb") as handle:
                yield handle
        except _UNREADABLE as error:
            raise DamagedBundleError(f"{name} cannot be read ({error}).") from None

    def _blocks(self, name: str) -> Iterator[bytes]:
        with self._open(name) as handle:
            left = self.sizes[name]
            while block := handle.read(min(_BLOCK, left + 1)):
                left -= len(block)
                if left < 0:
                    raise DamagedBundleError(f"{name} grew while it was read.")
                yield block

    def read(self, name: str) -> bytes:
        return b"".join(self._blocks(name))

    def sha256(self, name: str) -> str:
        digest = hashlib.sha256()
        for block in self._blocks(name):
            digest.update(block)
        return digest.hexdigest()

    def close(self) -> None:
        if self._zip:
            self._zip.close()
