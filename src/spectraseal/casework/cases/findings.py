"""The findings that stand: one for each item and standard, from surveys and analyses alike. Pure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from spectraseal.casework.cases.kinds import AnalysisRecorded, SurveyRecorded
from spectraseal.casework.cases.state import Case, Ids
from spectraseal.casework.records.body import Entry
from spectraseal.chromatography.blank import any_found
from spectraseal.methods.base import Note, Verdict
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis, Taken
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.results import LookAlike, LookAlikes
from spectraseal.methods.survey.results import Finding, ListedComponent, Survey

# "differs" is said of a peak that the analyst picked. Unlike "not-detected", it says nothing of the rest.
ItemOutcome = Literal["detected", "inconclusive", "not-detected", "differs"]

_RESULT_OF: dict[Verdict, ItemOutcome] = {
    "indistinguishable": "detected",
    "distinguishable": "differs",
    "inconclusive": "inconclusive",
}
# Of several results, one that decides is put before one that could not.
_ORDER: tuple[ItemOutcome, ...] = ("detected", "not-detected", "inconclusive", "differs")


@dataclass(frozen=True)
class ItemFinding:
    """What the records say of one standard in one item. It is no conclusion: only an analyst draws that."""

    item: str
    standard: str
    result: ItemOutcome
    reason: str
    entry: Entry[AnalysisRecorded] | Entry[SurveyRecorded]
    comparison: Comparison | None  # None where a survey found nothing to compare
    reference: Ids  # this standard's spectra
    taken: tuple[Taken, ...]  # each way in which the compared spectra were taken
    in_blank: bool | None  # None with no blank, or where it cannot tell
    holds: tuple[Note, ...]  # failed checks of its run. With any, `result` is inconclusive
    surveyed: Finding | None = None  # a survey's own finding, with its limit
    component: ListedComponent | None = None  # the one that a survey compared
    look_alikes: LookAlikes | None = None  # None where isomers were not considered
    others: tuple["ItemFinding", ...] = ()  # from the item's other runs and peaks. They stand too
    contradicted: bool = False  # by one of the others, which makes it inconclusive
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
    def not_ruled_out(self) -> tuple[LookAlike, ...]:
        """What else the peak could be, by any run of the item that gave the same result."""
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
            return next(verdict for verdict, result in _RESULT_OF.items() if result == self.result)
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
    return [_together(several) for by_standard in gathered.values() for several in by_standard.values()]


def findings_in(entry: Entry[AnalysisRecorded] | Entry[SurveyRecorded], case: Case) -> list[ItemFinding]:
    """The findings of one survey or analysis, even if that record has been superseded."""
    body = entry.body
    holds = tuple(dict.fromkeys(note for _, note in case.holds_on(body.questioned)))
    if isinstance(body, SurveyRecorded):
        found = list(_of_survey(Entry(entry.record, body), case, holds))
    else:
        found = [_of_analysis(Entry(entry.record, body), case, holds)]
    return [_held(finding) if holds else finding for finding in found]


def _of_analysis(entry: Entry[AnalysisRecorded], case: Case, holds: tuple[Note, ...]) -> ItemFinding:
    body = entry.body
    return ItemFinding(
        item=body.item,
        standard=body.standard,
        result=_RESULT_OF[body.result.verdict],
        reason=body.result.reason,
        entry=entry,
        comparison=body.result,
        reference=body.reference,
        taken=body.taken or _as_added(case, body.questioned + body.reference),
        in_blank=any_found(check.found for check in body.blank_checks),
        holds=holds,
        look_alikes=body.look_alikes and _after_other_analyses(body, body.look_alikes, case),
        picked=body,
    )


def _after_other_analyses(body: AnalysisRecorded, look_alikes: LookAlikes, case: Case) -> LookAlikes:
    """A look-alike is ruled out if the same peak was compared with its standard, and differs."""
    ruled_out: dict[str, dict[str, str]] = {}
    for other in (entry.body for entry in case.current()):
        if other.questioned == body.questioned and other.result.verdict == "distinguishable":
            status = "other-spectrum" if other.result.deciding.verdict == "distinguishable" else "other-time"
            ruled_out[key_of(other.standard)] = {"status": status, "standard": other.standard, "reason": ""}
    compounds = (
        alike.model_copy(update=ruled_out.get(key_of(alike.name))) for alike in look_alikes.compounds
    )
    return look_alikes.model_copy(update={"compounds": tuple(compounds)})


def _of_survey(entry: Entry[SurveyRecorded], case: Case, holds: tuple[Note, ...]) -> Iterator[ItemFinding]:
    body = entry.body
    for finding in body.result.findings:
        component = next(
            (listed for listed in body.result.components if listed.number == finding.component), None
        )
        reference = tuple(
            reference_id
            for reference_id in body.reference
            if case.spectra[reference_id].standard == finding.compound
        )
        own: Taken = "deconvolved" if component and component.deconvolved else "fit"
        yield ItemFinding(
            item=body.item,
            standard=finding.compound,
            result=finding.result,
            reason=finding.reason,
            entry=entry,
            comparison=finding.comparison,
            reference=reference,
            taken=tuple(sorted({own, *_as_added(case, reference, open_as="fit")})),
            in_blank=finding.in_blank,
            holds=holds,
            surveyed=finding,
            component=component,
            look_alikes=finding.look_alikes,
            survey=body.result,
        )


def _as_added(case: Case, spectrum_ids: Ids, open_as: Taken | None = None) -> tuple[Taken, ...]:
    ways: set[Taken] = set()
    for spectrum in (case.spectra[spectrum_id] for spectrum_id in spectrum_ids):
        evidence = spectrum.evidence
        if not evidence.is_run:
            ways.add("exported")
        elif open_as and (spectrum.scans_open or spectrum.is_whole_run):
            ways.add(open_as)
        else:
            ways.add((evidence.extraction_options or {}).get("scans", "apex"))
    return tuple(sorted(ways))


def _held(finding: ItemFinding) -> ItemFinding:
    causes = " ".join(note.text for note in finding.holds)
    reason = f"Its run is held. {causes} Taken alone, the run gave: {finding.words}."
    return replace(finding, result="inconclusive", reason=reason)


def _together(several: list[ItemFinding]) -> ItemFinding:
    """Merge the findings for one item and standard.

    If findings whose runs passed their quality checks contradict each other, the outcome is inconclusive.
    """
    first, *others = sorted(several, key=lambda finding: (bool(finding.holds), _ORDER.index(finding.result)))
    first = replace(first, others=tuple(others))
    if contrary := next((other for other in others if _contradicts(other, first)), None):
        reason = (
            f"The item's results disagree: {first.words} in {first.entry.body.id}, but {contrary.words} in "
            f"{contrary.entry.body.id}. Find the cause, and reject a faulty run with its reason."
        )
        return replace(first, result="inconclusive", reason=reason, contradicted=True)
    return first


def _contradicts(other: ItemFinding, first: ItemFinding) -> bool:
    """A sign of the compound contradicts "not detected". A peak that differs may be another of a mixture."""
    if first.result == "not-detected" and other.result == "inconclusive" and not other.holds:
        return other.surveyed is None or other.surveyed.cause in ("trace", "undecided")
    if first.result != "detected" or other.result not in ("not-detected", "differs"):
        return False
    if other.result == "not-detected":
        return True
    retention = other.comparison and other.comparison.retention
    return first.surveyed is not None and not (retention and retention.passed is False)
