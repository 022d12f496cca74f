"""Lay out the public datasets from their zip archives, downloaded or carried by hand.

A file is taken from an archive only if it has the checksum on record, and is written under the name on record.
So no name inside an archive decides where anything goes, and it does not matter how the archive was packed.
"""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from spectraseal.arguments import as_list
from spectraseal.errors import InputError
from spectraseal.files import rename
from spectraseal.formats.text.decoding import first_few
from spectraseal.progress import Progress, silent
from spectraseal.validation.datasets import massbank_records
from spectraseal.validation.datasets.download import download
from spectraseal.validation.datasets.public import (
    MASSBANK,
    Dataset,
    check_dataset,
    checksums,
    digest,
    folder_of,
    manifest,
)

_LARGEST_FILE = 64 * 2**20  # bytes; no file of a dataset comes near
_OPTIONAL = ("compounds.csv", "LICENSE", "LICENSE.txt", "LICENSE.md")  # copied unchecked; no figure uses them

Form = tuple[Mapping[str, str], Callable[[str, bytes], str]]  # each file's checksum, and how it is taken


def get_datasets(
    folder: str | Path,
    archives: Sequence[str | Path] = (),
    *,
    download_missing: bool = False,
    mirror: str | None = None,
    only: Sequence[str] = (),
    progress: Progress = silent,
) -> tuple[Dataset, ...]:
    """Fill `folder` for `validate`, and say what it then holds. A dataset is laid out whole or not at all.

    The network is used only with `download_missing` or a `mirror`, an address that serves each as NAME.zip.
    """
    data, names = Path(folder), _chosen(only)
    if data.exists() and not data.is_dir():
        raise InputError(f"{data} is a file. Give the name of a folder.")
    checks = {name: check_dataset(name, data) for name in names}
    for archive in map(Path, as_list(archives)):
        with _opened(archive, str(archive)) as opened:
            held = [name for name in names if _holds(opened, name)]
            if not held:
                raise InputError(
                    f"{archive} contains no file of {', '.join(names)}. Check what was downloaded."
                )
            for name in held:
                if checks[name].state != "verified":
                    checks[name] = _lay_out(opened, str(archive), checks[name], data, progress)
    for name in names if download_missing or mirror else ():
        if checks[name].state != "verified":
            address = f"{mirror.rstrip('/')}/{name}.zip" if mirror else checks[name].archive
            checks[name] = _fetch(address, checks[name], data, progress)
    return tuple(checks.values())


def _chosen(only: Sequence[str]) -> list[str]:
    only = [only] if isinstance(only, str) else only
    for name in only:
        if name not in manifest():
            raise InputError(f"There is no dataset '{name}'. Choose from: {', '.join(manifest())}.")
    return [name for name in manifest() if not only or name in only]


def _fetch(address: str, dataset: Dataset, data: Path, progress: Progress) -> Dataset:
    _require_free(dataset, data)
    with _scratch(data) as scratch:
        download(address, scratch / "archive.zip", f"Downloading {dataset.name} (MB)", progress)
        with _opened(scratch / "archive.zip", address) as opened:
            return _lay_out(opened, address, dataset, data, progress)


@contextmanager
def _opened(path: Path, label: str) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}).") from None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{label} is not a whole zip file. It may be cut short: get it again.") from None
    with archive:
        yield archive


@contextmanager
def _scratch(data: Path) -> Iterator[Path]:
    try:
        data.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".datasets-", dir=data, ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise InputError(f"{data}: cannot be written ({error.strerror}).") from None


def _forms(name: str) -> list[Form]:
    listed: Form = checksums(name), digest
    return (
        [listed, (massbank_records.listed(), massbank_records.digest_of_file)]
        if name == MASSBANK
        else [listed]
    )


def _endings(archive: zipfile.ZipFile) -> dict[str, list[zipfile.ZipInfo]]:
    """The archive's files by their last name, and by their last two."""
    found = defaultdict(list)
    for member in archive.infolist():
        parts = member.filename.replace("\\", "/").split("/")
        for ending in {parts[-1], "/".join(parts[-2:])}:
            found[ending].append(member)
    return dict(found)


def _holds(archive: zipfile.ZipFile, name: str) -> bool:
    endings = _endings(archive)
    return any(file in endings for sums, _ in _forms(name) for file in sums)


def _lay_out(
    archive: zipfile.ZipFile, label: str, dataset: Dataset, data: Path, progress: Progress
) -> Dataset:
    _require_free(dataset, data)
    endings, name = _endings(archive), dataset.name
    sums, checksum = max(_forms(name), key=lambda form: sum(file in endings for file in form[0]))
    if missing := [file for file in sums if file not in endings]:
        raise InputError(
            f"{label} lacks {len(missing):,} of the {len(sums):,} files of {name} ({first_few(missing)}). "
            f"None was written. Get {dataset.archive}"
        )
    with _scratch(data) as scratch:
        staged = scratch / name
        for done, (file, wanted) in enumerate(sums.items(), 1):
            contents = (_read(archive, member, label) for member in endings[file])
            content = next((content for content in contents if checksum(file, content) == wanted), None)
            if content is None:
                raise InputError(
                    f"{label}: {file} does not have the checksum on record, so this is another version of "
                    f"{name}, or a faulty copy. None of it was written. Get {dataset.archive}"
                )
            (staged / file).parent.mkdir(parents=True, exist_ok=True)
            (staged / file).write_bytes(content)
            progress(f"Checking {name}", done, len(sums))
        _keep_optional(archive, label, endings[next(iter(sums))][0], endings, staged)
        target = folder_of(data, name)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            target.rmdir()
        rename(staged, target)
    return check_dataset(name, data)


def _keep_optional(
    archive: zipfile.ZipFile,
    label: str,
    inside: zipfile.ZipInfo,
    endings: Mapping[str, list[zipfile.ZipInfo]],
    staged: Path,
) -> None:
    """The licence and the standards' names, from the nearest folder above the dataset's files that has them."""
    for file in _OPTIONAL:
        above = [
            member
            for member in endings.get(file, ())
            if inside.filename.startswith(member.filename.removesuffix(file))
        ]
        if above:
            (staged / file).write_bytes(
                _read(archive, max(above, key=lambda member: len(member.filename)), label)
            )


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, label: str) -> bytes:
    try:
        with archive.open(member) as opened:
            return opened.read(_LARGEST_FILE)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        cause = "it needs a password" if member.flag_bits & 1 else error
        raise InputError(
            f"{label}: {member.filename} cannot be unpacked ({cause}). Get the archive again."
        ) from None


def _require_free(dataset: Dataset, data: Path) -> None:
    """Refuse to replace anything that is already in the dataset's folder."""
    folder = folder_of(data, dataset.name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{dataset.problem} Move {folder} away, and run this again.")
