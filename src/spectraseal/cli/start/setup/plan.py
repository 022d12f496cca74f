"""What the set-up will sign. A part is empty where the lab already has it."""

from dataclasses import dataclass
from pathlib import Path

from spectraseal.api import Criteria, Routine, Settings
from spectraseal.casework.people.kinds import Paper
from spectraseal.operations.start.setup.standards import NewStandard


@dataclass(frozen=True)
class Colleague:
    """A new person, or someone who is enrolled and gains a role."""

    id: str
    name: str
    roles: tuple[str, ...]


@dataclass(frozen=True)
class Details:
    name: str
    address: str
    time_zone: str
    paper: Paper


@dataclass(frozen=True)
class Scheme:
    gcms_alone: bool
    techniques: tuple[str, ...]
    judgement: bool


@dataclass(frozen=True)
class Study:
    folder: Path
    worklist: Path
    criteria: Criteria


@dataclass(frozen=True)
class Method:
    """With neither a waiver nor a study, it is defined and waits for approval."""

    settings: Settings
    routine: Routine
    waiver: str
    study: Study | None


@dataclass(frozen=True)
class Plan:
    details: Details
    manager: Colleague
    colleagues: tuple[Colleague, ...]
    instrument: tuple[str, str] | None  # its id and description
    standards: tuple[NewStandard, ...]
    library: Path | None
    scheme: Scheme | None
    method: Method | None
