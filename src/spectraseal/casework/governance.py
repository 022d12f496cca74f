"""The lab as its governance records leave it: people, keys, instruments and approved resources. Pure."""

from spectraseal.casework.cautions.uses.elsewhere import Elsewhere
from spectraseal.casework.people.state import Key as Key
from spectraseal.casework.people.state import People
from spectraseal.casework.people.state import Person as Person
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.resources.state import Instrument as Instrument
from spectraseal.casework.resources.state import Resources


class Governance(People, Resources):
    elsewhere: Elsewhere | None = None  # of the case that was read with it, where the whole log is at hand

    @property
    def restore_tag(self) -> str:
        """What tells this lab's documents from those of the lab that it was restored from. Else empty."""
        restores = self.all(LabRestored)
        return restores[-1].hash[:6] if restores else ""
