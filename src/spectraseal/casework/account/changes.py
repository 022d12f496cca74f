"""What a customer would see differently between two accounts of one case. Pure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.wording import LONGEST_TYPED, brief, minutes, sentence
from spectraseal.methods.wording import percent

# A "statement" is whole sentences, and a "particular" is a value, such as a weight or a name.
ChangeKind = Literal["conclusion", "finding", "particular", "statement", "limit"]

_ORDER = get_args(ChangeKind)


class Subject(NamedTuple):
    kind: ChangeKind
    name: str  # such as "the description of item 1"
    item: str = ""


@dataclass(frozen=True)
class Change:
    kind: ChangeKind
    name: str
    before: str  # is empty if nothing was stated
    now: str  # is empty if the statement is withdrawn

    def __str__(self) -> str:
        if self.kind == "statement":  # the reader has the new text in front of them
            fate = "has changed" if self.now else "is withdrawn"
            return sentence(
                f"{self.name} was “{self.before}”, and {fate}" if self.before else f"{self.name} is new"
            )
        return sentence(
            f"{self.name} was {self.before or 'not stated'}, and is now {self.now or 'withdrawn'}"
        )


def changes(before: Mapping[Subject, str], now: Mapping[Subject, str]) -> list[Change]:
    """List the changes, with conclusions first and detection limits last.

    A new item shows only as a change to the list of items.
    """
    known = {subject.item for subject in before}
    differing = (
        Change(subject.kind, subject.name, before.get(subject, ""), now.get(subject, ""))
        for subject in {**now, **before}
        if subject.item in known and before.get(subject, "") != now.get(subject, "")
    )
    return sorted(differing, key=lambda change: _ORDER.index(change.kind))


def visible(account: CaseAccount) -> dict[Subject, str]:
    """Everything that the account tells a customer, by its subject."""
    case = account.case
    said = {
        Subject("particular", "the customer"): quoted(case.customer),
        Subject("particular", "the request"): quoted(case.request),
        Subject("particular", "the date of receipt"): (case.received or "")[:10],
        Subject("particular", "the date of testing"): account.injected,
        Subject("particular", "the list of items"): quoted(", ".join(case.items)),
    }
    said |= {Subject("statement", stated.name): stated.text for stated in account.sentences}
    for item in account.items:
        said |= {Subject(kind, name, item.item.id): text for kind, name, text in _of_item(item)}
    return said


def _of_item(account: ItemAccount) -> Iterator[tuple[ChangeKind, str, str]]:
    item = f"item {account.item.id}"
    yield "particular", f"the description of {item}", quoted(account.item.description)
    yield "particular", f"the condition of {item}", quoted(account.item.condition)
    yield "particular", f"the net weight of {item}", account.weight
    yield "particular", f"the count of units of {item}", account.units
    for finding in account.findings:
        where = f"{finding.found.standard} in {item}"
        if finding.statement:
            qualified = f" {finding.qualified}" * (
                finding.outcome == "contains" and finding.qualified != finding.standard
            )
            yield (
                "conclusion",
                f"the conclusion on {where}",
                quoted(finding.outcome.replace("-", " ") + qualified),
            )
        yield "finding", f"the result for {where}", finding.found.words
        yield "limit", f"the detection limit of {where}", finding.limit.figure if finding.limit else ""
    for peak in account.unknown_peaks:
        where = f"the unknown peak at {minutes(peak.retention_time)} min in {item}"
        yield "particular", f"the tentative name of {where}", quoted(peak.tentative or "")
        yield "particular", f"the share of the signal of {where}", percent(peak.share)
    for part in account.sentences:
        yield "statement", f"for {item}, the statement on {part.topic}", part.text
    yield "statement", f"the analyst’s remark on {item}", account.remark


def quoted(typed: str) -> str:
    return f"“{brief(typed, LONGEST_TYPED)}”" if typed.strip() else ""
