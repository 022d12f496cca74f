"""A case's current findings: one for each item and standard, from surveys and analyses alike. Pure."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

from spectraseal.casework.cases.kinds import RESULT_OF, AnalysisRecorded
from spectraseal.casework.cases.kinds import ItemOutcome as ItemOutcome
from spectraseal.casework.cases.portions import Portion, Portions, portions
from spectraseal.casework.cases.state import Case, Ids, ResultEntry
from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis, Taken
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.results import LookAlike, LookAlikes
from spectraseal.methods.survey.results import Finding, ListedComponent, Survey

# Where an item has several results for a standard, the result that comes first in this order decides.
_ORDER: tuple[ItemOutcome, ...] = ("detected", "not-detected", "inconclusive", "differs")
_ABSENT: tuple[ItemOutcome, ...] = ("not-detected", "differs")


@dataclass(frozen=True)
class ItemFinding:
    """What the records say of one standard in one item. It is not a conclusion, which only an analyst draws."""

    item: str
    standard: str
    result: ItemOutcome
    reason: str
    entry: ResultEntry
    comparison: Comparison | None  # None where a survey found nothing to compare
    reference: Ids  # this standard's spectra
    taken: tuple[Taken, ...]  # each way in which the compared spectra were taken
    in_blank: bool | None  # None if there is no blank, or the blank cannot tell
    holds: tuple[Note, ...]  # failed checks of its run. With any, `result` is inconclusive
    surveyed: Finding | None = None  # a survey's own finding, with its detection limit
    component: ListedComponent | None = None  # the component that a survey compared
    look_alikes: LookAlikes | None = None  # None where isomers were not considered
    others: tuple["ItemFinding", ...] = ()  # the current findings of the item's other runs and peaks
    alone: "ItemFinding | None" = None  # the deciding run's own finding, where there are others
    contradicted: bool = False  # True if one of `others` disagrees, which makes it inconclusive
    # Exactly one of these two is given: the whole of the survey, or the analysis of a peak that was picked.
    survey: Survey | None = None
    picked: AnalysisRecorded | None = None

    @property
    def key(self) -> str:
        """Such as "A1" or "W1/Etizolam"."""
        return self.entry.body.id + (f"/{self.standard}" if self.surveyed else "")

    @property
    def basis(self) -> Basis:
        return self.entry.body.basis

    @property
    def questioned(self) -> Ids:
        return self.entry.body.questioned

    @property
    def runs(self) -> tuple["ItemFinding", ...]:
        """The finding of each of the item's runs or peaks by itself, beginning with the finding that decided."""
        return (self.alone or self, *self.others)

    @property
    def not_ruled_out(self) -> tuple[LookAlike, ...]:
        """The look-alikes that the peak could also be, according to any run of the item with the same result."""
        named: dict[str, LookAlike] = {}
        for finding in (self, *(other for other in self.others if other.result == self.result)):
            of_peak = finding.look_alikes.not_ruled_out if finding.look_alikes else ()
            for compound in finding.surveyed.not_ruled_out if finding.surveyed else of_peak:
                named.setdefault(compound.name, compound)
        return tuple(named.values())

    @property
    def words(self) -> str:
        """The outcome in words. For a picked peak this is the verdict, which claims less than "detected"."""
        if self.surveyed is None:
            return next(verdict for verdict, result in RESULT_OF.items() if result == self.result)
        return self.result.replace("-", " ")


def findings(case: Case, item: str | None = None) -> list[ItemFinding]:
    """The current findings of one item or of all items, ordered by item and then by standard."""
    gathered: dict[str, dict[str, list[ItemFinding]]] = {
        item_id: {} for item_id in case.items if item in (None, item_id)
    }
    for entry in case.results():
        if entry.body.item in gathered:
            for finding in findings_in(entry, case):
                gathered[finding.item].setdefault(finding.standard, []).append(finding)
    merged = []
    for item_id, by_standard in gathered.items():
        of_item = portions(case, item_id) if any(len(several) > 1 for several in by_standard.values()) else {}
        merged += [_together(several, of_item) for several in by_standard.values()]
    return merged


class UnitFinding(NamedTuple):
    portion: Portion  # of the unit's first run. Its `unit` is empty for the runs that count as no unit
    finding: ItemFinding


def units_of(finding: ItemFinding, case: Case) -> list[UnitFinding]:
    """An item's finding, unit by unit, in the order of injection."""
    of_item = portions(case, finding.item)
    units: dict[str, tuple[Portion, list[ItemFinding]]] = {}
    for spectrum, portion in of_item.items():
        for run in (run for run in finding.runs if spectrum in run.questioned):
            units.setdefault(portion.unit, (portion, []))[1].append(run)
    return [UnitFinding(portion, _together(runs, of_item)) for portion, runs in units.values()]


def portion_of(run: ItemFinding, of_item: Portions) -> Portion | None:
    """What was in a run's vial. None if the run was rejected, or its replicates came from several vials."""
    own = {of_item.get(spectrum) for spectrum in run.questioned}
    return own.pop() if len(own) == 1 else None


def may_differ(first: ItemFinding, second: ItemFinding, of_item: Portions) -> bool:
    """Whether two runs can rightly disagree.

    They can if they are of different units, or if the run with no sign of the compound is the weaker solution.
    """
    shows, lacks = (second, first) if first.result in _ABSENT else (first, second)
    strong, weak = portion_of(shows, of_item), portion_of(lacks, of_item)
    return bool(strong and weak and (strong.is_other_unit_than(weak) or strong.is_stronger_than(weak)))


