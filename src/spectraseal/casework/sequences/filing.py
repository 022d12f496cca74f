"""What entering a sequence would do to each case, and whether the sequence is on record already."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import Units, Weight
from spectraseal.casework.conclusions.steps import weight_of
from spectraseal.casework.lab import load
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Id, case_stream
from spectraseal.casework.sequences.injected import Injected
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.names import CaseFinder
from spectraseal.casework.sequences.stored import Stored, find_stored
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.tables.worklist import Row
from spectraseal.ledger.record import now
from spectraseal.ledger.store import View
from spectraseal.model import Model

NOT_STATED = "Not stated"


@dataclass
class CaseFiling:
    """One case's part of a sequence. `known` is the case as it stands, if it is open already."""

    id: str
    known: Case | None
    injections: list[Injected]
    customer: str
    received: str | None
    new_items: list[Item] = field(default_factory=list)
    measures: dict[str, tuple[Weight | None, Units | None]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def filings(view: View, injections: Sequence[Injected], customer: str = "") -> list[CaseFiling]:
    """`customer` is for cases whose rows name none."""
    by_case: dict[str, list[Injected]] = {}
    for one in injections:
        if one.case:
            by_case.setdefault(one.case, []).append(one)
    return [_filing(case, load(view, case_stream(case))[1], own, customer) for case, own in by_case.items()]


def _filing(case: str, known: Case | None, injections: list[Injected], customer: str) -> CaseFiling:
    rows = [one.row for one in injections if one.row]
    stated = _one_value(rows, "customer")
    filing = CaseFiling(known.id if known else case, known, injections, stated or customer, _received(rows))
    if known and stated and stated != known.customer:
        filing.warnings.append(
            f"Case {known.id} is on record for {known.customer}, not {stated}. That stays."
        )
    for item in dict.fromkeys(row.item for row in rows):
        own = [row for row in rows if row.item == item]
        description = next((row.description for row in own if row.description), "")
        if not (known and item in known.items):
            filing.new_items.append(
                Item.parse({"id": item, "description": description or NOT_STATED}, own[0].place)
            )
        elif description not in ("", recorded := known.items[item].description):
            filing.warnings.append(
                f"Item {item} of {known.id} is on record as '{recorded}', not '{description}'. That stays."
            )
        _add_measures(filing, item, own)
    return filing


def _one_value(rows: Sequence[Row], column: str) -> str:
    given = [row for row in rows if getattr(row, column)]
    for row in given:
        if getattr(row, column) != getattr(given[0], column):
            raise InputError(
                f"{row.place}: under '{column}', it differs from {given[0].place}. Make them agree."
            )
    return str(getattr(given[0], column)) if given else ""


def _received(rows: Sequence[Row]) -> str | None:
    """The earliest of its items'."""
    dates = []
    for row in rows:
        if row.received:
            dates.append(times.typed(row.received, f"{row.place}: the date received"))
            if times.is_future(dates[-1], now()):
                raise InputError(f"{row.place}: the date received, {row.received}, is in the future.")
    return min(dates, key=times.earliest, default=None)


def _add_measures(filing: CaseFiling, item: str, rows: Sequence[Row]) -> None:
    value, spread, received, tested = (
        _one_value(rows, key) for key in ("weight", "uncertainty", "units", "tested")
    )
    place = rows[0].place
    if bool(value) != bool(spread) or bool(received) != bool(tested):
        raise InputError(
            f"{place}: a weight goes with its uncertainty, and units received with units tested."
        )
    try:
        weight = weight_of(value, spread) if value else None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    counts = {"received": received, "tested": tested, "at_random": any(row.random for row in rows)}
    units = Units.parse(counts, place) if received else None
    if units and units.tested > units.received:
        raise InputError(f"{place}: more units were tested than received.")
    earlier = filing.known.measured.get(item) if filing.known else None
    if earlier is None and (weight or units):
        filing.measures[item] = weight, units
    elif earlier and (weight not in (None, earlier.body.weight) or units not in (None, earlier.body.units)):
        filing.warnings.append(
            f"Item {item} of {filing.id} has another weight or count on record. That stays."
        )


def require_enterable(cases: Sequence[CaseFiling]) -> None:
    for filing in cases:
        if filing.known:
            require_open(filing.known)


class _Named(Model):
    id: Id


def place_of(
    view: View, injections: Sequence[Injected], cases: Sequence[CaseFiling], given: str | None
) -> Stored | str:
    """The sequence on record that has these very runs and rows, or else the id for a new one."""
    if given is not None:
        _Named.parse({"id": given}, "The sequence's id")
        if named := CaseFinder(filing.id for filing in cases).named_in(given):
            raise InputError(f"The id {given} names the case {named[0]}, and every case's bundle shows it.")
    for name in dict.fromkeys(_sequences_of(cases)):
        if (stored := find_stored(view, name)) and _is_same(stored, injections):
            return stored
    for name in _usual_ids(injections):
        if (stored := find_stored(view, name)) is None:
            break
        if _is_same(stored, injections):
            return stored
    if given is not None and (stored := find_stored(view, given)):
        if _is_same(stored, injections):
            return stored
        raise RefusedError(f"There is already a sequence {given}, of other runs. Give another --id.")
    return given or name


def _sequences_of(cases: Sequence[CaseFiling]) -> Iterator[str]:
    for known in filter(None, (filing.known for filing in cases)):
        yield from (entry.body.sequence for entry in known.all(InjectionsRecorded))


def _usual_ids(injections: Sequence[Injected]) -> Iterator[str]:
    """From the first run, so that the same runs are found again."""
    first = next(one for one in injections if one.files)
    if first.acquired:
        stem = first.acquired[:16].replace("-", "").replace(":", "").replace("T", "-").replace(" ", "-")
    else:
        stem = f"S-{first.files[0].sha256[:8]}"
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _is_same(stored: Stored, injections: Sequence[Injected]) -> bool:
    """Refuses where it is not the same, and yet has one of these samples."""
    runs = list(zip(stored.entered.body.injections, stored.filed.body.runs, strict=True))
    then = [(one.data, one.role, (run.case or "").lower(), run.item or "") for one, run in runs]
    today = [
        (one.files[0].sha256 if one.files else None, one.role, one.case.lower(), one.item)
        for one in injections
    ]
    if then == today:
        return True
    marks = {
        mark
        for one, run in runs
        if one.role == "sample" and run.evidence
        for mark in run.evidence.run_marks()
    }
    for one in injections:
        if one.role == "sample" and one.evidence and not marks.isdisjoint(one.evidence.run_marks()):
            raise RefusedError(
                f"{one.name} is already entered, in the sequence {stored.id}, with other rows or runs than these. "
                "An injection is entered once. List only the new runs in the worklist; to mend a case, see: "
                "spectraseal case --help"
            )
    return False
