"""The subjects that have records. Each is a folder of `casework` with `kinds`, `rules` and `history`."""

import importlib
from functools import cache
from types import ModuleType
from typing import Literal

# A subject whose kinds extend another's comes before it, so that its own sentence is the one used.
SUBJECTS = (
    "standards",
    "sequences",
    "trials",
    "conclusions",
    "cautions",
    "cases",
    "people",
    "resources",
    "documents",
    "proof",
)


@cache
def parts(name: Literal["kinds", "rules", "history"]) -> tuple[ModuleType, ...]:
    """The module with this name from every subject's folder."""
    return tuple(importlib.import_module(f"spectraseal.casework.{subject}.{name}") for subject in SUBJECTS)
