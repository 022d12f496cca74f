"""Page 1 of the court report: what a judge needs, item by item, and every warning that bears on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.base import Table
from spectraseal.methods.wording import count
from spectraseal.reports import wording
from spectraseal.reports.court.amendment import amendment_of
from spectraseal.reports.findings import warnings
from spectraseal.reports.findings.finding import Finding
from spectraseal.reports.findings.items import ItemResult, grouped, items_of
from spectraseal.reports.findings.limits import case_limits, plain_limits
from spectraseal.reports.findings.result import Result, references_of
from spectraseal.reports.findings.surveyed import set_aside
from spectraseal.reports.wording import Facts, brief, sentence

_NAMED = 3  # standards, in the sentence on what was compared


@dataclass(frozen=True)
class Summary:
    dossier: Dossier
    every: Sequence[Result]  # all of the case's, or an exhibit's one

    @cached_property
    def findings(self) -> list[Finding]:
        return [one for one in self.every if isinstance(one, Finding)]

    @cached_property
    def items(self) -> list[ItemResult]:
        return items_of(self.dossier)

    @property
    def only(self) -> Finding | None:
        """A picked peak's comparison, where that is all there is to tell."""
        alone = len(self.every) == 1 and self.findings and not self.findings[0].found.surveyed
        return self.findings[0] if alone and not self.dossier.case.conclusions() else None

    @property
    def compared(self) -> str:
        if not self.every:
            return "Nothing has been compared yet."
        first = self.every[0]
        items, standards = ({getattr(one.found, name) for one in self.every} for name in ("item", "standard"))
        against = (
            references_of(self.every)
            if len(standards) <= _NAMED
            else count(len(standards), "known reference")
        )
        subject = first.subject if len(self.every) == 1 else f"item {first.found.item}"
        what = f"{subject}, “{brief(first.description, 160)}”, was compared with {against}"
        if len(items) > 1:
            what = f"the laboratory compared {len(items)} items with {against}"
        how = (
            wording.HOW_A_SURVEY_WORKS
            if any(one.found.surveyed for one in self.every)
            else wording.HOW_IT_WORKS
        )
        return f"{sentence(what)} {how} {self._tested_by}".strip()

    @property
    def _tested_by(self) -> str:
        tests = {(f.tests[0].test.title, f.tests[0].explanation.setting) for f in self.findings}
        if len(tests) != 1:
            return "Part\u00a01 names the tests." * bool(tests)
        deciding = "deciding " * any(finding.result.supporting for finding in self.findings)
        return "The {}test is the {} ({}).".format(deciding, *tests.pop())

    @cached_property
    def by_item(self) -> list[tuple[str, list[tuple[str, list[str]]]]]:
        """Each different result, then each item that has it: its name, and what the result rests on."""
        if self.only:
            return [(self.only.conclusion, [("", [self.only.because] * bool(self.only.because))])]
        return [
            (headline, [(self._named(one), [*one.details, *one.sampling]) for one in group])
            for headline, group in grouped(self.items)
        ]

    def _named(self, one: ItemResult) -> str:
        if len(self.items) == 1:
            return ""
        return f"Item {one.item.id}, “{brief(one.item.description, 56 if len(self.items) > 4 else 100)}”."

    @property
    def result(self) -> str:
        return " ".join(headline for headline, _ in self.by_item) or "There is no result yet."

    @property
    def because(self) -> str:
        """All that `result` rests on, as one paragraph."""
        rows = (row for _, rows in self.by_item for row in rows)
        return " ".join(filter(None, (text for name, texts in rows if texts for text in (name, *texts))))

    @property
    def unexplained(self) -> str:
        """For a summary that has no room for each item's grounds."""
        items = [one.item.id for one in self.items if one.others]
        said = f"Components that no standard explains were also seen in {brief(wording.items_named(items), 80)}. "
        return said * bool(items)

    @property
    def results(self) -> Table | None:
        """For more than one item."""
        if len(self.items) <= 1:
            return None
        rows = tuple(
            (
                one.item.id,
                brief(one.item.description, 100),
                " ".join((one.headline(), *one.details, *one.sampling)),
            )
            for one in self.items
        )
        return Table("", ("Item", "Description", "Result"), rows)

    @property
    def amendment(self) -> str:
        return amendment_of(self.dossier)

    @cached_property
    def warnings(self) -> Facts:
        """A lead and its explanation."""
        return [*self.record_warnings, *self.comparison_warnings, *warnings.of_coverage(self.dossier)]

    @property
    def comparison_warnings(self) -> Facts:
        return list(warnings.of_results(self.every))

    @property
    def record_warnings(self) -> Facts:
        return warnings.of_record(self.dossier)

    @cached_property
    def does_not_mean(self) -> list[str]:
        *points, last = case_limits(self.dossier.governance, self.dossier.case)
        points += [f"{last} {wording.NO_PROBABILITY}", warnings.unpublished(self.every)]
        if self.plain_limits:
            points[-1] = f"{points[-1]} {self.plain_limits} See parts 6 and\u00a07.".strip()
        return list(filter(None, points))

    @property
    def plain_limits(self) -> str:
        findings, case = self.findings, self.dossier.case
        plain = plain_limits({code for one in self.every for code in one.note_codes})
        if any(one.found.component and one.found.component.deconvolved for one in findings):
            plain.append("a spectrum that was parted from an overlapping peak")
        if any(f.result.verdict == "indistinguishable" and not f.result.retention for f in findings):
            plain.append("no check of retention times")
        if alike := max((f.result.empirical.count for f in findings if f.result.empirical), default=0):
            plain.append(f"{count(alike, 'library compound')} with a similar spectrum")
        if levels := [level for finding in findings for level in finding.contrary_levels]:
            plain.append(f"a different result at the {max(levels):g}% confidence level")
        if any(one.waived for one in self.every):
            plain.append("a method approved without this laboratory’s own validation")
        if rejected := len(case.rejections):
            plain.append(f"{rejected} rejected {'spectrum' if rejected == 1 else 'spectra'} in the case")
        if aside := len(set_aside(case)):
            plain.append(f"{count(aside, 'injection')} set aside")
        where = "this result" if len(self.every) == 1 else "one or more results"
        return f"Limits of {where} include: {'; '.join(plain)}." if plain else ""
