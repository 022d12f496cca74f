"""Seal a release: `python -m spectraseal.releases.sealing COMMIT`, in a checkout, once its tests have passed."""

import io
import json
import platform
import re
import subprocess
import sys
import tarfile
import zipfile
from hashlib import sha256
from importlib import metadata
from pathlib import Path

from spectraseal.errors import RefusedError
from spectraseal.files import write_bytes
from spectraseal.releases.sealed import ERROR_RATES, FOLDER, MANIFEST, Release

_KEPT = ("src", "pyproject.toml", ERROR_RATES)


def files_of(commit: str, checkout: Path) -> dict[str, bytes]:
    """What an archive of this commit holds, by path. The archives of still earlier releases are left out."""
    with tarfile.open(fileobj=io.BytesIO(_git(checkout, "archive", commit, *_KEPT))) as tar:
        streams = {member.name: tar.extractfile(member) for member in tar}
        return {
            name: stream.read() for name, stream in streams.items() if stream and not name.endswith(".zip")
        }


def seal(commit: str, checkout: Path, folder: Path = FOLDER) -> Release:
    """Write the commit's archive, and pin it in the manifest with the libraries that are installed now."""
    files = files_of(commit, checkout)
    stated = dict(
        re.findall(r'(?m)^(VERSION|ENGINE) = "?([\w.]+)', files["src/spectraseal/version.py"].decode())
    )
    data = _zipped(files)
    release = Release(
        engine=int(stated["ENGINE"]),
        version=stated["VERSION"],
        commit=_git(checkout, "rev-parse", f"{commit}^{{commit}}").decode().strip(),
        sha256=sha256(data).hexdigest(),
        tested_with={"python": platform.python_version(), **_installed_libraries()},
    )
    listed = json.loads((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).exists() else []
    if any(earlier["engine"] >= release.engine for earlier in listed):
        raise RefusedError(f"Engine {release.engine} is already sealed, and a sealed release never changes.")
    write_bytes(folder / release.file_name, data)
    manifest = json.dumps([*listed, release.to_json()], indent=1) + "\n"
    write_bytes(folder / MANIFEST, manifest.encode(), overwrite=True)
    return release


def _git(checkout: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=checkout, stdout=subprocess.PIPE, check=True).stdout


def _zipped(files: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED, compresslevel=9)
    return packed.getvalue()


def _installed_libraries() -> dict[str, str]:
    """Every library that spectraseal needs at run time, directly or through another."""
    versions: dict[str, str] = {}
    waiting = ["spectraseal"]
    while waiting:
        for requirement in metadata.requires(waiting.pop()) or ():
            name = re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")
            if name not in versions and "extra" not in requirement.partition(";")[2]:
                try:
                    versions[name] = metadata.version(name)
                except metadata.PackageNotFoundError:  # it is for another system
                    continue
                waiting.append(name)
    return dict(sorted(versions.items()))


if __name__ == "__main__":
    sealed = seal(sys.argv[1], Path.cwd())
    print(
        f"Sealed spectraseal {sealed.version} as {sealed.file_name}. "
        f"Now set ENGINE to {sealed.engine + 1} in version.py, and commit both."
    )
