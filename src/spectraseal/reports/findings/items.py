"""Each item's result in plain sentences: the analyst's conclusion, and what the instrument showed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.kinds import Item, SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions import sampling
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.wording import count
from spectraseal.reports.findings.finding import Finding, result_of
from spectraseal.reports.findings.limits import limit_figure
from spectraseal.reports.findings.result import Result, match_of, references_of
from spectraseal.reports.findings.surveyed import other_injections
from spectraseal.reports.wording import Facts, brief, items_named, listed, percent, sentence

_HELD = "The run failed a check, so it supports no conclusion."
_NAMED = 4  # compounds that were not found, in a headline


@dataclass(frozen=True)
class ItemResult:
    dossier: Dossier
    item: Item
    results: list[Result]  # one for each standard
    concluded: ItemConcluded | None

    def _with(self, *results: str, surveyed: bool | None = None) -> list[Result]:
        chosen = (one for one in self.results if one.found.result in results)
        return [one for one in chosen if surveyed in (None, one.found.surveyed is not None)]

    def headline(self, items: Sequence[str] = ()) -> str:
        """The result, said of this item, or of `items` that have the same one."""
        return self.opinion(items, "In the analyst’s opinion, ") if self.concluded else self.shown(items)

    def shown(self, items: Sequence[str] = ()) -> str:
        """What the instrument showed, whatever was concluded."""
        items = items or [self.item.id]
        return " ".join((*self._surveyed(items), *self._compared(items)))

    def opinion(self, items: Sequence[str] = (), lead: str = "") -> str:
        """The analyst's conclusion. `lead` opens its first sentence."""
        assert self.concluded
        items = items or [self.item.id]
        present, absent, undecided = (
            [brief(one.compound) for one in self.concluded.statements if one.outcome == outcome]
            for outcome in ("contains", "not-detected", "inconclusive")
        )
        if not present:
            return " ".join(_absent_or_undecided(absent, undecided, items_named(items), lead))
        first = sentence(f"{lead}{items_named(items)} contain{'s' * (len(items) == 1)} {listed(present)}")
        return " ".join((first, *_absent_or_undecided(absent, undecided, "")))

    def _surveyed(self, items: Sequence[str]) -> Iterator[str]:
        present, absent, undecided = (
            [one.standard for one in self._with(result, surveyed=True)]
            for result in ("detected", "not-detected", "inconclusive")
        )
        if present:
            yield f"{listed(present)} {'was' if len(present) == 1 else 'were'} detected in {items_named(items)}."
        yield from _absent_or_undecided(absent, undecided, "" if present else items_named(items))

    def _compared(self, items: Sequence[str]) -> Iterator[str]:
        """Of peaks that the analyst picked, which say nothing of the rest of the item."""
        named, many = items_named(items), len(items) > 1
        peaks = f"{'each of ' * many}{named}" if any(one.component for one in self.results) else ""
        whole = sentence(f"{named} {'are' if many else 'is'}").removesuffix(".")
        if alike := self._with("detected", surveyed=False):
            several = len({one.component for one in alike}) > 1
            subject = (
                (f"Separate peaks of {peaks} are" if several else f"A peak of {peaks} is") if peaks else whole
            )
            yield f"{subject} indistinguishable from {references_of(alike)}: no difference was found."
        if (unlike := self._with("differs", surveyed=False)) and peaks:
            yield f"Against {references_of(unlike)}, each peak of {named} that was compared is distinguishable."
        elif unlike:
            subject = ("They are" if many else "It is") if alike else whole
            yield f"{subject} distinguishable from {references_of(unlike)}."
        if undecided := self._with("inconclusive", surveyed=False):
            references = references_of(undecided)
            yield f"The comparison of {named} with {references} is inconclusive."

    @cached_property
    def details(self) -> list[str]:
        """What the headline rests on, and what it leaves out."""
        return [
            text
            for text in (*self._grounds(), self.limits, *self._further(), self.others, self._unused)
            if text
        ]

    @property
    def _unused(self) -> str:
        return other_injections(self.dossier.case, self.item.id)

    def _grounds(self) -> Iterator[str]:
        if detected := self._with("detected", surveyed=True):
            yield sentence(match_of(detected))
        for one in self._with("detected", "differs", surveyed=False):
            if isinstance(one, Finding) and (self.concluded or one.by_retention or one.dissenters):
                yield one.conclusion
        yield self._withheld
        reasons: dict[str, list[str]] = {}
        for one in self._with("inconclusive"):
            reasons.setdefault(_HELD if one.found.holds else brief(one.found.reason, 400), []).append(
                one.standard
            )
        yield from (f"Inconclusive for {listed(names)}: {reason}" for reason, names in reasons.items())

    @property
    def _withheld(self) -> str:
        """Where the analyst concluded less than the instrument showed."""
        undecided = {
            one.compound
            for one in (self.concluded.statements if self.concluded else ())
            if one.outcome == "inconclusive"
        }
        names = [
            one.standard for one in self._with("detected", "not-detected") if one.found.standard in undecided
        ]
        return f"The analyst did not take the result for {listed(names)} as enough for a conclusion." * bool(
            names
        )

    @property
    def limits(self) -> str:
        """Of each standard that was not detected."""
        absent = [
            (one.standard, one.found.surveyed) for one in self._with("not-detected") if one.found.surveyed
        ]
        if len(absent) == 1:
            return f"{absent[0][0]} would have been seen above {limit_figure(absent[0][1])}."
        figures = (
            f"{name} {limit_figure(found) if found.limit is None else percent(found.limit, up=True)}"
            for name, found in absent
        )
        return (
            f"Limits of detection, as a share of each standard’s signal: {'; '.join(figures)}."
            if absent
            else ""
        )

    def _further(self) -> Iterator[str]:
        """The item's other runs, where any gave another result."""
        for one in self.results:
            for other in one.found.others:
                if other.surveyed and other.result != one.found.result and one.found.result != "inconclusive":
                    said = f"{one.standard} was {other.surveyed.result.replace('-', ' ')}"
                    held = " That run failed a check, and supports no conclusion." * bool(other.holds)
                    yield f"In another run of the item, {said}.{held}"

    @property
    def others(self) -> str:
        """That the item holds more than its standards explain."""
        surveys = (one.analysis.result for one in self.results if isinstance(one.analysis, SurveyRecorded))
        runs = [[one for one in survey.unexplained if not (one.in_blank or one.bleed)] for survey in surveys]
        if not (left := max(runs, key=len, default=[])):
            return ""
        largest = percent(max(one.area_percent for one in left) / 100)
        size = f"{'it' if len(left) == 1 else 'the largest'} gives {largest} of the run’s signal"
        return f"The run shows {count(len(left), 'other component')} that no standard explains; {size}."

    @property
    def sampling(self) -> list[str]:
        """What can be said of the units that were not tested."""
        statements = self.concluded.statements if self.concluded else ()
        plans = dict.fromkeys(one.sampling for one in statements if one.sampling)
        if plans:
            return [
                sampling.sentence(
                    plan, listed(brief(one.compound) for one in statements if one.sampling == plan)
                )
                for plan in plans
            ]
        entry = self.dossier.case.measured.get(self.item.id)
        if entry and (units := entry.body.units) and units.tested < units.received:
            tested = f"{units.tested:,} units" if units.tested > 1 else "one unit"
            return [f"The result is for the {tested} tested, and says nothing of the rest."]
        return []


