"""Raw files that wait to be stored. A long sequence has more of them than fit in memory."""

import io
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from typing import IO

from spectraseal.errors import InputError

_IN_MEMORY = 64 * 2**20  # bytes, which hold an ordinary night


class Spool(Mapping[str, bytes]):
    """Files by their hashes.

    Beyond `in_memory` bytes they go into a temporary file, which is deleted with the spool.
    """

    def __init__(self, in_memory: int = _IN_MEMORY) -> None:
        self._room = in_memory
        self._held: dict[str, bytes | tuple[int, int]] = {}  # the bytes, or their place and length on disk
        self._disk: IO[bytes] | None = None

    def add(self, digest: str, data: bytes) -> None:
        if digest in self._held:
            return
        if len(data) <= self._room:
            self._room -= len(data)
            self._held[digest] = data
            return
        try:
            if self._disk is None:
                self._disk = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._disk.close)
            place = self._disk.seek(0, io.SEEK_END)
            self._disk.write(data)
            self._disk.flush()
        except OSError as error:
            raise InputError(
                f"The files are too large to hold in memory, and the folder for temporary files cannot take them "
                f"({error.strerror}). Make room there, or enter fewer runs at a time."
            ) from None
        self._held[digest] = place, len(data)

    def __getitem__(self, digest: str) -> bytes:
        held = self._held[digest]
        if isinstance(held, bytes):
            return held
        assert self._disk is not None
        self._disk.seek(held[0])
        return self._disk.read(held[1])

    def __contains__(self, digest: object) -> bool:
        return digest in self._held

    def __iter__(self) -> Iterator[str]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)
