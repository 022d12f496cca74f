"""Which lot of a standard was injected. Pure."""

import re
from typing import NamedTuple

from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.standards.kinds import LotBasis, StandardRegistered, folded
from spectraseal.errors import RefusedError

Registered = Entry[StandardRegistered]


class Lot(NamedTuple):
    """The lot to which a run is credited. If that is not known, `entry` says only which standard it is."""

    entry: Registered
    basis: LotBasis = "known"

    @property
    def origin(self) -> str:
        """What a case records as the supplier and lot."""
        unstated = "not stated, and none had been registered when the standard was injected"
        return {"known": self.entry.body.origin, "unstated": unstated, "unknown": ""}[self.basis]


def lot_injected(lab: Governance, current: Registered, stated: str, acquired: str | None) -> Lot:
    """The lot that the analyst `stated`, or else the newest lot that was registered when the run was acquired."""
    versions = [
        entry
        for entry in lab.all(StandardRegistered)
        if entry.body.name == current.body.name and entry.hash in lab.approvals
    ]
    # A lot may be registered again to correct its details, and its newest record then counts.
    lots = {folded(entry.body.origin): entry for entry in versions}
    if stated:
        named = _stated(lab, list(lots.values()), stated)
        return Lot(named) if named else Lot(current, "unknown")
    if earlier := registered_before(versions, acquired):
        lot = lots[folded(earlier[-1].body.origin)]
        return Lot(current, "unknown") if lab.standing[lot.hash] == "withdrawn" else Lot(lot)
    return Lot(current, "unstated" if len(lots) == 1 else "unknown")


def registered_before(lots: list[Registered], acquired: str | None) -> list[Registered]:
    return [entry for entry in lots if acquired and not times.surely_before(acquired, entry.record.time)]


def named_in(text: str, lots: list[Registered]) -> list[Registered]:
    """The lots whose whole number is in a text such as "Cayman, lot 0512". Lot 51 is not in that text."""
    words = _words(text)
    found = [entry for entry in lots if _words(entry.body.lot) in words]
    longest = max((len(_words(entry.body.lot)) for entry in found), default=0)
    return [entry for entry in found if len(_words(entry.body.lot)) == longest]


def _words(text: str) -> str:
    """The words of a text, with a space at each end and without the leading zeros that a spreadsheet drops."""
    words = re.findall(r"[^\W_]+(?:[-./][^\W_]+)*", text.casefold())
    return f" {' '.join(word.lstrip('0') or '0' for word in words)} "


def _stated(lab: Governance, lots: list[Registered], stated: str) -> Registered | None:
    """The approved lot that the text names. None if it names none, or could mean several."""
    compound, found = lots[-1].body.compound, named_in(stated, lots)
    found = [entry for entry in found if folded(entry.body.supplier) in folded(stated)] or found
    if len(found) != 1:
        return None
    if lab.standing[found[0].hash] == "withdrawn":
        raise RefusedError(
            f"The lot '{stated}' of {compound} was withdrawn. Set its run aside, and inject a current lot."
        )
    return found[0]
