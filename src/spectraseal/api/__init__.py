"""The public Python API: see docs/python-api.md.

A program that uses these names keeps working in every later release. No other module makes that promise.
Each name is imported on first use, so that a command loads only the operation that it calls.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spectraseal.api._names.cases import *  # noqa: F403
    from spectraseal.api._names.comparing import *  # noqa: F403
    from spectraseal.api._names.documents import *  # noqa: F403
    from spectraseal.api._names.files import *  # noqa: F403
    from spectraseal.api._names.lab import *  # noqa: F403
    from spectraseal.api._names.runs import *  # noqa: F403
    from spectraseal.api._names.sequences import *  # noqa: F403
    from spectraseal.api._names.validation import *  # noqa: F403
    from spectraseal.api._names.viewing import *  # noqa: F403
else:
    import importlib
    import re
    from pathlib import Path

    _HOMES = {
        name: module
        for file in Path(__file__).with_name("_names").glob("*.py")
        for module, name in re.findall(r"^from (\S+) import [(\s]*(\w+) as", file.read_text("utf-8"), re.M)
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
        return value

    def __dir__() -> list[str]:
        return __all__
