"""What one whole-run analysis or comparison says about one standard in one item. Pure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from spectraseal.casework.account.applied import AppliedTest, title_of
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.wording import LONGEST_TYPED, brief, listed, minutes, subject_of
from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.kinds import CaseSpectrum, ResultBody, TechniqueRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import Statement
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.methods.error_rates import Confusion
from spectraseal.methods.isomers.results import reported_as
from spectraseal.methods.published.welch.details import verdicts_by_level
from spectraseal.methods.survey import results as survey

# The causes that a whole-run analysis can give, and three more that only a case can have.
InconclusiveCause = survey.Cause | Literal["held", "runs-disagree", "comparison"]

# Why a result is inconclusive, in words for the customer. The stored reason is for the analyst, and also gives advice.
CAUSES: dict[InconclusiveCause, str] = {
    "held": "the run failed a quality check, so it supports no conclusion",
    "runs-disagree": "the item’s injections gave results that disagree",
    "comparison": "the comparison showed neither a match nor a difference that can be relied on",
    "undecided": "a peak resembles the standard, but a match was not established",
    "trace": "there is a sign of the compound, but no spectrum that matches the standard",
    "in-blank": "a peak matches the standard, but so does a peak in the blank (a run with no sample)",
    "hidden": "the signal of other compounds could have hidden this one",
    "saturated": "the signal was too strong for the detector (saturated) where the compound would appear",
    "not-covered": "the run was not made in a way that could have shown the compound",
    "internal-standard": "the internal standard, which is added to check each injection, was not detected",
}
_NEW_COLUMN = (
    "the instrument’s column was changed between the item and the standard, so retention times prove nothing"
)
_COLUMN_CHANGED = {True: f"a peak has the standard’s mass spectrum, but {_NEW_COLUMN}", False: _NEW_COLUMN}
_UNSETTLED = "the run did not show whether the compound is present"


@dataclass(frozen=True)
class FindingAccount:
    lab: Governance
    case: Case
    found: ItemFinding
    quote: Quote | None = None  # the error rates, where a document quotes some
    statement: Statement | None = None  # the analyst's conclusion on this standard, once drawn

    @property
    def analysis(self) -> ResultBody:
        return self.found.entry.body

    @property
    def id(self) -> str:
        """The finding's id, such as A1 or W1. W1.2 is the comparison with the second standard of the analysis W1."""
        found = self.found
        if not (found.survey and found.comparison):
            return self.analysis.id
        searched = [finding.compound for finding in found.survey.findings]
        return f"{self.analysis.id}.{searched.index(found.standard) + 1}"

    @property
    def component(self) -> str:
        """The analyst's name for a peak that they picked."""
        return self.found.picked.component if self.found.picked else ""

    @property
    def subject(self) -> str:
        return subject_of(self.found.item, self.component)

    @property
    def standard(self) -> str:
        return brief(self.found.standard)

    @property
    def named(self) -> str:
        """The name under which a conclusion of "contains" reports the compound."""
        return brief(self.statement.named, LONGEST_TYPED) if self.statement else self.standard

    @property
    def as_found(self) -> str:
        """The most that a match shows, such as "Fentanyl or an isomer", whatever the analyst concluded."""
        return brief(reported_as(self.standard, self.found.not_ruled_out), LONGEST_TYPED)

    @property
    def qualified(self) -> str:
        """The name with whatever restricts the conclusion, such as "Heroin in 1 of the 2 units tested"."""
        return self.named + self.qualifier

    @property
    def qualifier(self) -> str:
        return self.statement.qualifier if self.statement else ""

    @property
    def judgement(self) -> str:
        """The analyst's reason for concluding "contains" from an inconclusive finding."""
        return (self.statement and self.statement.judgement) or ""

    @property
    def verdict(self) -> str:
        return verdict_of(self.found)

    @property
    def outcome(self) -> str:
        """The analyst's conclusion, such as "contains". Until one is drawn it is the finding, such as "detected"."""
        return self.statement.outcome if self.statement else self.verdict

    @property
    def cause(self) -> InconclusiveCause:
        found = self.found
        if found.holds:
            return "held"
        if found.contradicted:
            return "runs-disagree"
        return found.surveyed.cause if found.surveyed else "comparison"

    @property
    def why_inconclusive(self) -> str:
        """The cause of an inconclusive result, as a clause for the customer. It is empty for any other result."""
        surveyed = self.found.surveyed
        if self.found.result != "inconclusive":
            return ""
        if surveyed and self.cause == "not-covered" and surveyed.blind == "column-changed":
            return _COLUMN_CHANGED[surveyed.component is not None]
        if surveyed and self.cause == "undecided" and surveyed.rivals:
            between = listed(map(brief, sorted((self.found.standard, *surveyed.rivals))), "or")
            return f"one peak could be {between}, and the method could not tell which"
        retention = self.found.comparison and self.found.comparison.retention
        if self.cause == "undecided" and retention and retention.passed is False:
            return "a peak has a spectrum like the standard’s, but its retention time is outside the method’s window"
        return CAUSES.get(self.cause, _UNSETTLED)

    @property
    def unknown_at(self) -> str:
        """The time of the peak that left this finding inconclusive, if that peak also counts as an unknown peak.

        A peak that just misses the standard's retention window is both.
        """
        peak = self.found.component
        if peak is None or self.cause not in ("undecided", "hidden") or self.found.result != "inconclusive":
            return ""
        return minutes(peak.retention_time) if peak.is_from_the_item and not peak.explained else ""

    @property
    def limit(self) -> DetectionLimit | None:
        """The detection limit, which only a whole-run analysis gives, and only with "not detected"."""
        found = self.found
        if not (found.surveyed and found.result == "not-detected"):
            return None
        return DetectionLimit.of(found.surveyed, self.spectra(found.reference))

    def spectra(self, ids: Sequence[str]) -> list[CaseSpectrum]:
        return [self.case.spectra[spectrum_id] for spectrum_id in ids]

    @property
    def is_outside(self) -> bool:
        """Whether the reference was measured elsewhere, and so must not be called a standard that the lab ran."""
        return not all(spectrum.instrument for spectrum in self.spectra(self.found.reference))

    @property
    def reference(self) -> str:
        return f"{'an outside reference' if self.is_outside else 'the reference standard'} of {self.standard}"

    @property
    def method(self) -> MethodDefined:
        return self.lab.get(MethodDefined, self.analysis.method).body

    @property
    def test_title(self) -> str:
        """The title of the deciding test, with those of any tests that must agree with it."""
        deciding, *others = (title_of(choice.resolve()[0]) for choice in self.method.settings.choices)
        return " with the ".join((deciding, *others)) if self.analysis.basis.agreeing else deciding

    @property
    def unpublished(self) -> bool:
        return self.method.settings.deciding.resolve()[0].publication == "unpublished"

    @property
    def waived(self) -> bool:
        """Whether the method was approved with no validation, and no study of the lab's own applies."""
        waiver = self.lab.approvals[self.analysis.method].body.waiver
        return bool(waiver) and not (self.quote and self.quote.source == "lab")

    @property
    def techniques(self) -> list[Entry[TechniqueRecorded]]:
        return self.case.techniques(self.found.item)

    @property
    def in_blank(self) -> bool:
        return bool(self.found.in_blank) and self.found.result != "not-detected"

    @property
    def is_match(self) -> bool:
        """Whether spectra were compared and found indistinguishable, whatever a quality check then said."""
        return bool(self.found.comparison and self.found.comparison.verdict == "indistinguishable")

    @cached_property
    def tests(self) -> list[AppliedTest]:
        """The tests, with the deciding test first. There are none if the run had no peak to compare."""
        comparison = self.found.comparison
        if comparison is None:
            return []
        applied: list[AppliedTest] = []
        outcomes = (comparison.deciding, *comparison.supporting)
        for choice, outcome in zip(self.method.settings.choices, outcomes, strict=True):
            test, parameters = choice.resolve()
            explanation = test.explain(outcome, parameters)
            applied.append(AppliedTest(test, outcome, explanation, not applied, comparison.must_agree))
        return applied

    @property
    def dissenters(self) -> list[AppliedTest]:
        disagreeing = self.found.comparison.disagreeing if self.found.comparison else ()
        return [test for test in self.tests if test.outcome.test in disagreeing] if disagreeing else []

    @property
    def by_retention(self) -> bool:
        """Whether the retention time, and not the spectra, told the two apart."""
        comparison = self.found.comparison
        return bool(comparison and comparison.verdict == "distinguishable" != comparison.deciding.verdict)

    @property
    def conclusion(self) -> str:
        """The finding in one plain sentence."""
        found, subject, reference = self.found, self.subject, self.reference
        if self.limit:
            return f"{self.standard} was not detected in {subject}. {self.limit.sentence}"
        if found.surveyed and found.result == "detected":
            return f"{self.as_found} was detected in {subject}: {match_of([self])}."
        if found.surveyed:
            return f"The search of {subject} for {self.standard} is inconclusive."
        if found.result == "inconclusive":
            return f"The comparison of {subject} with {reference} is inconclusive."
        if self.by_retention:
            return (
                f"The compound in {subject} is distinguishable from {reference} by the time that it takes "
                "to pass through the instrument (its retention time)."
            )
        meaning = "could not tell them apart" if self.is_match else "found a difference"
        by = "the deciding test" if len(self.tests) > 1 else "the test"
        if others := len(self.dissenters):
            meaning += ", but another test disagrees" if others == 1 else ", but other tests disagree"
        return f"The mass spectrum of {subject} is {found.words} from that of {reference}: {by} {meaning}."

    @property
    def overruled(self) -> str:
        """Say that the deciding test found no difference between spectra that plainly differ, if it did."""
        comparison = self.found.comparison
        if not (comparison and comparison.gross):
            return ""
        own = f"By itself, the {self.tests[0].title} found the spectra {comparison.deciding.verdict}."
        return f"{own} {comparison.reason}"

    @property
    def disagreement(self) -> str:
        """Say which tests disagree with the deciding test. This is empty if they all agree."""
        if not self.dissenters:
            return ""
        others = [
            listed(f"the {test.title}" for test in self.dissenters if test.outcome.verdict == verdict)
            + f" found them {verdict}"
            for verdict in dict.fromkeys(test.outcome.verdict for test in self.dissenters)
        ]
        deciding = self.tests[0]
        verdict = deciding.outcome.verdict
        first = "was inconclusive" if verdict == "inconclusive" else f"found the spectra {verdict}"
        return f"The deciding test, the {deciding.title}, {first}, but {', and '.join(others)}."

    @property
    def contrary_levels(self) -> list[float]:
        """The confidence levels at which the deciding test would have reached another verdict."""
        if self.found.comparison is None:
            return []
        outcome = self.found.comparison.deciding
        return [level.confidence for level in verdicts_by_level(outcome) if level.verdict != outcome.verdict]

    @cached_property
    def confusions(self) -> list[tuple[str, Confusion]]:
        """The compounds that a quoted study confused with this standard. The most often confused is first."""
        return [
            (other, pair)
            for rates in ((self.quote.rates, *self.quote.beside) if self.quote else ())
            for pair in rates.confused
            for name, other in ((pair.first, pair.second), (pair.second, pair.first))
            if self.is_called(name) or self.is_called(without_code(name))
        ]

    def is_called(self, name: str) -> bool:
        """Whether this is the standard's name, apart from capitals, spaces and punctuation."""
        theirs, ours = ("".join(filter(str.isalnum, text.casefold())) for text in (name, self.found.standard))
        return theirs == ours


