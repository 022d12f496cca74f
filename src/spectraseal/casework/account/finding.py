"""What one survey or analysis says of one standard in one item. Pure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from spectraseal.casework.account.applied import Applied, title_of
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.wording import LONGEST_TYPED, brief, listed, subject_of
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
from spectraseal.methods.survey import results as survey

# A survey's own causes, and the three that only a case can have.
Cause = survey.Cause | Literal["held", "runs-disagree", "comparison"]

# Why a result is inconclusive, for the customer. The stored reason is for the bench: it also gives advice.
CAUSES: dict[Cause, str] = {
    "held": "the run failed a quality check, so it supports no conclusion",
    "runs-disagree": "the item’s injections gave results that disagree",
    "comparison": "the comparison showed neither a match nor a difference that can be relied on",
    "undecided": "a peak resembles the standard, but a match was not established",
    "trace": "there is a sign of it, but no spectrum that matches the standard",
    "in-blank": "a peak matches the standard, but so does a peak in a run with no sample",
    "hidden": "the signal of other substances could hide it",
    "saturated": "the detector was overloaded (saturated) where it would appear",
    "not-covered": "the run could not have shown it",
    "internal-standard": "the compound that is added to check each injection was not found",
}
_NEW_COLUMN = (
    "the instrument’s column was changed between the item and the standard, so retention times prove nothing"
)
_COLUMN_CHANGED = {True: f"a peak has the standard’s mass spectrum, but {_NEW_COLUMN}", False: _NEW_COLUMN}
_UNSETTLED = "the run did not show whether it is present"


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
        """Such as A1 or W1; W1.2 for the comparison with a survey's second standard."""
        found = self.found
        if not (found.survey and found.comparison):
            return self.analysis.id
        sought = [finding.compound for finding in found.survey.findings]
        return f"{self.analysis.id}.{sought.index(found.standard) + 1}"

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
        """The compound, as every conclusion that an item contains it names it."""
        return brief(self.statement.named, LONGEST_TYPED) if self.statement else self.standard

    @property
    def as_found(self) -> str:
        """The most that a match shows, whatever was concluded."""
        return brief(reported_as(self.standard, self.found.not_ruled_out), LONGEST_TYPED)

    @property
    def qualified(self) -> str:
        """With what limits the conclusion, such as "Heroin in 1 of the 2 units tested"."""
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
        """Such as "not-detected". A picked peak's is the comparison's, which says nothing of the rest of the item."""
        return self.found.result if self.found.surveyed else self.found.words

    @property
    def outcome(self) -> str:
        """The analyst's conclusion if there is one, and otherwise the finding: "contains" or "detected"."""
        return self.statement.outcome if self.statement else self.verdict

    @property
    def cause(self) -> Cause:
        found = self.found
        if found.holds:
            return "held"
        if found.contradicted:
            return "runs-disagree"
        return found.surveyed.cause if found.surveyed else "comparison"

    @property
    def why_inconclusive(self) -> str:
        """A clause for the customer. Empty for any other result."""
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
    def limit(self) -> DetectionLimit | None:
        """Only a survey's "not detected" has one."""
        found = self.found
        if not (found.surveyed and found.result == "not-detected"):
            return None
        return DetectionLimit.of(found.surveyed, self.spectra(found.reference))

    def spectra(self, ids: Sequence[str]) -> list[CaseSpectrum]:
        return [self.case.spectra[spectrum_id] for spectrum_id in ids]

    @property
    def is_outside(self) -> bool:
        """Whether the reference was measured elsewhere, and so must not pass for a standard that the lab ran."""
        return not all(spectrum.instrument for spectrum in self.spectra(self.found.reference))

    @property
    def reference(self) -> str:
        return f"{'an outside reference' if self.is_outside else 'the reference standard'} of {self.standard}"

    @property
    def method(self) -> MethodDefined:
        return self.lab.get(MethodDefined, self.analysis.method).body

    @property
    def test_title(self) -> str:
        """The deciding test, with any that must agree with it."""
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
    def tests(self) -> list[Applied]:
        """The deciding test first. Empty where a survey found nothing to compare."""
        comparison = self.found.comparison
        if comparison is None:
            return []
        applied: list[Applied] = []
        outcomes = (comparison.deciding, *comparison.supporting)
        for choice, outcome in zip(self.method.settings.choices, outcomes, strict=True):
            test, parameters = choice.resolve()
            explanation = test.explain(outcome, parameters)
            applied.append(Applied(test, outcome, explanation, not applied, comparison.must_agree))
        return applied

    @property
    def dissenters(self) -> list[Applied]:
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
        """The deciding test's own outcome, where the guard against gross association set it aside."""
        comparison = self.found.comparison
        if not (comparison and comparison.gross):
            return ""
        own = f"By itself, the {self.tests[0].title} found the spectra {comparison.deciding.verdict}."
        return f"{own} {comparison.reason}"

    @property
    def disagreement(self) -> str:
        """Empty where the tests agree."""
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
        levels = outcome.details.get("levels", ())
        return [level["confidence"] for level in levels if level["verdict"] != outcome.verdict]

    @cached_property
    def confusions(self) -> list[tuple[str, Confusion]]:
        """The compounds that any quoted study confused with one of this standard's name, most often first."""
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
    """A study may put its own code for a compound after the name, in brackets."""
    return name.rpartition(" (")[0] or name


def with_result(
    findings: Sequence[FindingAccount], result: str, *, picked: bool | None = None
) -> list[FindingAccount]:
    """The findings with this result: of peaks that the analyst picked, of surveys, or of both."""
    return [
        finding
        for finding in findings
        if finding.found.result == result and picked in (None, finding.found.picked is not None)
    ]


def match_of(detected: Sequence[FindingAccount]) -> str:
    """What a survey's "detected" rests on, for one compound or several."""
    checks = (finding.found.comparison and finding.found.comparison.retention for finding in detected)
    timed = all(check and check.passed for check in checks)
    how = "mass spectrum and retention time" if timed else "mass spectrum"
    peaks = [(finding, peak) for finding in detected if (peak := finding.found.component)]
    separated = ", separated by calculation from an overlapping peak"
    times = [f"{peak.retention_time:.2f} min" + separated * peak.deconvolved for _, peak in peaks]
    if len(peaks) == 1:
        comma = "," * peaks[0][1].deconvolved
        return f"the peak at {times[0]}{comma} is indistinguishable from {detected[0].reference} in {how}"
    outside = any(finding.is_outside for finding in detected)
    names = listed(
        f"{finding.reference if outside else finding.standard} ({time})"
        for (finding, _), time in zip(peaks, times, strict=True)
    )
    return (
        f"peaks are indistinguishable, in {how}, from {'the reference standards of ' * (not outside)}{names}"
    )


def references_of(findings: Sequence[FindingAccount]) -> str:
    names = dict.fromkeys(finding.standard for finding in findings)
    if len(names) == 1 or any(finding.is_outside for finding in findings):
        return listed(finding.reference for finding in findings)
    return f"the reference standards of {listed(names)}"
