"""The sealed releases that ship with this one: an archive of each one's source, under a pinned hash."""

import io
import json
import zipfile
from functools import cache
from hashlib import sha256
from pathlib import Path

from spectraseal.errors import RefusedError, SetupError
from spectraseal.model import Model

FOLDER = Path(__file__).with_name("archives")
MANIFEST = "releases.json"
ERROR_RATES = "validation/error-rates.json"  # in an archive: the public rates that the release quoted


class Release(Model):
    engine: int
    version: str
    commit: str
    sha256: str  # of the archive
    tested_with: dict[str, str]  # the versions of Python and of each library, to rebuild its surroundings

    @property
    def file_name(self) -> str:
        return f"engine-{self.engine}.zip"


@cache
def releases() -> dict[int, Release]:
    """By engine, the oldest first."""
    listed = map(Release.model_validate, json.loads((FOLDER / MANIFEST).read_bytes()))
    return {release.engine: release for release in listed}


def release_of(engine: int) -> Release:
    if engine not in releases():
        raise RefusedError(f"it was made by engine {engine}, which this version does not have. Upgrade.")
    return releases()[engine]


def open_archive(release: Release) -> zipfile.ZipFile:
    """The archive, from the very bytes whose hash was checked."""
    path = FOLDER / release.file_name
    data = path.read_bytes() if path.is_file() else b""
    if sha256(data).hexdigest() != release.sha256:
        raise SetupError(
            f"{path}: the sealed copy of spectraseal {release.version} is missing or damaged. "
            "This says nothing against the lab's records. Install spectraseal again."
        )
    return zipfile.ZipFile(io.BytesIO(data))