def without_code(name: str) -> str:
    """Take off the code in brackets that a study may put after a compound's name."""
    return name.rpartition(" (")[0] or name


def verdict_of(found: ItemFinding) -> str:
    """The result, such as "not-detected". For a peak that the analyst picked, it is the comparison's verdict."""
    return found.result if found.surveyed else found.words


def with_result(
    findings: Sequence[FindingAccount], result: str, *, picked: bool | None = None
) -> list[FindingAccount]:
    """Choose the findings with this result. `picked` keeps only, or leaves out, peaks that the analyst picked."""
    return [
        finding
        for finding in findings
        if finding.found.result == result and picked in (None, finding.found.picked is not None)
    ]


def match_of(detected: Sequence[FindingAccount]) -> str:
    """Say what "detected" rests on, for one compound or for several."""
    checks = (finding.found.comparison and finding.found.comparison.retention for finding in detected)
    timed = all(check and check.passed for check in checks)
    how = "mass spectrum and retention time" if timed else "mass spectrum"
    peaks = [(finding, peak) for finding in detected if (peak := finding.found.component)]
    separated = ", separated by calculation from an overlapping peak"
    times = [f"{minutes(peak.retention_time)} min" + separated * peak.deconvolved for _, peak in peaks]
    if len(peaks) == 1:
        comma = "," * peaks[0][1].deconvolved
        return f"the peak at {times[0]}{comma} is indistinguishable from {detected[0].reference} in {how}"
    outside = any(finding.is_outside for finding in detected)
    standards = "the reference standards of " * (not outside)
    names = listed(
        f"{finding.reference if outside else finding.standard} ({time})"
        for (finding, _), time in zip(peaks, times, strict=True)
    )
    return f"there are peaks that are indistinguishable, in {how}, from {standards}{names}"


def references_of(findings: Sequence[FindingAccount]) -> str:
    names = dict.fromkeys(finding.standard for finding in findings)
    if len(names) == 1 or any(finding.is_outside for finding in findings):
        return listed(finding.reference for finding in findings)
    return f"the reference standards of {listed(names)}"
