"""Read the protocols and manifests that ship in the validation folder."""

import tomllib
from typing import Any

from spectraseal.errors import SetupError
from spectraseal.shipped import data_dir


def shipped_text(name: str) -> str:
    path = data_dir("validation") / name
    try:
        return path.read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        raise SetupError(f"{path} is missing or unreadable. Install spectraseal again.") from None


def shipped_toml(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(shipped_text(name))
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"validation/{name} is damaged ({error}). Install spectraseal again.") from None
