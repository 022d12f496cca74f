"""The lab's identity, its people and their keys, worked out from the records. Pure."""

from dataclasses import dataclass, field

from spectraseal.casework.entries import Entries
from spectraseal.casework.people import kinds as people
from spectraseal.casework.people.kinds import Credential
from spectraseal.casework.records.body import Body, Entry, Role
from spectraseal.errors import RefusedError
from spectraseal.ledger.signatures import key_id


@dataclass
class Key:
    id: str
    credential: Credential
    bound_by: Entry[Body]
    compromise: Entry[people.KeyCompromised] | None = None


@dataclass
class Person:
    id: str
    roles: tuple[Role, ...] = ()
    keys: list[Key] = field(default_factory=list)  # the current one last
    revoked: bool = False

    @property
    def key(self) -> Key:
        return self.keys[-1]

    @property
    def name(self) -> str:
        return self.key.credential.name

    @property
    def can_sign(self) -> bool:
        return not self.revoked and self.key.compromise is None


class People(Entries):
    def __init__(self) -> None:
        super().__init__()
        self.fingerprint = ""
        self.lab_id = ""
        self.profile = people.LabProfile(name="(not set up)")
        self.recovery_key = ""
        self.people: dict[str, Person] = {}
        self.keys: dict[str, Key] = {}

    def apply(self, entry: Entry[Body]) -> None:
        super().apply(entry)
        match body := entry.body:
            case people.LabCreated():
                self.fingerprint, self.lab_id = entry.hash, entry.record.lab
                self.profile = people.LabProfile(name=body.name)
                self._bind(body.founder, entry).roles = body.founder_roles
                self.recovery_key = body.recovery_key
            case people.LabProfile():
                self.profile = body
            case people.RecoveryReplaced():
                self.recovery_key = body.recovery_key
            case people.LabRecovered():
                person = self._bind(body.credential, entry)
                kept = () if person.revoked else person.roles
                person.roles = ("manager", *(role for role in kept if role != "manager"))
                person.revoked = False
                self.recovery_key = body.recovery_key
            case people.PersonEnrolled():
                person = self._bind(body.credential, entry)
                person.roles, person.revoked = body.granted, False
            case people.KeyRotated() | people.KeyRecovered():
                self._bind(body.credential, entry)
            case people.RolesChanged():
                self.person(body.person).roles = body.granted
            case people.PersonRevoked():
                self.person(body.person).revoked = True
            case people.KeyCompromised():
                self.keys[body.key_id].compromise = Entry(entry.record, body)

    def _bind(self, credential: Credential, entry: Entry[Body]) -> Person:
        person = self.people.setdefault(credential.person, Person(credential.person))
        key = Key(key_id(credential.public_key), credential, entry)
        person.keys.append(key)
        self.keys[key.id] = key
        return person

    def person(self, person_id: str) -> Person:
        if person_id not in self.people:
            raise RefusedError(f"Nobody is enrolled as '{person_id}'. See: spectraseal person list")
        return self.people[person_id]
