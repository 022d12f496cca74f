"""What entering a sequence would do to each case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from spectraseal.casework.cases.kinds import Item, TechniqueRecorded
from spectraseal.casework.cases.rules import require_not_void
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.supplements import require_unsettled
from spectraseal.casework.conclusions.kinds import USUAL_COVERAGE_FACTOR, Units, Weight
from spectraseal.casework.conclusions.steps import weight_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import find_case
from spectraseal.casework.records import times
from spectraseal.casework.sequences.assigning import analyst_called, analyst_of_case
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.tables.worklist import Row
from spectraseal.ledger.record import now
from spectraseal.ledger.store import View

NOT_STATED = "Not stated"


@dataclass
class CaseFiling:
    """One case's part of a sequence. `known` is the case as it is now, if it has been opened before."""

    id: str
    known: Case | None
    injections: list[Injected]
    customer: str
    received: str | None
    new_items: list[Item] = field(default_factory=list)
    measures: dict[str, tuple[Weight | None, Units | None]] = field(default_factory=dict)
    techniques: list[TechniqueRecorded] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def reopens(self) -> bool:
        """Whether its case is signed, and so is reopened for these items."""
        return self.known is not None and self.known.signature is not None

    analyst: str | None = None  # the id of the analyst to whom the worklist newly assigns the case


def filings(view: View | None, injections: Sequence[Injected], customer: str = "") -> list[CaseFiling]:
    """Each case's part of a sequence. `customer` is for cases whose rows name none.

    With no `view` of a lab, every case is new.
    """
    by_case: dict[str, list[Injected]] = {}
    for injection in injections:
        if injection.case:
            by_case.setdefault(injection.case, []).append(injection)
    return [
        _filing(case, find_case(view, case) if view else None, own, customer) for case, own in by_case.items()
    ]


def _filing(case: str, known: Case | None, injections: list[Injected], customer: str) -> CaseFiling:
    rows = [injection.row for injection in injections if injection.row]
    stated = _one_value(rows, "customer")
    filing = CaseFiling(known.id if known else case, known, injections, stated or customer, _received(rows))
    if known and stated and stated != known.customer:
        filing.warnings.append(
            f"Case {known.id} is on record for {known.customer}, not {stated}. The record is not changed."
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
                f"Item {item} of {known.id} is on record as '{recorded}', not '{description}'. "
                "The record is not changed."
            )
        _add_measures(filing, item, own)
    return filing


def _one_value(rows: Sequence[Row], column: str) -> str:
    given = [row for row in rows if getattr(row, column)]
    for row in given:
        if getattr(row, column) != getattr(given[0], column):
            raise InputError(
                f"{row.place}: under '{column.replace('_', ' ')}', it differs from {given[0].place}. Make them agree."
            )
    return str(getattr(given[0], column)) if given else ""


def _received(rows: Sequence[Row]) -> str | None:
    """The earliest date on which any of the case's items was received."""
    dates = []
    for row in rows:
        if row.received:
            dates.append(times.typed(row.received, f"{row.place}: the date received"))
            if times.is_future(dates[-1], now()):
                raise InputError(f"{row.place}: the date received, {row.received}, is in the future.")
    return min(dates, key=times.earliest, default=None)


def _add_measures(filing: CaseFiling, item: str, rows: Sequence[Row]) -> None:
    value, spread, factor, received, tested = (
        _one_value(rows, key) for key in ("weight", "uncertainty", "coverage_factor", "units", "tested")
    )
    place = rows[0].place
    if bool(value) != bool(spread) or bool(received) != bool(tested):
        raise InputError(
            f"{place}: a weight needs its uncertainty, and the number of units received needs the number tested."
        )
    try:
        weight = weight_of(value, spread, float(factor or USUAL_COVERAGE_FACTOR)) if value else None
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
            f"Item {item} of {filing.id} has another weight or count on record. The record is not changed."
        )


def assign_analysts(lab: Governance, cases: Sequence[CaseFiling]) -> None:
    """Take each case's analyst from the worklist. A name that is not understood only warns."""
    for filing in cases:
        rows = (injection.row for injection in filing.injections if injection.row)
        named = {row.analyst: analyst_called(lab, row.analyst) for row in rows if row.analyst}
        analysts = set(named.values())
        if len(analysts) > 1 or None in analysts:
            filing.warnings.append(
                f"Case {filing.id} is not assigned, because '{', '.join(named)}' is not the id or name of exactly "
                "one of the lab's analysts. See: spectraseal person list"
            )
        elif analysts - {filing.known and analyst_of_case(filing.known)}:
            (filing.analyst,) = analysts


def require_enterable(cases: Sequence[CaseFiling]) -> None:
    """Refuse a run that cannot go into its case.

    New items reopen a signed case, but another run of an item that is already signed for needs an amendment first.
    """
    for filing in cases:
        for injection in filing.injections if filing.known else ():
            assert filing.known is not None
            try:
                _require_open_to(filing.known, injection.item)
            except RefusedError as error:
                raise RefusedError(
                    f"Nothing was entered, since {injection.name} cannot go into its case. {error}"
                ) from None


def _require_open_to(case: Case, item: str) -> None:
    require_not_void(case)
    require_unsettled(case, item)
    if case.signature and item in case.examined():
        raise RefusedError(
            f"Case {case.id} is signed, with a result for item {item}. To add a run of that item, first reopen the "
            f"case: spectraseal amend {case.id} --reason TEXT"
        )


def notices(filing: CaseFiling) -> Iterator[str]:
    """What the analyst should know of a case before entering it, though nothing is wrong with the worklist."""
    if filing.known and filing.reopens:
        if titles := [document.title for document in filing.known.in_force]:
            yield (
                f"Case {filing.id} is reopened for its new items, which get a supplementary certificate. "
                f"Still in force: {', '.join(titles)}."
            )
        else:
            yield (
                f"Case {filing.id} is signed, but has no certificate yet. It is reopened, to be signed and "
                "reviewed with its new items."
            )
    for sample in (injection for injection in filing.injections if injection.role == "sample"):
        peaks = [peak for peak in (sample.survey.components if sample.survey else ()) if peak.saturated]
        if peaks:
            at = ", ".join(f"{peak.retention_time:.2f}" for peak in peaks)
            yield (
                f"{sample.name} (item {sample.item} of {filing.id}) saturated the detector at {at} min. "
                "If you inject it again, write 'diluted 10x' or the like in the worklist's column 'preparation'."
            )
    yield from (
        f"  {filing.id} item {body.item}: {body.technique}, {body.result}" for body in filing.techniques
    )
