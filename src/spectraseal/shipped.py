"""Find the data that ships with the package."""

from pathlib import Path
from typing import Literal


def data_dir(name: Literal["templates", "schemas", "validation", "SOP"]) -> Path:
    """The named folder: inside the package when installed from a wheel, else at the top of the checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parents[1] / name
