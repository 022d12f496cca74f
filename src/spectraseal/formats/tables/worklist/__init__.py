"""A sequence's worklist: a row for each injection, as a LIMS or an instrument exports it or a person types it."""

from spectraseal.formats.tables.worklist.reader import own_wording, read_worklist
from spectraseal.formats.tables.worklist.roles import ROLE_WORDS, RUN_ROLES, RunRole, role_of
from spectraseal.formats.tables.worklist.rows import (
    Concentration,
    Row,
    SecondTechnique,
    SolutionChange,
    Wording,
    Worklist,
)

__all__ = [
    "ROLE_WORDS",
    "RUN_ROLES",
    "Concentration",
    "Row",
    "RunRole",
    "SecondTechnique",
    "SolutionChange",
    "Wording",
    "Worklist",
    "own_wording",
    "read_worklist",
    "role_of",
]
