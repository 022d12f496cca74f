"""What an amended report or certificate changes, against the document that it replaces."""

from dataclasses import dataclass, replace
from functools import cached_property

from spectraseal.casework.account import warnings
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.changes import Change, Subject, changes, quoted, visible
from spectraseal.casework.account.wording import Facts, brief, capital, items_named, listed, sentence, when
from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.history import describe
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.methods.base import Table
from spectraseal.methods.wording import count
from spectraseal.reports.findings.rates import rates_of
from spectraseal.reports.findings.signers import signers
from spectraseal.reports.wording import NOTHING_ELSE_CHANGED

# The kinds of record that change nothing in what is reported.
_NO_CHANGE = (
    cases.CaseSigned,
    cases.CaseReviewed,
    cases.CaseClosed,
    reports.Issued,
    reports.StatementSigned,
    reports.CaseDisclosed,
)
_ON_PAGE_1 = 3  # the most changes that a report's first page gives. Part 1 has them all


@dataclass(frozen=True)
class Amendment:
    """What a document changes. Everything is empty for a case's first document."""

    dossier: Dossier

    @cached_property
    def changed(self) -> list[Change]:
        dossier, replaced = self.dossier, self.dossier.replaced_report()
        if replaced is None:
            return []
        earlier = Dossier.of_issuance(dossier.lab, dossier.case.id, replaced.body.issuance)
        then = replace(earlier.account, left_out=dossier.account.left_out)
        return changes(_printed(earlier, then), _printed(dossier, dossier.account))

    @cached_property
    def _told(self) -> list[Change]:
        """The changes to list. A changed conclusion stands for its finding, and detection limits are listed
        separately.
        """
        concluded = any(change.kind == "conclusion" for change in self.changed)
        left_out = ("limit", "finding") if concluded else ("limit",)
        return [change for change in self.changed if change.kind not in left_out]

    @property
    def old_limits(self) -> str:
        limits = (change for change in self.changed if change.kind == "limit")
        olds = "; ".join(f"{change.name} was {change.before or 'not stated'}" for change in limits)
        return olds and f"Before this amendment, {olds}."

    @property
    def lead(self) -> str:
        """What the document replaces and why, and what it adds to."""
        return f"{self._replaces} {self._adds_to}".strip()

    @property
    def _adds_to(self) -> str:
        dossier = self.dossier
        if not (earlier := dossier.supplements):
            return ""
        stay = "which stays" if len(earlier) == 1 else "which stay"
        return (
            f"This {dossier.kind.noun} adds to {_dated(dossier, [document.entry for document in earlier])}, "
            f"{stay} in force "
            f"for {brief(items_named(earlier[-1].items), 120)}."
        )

    @property
    def _replaces(self) -> str:
        dossier, replaced = self.dossier, self.dossier.replaced_report()
        if replaced is None:
            return ""
        reasons = [
            entry.body.reason for entry in dossier.changes() if isinstance(entry.body, cases.CaseAmended)
        ]
        since = f"follows an amendment of the case since the {replaced.body.noun}"
        return (
            f"This {dossier.kind.noun} {'replaces' if dossier.is_amended else since} "
            f"{_dated(dossier, dossier.replaced_reports())}, which should no longer be relied on. "
            f"Reason: {sentence(brief('; '.join(reasons), 200))}"
        )

    @property
    def in_full(self) -> str:
        """Every change with its old value, for the certificate."""
        limits = sum(change.kind == "limit" for change in self.changed)
        rest = f"{count(limits, 'detection limit')} changed: see “Limitations” below." * bool(limits)
        return self._with(self._told, rest)

    @property
    def in_brief(self) -> str:
        """The first few changes, for page 1 of the report."""
        told = [change for change in self._told if change.kind != "statement"][:_ON_PAGE_1]
        more = len(self.changed) - len(told)
        return self._with(told, f"{count(more, 'further detail')} changed." * bool(more))

    def _with(self, told: list[Change], rest: str) -> str:
        said = " ".join((*map(str, told), rest)).strip() or NOTHING_ELSE_CHANGED
        return f"{self.lead} {said}" if self._replaces else self.lead

    @property
    def table(self) -> Table:
        rows = ((capital(c.name), c.before or "not stated", c.now or "withdrawn") for c in self.changed)
        return Table("What changed", ("What", "Before", "Now"), tuple(rows))

    @property
    def events(self) -> Facts:
        """Every record since the replaced document that alters what is reported."""
        since = self.dossier.changes()
        return [event(self.dossier, entry) for entry in since if not isinstance(entry.body, _NO_CHANGE)]


def _dated(dossier: Dossier, documents: list[Entry[reports.Issued]]) -> str:
    zone = dossier.governance.profile.time_zone
    issuances = (entry.body.issuance for entry in documents)
    return listed(
        f"{issuance.report_id}, issued {times.day(issuance.issued, zone)}" for issuance in issuances
    )


def _printed(dossier: Dossier, account: CaseAccount) -> dict[Subject, str]:
    """Everything that a document tells a customer: the account, and what the document adds to it."""
    profile = dossier.governance.profile
    printed = visible(account)
    printed[Subject("particular", "the laboratory")] = quoted(
        ", ".join(filter(None, (profile.name, profile.address)))
    )
    printed[Subject("particular", "its accreditation")] = quoted(profile.accreditation)
    for role, signer in zip(("analyst", "reviewer"), signers(dossier), strict=False):
        printed[Subject("particular", f"the {role}")] = signer.name
    for lead, text in warnings.of_case(account):
        subject = Subject("statement", f"the warning “{lead.removesuffix('.')}”")
        printed[subject] = f"{printed.get(subject, '')} {text}".strip()
    # The lab's running count is left out, because it grows with every sequence and amends nothing.
    rates = (group.line or group.grounds for group in rates_of(account.results, dossier))
    printed[Subject("statement", "the statement of error rates")] = " ".join(rates)
    return printed


def event(dossier: Dossier, entry: Entry[Body]) -> tuple[str, str]:
    """Say when a record was made, what was done and by whom. A correction also gives the value that it replaced."""
    text, body = describe(entry.body, dossier.governance), entry.body
    if isinstance(body, cases.CaseCorrected):
        old = dossier.case.before(entry)
        pairs = ((body.customer, old.customer), (body.request, old.request), (body.received, old.received))
        values = [before or "not stated" for after, before in pairs if after is not None]
        if body.item:
            item = old.items[body.item.id]
            values.append(f"{item.description} ({item.condition or 'condition not stated'})")
        text += f"\nBefore: {'; '.join(values)}"
    time = when(entry.record.time, dossier.governance.profile.time_zone)
    return time, f"{text}\n({entry.record.name}, record {entry.record.seq})"
