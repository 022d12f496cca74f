"""Page 1 of the court report: what a judge needs, item by item, and every warning that bears on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.account import warnings
from spectraseal.casework.account.case import HOW_A_RUN_IS_READ, unpublished, weaknesses
from spectraseal.casework.account.finding import FindingAccount, references_of
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.wording import (
    NOTHING_COMPARED,
    Facts,
    brief,
    capital,
    items_named,
    sentence,
)
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.base import Table
from spectraseal.methods.wording import count
from spectraseal.reports import wording
from spectraseal.reports.court.amendment import Amendment
from spectraseal.reports.findings.compared import Compared, compared_of

_NAMED = 3  # the most standards that are named in the sentence on what was compared


@dataclass(frozen=True)
class FrontPage:
    dossier: Dossier
    every: Sequence[FindingAccount]  # all of the case's, or those of one exhibit

    @property
    def items(self) -> list[ItemAccount]:
        return self.dossier.account.examined

    @property
    def only(self) -> Compared | None:
        """The comparison of a peak that the analyst picked, if that is the case's only result."""
        alone = len(self.every) == 1 and self.every[0].found.picked and not self.dossier.case.conclusions()
        return compared_of(self.every)[0] if alone else None

    @property
    def compared(self) -> str:
        if not self.every:
            return NOTHING_COMPARED
        first, items = self.every[0], {result.found.item for result in self.every}
        standards = len({result.found.standard for result in self.every})
        noun = "known reference" if any(result.is_outside for result in self.every) else "reference standard"
        against = references_of(self.every) if standards <= _NAMED else count(standards, noun)
        subject = first.subject if len(self.every) == 1 else f"item {first.found.item}"
        description = brief(self.dossier.case.items[first.found.item].description, 160)
        what = f"{subject}, “{description}”, was compared with {against}"
        if len(items) > 1:
            what = f"the laboratory compared {len(items)} items with {against}"
        surveyed = any(result.found.surveyed for result in self.every)
        return f"{sentence(what)} {HOW_A_RUN_IS_READ if surveyed else wording.HOW_IT_WORKS}"

    @property
    def test(self) -> str:
        """Explain the deciding test's setting, which is printed beside the error rates lest it be taken for one."""
        settings = {result.tests[0].explanation.setting for result in self.every if result.tests}
        if len(settings) != 1:
            return "Part\u00a01 names the tests and their settings." * bool(settings)
        return f"The test’s setting, {settings.pop()}, {wording.WHAT_A_SETTING_GOVERNS}"

    @cached_property
    def by_item(self) -> list[tuple[str, list[tuple[str, list[str]]]]]:
        """Each distinct headline, with the name and the grounds of each item that has it."""
        if only := self.only:
            return [(only.conclusion, [("", [only.because] * bool(only.because))])]
        alike: dict[str, list[ItemAccount]] = {}
        for item in self.items:
            alike.setdefault(item.headline(["_"]), []).append(item)
        return [
            (
                group[0].headline([item.item.id for item in group]),
                [(self._named(item), item.details) for item in group],
            )
            for group in alike.values()
        ]

    def _named(self, item: ItemAccount) -> str:
        if len(self.items) == 1:
            return ""
        return f"Item {item.item.id}, “{brief(item.item.description, 56 if len(self.items) > 4 else 100)}”."

    @property
    def result(self) -> str:
        return " ".join(headline for headline, _ in self.by_item) or "There is no result yet."

    @property
    def because(self) -> str:
        """The grounds of `result` as one paragraph, for a lab's copy of release 1's template."""
        rows = (row for _, rows in self.by_item for row in rows)
        return " ".join(filter(None, (text for name, texts in rows if texts for text in (name, *texts))))

    @property
    def unexplained(self) -> str:
        """Mention the small unknown peaks, on a page that has no room for each item's grounds."""
        items = [item.item.id for item in self.items if item.small_unknowns]
        return f"There are also small unknown peaks in {brief(items_named(items), 80)}. " if items else ""

    @property
    def results(self) -> Table | None:
        """The table of the items' results. A case of one item has none."""
        rows = tuple(
            (item.item.id, brief(item.item.description, 100), " ".join((item.headline(), *item.details)))
            for item in self.items
        )
        return Table("", ("Item", "Description", "Result"), rows) if len(rows) > 1 else None

    @cached_property
    def amendment(self) -> str:
        return Amendment(self.dossier).in_brief

    @cached_property
    def warnings(self) -> Facts:
        """The warnings, each as a lead sentence and its explanation."""
        boxed = warnings.of_case(self.dossier.account)
        if left := [item.item.id for item in self.dossier.account.items if not item.findings]:
            which = capital(brief(items_named(left), 126))
            boxed.append(
                (f"{which}: not compared.", "This report gives no result for what was not compared.")
            )
        return boxed

    @property
    def own_warnings(self) -> Facts:
        """The warnings on these results alone, and then the case's cautions, for an exhibit."""
        return [*warnings.of_results(self.every), *warnings.of_record(self.dossier.account)]

    @cached_property
    def does_not_mean(self) -> list[str]:
        *points, last = self.dossier.account.does_not_mean
        limits = self.plain_limits and f"{self.plain_limits} See parts 6 and\u00a07."
        points += [f"{last} {wording.NO_PROBABILITY}", f"{unpublished(self.every)} {limits}".strip()]
        return list(filter(None, points))

    @property
    def plain_limits(self) -> str:
        return weaknesses(self.dossier.case, self.every)