def findings_in(entry: ResultEntry, case: Case) -> list[ItemFinding]:
    """The findings of one survey or analysis, even if that record has been superseded."""
    body = entry.body
    holds = tuple(dict.fromkeys(note for _, note in case.holds_on(body.questioned)))
    outcomes = body.outcomes(case)
    ruled_out = _ruled_out(body.questioned, case) if any(outcome.look_alikes for outcome in outcomes) else {}
    found = [
        ItemFinding(
            item=body.item,
            standard=outcome.standard,
            result=outcome.result,
            reason=outcome.reason,
            entry=entry,
            comparison=outcome.comparison,
            reference=outcome.reference,
            taken=outcome.taken,
            in_blank=outcome.in_blank,
            holds=holds,
            surveyed=outcome.surveyed,
            component=outcome.component,
            look_alikes=_marked(outcome.look_alikes, ruled_out),
            survey=outcome.survey,
            picked=outcome.picked,
        )
        for outcome in outcomes
    ]
    return [_held(finding) if holds else finding for finding in found]


def _ruled_out(questioned: Ids, case: Case) -> dict[str, dict[str, str]]:
    """By compound: the changes to a look-alike whose standard was compared with the same peak, and differs."""
    ruled_out: dict[str, dict[str, str]] = {}
    for other in (entry.body for entry in case.current()) if case.latest else ():
        if other.questioned == questioned and other.result.verdict == "distinguishable":
            status = "other-spectrum" if other.result.deciding.verdict == "distinguishable" else "other-time"
            ruled_out[key_of(other.standard)] = {"status": status, "standard": other.standard, "reason": ""}
    return ruled_out


def _marked(look_alikes: LookAlikes | None, ruled_out: dict[str, dict[str, str]]) -> LookAlikes | None:
    if look_alikes is None or not ruled_out:
        return look_alikes
    compounds = (
        alike.model_copy(update=ruled_out.get(key_of(alike.name))) for alike in look_alikes.compounds
    )
    return look_alikes.model_copy(update={"compounds": tuple(compounds)})


def on_hold(holds: Iterable[Note], run: str = "Its run") -> str:
    """A sentence that says that a run is on hold, and which checks it failed. `run` is its subject."""
    return " ".join((f"{run} is on hold.", *(note.text for note in holds)))


def _held(finding: ItemFinding) -> ItemFinding:
    reason = f"{on_hold(finding.holds)} Taken alone, the run gave: {finding.words}."
    return replace(finding, result="inconclusive", reason=reason)


def _together(several: list[ItemFinding], of_item: Portions) -> ItemFinding:
    """Merge the findings for one item and standard.

    If findings whose runs passed their quality checks contradict each other, the outcome is inconclusive.
    """
    if len(several) == 1:
        return several[0]
    ranked = sorted(several, key=lambda run: _rank(run, of_item))
    first = _deciding(ranked, of_item)
    merged = replace(first, others=tuple(run for run in ranked if run is not first), alone=first)
    for run, other in permutations(ranked, 2):
        if not run.holds and _contradicts(other, run) and not may_differ(run, other, of_item):
            if run.result == "not-detected" and any(_settles(third, other, of_item) for third in ranked):
                continue
            reason = (
                f"The item's results disagree: {run.words} in {run.entry.body.id}, but {other.words} in "
                f"{other.entry.body.id}. If the runs are of different units, or one solution was concentrated or "
                "diluted, say so with `case vial`. Otherwise find the cause, and reject a faulty run with its reason."
            )
            return replace(merged, result="inconclusive", reason=reason, contradicted=True)
    return merged


def _rank(run: ItemFinding, of_item: Portions) -> tuple[bool, int, bool, float]:
    """The order of runs: usable runs first, then by result, then unsaturated peaks, then stronger solutions."""
    portion = portion_of(run, of_item)
    saturated = bool(run.component and run.component.saturated)
    return bool(run.holds), _ORDER.index(run.result), saturated, -(portion.strength if portion else 1)


def _settles(run: ItemFinding, undecided: ItemFinding, of_item: Portions) -> bool:
    """Whether `run` detected the compound in the same unit in which `undecided` showed only a sign of it."""
    own, other = portion_of(run, of_item), portion_of(undecided, of_item)
    return run.result == "detected" and not (own and other and own.is_other_unit_than(other))


def _deciding(ranked: list[ItemFinding], of_item: Portions) -> ItemFinding:
    """The finding that decides for the item.

    "Not detected" needs that result in every unit, and takes the highest of the units' detection limits.
    """
    first = ranked[0]
    if first.result != "not-detected":
        return first
    best_of_unit: dict[str, ItemFinding] = {}
    for run in ranked:
        portion = portion_of(run, of_item)
        best_of_unit.setdefault(portion.unit if portion and portion.is_own_unit else "", run)
        if _contradicts(run, first):  # a sign of the compound
            return run
    if len(best_of_unit) > 1 and best_of_unit.get("", first).result != "not-detected":
        del best_of_unit[""]  # a run with no stated unit cannot decide
    return max(
        best_of_unit.values(),
        key=lambda run: (run.result == "inconclusive", (run.surveyed and run.surveyed.limit) or 0),
    )


def _contradicts(other: ItemFinding, first: ItemFinding) -> bool:
    """Whether `other` contradicts `first`.

    Any sign of the compound contradicts "not detected". A picked peak that differs from the standard usually does not
    contradict "detected", since it may be another compound of a mixture.
    """
    if first.result == "not-detected" and other.result == "inconclusive" and not other.holds:
        cause = other.surveyed and other.surveyed.cause
        return cause in (None, "trace", "undecided") or (cause == "saturated" and other.component is not None)
    if first.result != "detected" or other.result not in ("not-detected", "differs"):
        return False
    if other.result == "not-detected":
        return True
    retention = other.comparison and other.comparison.retention
    return first.surveyed is not None and not (retention and retention.passed is False)
