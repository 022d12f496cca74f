"""Indexes kept on disk, each under the SHA-256 of its library. The folder can be deleted at any time.

A cached file names all that it was built from, and is checked as it is read. One that is damaged is built
again, with a note. Replay uses no cache at all.
"""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from spectraseal.errors import InputError
from spectraseal.files import read_bytes, write_bytes
from spectraseal.search.index import Index, pack_library
from spectraseal.search.options import DEFAULTS, SearchOptions
from spectraseal.search.store import DamagedIndexError, IndexStore, MappedStore
from spectraseal.spectra.similarity.registry import MEASURES
from spectraseal.spectra.similarity.table import Weights
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE, VERSION

LAYOUT = 1  # the version of the index files
# A smaller library is hashed at every search. The project's own choice.
VOUCH_FROM_BYTES = 32 * 1024**2
# Some file systems keep times to 2 s, so a file younger than that could change and keep its time.
SETTLED_SECONDS = 3.0

_LIBRARY_DIGITS, _PART_DIGITS, _STAMP_DIGITS = 20, 12, 32  # how much of each digest goes into a file's name

Loader = Callable[[], Iterable[Spectrum]]


def cache_folder() -> Path:
    if chosen := os.environ.get("SPECTRASEAL_CACHE"):
        return Path(chosen)
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is no home)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local") / "spectraseal" / "cache"
    if sys.platform == "darwin":
        return home / "Library" / "Caches" / "spectraseal"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "spectraseal"


def open_index(
    sha256: str,
    load: Loader,
    options: SearchOptions = DEFAULTS,
    *,
    reading: str = "",
    cache: bool = True,
) -> Index:
    """The index of the library with this hash. `load` is called only if it has to be built.

    `reading` is any text that sets apart two ways of reading the same bytes, such as the reading options.
    What `load` gives must depend on nothing else. With `cache` off, the disk is neither read nor written.
    """
    if cache:
        return _CachedIndex(sha256, load, options, reading)
    return Index(pack_library(load(), options), options, sha256)


class _CachedIndex(Index):
    def __init__(self, sha256: str, load: Loader, options: SearchOptions, reading: str) -> None:
        self._key = json.dumps([LAYOUT, VERSION, ENGINE, sha256, options.binning, reading])
        self._pack = lambda: pack_library(load(), options)
        self._trust_disk = True
        super().__init__(IndexStore({}, {}), options, sha256)
        self.store = self._obtain(self._key, self._pack)

    def _obtain(self, key: str, build: Callable[[], IndexStore]) -> IndexStore:
        path = cache_folder() / f"{_digest(self._key)[:_LIBRARY_DIGITS]}-{_digest(key)[:_PART_DIGITS]}.index"
        if self._trust_disk:
            try:
                return MappedStore(path, key)
            except DamagedIndexError as error:
                self._note(f"{error} It was built again from the library.")
            except OSError:
                pass
        store = build()
        try:
            store.save(path, key)
        except InputError:
            self._note(
                f"The index could not be saved in {path.parent}, so the next search will build it again. "
                "Set SPECTRASEAL_CACHE to a folder that you can write to."
            )
        return store

    def _obtain_screen(self, weights: Weights, build: Callable[[], IndexStore]) -> IndexStore:
        # Trying out weights must not fill the disk, so only the measures' own are kept.
        if any(weights == measure.weights for measure in MEASURES.values()):
            return self._obtain(self._key + json.dumps(weights), build)
        return build()

    def repair(self, error: DamagedIndexError) -> None:
        self._note(f"{error} It was built again from the library.")
        self._trust_disk = False
        self._screens.clear()
        error.__traceback__ = None  # its frames hold the files open, and Windows replaces no open file
        self.store = IndexStore({}, {})
        self.store = self._obtain(self._key, self._pack)

    def _note(self, text: str) -> None:
        if text not in self.cache_notes:
            self.cache_notes.append(text)


def open_library_file(
    path: Path,
    parse: Callable[[bytes], Iterable[Spectrum]],
    options: SearchOptions = DEFAULTS,
    *,
    reading: str = "",
    cache: bool = True,
) -> tuple[Index, bool]:
    """The index of a library file, and whether the file was hashed this time.

    A large file is not hashed again while its size, times and place on the disk are those noted when it was.
    """
    before = _stamp(path)
    note = cache_folder() / f"{_digest(json.dumps(str(path.resolve())))[:_STAMP_DIGITS]}.stamp"
    large = cache and before[0] >= VOUCH_FROM_BYTES
    sha256 = _noted_hash(note, before) if large else None
    hashed = sha256 is None
    if sha256 is None:
        settled = time.time_ns() - max(before[1:3]) > SETTLED_SECONDS * 1e9
        try:
            with path.open("rb") as handle:
                sha256 = hashlib.file_digest(handle, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
        if large and settled and _stamp(path) == before:
            with suppress(InputError):
                write_bytes(note, _stamp_text(sha256, before).encode("ascii"), overwrite=True, private=True)

    def load() -> Iterable[Spectrum]:
        data = read_bytes(path)
        if hashlib.sha256(data).hexdigest() != sha256:
            with suppress(OSError):
                note.unlink()
            raise InputError(f"{path}: changed while it was being searched. Run the search again.")
        return parse(data)

    return open_index(sha256, load, options, reading=reading, cache=cache), hashed


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino, status.st_dev


def _stamp_text(sha256: str, stamp: tuple[int, ...]) -> str:
    return f"{sha256} {_digest(f'{sha256} {stamp}')}"


def _noted_hash(note: Path, stamp: tuple[int, ...]) -> str | None:
    """The hash that was noted for a file, if the file's size, times and place on the disk are unchanged since."""
    try:
        text = note.read_text("ascii")
    except (OSError, ValueError):
        return None
    sha256 = text.partition(" ")[0]
    return sha256 if text == _stamp_text(sha256, stamp) else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8")).hexdigest()
