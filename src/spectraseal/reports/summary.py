"""Page 1 of the court report: what a judge needs, and every warning that could change how it is read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from spectraseal.casework.dossier import Dossier
from spectraseal.casework.kinds.cases import CaseAmended, TechniqueRecorded
from spectraseal.methods.base import VERDICTS, Table
from spectraseal.methods.wording import count
from spectraseal.reports import wording
from spectraseal.reports.amendment import changed_results
from spectraseal.reports.finding import Finding
from spectraseal.reports.wording import brief, listed, sentence, when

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
    "no-blank": "no blank run to check for contamination",
}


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
            return f"{sentence(what)} {wording.HOW_IT_WORKS}"
        items = len({finding.analysis.item for finding in self.findings})
        standards = len({finding.analysis.standard for finding in self.findings})
        return (
            f"{count(items, 'item')} {'was' if items == 1 else 'were'} compared with "
            f"{count(standards, 'known reference substance')}. {wording.HOW_IT_WORKS}"
        )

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
        rows = tuple(
            (
                finding.id,
                f"{finding.subject.removeprefix('item ')}: {brief(finding.description, 50)}",
                brief(finding.standard, 40),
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
            pairs = {pair: name for finding in confused for name, pair in finding.confusions}
            names = [
                f"{brief(name, 50)} in {p.events:,} of {p.comparisons:,} trials" for p, name in pairs.items()
            ]
            more = [count(len(names) - 2, "other compound")] if len(names) > 2 else []
            standards = listed(finding.standard for finding in confused)
            yield (
                f"Other compounds can give this result{self._about(confused)}.",
                f"On known samples, this test has confused {brief(standards, 120)} with "
                f"{listed(names[:2] + more)}. See part\u00a06.",
            )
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
        return [*points, f"{self.plain_limits} Part 6 gives them all."] if self.plain_limits else points

    @property
    def plain_limits(self) -> str:
        codes = {note.code for f in self.findings for note in (*f.result.notes, *f.analysis.notes)}
        plain = [text for code, text in _PLAIN_LIMITS.items() if code in codes]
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
