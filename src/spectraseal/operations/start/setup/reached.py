"""How far a lab's set-up has come."""

from dataclasses import dataclass, field

from spectraseal.casework.cautions.kinds import PolicySet
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.governance import Person
from spectraseal.casework.lab import Lab
from spectraseal.casework.people.kinds import LabProfile
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import StoreError


@dataclass(frozen=True)
class Reached:
    """What a lab already has. `Reached()` means that there is no lab yet."""

    profile: LabProfile | None = None
    people: dict[str, Person] = field(default_factory=dict)  # by id, without those who have left
    has_instrument: bool = False
    standards: tuple[StandardRegistered, ...] = ()
    library: str | None = None  # the name of the library that was approved last
    has_scheme: bool = False
    has_policy: bool = False
    method: MethodDefined | None = None  # an approved method for sequences
    draft: MethodDefined | None = None  # the newest such method that still waits for approval

    def holders(self, role: str) -> list[str]:
        return [person.id for person in self.people.values() if role in person.roles]


def reached_by(lab: Lab) -> Reached:
    state = lab.governance()
    libraries = state.approved(LibraryAdded)
    methods = {
        state.standing[entry.hash]: entry.body for entry in state.all(MethodDefined) if entry.body.routine
    }
    return Reached(
        profile=state.profile,
        people={name: person for name, person in state.people.items() if not person.revoked},
        has_instrument=bool(state.instruments),
        standards=tuple(entry.body for entry in state.approved(StandardRegistered)),
        library=libraries[-1].body.name if libraries else None,
        has_scheme=bool(state.approved(SchemeDefined)),
        has_policy=bool(state.all(PolicySet)),
        method=methods.get("approved"),
        draft=methods.get("awaiting approval"),
    )


def holds_lab(location: str) -> bool:
    """Whether there is a lab here. If the store is faulty, the attempt to create a lab will report the fault."""
    try:
        Lab(location).close()
    except StoreError:
        return False
    return True
