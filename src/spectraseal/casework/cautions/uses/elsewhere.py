"""What the rest of the log says of one case's runs."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Sighting(NamedTuple):
    """One of the case's runs, in a use that contradicts its use here."""

    spectrum: str
    role: str  # the run's role in the other place
    name: str  # the other case, or the other name of a standard
    place: str  # such as "case 2026-014". It is shown only inside the lab
    seq: int


@dataclass
class Elsewhere:
    reused: list[Sighting] = field(default_factory=list)
    renamed: list[Sighting] = field(default_factory=list)
    interrupted: set[str] = field(
        default_factory=set
    )  # samples with another run between them and their blank
