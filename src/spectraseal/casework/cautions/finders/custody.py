"""Runs that are older than their item, and breaks in the chain of custody. Pure."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from spectraseal.casework.cases.kinds import CustodyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.cautions.finders.reuse import added, files_named
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.catalogue.entry import Effect

_AT_ONCE = timedelta(minutes=15)  # a transfer with no date of its own has the time of its record

Transfer = Entry[CustodyRecorded]


@declare_caution(
    "run-before-receipt",
    Effect.STOPS_CASE,
    rank=60,
    headline="The dates or the custody do not fit.",
    detail="A run is older than the date received, or else than the first dated transfer; or an item "
    "next came from someone other than its last holder.",
    remedy="Correct the date, record the missing transfer, or reject the run.",
)
def custody_cautions(lab: Governance, case: Case) -> Iterator[Cause]:
    transfers = case.all(CustodyRecorded)
    breaks: dict[tuple[int, str], list[str]] = {}
    for item in case.items if transfers or case.received else ():
        chain = _in_order([transfer for transfer in transfers if item in transfer.body.items])
        yield from _early_runs(case, item, chain)
        for gap in _breaks(chain, lab):
            breaks.setdefault(gap, []).append(item)
    for (seq, how), items in breaks.items():
        text = f"The chain of custody of item {', '.join(items)} is broken: {how}."
        yield Cause(about=f"custody {seq}", text=text, records=(seq,))


def _arrival(case: Case, chain: list[Transfer]) -> tuple[str, str] | None:
    """When the item reached the lab, and a phrase that says how that is known."""
    if case.received:
        return case.received, "was received"
    if chain and abs(times.earliest(chain[0].body.at) - times.earliest(chain[0].record.time)) > _AT_ONCE:
        return chain[0].body.at, "is first in the chain of custody"
    return None


def _early_runs(case: Case, item: str, chain: list[Transfer]) -> Iterator[Cause]:
    if (arrival := _arrival(case, chain)) is None:
        return
    acquired = {
        spectrum.id: spectrum.evidence.acquired
        for spectrum in case.active("questioned")
        if spectrum.item == item
    }
    if early := {
        spectrum_id: when
        for spectrum_id, when in acquired.items()
        if when and times.surely_before(when, arrival[0])
    }:
        yield Cause(
            about=",".join(early),
            text=(
                f"Item {item} {arrival[1]} on {times.shown(arrival[0])}, but its data "
                f"({files_named(list(early), case)}) were acquired before that, on "
                f"{times.shown(min(early.values()))}. They may be of another sample, or a date is wrong."
            ),
            records=added(early, case),
        )


def _in_order(transfers: list[Transfer]) -> list[Transfer]:
    """Sorted by time. Transfers that their times cannot order stay in the order of recording."""
    ordered: list[Transfer] = []
    for transfer in transfers:
        later = (
            at for at, other in enumerate(ordered) if times.surely_before(transfer.body.at, other.body.at)
        )
        ordered.insert(next(later, len(ordered)), transfer)
    return ordered


def _breaks(chain: list[Transfer], lab: Governance) -> Iterator[tuple[int, str]]:
    for first, second in pairwise(chain):
        holder, giver = first.body.received_by, second.body.released_by
        if _who(holder, lab) != _who(giver, lab):
            yield (
                second.record.seq,
                f"it went to {holder} on {times.shown(first.body.at)}, and next came from {giver}, on "
                f"{times.shown(second.body.at)}, with no transfer between them",
            )


def _who(typed: str, lab: Governance) -> str:
    """The same key for a person's id and for their name, however it is punctuated."""
    name = lab.people[typed].name if typed in lab.people else typed
    return "".join(filter(str.isalnum, name.casefold()))
