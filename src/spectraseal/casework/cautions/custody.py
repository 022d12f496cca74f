"""Runs that are older than their item, and breaks in the chain of custody. Pure."""

from collections.abc import Iterator
from itertools import pairwise

from spectraseal.casework.cases.kinds import CustodyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.reuse import added, files_named
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry

CODE = "run-before-receipt"

Transfer = Entry[CustodyRecorded]


def custody_cautions(lab: Governance, case: Case) -> Iterator[Caution]:
    if case.received:
        yield from _early_runs(case, case.received)
    breaks: dict[tuple[int, str], list[str]] = {}
    if transfers := case.all(CustodyRecorded):
        for item in case.items:
            for one in _breaks(_in_order([t for t in transfers if item in t.body.items]), lab):
                breaks.setdefault(one, []).append(item)
    for (seq, how), items in breaks.items():
        text = f"The chain of custody of item {', '.join(items)} is broken: {how}."
        yield Caution(code=CODE, about=f"custody {seq}", text=text, records=(seq,))


def _early_runs(case: Case, received: str) -> Iterator[Caution]:
    early: dict[str | None, list[str]] = {}
    for spectrum in case.active("questioned"):
        if spectrum.evidence.acquired and times.surely_before(spectrum.evidence.acquired, received):
            early.setdefault(spectrum.item, []).append(spectrum.id)
    for item, ids in early.items():
        first = min(case.spectra[one].evidence.acquired or "" for one in ids)
        yield Caution(
            code=CODE,
            about=",".join(ids),
            text=(
                f"Item {item} was received on {times.shown(received)}, but its data ({files_named(ids, case)}) "
                f"were acquired before that, on {times.shown(first)}. They may be of another sample, or a date "
                "is wrong."
            ),
            records=added(ids, case),
        )


def _in_order(transfers: list[Transfer]) -> list[Transfer]:
    """By their times. Where those cannot tell, as they were recorded."""
    ordered: list[Transfer] = []
    for one in transfers:
        later = (at for at, other in enumerate(ordered) if times.surely_before(one.body.at, other.body.at))
        ordered.insert(next(later, len(ordered)), one)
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
    """A person's id stands for their name."""
    name = lab.people[typed].name if typed in lab.people else typed
    return "".join(filter(str.isalnum, name.casefold()))
