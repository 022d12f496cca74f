"""The lab as its governance records leave it: people, keys, instruments and approved resources. Pure."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeVar, cast

from spectraseal.casework.cautions.elsewhere import Elsewhere
from spectraseal.casework.people import kinds as people
from spectraseal.casework.people.kinds import Credential
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry, Role
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.kinds import Resource
from spectraseal.errors import RefusedError
from spectraseal.ledger.keys import key_id

B = TypeVar("B", bound=Body)
R = TypeVar("R", bound=Resource)

Standing = Literal["awaiting approval", "approved", "superseded", "withdrawn"]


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


@dataclass
class Instrument:
    registration: Entry[resources.InstrumentRegistered]
    maintenance: list[Entry[resources.InstrumentMaintained]] = field(default_factory=list)

    def vented_since(self, moment: datetime) -> Entry[resources.InstrumentMaintained] | None:
        """The first recorded venting that may have happened at or after `moment`."""
        for event in self.maintenance:
            last_possible = min(times.latest(event.body.at), times.earliest(event.record.time))
            if event.body.vented and last_possible >= moment:
                return event
        return None


class Governance:
    def __init__(self) -> None:
        self.entries: dict[str, Entry[Body]] = {}  # by hash, in the log's order
        self.fingerprint = ""
        self.lab_id = ""
        self.head = ""
        self.profile = people.LabProfile(name="(not set up)")
        self.recovery_key = ""
        self.people: dict[str, Person] = {}
        self.keys: dict[str, Key] = {}
        self.instruments: dict[str, Instrument] = {}
        self.standing: dict[str, Standing] = {}  # of each resource, by its record's hash
        self.approvals: dict[str, Entry[resources.Approved]] = {}  # likewise
        self.elsewhere: Elsewhere | None = None  # of the case that was read with it, if the log is at hand
        self._by_kind: dict[type, list[Entry[Body]]] = {}  # under each of its classes

    @property
    def restore_tag(self) -> str:
        """What tells this lab's documents from those of the lab that it was restored from. Else empty."""
        restores = self.all(LabRestored)
        return restores[-1].hash[:6] if restores else ""

    def apply(self, entry: Entry[Body]) -> None:
        """Take in a record that the rules have admitted."""
        self.entries[entry.hash] = entry
        for kind in type(entry.body).__mro__:
            self._by_kind.setdefault(kind, []).append(entry)
        self.head = entry.hash
        self._apply_to_people(entry)
        match body := entry.body:
            case people.LabCreated():
                self.fingerprint, self.lab_id = entry.hash, entry.record.lab
                self.profile = people.LabProfile(name=body.name)
            case people.LabProfile():
                self.profile = body
            case resources.InstrumentRegistered():
                self.instruments[body.instrument] = Instrument(Entry(entry.record, body))
            case resources.InstrumentMaintained():
                self.instrument(body.instrument).maintenance.append(Entry(entry.record, body))
            case Resource():
                self.standing[entry.hash] = "awaiting approval"
            case resources.Approved():
                subject = self.get(Resource, body.subject).body
                for other in self.approved(type(subject)):
                    if other.body.name == subject.name:
                        self.standing[other.hash] = "superseded"
                self.standing[body.subject] = "approved"
                self.approvals[body.subject] = Entry(entry.record, body)
            case resources.Withdrawn():
                self.standing[body.subject] = "withdrawn"

    def _apply_to_people(self, entry: Entry[Body]) -> None:
        match body := entry.body:
            case people.LabCreated():
                self._bind(body.founder, entry).roles = body.founder_roles
                self.recovery_key = body.recovery_key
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

    def instrument(self, instrument_id: str) -> Instrument:
        if instrument_id not in self.instruments:
            raise RefusedError(
                f"No instrument '{instrument_id}' is registered. See: spectraseal instrument list"
            )
        return self.instruments[instrument_id]

    def choose_instrument(self, instrument_id: str | None) -> str:
        """The named instrument, or the only one."""
        if instrument_id is not None:
            return self.instrument(instrument_id).registration.body.instrument
        if not self.instruments:
            raise RefusedError("The lab has no instrument yet. Next: spectraseal instrument register")
        if len(self.instruments) > 1:
            raise RefusedError(f"Say which instrument, with --instrument: {', '.join(self.instruments)}.")
        return next(iter(self.instruments))

    def all(self, kind: type[B]) -> list[Entry[B]]:
        return cast("list[Entry[B]]", list(self._by_kind.get(kind, ())))

    def get(self, kind: type[B], record_hash: str) -> Entry[B]:
        entry = self.entries.get(record_hash)
        if entry is None or not isinstance(entry.body, kind):
            wanted = getattr(kind, "kind", "resource")
            raise RefusedError(f"It cites {record_hash[:12]}, which is no {wanted} record of this lab.")
        return cast("Entry[B]", entry)

    def approved(self, kind: type[R]) -> list[Entry[R]]:
        return [entry for entry in self.all(kind) if self.standing[entry.hash] == "approved"]

    def next_version(self, kind: type[Resource], name: str) -> int:
        return 1 + sum(entry.body.name == name for entry in self.all(kind))

    def named(self, kind: type[R], title: str, *, prefer_approved: bool = False) -> Entry[R]:
        """The resource `NAME@VERSION`. A bare name means its newest version, or its approved one."""
        found = [entry for entry in self.all(kind) if title in (entry.body.name, entry.body.title)]
        if not found:
            raise RefusedError(f"The lab has no {kind.noun} '{title}'. See: spectraseal {kind.command} list")
        in_use = [entry for entry in found if prefer_approved and self.standing[entry.hash] == "approved"]
        return (in_use or found)[-1]

    def ended_by(self, model: resources.NoiseModelAdded) -> Entry[resources.InstrumentMaintained] | None:
        """The venting that ended a noise model, if any."""
        return self.instrument(model.instrument).vented_since(times.earliest(model.measured))

    def validation_of(self, plan_hash: str) -> Entry[resources.ValidationRecorded] | None:
        runs = self.all(resources.ValidationRecorded)
        return next((entry for entry in runs if entry.body.plan == plan_hash), None)
