"""What a certificate says."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.cases.kinds import TechniqueRecorded
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.reports import wording
from spectraseal.reports.court.amendment import amendment_of
from spectraseal.reports.court.summary import Summary
from spectraseal.reports.findings import warnings
from spectraseal.reports.findings.items import ItemResult, items_of, measures
from spectraseal.reports.findings.limits import case_limits
from spectraseal.reports.findings.rates import Rates
from spectraseal.reports.findings.result import Result
from spectraseal.reports.findings.signers import performed_by, signers
from spectraseal.reports.findings.standards import registered
from spectraseal.reports.findings.surveyed import other_injections
from spectraseal.reports.wording import Facts, brief, listed, sentence, versioned

WEIGHTS = (
    "A net weight is that of the whole material, not of a compound in it. The figure after ± is its expanded "
    "uncertainty, with the coverage factor k."
)
NOT_THE_WHOLE_RECORD = (
    "This certificate is not the whole record. The laboratory can supply the full report, and a bundle of the "
    "raw files and signed records from which anyone can recompute the results."
)
_LONGEST = 400  # characters of a description or a remark. The full report has them whole


@dataclass(frozen=True)
class Row:
    """One item."""

    id: str
    description: str
    facts: Facts  # its condition, weight and units
    conclusion: str
    details: list[str]  # paragraphs


@dataclass(frozen=True)
class Contents:
    dossier: Dossier
    results: list[Result]
    rates: list[Rates]

    @cached_property
    def _items(self) -> dict[str, ItemResult]:
        return {one.item.id: one for one in items_of(self.dossier)}

    @property
    def case(self) -> Facts:
        case, issuance = self.dossier.case, self.dossier.issuance
        runs = (s.evidence.acquired for one in self.results for s in one.spectra(one.found.questioned))
        days = sorted({acquired[:10] for acquired in runs if acquired})
        compared = sorted({one.entry.record.time[:10] for one in self.results})
        facts = [
            ("Case", case.id),
            ("Customer †", brief(case.customer, _LONGEST)),
            ("Request †", brief(case.request, _LONGEST)),
            ("Received", case.received[:10] if case.received else "not recorded"),
            ("Run", _period(days)),
            ("Evaluated", _period(compared)),
            ("Issued", issuance.issued[:10]) if issuance else ("Review code", case.code),
        ]
        return [fact for fact in facts if fact[1]]

    @cached_property
    def amendment(self) -> str:
        return amendment_of(self.dossier)

    @cached_property
    def warnings(self) -> Facts:
        stale = (pair for pair in warnings.of_coverage(self.dossier) if "out of date" in pair[0])
        return [*warnings.of_record(self.dossier), *warnings.of_results(self.results), *stale]

    @cached_property
    def rows(self) -> list[Row]:
        rows = []
        for item in self.dossier.case.items.values():
            one = self._items.get(item.id)
            facts = [("Condition", brief(item.condition, _LONGEST))] * bool(item.condition.strip())
            unused = other_injections(self.dossier.case, item.id)
            conclusion, details = ("No result.", [unused]) if unused else ("Not examined.", [])
            if one:
                conclusion = one.opinion() if one.concluded else "No conclusion has been drawn."
                details = self._details(one)
            facts += measures(self.dossier.case, item.id)
            rows.append(Row(item.id, brief(item.description, _LONGEST), facts, conclusion, details))
        return rows

    def _details(self, one: ItemResult) -> list[str]:
        case = self.dossier.case
        techniques = [
            f"{body.technique}, as the analyst recorded it: {sentence(brief(body.result, 160))}"
            for body in (entry.body for entry in case.all(TechniqueRecorded))
            if body.item == one.item.id
        ]
        remarks = one.concluded.remarks.strip() if one.concluded else ""
        shown = (one.shown() * (not one.concluded), *one.details)
        texts = (" ".join(filter(None, shown)), *techniques, *one.sampling)
        return [*filter(None, texts), *[f"The analyst’s remark: {brief(remarks, _LONGEST)}"] * bool(remarks)]

    @property
    def remark(self) -> str:
        """The signer's, on the whole case."""
        signature = self.dossier.case.signature
        said = signature.body.remarks.strip() if signature else ""
        return f"The analyst’s remarks on the case: {brief(said, _LONGEST)}" * bool(said)

    @property
    def remarks(self) -> Facts:
        """People's own words."""
        case = self.dossier.case
        typed = [(f"The remark on item {e.body.item}", e.body.remarks) for e in case.conclusions()]
        typed.append(("The analyst’s remarks", self.remark))
        return typed + [(f"Item {e.body.item}", e.body.result) for e in case.all(TechniqueRecorded)]

    @property
    def schedules(self) -> str:
        """The legal status of each compound that an item is said to contain, where the register states one."""
        case = self.dossier.case
        present = {
            s.compound for e in case.conclusions() for s in e.body.statements if s.outcome == "contains"
        }
        stated = [
            f"{brief(one.compound)}, {brief(one.schedule, 120)}"
            for one in registered(self.dossier)
            if one.compound in present and one.schedule
        ]
        return sentence(
            f"legal status, as the laboratory states it: {'; '.join(dict.fromkeys(stated))}"
        ) * bool(stated)

    @property
    def method(self) -> str:
        if not self.results:
            return "Nothing has been compared yet."
        lab, case = self.dossier.governance, self.dossier.case
        methods = listed(versioned(self.dossier.method(one.analysis).body) for one in self.results)
        outside = ", or an outside reference" * any(one.is_outside for one in self.results)
        technique = "Gas chromatography–mass spectrometry (GC-MS)"
        text = f"{technique} against reference standards{outside}, by the method {methods}."
        if schemes := [
            versioned(lab.get(SchemeDefined, entry.body.scheme).body) for entry in case.conclusions()
        ]:
            text += (
                f" Each conclusion is the analyst’s opinion, under the laboratory’s scheme {listed(schemes)}."
            )
        return f"{text} {warnings.unpublished(self.results)}".strip()

    @property
    def error_rates(self) -> Facts:
        """For each study that applies: its rates in a line, and whose they are."""
        several = len(self.rates) > 1
        return [
            (f"{group.about}: " * several + (group.line or group.whose), group.whose * bool(group.line))
            for group in self.rates
        ]

    @cached_property
    def limits(self) -> list[str]:
        case = self.dossier.case
        weighed = any(entry.body.weight for entry in case.measured.values())
        plain = Summary(self.dossier, self.results).plain_limits
        return list(filter(None, (*case_limits(self.dossier.governance, case), WEIGHTS * weighed, plain)))

    @property
    def signatures(self) -> Facts:
        analyst, reviewer, issuer = signers(self.dossier)
        facts = [("Work done by", performed_by(self.dossier))] * bool(performed_by(self.dossier))
        for role, name, time, meaning in (analyst, reviewer, ("Issued by", *issuer[1:])):
            facts.append((role, f"{brief(name, 100)} {meaning}; signed {time}." if name else "Not signed."))
        return facts

    not_the_whole_record = NOT_THE_WHOLE_RECORD

    def front(self) -> Iterator[str]:
        """What the first two pages must show, whatever the templates."""
        yield from (self.amendment, *(" ".join(warning) for warning in self.warnings))

    def required(self) -> Iterator[str]:
        yield self.remark
        for row in self.rows:
            yield from (row.description, row.conclusion, *row.details, *(value for _, value in row.facts))
        yield from (
            self.method,
            *map(" ".join, self.error_rates),
            *self.limits,
            *(text for _, text in self.signatures),
        )
        yield from (
            wording.FROM_CUSTOMER,
            NOT_THE_WHOLE_RECORD,
            self.dossier.governance.fingerprint,
            "End of certificate",
        )


def _period(days: list[str]) -> str:
    return " to ".join(dict.fromkeys((days[0], days[-1]))) if days else ""
