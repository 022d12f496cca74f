"""Page 1 of the court report: what a judge needs, and every warning that could change how it is read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from spectraseal.casework.cases.kinds import CaseAmended, TechniqueRecorded
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.base import VERDICTS, Table
from spectraseal.methods.wording import count
from spectraseal.reports import wording
from spectraseal.reports.court.amendment import changed_results
from spectraseal.reports.findings.finding import Finding, without_code
from spectraseal.reports.wording import brief, listed, seen, sentence, when

# Limits that a judge should hear of, by their notes' codes.
_PLAIN_LIMITS = {
    "weak-spectrum": "a weak spectrum",
    "single-injection": "a single injection",
    "other-instrument": "a reference from another instrument",
    "other-day": "a reference from another day",
    "other-series": "a reference that was not measured with the item",
    "library-reference": "a library spectrum as the reference",
    "low-power": "so much scatter that a large difference could be missed",
    "retention-unchecked": "retention times that could not be compared",
    "unlike-replicates": "repeat injections that do not agree with each other",
    "same-spectrum-twice": "one spectrum used twice",
    "few-ions": "a spectrum with very few ions",
    "control-failed": "a noise model that failed its latest control check",
    "noise-model-borrowed": "a noise model from another instrument",
    "high-detection-limit": "so much scatter that a large difference could be missed",
    "shipped-calibration": "a calibration from another instrument",
    "no-blank": "no blank run to check for contamination",
}
_LOOK_ALIKES = 2  # named on page 1


def _commonest(findings: list[Finding]) -> str:
    """The compounds most often confused with these findings' standards, each beside its own standard."""
    pairs = {pair: (finding, name) for finding in findings for name, pair in finding.confusions}
    texts, last = [], ""
    for pair in sorted(pairs, key=lambda one: -one.events / one.comparisons)[:_LOOK_ALIKES]:
        finding, name = pairs[pair]
        if finding.quote and finding.quote.source == "public":
            name = without_code(name)
        standard = "" if finding.standard == last else f"{brief(finding.standard, 50)} "
        texts.append(f"{standard}with {brief(name, 50)} in {seen(pair)} trials")
        last = finding.standard
    more = len(pairs) - _LOOK_ALIKES
    rest = f" The study found {count(more, 'more such pair')}." if more > 0 else ""
    return f"On known samples, this test confused {', and '.join(texts)}.{rest} See part\u00a06."


