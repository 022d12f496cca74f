"""Arguments that a caller may give singly or as a list."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

_Text = TypeVar("_Text", bound=str | Path)


def as_list(given: Iterable[_Text] | _Text) -> list[_Text]:
    """A lone name or path stands for a list that has only it, and must not be read letter by letter."""
    return [given] if isinstance(given, str | Path) else list(given)
