"""The standards of a lab's own study, taken from whole sequences."""

from collections.abc import Sequence
from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.records.evidence import Group
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.errors import InputError
from spectraseal.progress import Progress

Folder = str | Path | tuple[str | Path, str | Path]  # alone, or with its worklist


def groups_of_sequences(
    sequences: Sequence[Folder], intake: Intake, method: MethodDefined, progress: Progress
) -> tuple[Group, ...]:
    raise InputError("This build cannot yet take standards from sequences. Give a --manifest.")
