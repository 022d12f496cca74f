"""A finding's look-alikes, as they are recorded, and what a conclusion may then call the compound."""

from collections.abc import Sequence
from typing import Literal

from spectraseal.methods.isomers.names import shared_name
from spectraseal.model import Model

Status = Literal[
    "not-ruled-out",
    "other-time",  # ruled out: the lab ran it, and it elutes elsewhere
    "other-spectrum",  # ruled out: the lab ran it, and its spectrum differs
    "set-aside",  # by the manager
]


class LookAlike(Model):
    """A compound that the method could take for the standard."""

    name: str  # the library's
    isomer: bool | None  # null where the formulas are not known
    status: Status = "not-ruled-out"
    standard: str | None = None  # the lab's own name for it, if the lab ran it
    reason: str = ""  # the manager's, for setting it aside

    @property
    def state(self) -> str:
        """In words."""
        if self.status == "set-aside":
            return f"set aside by the quality manager: {self.reason}"
        if self.status == "not-ruled-out":
            return "not ruled out, though the lab has its standard" if self.standard else "not ruled out"
        differs = "elutes at another time" if self.status == "other-time" else "has another spectrum"
        return f"ruled out: the lab's standard of it {differs}"


class LookAlikes(Model):
    """Those that the lab's library holds of one standard, the most alike first."""

    compounds: tuple[LookAlike, ...]
    recognised: (
        bool  # the library has the standard under a name that it goes by. If not, it may be among them
    )

    @property
    def not_ruled_out(self) -> tuple[LookAlike, ...]:
        return tuple(compound for compound in self.compounds if compound.status == "not-ruled-out")


def reported_as(standard: str, not_ruled_out: Sequence[LookAlike]) -> str:
    """The most that a match with the standard lets a conclusion call the compound."""
    if not not_ruled_out:
        return standard
    if shared := shared_name(standard, [compound.name for compound in not_ruled_out]):
        return f"{shared} (isomer not determined)"
    if all(compound.isomer is False for compound in not_ruled_out):
        return f"{standard} or a similar compound (not determined which)"
    other = "an isomer" if all(compound.isomer for compound in not_ruled_out) else "a similar compound"
    return f"{standard} or {other} (isomer not determined)"
