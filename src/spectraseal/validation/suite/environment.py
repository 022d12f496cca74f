"""The installation check: what ran the suite, and whether anything that it needs is missing."""

import hashlib
import platform
import re
from importlib import metadata
from pathlib import Path

from spectraseal.model import Model
from spectraseal.shipped import data_dir
from spectraseal.version import ENGINE, VERSION


class Installation(Model):
    software: str
    engine: int
    python: str
    platform: str
    libraries: dict[str, str]  # each required library's version
    missing: tuple[str, ...]  # required libraries that are absent, or older than the package asks
    code_sha256: str  # over the package's Python and JSON files
    protocols_sha256: str  # over the validation folder


def check_installation() -> Installation:
    libraries, missing = {}, []
    for name, least in _required():
        try:
            libraries[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            missing.append(name)
            continue
        if _numbers(libraries[name]) < _numbers(least):
            missing.append(f"{name} {least} or later")
    return Installation(
        software=VERSION,
        engine=ENGINE,
        python=f"{platform.python_implementation()} {platform.python_version()}",
        platform=f"{platform.system()} {platform.release()}, {platform.machine()}",
        libraries=libraries,
        missing=tuple(missing),
        code_sha256=_tree_digest(Path(__file__).resolve().parents[2], (".py", ".json")),
        protocols_sha256=_tree_digest(data_dir("validation"), (".toml", ".json", ".sha256", ".txt")),
    )


def _required() -> list[tuple[str, str]]:
    """Names and least versions, without the optional extras."""
    try:
        lines = metadata.requires("spectraseal") or []
    except metadata.PackageNotFoundError:
        return [("spectraseal", "")]
    found = (re.match(r"([\w.-]+)(?:.*>=([\d.]+))?", line) for line in lines if ";" not in line)
    return [(match[1], match[2] or "") for match in found if match]


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d+", version)[:3])


def _tree_digest(folder: Path, suffixes: tuple[str, ...]) -> str:
    """The same for a checkout as for its wheel, which keeps the top-level data folders in `_data`."""
    files = {
        path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.suffix in suffixes
    }
    lines = (
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {name}\n"
        for name, path in sorted(files.items())
        if not name.startswith("_data/")
    )
    return hashlib.sha256("".join(lines).encode()).hexdigest()