def _absent_or_undecided(
    absent: Sequence[str], undecided: Sequence[str], where: str, lead: str = ""
) -> Iterator[str]:
    """`where` names the items, unless an earlier sentence has. A long list is counted: the details name it."""
    place = f" in {where}" if where else ""
    if len(absent) > _NAMED:
        other = "other " * (not where or bool(undecided))
        yield sentence(f"{lead}the {len(absent)} {other}compounds sought were not detected{place}")
    elif absent:
        yield f"{lead}{listed(absent)} {'was' if len(absent) == 1 else 'were'} not detected{place}."
    if undecided:
        names = listed(undecided) if len(undecided) <= _NAMED else count(len(undecided), "compound")
        yield sentence(f"{lead * (not absent)}the result for {names}{place * (not absent)} is inconclusive")


def measures(case: Case, item: str) -> Facts:
    entry = case.measured.get(item)
    pairs = (("Net weight", entry.body.weight), ("Units", entry.body.units)) if entry else ()
    return [(label, str(value)) for label, value in pairs if value]


def items_of(dossier: Dossier) -> list[ItemResult]:
    """The items that have a result."""
    case, concluded = dossier.case, {entry.body.item: entry.body for entry in dossier.case.conclusions()}
    results = [result_of(dossier, found) for found in findings(case)]
    return [
        ItemResult(
            dossier, case.items[item], [one for one in results if one.found.item == item], concluded.get(item)
        )
        for item in case.examined()
    ]


def grouped(items: Sequence[ItemResult]) -> list[tuple[str, list[ItemResult]]]:
    """Each different result in a sentence or two, with the items that have it."""
    groups: dict[str, list[ItemResult]] = {}
    for one in items:
        groups.setdefault(one.headline(["_"]), []).append(one)
    return [(group[0].headline([one.item.id for one in group]), group) for group in groups.values()]
