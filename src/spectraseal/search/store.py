"""Named arrays, in memory or in one memory-mapped file whose every page has a checksum.

A page is checked the first time that it is read. So a search pays only for what it touches, and no
damaged byte reaches a result. Checksums catch accidents, not someone who rewrites them as well.

The file is the arrays, each from the start of a page; a CRC-32 for each page; a JSON header; and then
the header's length and the SHA-256 of the checksums and header.
"""

import hashlib
import json
import mmap
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import StoreError
from spectraseal.files import write_bytes
from spectraseal.spectra.similarity.table import spans
from spectraseal.spectra.spectrum import Ints

PAGE = 8192  # bytes; the project's own choice
_LENGTH_BYTES, _DIGEST_BYTES, _CHECKSUM_BYTES = 8, 32, 4
_TRAILER = _LENGTH_BYTES + _DIGEST_BYTES


class DamagedIndexError(StoreError):
    """A cached index is not as it was written."""


class IndexFacts(TypedDict, total=False):
    entries: int
    notes: list[str]
    block: int  # how many entries a block of a screen holds


class IndexStore:
    """Arrays in memory, with a few plain facts about them."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], facts: IndexFacts) -> None:
        self._arrays, self.facts = arrays, facts

    def whole(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def part(self, name: str, starts: Ints, stops: Ints) -> NDArray[Any]:
        """The whole array, of which the caller may read only the rows `starts[i]:stops[i]`."""
        return self._arrays[name]

    def save(self, path: Path, key: str) -> None:
        """Write the file whole or not at all. `key` says what it was built from."""
        pieces: list[bytes | memoryview] = []
        checksums: list[int] = []
        layout = {}
        for name, array in self._arrays.items():
            layout[name] = (len(checksums) * PAGE, array.dtype.str, array.shape)
            data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
            full = len(data) - len(data) % PAGE
            last = bytes(data[full:]).ljust(PAGE, b"\0")
            checksums += [zlib.crc32(data[at : at + PAGE]) for at in range(0, full, PAGE)]
            checksums.append(zlib.crc32(last))
            pieces += [data[:full], last]
        header = json.dumps({"key": key, "layout": layout, "facts": self.facts}).encode("ascii")
        tail = np.array(checksums, "<u4").tobytes() + header
        pieces += [tail, len(header).to_bytes(_LENGTH_BYTES, "little"), hashlib.sha256(tail).digest()]
        write_bytes(path, b"".join(pieces), overwrite=True, private=True)


class MappedStore(IndexStore):
    """Raises FileNotFoundError if there is no file, and DamagedIndexError at any read that finds a fault."""

    def __init__(self, path: Path, key: str) -> None:
        self._path = path
        with path.open("rb") as handle:
            size = path.stat().st_size
            if size < PAGE:
                raise self._damaged()
            self._data = data = memoryview(mmap.mmap(handle.fileno(), 0, access=mmap.ACCESS_READ))
        header_start = len(data) - _TRAILER - int.from_bytes(data[-_TRAILER:-_DIGEST_BYTES], "little")
        pages = header_start // (PAGE + _CHECKSUM_BYTES)
        if pages < 1 or hashlib.sha256(data[pages * PAGE : -_TRAILER]).digest() != data[-_DIGEST_BYTES:]:
            raise self._damaged()
        header = json.loads(bytes(data[header_start:-_TRAILER]))
        if header["key"] != key:
            raise self._damaged()
        self._checksums = np.frombuffer(data, "<u4", pages, pages * PAGE)
        self._unchecked = np.ones(pages, bool)
        self._starts = {name: start for name, (start, _, _) in header["layout"].items()}
        self._checked: set[str] = set()
        arrays = {
            name: np.ndarray(shape, dtype, data, start)
            for name, (start, dtype, shape) in header["layout"].items()
        }
        super().__init__(arrays, header["facts"])

    def whole(self, name: str) -> NDArray[Any]:
        array = self.part(name, np.array([0]), np.array([len(self._arrays[name])]))
        self._checked.add(name)
        return array

    def part(self, name: str, starts: Ints, stops: Ints) -> NDArray[Any]:
        array, at = self._arrays[name], self._starts[name]
        if name in self._checked:
            return array
        step = array.strides[0]
        _, pages = spans((at + starts * step) // PAGE, (at + stops * step + PAGE - 1) // PAGE)
        pages = pages[self._unchecked[pages]]
        if pages.size:
            new = list(set(pages.tolist()))
            checksums = [zlib.crc32(self._data[page * PAGE : (page + 1) * PAGE]) for page in new]
            if checksums != self._checksums[new].tolist():
                raise self._damaged()
            self._unchecked[new] = False
        return array

    def _damaged(self) -> DamagedIndexError:
        return DamagedIndexError(f"The cached index {self._path} is damaged.")
