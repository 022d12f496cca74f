"""The lab's instruments, and the status of its resources, worked out from the records. Pure."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeVar

from spectraseal.casework.entries import Entries
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.kinds import Resource
from spectraseal.errors import RefusedError

R = TypeVar("R", bound=Resource)

Status = Literal["awaiting approval", "approved", "superseded", "withdrawn"]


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


class Resources(Entries):
    def __init__(self) -> None:
        super().__init__()
        self.instruments: dict[str, Instrument] = {}
        self.standing: dict[str, Status] = {}  # of each resource, by its record's hash
        self.approvals: dict[str, Entry[resources.Approved]] = {}  # by the hash of the resource's record
        self._last_approved: dict[tuple[type[Resource], str], str] = {}  # a hash, by kind and name

    def apply(self, entry: Entry[Body]) -> None:
        super().apply(entry)
        match body := entry.body:
            case resources.InstrumentRegistered():
                self.instruments[body.instrument] = Instrument(Entry(entry.record, body))
            case resources.InstrumentMaintained():
                self.instrument(body.instrument).maintenance.append(Entry(entry.record, body))
            case Resource():
                self.standing[entry.hash] = "awaiting approval"
            case resources.Approved():
                subject = self.get(Resource, body.subject).body
                earlier = self._last_approved.get((type(subject), subject.name))
                if earlier and self.standing[earlier] == "approved":
                    self.standing[earlier] = "superseded"
                self._last_approved[type(subject), subject.name] = body.subject
                self.standing[body.subject] = "approved"
                self.approvals[body.subject] = Entry(entry.record, body)
            case resources.Withdrawn():
                self.standing[body.subject] = "withdrawn"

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

    def approved(self, kind: type[R]) -> list[Entry[R]]:
        return [entry for entry in self.all(kind) if self.standing[entry.hash] == "approved"]

    def next_version(self, kind: type[Resource], name: str) -> int:
        return 1 + sum(entry.body.name == name for entry in self.all(kind))

    def named(self, kind: type[R], title: str, *, prefer_approved: bool = False) -> Entry[R]:
        """The resource `NAME@VERSION`. A bare name means its newest version, or its approved one."""
        versions = [entry for entry in self.all(kind) if title in (entry.body.name, entry.body.title)]
        if not versions:
            raise RefusedError(f"The lab has no {kind.noun} '{title}'. See: spectraseal {kind.command} list")
        in_use = [entry for entry in versions if prefer_approved and self.standing[entry.hash] == "approved"]
        return (in_use or versions)[-1]

    def choose(self, kind: type[R], title: str | None, *, if_none: str) -> Entry[R]:
        """The named resource, or else the only approved one. `if_none` is the refusal if none is approved."""
        if title is not None:
            return self.named(kind, title, prefer_approved=True)
        approved = self.approved(kind)
        if not approved:
            raise RefusedError(if_none)
        if len(approved) > 1:
            names = ", ".join(entry.body.name for entry in approved)
            raise RefusedError(f"Say which {kind.noun}, with --{kind.command}: {names}.")
        return approved[0]

    def ended_by(self, model: resources.NoiseModelAdded) -> Entry[resources.InstrumentMaintained] | None:
        """The venting that ended a noise model, if any."""
        return self.instrument(model.instrument).vented_since(times.earliest(model.measured))

    def validation_of(self, plan_hash: str) -> Entry[resources.ValidationRecorded] | None:
        runs = self.all(resources.ValidationRecorded)
        return next((entry for entry in runs if entry.body.plan == plan_hash), None)
