"""The account of a case, as the values that the certificate's template lays out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.account import warnings
from spectraseal.casework.account.case import CertificatePart, period
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.wording import LONGEST_TYPED, Facts, brief
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.records import times
from spectraseal.reports import wording
from spectraseal.reports.certificate.searched import KEY, TITLE, SearchTable, search_tables
from spectraseal.reports.court.amendment import Amendment
from spectraseal.reports.findings.rates import QuotedRates
from spectraseal.reports.findings.signers import performed_by, signers

WEIGHTS = (
    "A net weight is that of the whole material, not of a compound in it. The true weight lies within the ± "
    "figure (the expanded uncertainty, with coverage factor k) at the confidence that is stated."
)
NOT_THE_WHOLE_RECORD = (
    "This certificate is not the whole record. The laboratory can supply the full report, and the raw files and "
    "signed records from which anyone can recompute the results."
)


@dataclass(frozen=True)
class ItemEntry:
    """One item's row in the certificate's table."""

    id: str
    description: str
    facts: Facts  # its condition, weight and units
    conclusion: str
    details: list[str]  # paragraphs

    @classmethod
    def of(cls, account: ItemAccount) -> "ItemEntry":
        item, details = account.item, account.details
        if account.concluded:
            conclusion = account.opinion()
        elif account.findings:
            conclusion, details = "No conclusion has been drawn.", [account.shown(), *details]
        else:
            conclusion = "No result." if details else "Not examined."
        condition = [("Condition", brief(item.condition, LONGEST_TYPED))] * bool(item.condition.strip())
        paragraphs = list(filter(None, (" ".join(details), account.remark)))
        description = brief(item.description, LONGEST_TYPED)
        return cls(item.id, description, condition + account.measures, conclusion, paragraphs)


@dataclass(frozen=True)
class CertificateContents:
    dossier: Dossier
    rates: list[QuotedRates]

    not_the_whole_record = NOT_THE_WHOLE_RECORD
    search_title = TITLE
    search_key = KEY

    @property
    def case_lines(self) -> list[Facts]:
        """The case's particulars in three lines: its number, its customer, and its dates."""
        case, issuance, account = self.dossier.case, self.dossier.issuance, self.dossier.account
        zone = account.lab.profile.time_zone
        customer = [
            ("Customer †", brief(case.customer, LONGEST_TYPED)),
            ("Request †", brief(case.request, LONGEST_TYPED)),
        ]
        dates = [
            ("Received", times.day(case.received, zone) if case.received else "not recorded"),
            ("Tested", account.injected),
            (
                "Data analysed",
                period([times.day(result.found.entry.record.time, zone) for result in account.results]),
            ),
            ("Issued", times.day(issuance.issued, zone)) if issuance else ("Review code", case.code),
        ]
        return [[fact for fact in line if fact[1]] for line in ([("Case", case.id)], customer, dates)]

    @property
    def case(self) -> Facts:
        """The same particulars as one list, for a lab's copy of release 2's template."""
        return [fact for line in self.case_lines for fact in line]

    @cached_property
    def _amendment(self) -> Amendment:
        return Amendment(self.dossier)

    @property
    def amendment(self) -> str:
        return self._amendment.in_full

    @cached_property
    def warnings(self) -> Facts:
        return warnings.of_case(self.dossier.account)

    @cached_property
    def rows(self) -> list[ItemEntry]:
        return [ItemEntry.of(item) for item in self.dossier.account.items]

    @cached_property
    def searched(self) -> list[SearchTable]:
        return list(search_tables(self.dossier.account.items))

    def _texts(self, part: CertificatePart) -> list[str]:
        return [stated.text for stated in self.dossier.account.sentences if stated.part == part]

    @property
    def remark(self) -> str:
        return " ".join(self._texts("remark"))

    @property
    def paragraphs(self) -> list[str]:
        return self._texts("result")

    @property
    def schedules(self) -> str:
        """The same paragraphs as one, for a lab's copy of release 2's template."""
        return " ".join(self.paragraphs)

    @property
    def method(self) -> str:
        return " ".join(self._texts("method"))

    @property
    def error_rates(self) -> Facts:
        """Pairs of a paragraph and its small print: the lab's own count, and then the study that applies."""
        paragraphs = []
        for group in self.rates:
            about = f"{group.about}: " * (len(self.rates) > 1)
            paragraphs += [(about + group.counted, "")] * bool(group.counted)
            small_print = f"{group.bounds} {group.grounds}" * bool(group.line)
            paragraphs.append((about + (group.line or group.grounds), small_print))
        return paragraphs

    @cached_property
    def notes(self) -> list[str]:
        """What the results do not mean, and their limitations."""
        account = self.dossier.account
        weighed = any(entry.body.weight for entry in account.case.measured.values())
        notes = (
            *account.does_not_mean,
            account.limits_mean,
            WEIGHTS * weighed,
            *self._texts("limitations"),
            *account.checks_not_made,
            self._amendment.old_limits,
        )
        return list(filter(None, notes))

    @property
    def limits(self) -> list[str]:
        """The notes, and then the tables of compounds as running text, for a lab's copy of release 2's template."""
        tables = (f"{TITLE} ({', '.join(t.header[1:])}): {'; '.join(t.lines)}. {KEY}" for t in self.searched)
        return [*self.notes, *tables]

    @property
    def signatures(self) -> Facts:
        analyst, reviewer, issuer = signers(self.dossier)
        facts = [("Work done by", performed_by(self.dossier))] * bool(performed_by(self.dossier))
        for role, name, time, meaning in (analyst, reviewer, issuer._replace(role="Issued by")):
            facts.append((role, f"{brief(name, 100)} {meaning}; signed {time}." if name else "Not signed."))
        return facts

    def front(self) -> Iterator[str]:
        """The passages that the first two pages must show, whatever the templates."""
        yield from (self._amendment.lead, *(" ".join(warning) for warning in self.warnings))

    def required(self) -> Iterator[str]:
        """The passages that some page must show."""
        yield self.amendment
        for row in self.rows:
            yield from (row.description, row.conclusion, *row.details, *(value for _, value in row.facts))
        yield from (line for table in self.searched for line in (*table.lines, KEY))
        yield from (stated.text for stated in self.dossier.account.sentences if stated.required)
        yield from (*map(" ".join, self.error_rates), *self.notes)
        yield from (text for _, text in self.signatures)
        yield from (wording.FROM_CUSTOMER, NOT_THE_WHOLE_RECORD, self.dossier.governance.fingerprint)
        yield "End of certificate"