@dataclass(frozen=True)
class Summary:
    dossier: Dossier
    findings: list[Finding]

    @property
    def compared(self) -> str:
        if not self.findings:
            return "Nothing has been compared yet."
        first = self.findings[0]
        if len(self.findings) == 1:
            what = f"{first.subject}, “{brief(first.description, 160)}”, was compared with {first.reference}."
            return f"{sentence(what)} {wording.HOW_IT_WORKS} {self._tested_by}"
        items = len({finding.analysis.item for finding in self.findings})
        standards = len({finding.analysis.standard for finding in self.findings})
        return (
            f"The laboratory compared {count(items, 'item')} with {count(standards, 'known reference')}. "
            f"{wording.HOW_IT_WORKS} {self._tested_by}"
        )

    @property
    def _tested_by(self) -> str:
        tests = {(f.tests[0].test.title, f.tests[0].explanation.setting) for f in self.findings}
        if len(tests) > 1:
            return "Part\u00a01 names the tests."
        deciding = "deciding " * any(finding.result.supporting for finding in self.findings)
        return "The {}test is the {} ({}).".format(deciding, *tests.pop())

    @property
    def because(self) -> str:
        """What a single result's sentence leaves out: why it is inconclusive, or that retention times agree."""
        if len(self.findings) != 1:
            return ""
        result = self.findings[0].result
        if result.verdict == "inconclusive":
            return result.reason
        return result.retention.text if result.retention else ""

    @property
    def result(self) -> str:
        if len(self.findings) <= 1:
            return self.findings[0].conclusion if self.findings else "There is no result yet."
        tally = Counter(finding.result.verdict for finding in self.findings)
        meanings = (" (no difference was found)", " (a difference was found)", "")
        parts = [
            f"{tally[verdict]} ended {verdict}{meaning}"
            for verdict, meaning in zip(VERDICTS, meanings, strict=True)
            if tally[verdict]
        ]
        return f"Of {len(self.findings)} comparisons, {listed(parts)}."

    @property
    def results(self) -> Table | None:
        """For more than one comparison."""
        if len(self.findings) <= 1:
            return None
        room = 56 if len(self.findings) > 4 else 100
        rows = tuple(
            (
                finding.id,
                f"{finding.subject.removeprefix('item ')}: {brief(finding.description, room)}",
                brief(finding.standard, 40) + " (outside reference)" * finding.is_outside,
                finding.result.verdict
                + (" by retention time" if finding.by_retention else "")
                + ("; tests disagree" if finding.dissenters else ""),
            )
            for finding in self.findings
        )
        return Table("", ("No.", "Item", "Compared with", "Result"), rows)

    @property
    def amendment(self) -> str:
        replaced = self.dossier.replaced_report()
        if replaced is None:
            return ""
        old = replaced.body.issuance
        reasons = [
            entry.body.reason for entry in self.dossier.changes() if isinstance(entry.body, CaseAmended)
        ]
        changed = changed_results(self.dossier)
        outcome = f"{count(len(changed), 'result')} changed." if changed else "No result changed."
        if len(changed) == 1:
            outcome = "The result for {} was {}, and is now {}.".format(*changed[0])
        return (
            f"This report replaces {old.report_id}, issued {when(old.issued)[:10]}, which should no longer be "
            f"relied on. Reason: {sentence(brief('; '.join(reasons), 200))} {outcome}"
        )

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """A lead and its explanation."""
        return [*self.comparison_warnings, *self.record_warnings, *self._not_compared()]

    @property
    def comparison_warnings(self) -> list[tuple[str, str]]:
        return list(self._of_comparisons())

    @property
    def record_warnings(self) -> list[tuple[str, str]]:
        return list(self._of_record())

    def _about(self, findings: list[Finding]) -> str:
        return f" in {listed(finding.id for finding in findings)}" if len(self.findings) > 1 else ""

    def _of_comparisons(self) -> Iterator[tuple[str, str]]:
        if split := [finding for finding in self.findings if finding.disagreement]:
            texts = {finding.disagreement for finding in split}
            said = (
                texts.pop()
                if len(texts) == 1
                else "A supporting test did not reach the deciding test’s result."
            )
            decided = any(finding.result.verdict != "inconclusive" for finding in split)
            yield f"The tests disagree{self._about(split)}.", said + " This weakens the result." * decided
        if blank := [finding for finding in self.findings if finding.in_blank]:
            yield (
                f"The blank was not clean{self._about(blank)}.",
                "A run with no sample showed the same peak, so the compound may not come from the item.",
            )
        if confused := [finding for finding in self.findings if finding.confused_with]:
            yield f"Other compounds can give this result{self._about(confused)}.", _commonest(confused)
        if novel := [finding for finding in self.findings if finding.tests[0].unpublished]:
            yield (
                f"The deciding test is unpublished{self._about(novel)}.",
                "It is this software’s own, and has not been peer-reviewed (part\u00a05).",
            )
        if differed := [
            f for f in self.findings if any(e.body.result.verdict != f.result.verdict for e in f.earlier)
        ]:
            yield (
                f"An earlier analysis gave another result{self._about(differed)}.",
                "Part 7 gives it, with the reason why it no longer stands.",
            )

    def _of_record(self) -> Iterator[tuple[str, str]]:
        case = self.dossier.case
        codes = {note.code for note in self.dossier.cautions()}
        if "key-compromised" in codes:
            yield (
                "A signing key was compromised.",
                "Someone other than its owner may have signed records behind this report (part\u00a08).",
            )
        if codes & {"withdrawn", "venting-recorded-late"}:
            yield (
                "Something that this work relied on is in doubt.",
                "The laboratory’s later records say why (part\u00a08).",
            )
        if stale := [finding for finding in self.findings if case.is_stale(finding.analysis)]:
            yield (
                f"The result is out of date{self._about(stale)}.",
                "Spectra were added or rejected after the analysis.",
            )

    def _not_compared(self) -> Iterator[tuple[str, str]]:
        compared = {finding.analysis.item for finding in self.findings}
        if left := [item for item in self.dossier.case.items if item not in compared]:
            which = f"Item {left[0]}" if len(left) == 1 else f"Items {brief(listed(left), 120)}"
            yield f"{which}: not compared.", "This report gives no result for what was not compared."

    @property
    def does_not_mean(self) -> list[str]:
        verdicts = {finding.result.verdict for finding in self.findings}
        points = [wording.DOES_NOT_MEAN[verdict] for verdict in VERDICTS if verdict in verdicts]
        points.append(f"{wording.NO_IDENTIFICATION} {self._second_technique()}")
        points.append(f"{wording.ONLY_THE_ITEMS} {wording.NO_PROBABILITY}")
        return [*points, f"{self.plain_limits} See parts 6 and\u00a07."] if self.plain_limits else points

    @property
    def plain_limits(self) -> str:
        codes = {note.code for f in self.findings for note in (*f.result.notes, *f.analysis.notes)}
        plain = list(dict.fromkeys(text for code, text in _PLAIN_LIMITS.items() if code in codes))
        if any(f.result.verdict == "indistinguishable" and not f.result.retention for f in self.findings):
            plain.append("no check of retention times")
        if alike := max((f.result.empirical.count for f in self.findings if f.result.empirical), default=0):
            plain.append(f"{count(alike, 'library compound')} with a similar spectrum")
        if levels := [level for finding in self.findings for level in finding.contrary_levels]:
            plain.append(f"a different result at the {max(levels):g}% confidence level")
        if any(finding.waived for finding in self.findings):
            plain.append("a method approved without this laboratory’s own validation")
        if rejected := len(self.dossier.case.rejections):
            plain.append(f"{rejected} rejected {'spectrum' if rejected == 1 else 'spectra'} in the case")
        where = "this comparison" if len(self.findings) == 1 else "one or more comparisons"
        return f"Limits of {where} include: {'; '.join(plain)}." if plain else ""

    def _second_technique(self) -> str:
        recorded = [entry.body for entry in self.dossier.case.all(TechniqueRecorded)]
        if not recorded:
            return "None is recorded in this case."
        names = brief(listed(body.technique for body in recorded), 100)
        items = brief(listed(body.item for body in recorded), 60)
        noun = "item" if len({body.item for body in recorded}) == 1 else "items"
        only = " only" if any(not finding.techniques for finding in self.findings) else ""
        return f"The laboratory recorded {names} for {noun} {items}{only} (part\u00a07)."
