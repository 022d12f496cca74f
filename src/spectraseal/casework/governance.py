"""The lab's people, keys, instruments and approved resources, worked out from its governance records. Pure."""

from collections.abc import Callable
from functools import cached_property

from spectraseal.casework.cautions.uses.elsewhere import Elsewhere
from spectraseal.casework.people.kinds import LabCreated, LabUpgraded
from spectraseal.casework.people.state import Key as Key
from spectraseal.casework.people.state import People
from spectraseal.casework.people.state import Person as Person
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources.state import Instrument as Instrument
from spectraseal.casework.resources.state import Resources
from spectraseal.version import UNSTATED_ENGINE


class Governance(People, Resources):
    engine = UNSTATED_ENGINE  # the engine whose rules apply to the next record
    _recall: Callable[[], None] | None = None

    @cached_property
    def elsewhere(self) -> Elsewhere | None:
        """What other records say of the runs of the case that was loaded.

        None without the whole log, as in a bundle.
        """
        if self._recall is not None:
            self._recall()
        return vars(self).get("elsewhere")

    def recall_when_needed(self, recall: Callable[[], None]) -> None:
        """Forget `elsewhere`, and have `recall` set it again if it is asked for. Few rules ask, and it is slow."""
        self._recall = recall
        vars(self).pop("elsewhere", None)

    def apply(self, entry: Entry[Body]) -> None:
        super().apply(entry)
        self.engine = self.engine_for(entry.body)

    def engine_for(self, body: Body) -> int:
        """The engine whose rules bind this record, if it comes next. A lab never goes back to an earlier one."""
        # Exact types, because this is asked of every record and isinstance is slow on models.
        if type(body) is LabCreated or type(body) is LabUpgraded:
            return max(self.engine, body.engine)
        return self.engine

    def engine_at(self, seq: int) -> int:
        """The engine whose rules bound the record with this number."""
        starts: list[Entry[LabCreated] | Entry[LabUpgraded]] = [*self.all(LabCreated), *self.all(LabUpgraded)]
        return max([UNSTATED_ENGINE, *(entry.body.engine for entry in starts if entry.record.seq <= seq)])

    @property
    def restore_tag(self) -> str:
        """A tag that tells a restored lab's documents from the original lab's. Empty if never restored."""
        restores = self.all(LabRestored)
        return restores[-1].hash[:6] if restores else ""
