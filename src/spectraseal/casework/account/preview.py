"""What a person is shown of a case before they give their passphrase. Pure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spectraseal.casework.account import warnings
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.changes import changes, visible
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.weights import rounded_weight
from spectraseal.casework.account.wording import items_named, listed
from spectraseal.casework.cases.drift import ChangedVerdict
from spectraseal.casework.cases.kinds import CaseAmended, CaseReviewed, CaseSigned, CaseSupplemented
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.records import times
from spectraseal.methods.wording import count, percent

Line = tuple[str, str]  # a label and its text


class ItemRow(NamedTuple):
    item: str
    description: str
    amount: str  # its net weight and units
    result: str  # the conclusion, or the findings where none is drawn
    unidentified: str  # the largest unknown peak's share of the signal


@dataclass(frozen=True)
class Preview:
    case: str
    code: str  # pass it to the step as `shown`
    attention: tuple[Line, ...]  # what needs thought, beyond the cautions
    cautions: tuple[Caution, ...]
    rows: tuple[ItemRow, ...]
    people: tuple[Line, ...]  # the customer, and who worked on the case

    @property
    def lines(self) -> tuple[Line, ...]:
        """Everything but the cautions, for a program that does not lay out a table."""
        items = ((f"Item {row.item}", "; ".join(filter(None, row[1:-1]))) for row in self.rows)
        return (*self.attention, *items, *self.people)


def preview(
    lab: Governance, case: Case, drafts: Sequence[ItemConcluded] = (), upgrade: Sequence[ChangedVerdict] = ()
) -> Preview:
    """Gather what a signer is shown. `drafts` are conclusions that are about to be signed.

    `upgrade` lists the results that today's release would give differently. A case that was begun before an upgrade
    may rest on a finding or a weight that is now known to be wrong.
    """
    account = CaseAccount(lab, case, drafts)
    attention = [
        (
            "UPGRADED",
            f"An earlier release gave '{change.recorded}' for {change.standard or 'the ' + change.kind} "
            f"in item {change.item} ({change.id}). Today's gives '{change.today}'. {change.reason}",
        )
        for change in upgrade
        if change.stands
    ]
    attention += change_lines(account)
    attention += (("Warning", " ".join(warning)) for warning in warnings.of_results(account.results))
    for item in (item for item in account.items if not _is_issued(item)):
        texts = (*(part.bench or part.text for part in item.notable), item.remark)
        attention += ((f"Item {item.item.id}", text) for text in texts if text)
    if case.signature and case.signature.body.remarks:
        attention.append(("Remarks", case.signature.body.remarks))
    rows = tuple(map(_row, account.items))
    return Preview(case.id, case.code, tuple(attention), tuple(account.cautions), rows, people_lines(case))


def _is_issued(account: ItemAccount) -> bool:
    """Whether an earlier document reports the item, so that a supplement leaves it as it is."""
    case = account.case
    return any(
        account.item.id in document.items and document.signature is not case.signature
        for document in case.in_force
    )


def _row(account: ItemAccount) -> ItemRow:
    item, measured = account.item, account.case.measured.get(account.item.id)
    weight = measured.body.weight if measured else None
    weighed = f"{rounded_weight(weight)} (k = {weight.coverage_factor:g})" if weight else None
    largest = account.largest_unknown
    return ItemRow(
        item.id,
        item.description + f" ({item.condition})" * bool(item.condition),
        "; ".join(filter(None, (weighed, account.units))),
        account.in_short
        + " (not concluded)" * bool(account.findings and not account.concluded)
        + " (already issued)" * _is_issued(account),
        percent(largest) if largest else "",
    )


def people_lines(case: Case) -> tuple[Line, ...]:
    signed = case.signature.record if case.signature else None
    lines = (
        ("Customer", case.customer),
        ("Performed by", ", ".join(case.performers().values())),
        ("Signed by", signed.name if signed else ""),
        ("Approved by", case.review.record.name if case.review else ""),
    )
    return tuple(line for line in lines if line[1])


def change_lines(account: CaseAccount) -> Iterator[Line]:
    """Say why a case was reopened, and what has changed since each earlier signature."""
    lab, case, zone = account.lab, account.case, account.lab.profile.time_zone
    for entry in case.entries:
        body = entry.body
        if isinstance(body, CaseAmended | CaseSupplemented) or (
            isinstance(body, CaseReviewed) and body.decision == "returned"
        ):
            yield (
                "REOPENED",
                f"{entry.record.name}, {times.shown(entry.record.time, zone)}: {describe(body, lab)}",
            )
    standing = [document for document in case.in_force if document.signature is not case.signature]
    if standing:
        titles, items = listed(document.title for document in standing), items_named(standing[-1].items)
        yield (
            "SUPPLEMENT",
            f"This adds items to the case. Already issued for {items}, and still in force: {titles}.",
        )
    since = standing[-1].signature.record.seq if standing else -1
    for signature in (
        entry for entry in case.all(CaseSigned) if entry != case.signature and entry.record.seq > since
    ):
        then = case.before(signature)
        then.apply(signature)
        changed = changes(visible(CaseAccount(lab, then)), visible(account))
        limits = sum(change.kind == "limit" for change in changed)
        texts = [str(change) for change in changed if change.kind not in ("limit", "statement")]
        texts += [f"{count(limits, 'detection limit')} changed."] * bool(limits)
        if texts:
            yield (
                "CHANGED",
                f"Since it was signed on {times.shown(signature.record.time, zone)}: {' '.join(texts)}",
            )
