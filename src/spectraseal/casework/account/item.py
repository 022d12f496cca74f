"""One item's result in plain sentences: the analyst's conclusion, and what the instrument showed. Pure.

To say something new about an item, add a line to `ItemAccount.sentences`. The certificate, page 1 of the report and
the witness's papers then print it, a signer is shown it, and an amendment says when it has changed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from spectraseal.casework.account import alternatives, runs, solutions
from spectraseal.casework.account.finding import FindingAccount, match_of, with_result
from spectraseal.casework.account.headline import MOST_UNRESOLVED, headline_of, of_picked_peaks
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.weights import reported_weight
from spectraseal.casework.account.wording import (
    LONGEST_TYPED,
    MOST_NAMED,
    Facts,
    brief,
    by_text,
    capital,
    items_named,
    listed,
    sentence,
    tally,
    were,
)
from spectraseal.casework.cases.findings import ItemFinding, on_hold
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions import sampling
from spectraseal.casework.conclusions.kinds import ItemConcluded, SchemeDefined, UnknownPeak
from spectraseal.casework.conclusions.support import may_be_judged, strongest, why_no_sampling
from spectraseal.casework.isomers.unknowns import Unknown, unknowns
from spectraseal.methods.isomers.unknowns import is_same_unknown
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.wording import percent


@dataclass(frozen=True)
class Sentence:
    topic: str  # an amendment says "the statement on {topic}"
    text: str  # is for the customer, so it contains no advice. It is empty if there is nothing to say
    routine: bool = False  # a sentence that is not routine is shown to the signer under "Needs thought"
    bench: str = ""  # what the lab's own screens say instead, if they have more to say


@dataclass(frozen=True)
class ItemAccount:
    case: Case
    item: Item
    findings: Sequence[FindingAccount]  # one for each standard, or none if the item was not examined
    concluded: ItemConcluded | None = None

    def _found(self, result: str, *, picked: bool | None = None) -> list[FindingAccount]:
        return with_result(self.findings, result, picked=picked)

    def with_outcome(self, outcome: str) -> list[FindingAccount]:
        return [finding for finding in self.findings if finding.outcome == outcome]

    def headline(self, items: Sequence[str] = ()) -> str:
        """Word the result for this item, or for several `items` that have the same result."""
        return self.opinion(items, "In the analyst’s opinion, ") if self.concluded else self.shown(items)

    def opinion(self, items: Sequence[str] = (), lead: str = "") -> str:
        """Say what the analyst concludes that the item contains, and what is unresolved. `lead` opens the text."""
        items = items or [self.item.id]
        # Each qualifier gets its own sentence, so that it cannot be read as applying to another compound.
        by_qualifier = by_text(
            (finding.named, finding.qualifier or " ") for finding in self.with_outcome("contains")
        )
        also = ". It also contains " if len(items) == 1 else ". They also contain "
        present = also.join(
            f"{listed(names)}{qualifier}".strip() for qualifier, names in sorted(by_qualifier.items())
        )
        subject = items_named(items) if lead else capital(items_named(items))
        contains = present and f"{subject} contain{'s' * (len(items) == 1)} {present}"
        undecided, absent = self.with_outcome("inconclusive"), self.with_outcome("not-detected")
        return headline_of(contains, self.unknown_peaks, undecided, absent, items, lead)

    def shown(self, items: Sequence[str] = ()) -> str:
        """Say what the instrument showed, whatever the analyst concluded."""
        items = items or [self.item.id]
        present = self._found("detected", picked=False)
        names = [finding.as_found for finding in present]
        detected = f"{were(names)} detected in {items_named(items)}" if present else ""
        undecided, absent = self._found("inconclusive", picked=False), self._found("not-detected")
        surveyed = headline_of(detected, self.unknown_peaks, undecided, absent, items)
        return " ".join(filter(None, (surveyed, *of_picked_peaks(self.findings, items))))

    @property
    def in_short(self) -> str:
        """The result for a row of a table, such as "contains Fentanyl; 59 not detected"."""
        present = listed(finding.qualified for finding in self.with_outcome("contains"))
        rest = {
            finding.standard: finding.outcome for finding in self.findings if finding.outcome != "contains"
        }
        return "; ".join(filter(None, (present and f"contains {present}", tally(rest)))) or "no result"

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Everything that is said about the item below its headline, in order."""
        said = (
            Sentence("the matching peaks", " ".join(self._grounds()), routine=True),
            self._judged,
            Sentence("what else it could be", " ".join(alternatives.of_matches(self._matches)), routine=True),
            self._unknown,
            Sentence("small unknown peaks", self.small_unknowns, routine=True),
            self._inconclusive,
            self._withheld,
            Sentence("a saturated detector", runs.saturated(self._surveys)),
            Sentence("what was not detected", self._not_detected, routine=True),
            Sentence("weak results", " ".join(self._weak())),
            Sentence("the units that differ", " ".join(solutions.by_unit(self.findings))),
            Sentence(
                "the item’s solutions",
                " ".join(solutions.preparations(self.case, self.item.id, self.findings)),
            ),
            Sentence(
                "the item’s other results",
                " ".join(runs.other_results(self.case, self.item.id, self.findings)),
            ),
            Sentence("injections that failed a check", " ".join(runs.failed_injections(self.findings))),
            Sentence(
                "the item’s injections",
                " ".join(runs.injections(self.case, self.item.id, examined=bool(self.findings))),
            ),
            Sentence("other techniques", " ".join(self._techniques())),
            self._sampling,
        )
        return [part for part in said if part.text]

    @property
    def details(self) -> list[str]:
        return [part.text for part in self.sentences]

    @property
    def notable(self) -> list[Sentence]:
        """The sentences that a signer and a reviewer should think about."""
        return [part for part in self.sentences if not part.routine]

    def _grounds(self) -> Iterator[str]:
        if detected := self._found("detected", picked=False):
            yield sentence(match_of(detected))
        for finding in (*self._found("detected", picked=True), *self._found("differs")):
            if self.concluded or finding.by_retention or finding.dissenters:
                yield finding.conclusion

    @property
    def _matches(self) -> list[ItemFinding]:
        return [
            finding.found
            for finding in self.findings
            if finding.found.result == "detected" or finding.judgement
        ]

    @cached_property
    def unknown_peaks(self) -> Sequence[UnknownPeak]:
        """The large unknown peaks that the conclusion states, or else those of the runs.

        A conclusion that was drawn under an earlier release states none.
        """
        if self.concluded and self.concluded.unknowns:
            return self.concluded.unknowns
        return [unknown.peak for unknown in self._unknowns]

    @cached_property
    def _unknowns(self) -> list[Unknown]:
        judged = self.concluded.judged if self.concluded else ()
        return [replace(unknown, tentative=None) for unknown in unknowns(self.case, self.item.id, judged)]

    @property
    def _unknown(self) -> Sentence:
        names = {peak.retention_time: peak.tentative for peak in self.unknown_peaks}
        bench = (
            alternatives.unknown_for_the_bench(
                unknown.component, None, names.get(unknown.peak.retention_time)
            )
            for unknown in self._unknowns
        )
        return Sentence(
            "unknown peaks", alternatives.unknown_details(self.unknown_peaks), bench=" ".join(bench)
        )

    @property
    def _judged(self) -> Sentence:
        judged = [finding for finding in self.findings if finding.judgement]
        text = " ".join(
            (
                f"The method’s own result for {finding.standard} is inconclusive: {finding.why_inconclusive}. The "
                "analyst judges that it is present, for this reason: "
                f"{sentence(brief(finding.judgement, LONGEST_TYPED))} "
                "No error rate is known or claimed for a judgement."
            )
            for finding in judged
        )
        return Sentence(
            "the analyst’s judgement",
            text,
            bench=" ".join((text, *(finding.found.reason for finding in judged))),
        )

    @property
    def _inconclusive(self) -> Sentence:
        undecided = [finding for finding in self._found("inconclusive") if not finding.judgement]
        causes = by_text((finding.standard, finding.why_inconclusive) for finding in undecided)
        reasons = by_text((finding.standard, _bench_reason(finding)) for finding in undecided)
        peaks = by_text((finding.standard, finding.unknown_at) for finding in undecided)
        shared = [alternatives.same_peak(time, names) for time, names in peaks.items()]
        text = (
            f"The result for {self._some(names)} is inconclusive: {why}." for why, names in causes.items()
        )
        bench = (sentence(f"inconclusive for {self._some(names)}: {why}") for why, names in reasons.items())
        return Sentence(
            "what is inconclusive",
            " ".join((*text, *shared)),
            bench=" ".join((*bench, *shared, *self._open_to_judgement(undecided))),
        )

    def _open_to_judgement(self, undecided: Sequence[FindingAccount]) -> Iterator[str]:
        if undecided and self.concluded and self.case.status == "open":
            scheme = undecided[0].lab.get(SchemeDefined, self.concluded.scheme).body
            if names := [
                finding.standard for finding in undecided if may_be_judged(finding.found, scheme, self.case)
            ]:
                yield f"The scheme allows your own judgement on {listed(names)}: see --judgement."

    def _some(self, names: Sequence[str]) -> str:
        every = len(names) == len(self.findings) > MOST_UNRESOLVED
        return f"all {len(names)} compounds searched for" if every else listed(names)

    @property
    def _withheld(self) -> Sentence:
        """Say where the analyst concluded less than the instrument showed."""
        less = [finding for finding in self.with_outcome("inconclusive") if not finding.why_inconclusive]
        if not (less and self.concluded):
            return Sentence("", "")
        scheme = less[0].lab.get(SchemeDefined, self.concluded.scheme).body
        names = self._some([finding.standard for finding in less])
        text = f"The analyst did not take the result for {names} as enough for a conclusion."
        obstacles = dict.fromkeys(strongest(finding.found, scheme, self.case)[1] for finding in less)
        return Sentence("the analyst’s caution", text, bench=" ".join((text, *filter(None, obstacles))))

    @property
    def _surveys(self) -> list[Survey]:
        """The runs that the item's findings come from, each once."""
        surveys = {finding.analysis.id: finding.found.survey for finding in self.findings}
        return list(filter(None, surveys.values()))

    @property
    def _all_unknowns(self) -> list[ListedComponent]:
        """The unknown peaks of any size, from the item's run that has the most."""
        judged = [finding.found.component for finding in self.findings if finding.judgement]
        peaks = max(map(runs.unidentified, self._surveys), key=len, default=[])
        return [peak for peak in peaks if peak not in judged]

    @property
    def largest_unknown(self) -> float:
        """The largest share of a run's signal that an unknown peak gives, or 0 if there is no such peak."""
        peaks = (*self._all_unknowns, *(unknown.component for unknown in self._unknowns))
        return max((peak.area_percent for peak in peaks), default=0) / 100

    @property
    def small_unknowns(self) -> str:
        """Count the unknown peaks that are too small for the headline."""
        stated = [unknown.component for unknown in self._unknowns]
        peaks = [
            peak for peak in self._all_unknowns if not any(is_same_unknown(peak, other) for other in stated)
        ]
        if not peaks:
            return ""
        share = f"{percent(max(peak.area_percent for peak in peaks) / 100)} of the signal"
        further = "further " * bool(stated)
        if len(peaks) == 1:
            return f"There is one {further}unknown peak, which gives {share}."
        return f"There are {len(peaks)} {further}unknown peaks, of which the largest gives {share}."

    @property
    def every_unknown(self) -> str:
        """Say what the headline and the details say of unknown peaks, large and small."""
        large = alternatives.unknown_headline(self.unknown_peaks, "It contains", further=False)
        return f"{large} {self.small_unknowns}".strip()

    @property
    def _not_detected(self) -> str:
        """Name a few compounds with their detection limits. Many are counted, and a table has their limits."""
        absent = self.with_outcome("not-detected")
        in_headline = len(absent) == len(self.findings)
        if len(absent) > MOST_NAMED:
            return "" if in_headline else f"The {len(absent)} other compounds searched for were not detected."
        limits = {finding.standard: finding.limit or DetectionLimit(None, None) for finding in absent}
        limits = {name: limit for name, limit in limits.items() if not limit.is_weak}
        if not limits:
            return ""
        said = f"{were(list(limits))} not detected."
        if len(limits) > 1:
            each = "; ".join(f"for {name}, {limit}" for name, limit in limits.items())
            return f"{said} Amounts below their detection limits could have been missed: {each}."
        (limit,) = limits.values()
        return limit.sentence if len(self.findings) == 1 else f"{said} {limit.sentence}"

    def _weak(self) -> Iterator[str]:
        """Name each weak result of "not detected", however many compounds were searched for."""
        for finding in self.with_outcome("not-detected"):
            if finding.limit and finding.limit.is_weak:
                yield f"{finding.standard} was not detected. {finding.limit.weakness}"

    def _techniques(self) -> Iterator[str]:
        for body in (entry.body for entry in self.case.techniques(self.item.id)):
            shown = f" It showed {brief(listed(body.supports), 160)}." * bool(body.supports)
            yield f"{body.technique}, as the analyst recorded it: {sentence(brief(body.result, 160))}{shown}"

    @property
    def _sampling(self) -> Sentence:
        """Say what the result shows about the units that were not tested."""
        topic, present = "the units that were not tested", self.with_outcome("contains")
        # An earlier release counted injections, so a statement that it recorded may not hold for separate vials.
        plans = [
            finding.statement.sampling
            if finding.statement and why_no_sampling(finding.found, self.case) is None
            else None
            for finding in present
        ]
        texts = [
            sampling.sentence(
                plan,
                listed(finding.named for finding, own in zip(present, plans, strict=True) if own == plan),
            )
            for plan in dict.fromkeys(filter(None, plans))
        ]
        if self.findings and not texts:
            texts = list(solutions.tested(self.case, self.item.id))
        elif not all(plans):
            texts.append(
                "For the other compounds, the result says nothing about the units that were not tested."
            )
        obstacles = dict.fromkeys(why_no_sampling(finding.found, self.case) for finding in present)
        return Sentence(topic, " ".join(texts), bench=" ".join((*texts, *filter(None, obstacles))))

    @property
    def remark(self) -> str:
        """The analyst's own words on the item."""
        typed = self.concluded.remarks.strip() if self.concluded else ""
        return typed and f"The analyst’s remark: {brief(typed, LONGEST_TYPED)}"

    @property
    def weight(self) -> str:
        measured = self.case.measured.get(self.item.id)
        return reported_weight(measured.body.weight) if measured and measured.body.weight else ""

    @property
    def units(self) -> str:
        measured = self.case.measured.get(self.item.id)
        return str(measured.body.units or "") if measured else ""

    @property
    def measures(self) -> Facts:
        return [fact for fact in (("Net weight", self.weight), ("Units", self.units)) if fact[1]]


def _bench_reason(finding: FindingAccount) -> str:
    """A run that is on hold has one reason for all its standards, so that a signer reads the reason once."""
    if finding.found.holds:
        return on_hold(finding.found.holds, "its run")
    advice = finding.found.surveyed.advice if finding.found.surveyed else ""
    return f"{finding.found.reason} {advice}".strip()
