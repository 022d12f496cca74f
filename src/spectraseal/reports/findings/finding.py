"""One comparison that stands, in the words that every document about it shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.kinds import (
    AnalysisRecorded,
    SearchRecorded,
    SurveyRecorded,
)
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.standing import each_finding
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Confusion
from spectraseal.methods.matching.rmp import format_rmp
from spectraseal.methods.noise.normality import Normality
from spectraseal.methods.wording import count, mz_list
from spectraseal.reports.findings.applied import Applied
from spectraseal.reports.findings.result import Result
from spectraseal.reports.wording import Facts, brief, in_words, listed, seen

_NAMES_SHOWN = 40
_CONFUSIONS_NAMED = 5
_IN_BLANK = {
    True: "It holds the standard’s ions at that time.",
    False: "The standard’s ions do not rise in it at that time.",
    None: "It does not show whether the compound was there.",
}


@dataclass(frozen=True)
class Finding(Result):
    @property
    def result(self) -> Comparison:
        assert self.found.comparison
        return self.found.comparison

    @property
    def id(self) -> str:
        """Such as A1, or W1.2 for the second standard of a survey."""
        if not isinstance(self.analysis, SurveyRecorded):
            return self.analysis.id
        sought = [one.compound for one in self.analysis.result.findings]
        return f"{self.analysis.id}.{sought.index(self.found.standard) + 1}"

    @property
    def heading(self) -> str:
        peak = f", peak at {one.retention_time:.2f} min," if (one := self.found.component) else ""
        return f"{self.id}: {self.subject}{peak} against {self.standard}"

    @cached_property
    def tests(self) -> list[Applied]:
        """The deciding test first."""
        choices, agree = self.settings.choices, self.result.must_agree
        applied: list[Applied] = []
        for choice, outcome in zip(choices, (self.result.deciding, *self.result.supporting), strict=True):
            test, parameters = choice.resolve()
            applied.append(Applied(test, outcome, test.explain(outcome, parameters), not applied, agree))
        return applied

    @property
    def by_retention(self) -> bool:
        """Whether the retention time, and not the spectra, told the two apart."""
        return self.result.verdict == "distinguishable" != self.result.deciding.verdict

    @property
    def conclusion(self) -> str:
        """The result in one plain sentence."""
        if self.found.surveyed:
            return super().conclusion
        subject, reference, verdict = self.subject, self.reference, self.result.verdict
        if verdict == "inconclusive":
            return f"The comparison of {subject} with {reference} is inconclusive."
        if self.by_retention:
            return (
                f"The compound in {subject} is distinguishable from {reference} by the time that it takes "
                "to pass through the instrument (its retention time)."
            )
        meaning = "could not tell them apart" if verdict == "indistinguishable" else "found a difference"
        by = "the deciding test" if self.result.supporting else "the test"
        dissent = {0: "", 1: ", but another test disagrees"}.get(
            len(self.dissenters), ", but other tests disagree"
        )
        return (
            f"The mass spectrum of {subject} is {verdict} from that of {reference}: {by} {meaning}{dissent}."
        )

    @property
    def because(self) -> str:
        """What that sentence leaves out: why it is inconclusive, or that retention times agree."""
        if self.found.result == "inconclusive":
            return self.found.reason
        return self.result.retention.text if self.result.retention else ""

    @property
    def overruled(self) -> str:
        """The deciding test's own outcome, where the guard against gross association set it aside."""
        if not self.result.gross:
            return ""
        own = f"By itself, the {self.tests[0].title} found the spectra {self.result.deciding.verdict}."
        return f"{own} {self.result.reason}"

    @property
    def dissenters(self) -> list[Applied]:
        return [test for test in self.tests if test.outcome.test in self.result.disagreeing]

    @property
    def disagreement(self) -> str:
        """Empty where the tests agree."""
        if not self.dissenters:
            return ""
        deciding = self.tests[0]
        verdicts = dict.fromkeys(test.outcome.verdict for test in self.dissenters)
        others = [
            listed(f"the {test.title}" for test in self.dissenters if test.outcome.verdict == verdict)
            + f" found them {verdict}"
            for verdict in verdicts
        ]
        found = deciding.outcome.verdict
        first = "was inconclusive" if found == "inconclusive" else f"found the spectra {found}"
        return f"The deciding test, the {deciding.title}, {first}, but {', and '.join(others)}."

    @property
    def other_levels(self) -> str:
        """The deciding test's verdict at each confidence level that it tried. Empty if it tried only one."""
        levels: dict[str, list[str]] = {}
        for level in self.result.deciding.details.get("levels", ()):
            levels.setdefault(level["verdict"], []).append(f"{level['confidence']:g}%")
        found = "; ".join(f"{verdict} at {listed(percents)}" for verdict, percents in levels.items())
        lead = (
            "depends on the confidence level" if self.contrary_levels else "is the same at each level tried"
        )
        return f"The deciding test’s result {lead}: {found}." if levels else ""

    @property
    def contrary_levels(self) -> list[float]:
        """The confidence levels at which the deciding test would have reached another verdict."""
        outcome = self.result.deciding
        levels = outcome.details.get("levels", ())
        return [level["confidence"] for level in levels if level["verdict"] != outcome.verdict]

    @property
    def limits(self) -> list[str]:
        return list(dict.fromkeys(note.text for note in self.result.notes))

    @cached_property
    def confusions(self) -> list[tuple[str, Confusion]]:
        """The compounds that any quoted study confused with one of this standard's name, most often first."""
        wanted = _plain(self.found.standard)
        return [
            (other, pair)
            for rates in ((self.quote.rates, *self.quote.beside) if self.quote else ())
            for pair in rates.confused
            for name, other in ((pair.first, pair.second), (pair.second, pair.first))
            if wanted in (_plain(name), _plain(without_code(name)))
        ]

    @property
    def confused_with(self) -> str:
        """Empty unless it bears on this result."""
        if self.result.verdict != "indistinguishable" or not self.confusions:
            return ""
        names = [f"{name} in {seen(pair)} trials" for name, pair in self.confusions[:_CONFUSIONS_NAMED]]
        if more := len(self.confusions[_CONFUSIONS_NAMED:]):
            names.append(f"{count(more, 'other compound')} no more often")
        return f"On known samples, the deciding test could not tell {self.standard} from {listed(names)}."

    @property
    def outranked(self) -> str:
        """Empty unless the result is a match, and the item's last library search put another name first."""
        searches = (entry.body for entry in reversed(self.dossier.case.all(SearchRecorded)))
        target = (self.found.item, self.component)
        search = next((one for one in searches if (one.item, one.component) == target), None)
        if self.result.verdict != "indistinguishable" or not search or not search.hits:
            return ""
        if _plain(first := search.hits[0].name) == _plain(self.found.standard):
            return ""
        return (
            f"The library search {search.id} ranked first a record named “{brief(first)}”, which is not the "
            "standard’s name. Part 7 lists the candidates."
        )

    @property
    def overview(self) -> Facts:
        """What went in, and the checks beside the spectra."""
        found, result = self.found, self.result
        facts = []
        for label, side, ids in (
            ("Questioned", result.questioned, found.questioned),
            ("Reference", result.reference, found.reference),
        ):
            size = f"{side.base_abundance:,.0f} counts" if side.has_counts else "scaled, not counts"
            runs = count(side.injections, "injection") if side.has_counts else f"{side.injections} supplied"
            facts.append((label, f"{runs} ({', '.join(ids)}); base peak m/z {side.base_mz}, {size}"))
        facts.append(("Range compared", "m/z {}–{}".format(*result.mz_range)))
        if isinstance(self.analysis, AnalysisRecorded) and self.analysis.passed_over:
            others = ", ".join(self.analysis.passed_over)
            facts.append(("Other peaks", f"{others}: not at this standard’s time, so not compared with it."))
        if result.discriminating_mz:
            facts.append(("Discriminating ions", mz_list(result.discriminating_mz, most=10_000)))
        unchecked = "Not compared: the method has no retention rule."
        facts.append(("Retention time", result.retention.text if result.retention else unchecked))
        return [*facts, *self._blanks]

    @property
    def _blanks(self) -> Facts:
        if not self.analysis.blanks:
            return [("Blank", "None was recorded.")]
        if isinstance(self.analysis, AnalysisRecorded):
            return [(f"Blank {check.blank}", check.text) for check in self.analysis.blank_checks]
        return [(f"Blank {', '.join(self.analysis.blanks)}", _IN_BLANK[self.found.in_blank])]

    @property
    def outcomes(self) -> Facts:
        return [
            (test.role, f"The {test.title}: {test.outcome.verdict}. {test.outcome.reason}")
            for test in self.tests
        ]

    @property
    def normality(self) -> list[tuple[str, Normality]]:
        return sorted(self.result.normality.items())

    @property
    def weight(self) -> Facts:
        """Detection limits and likelihood ratios, and why there is no random-match probability if there is none."""
        facts = list(self.tests[0].weight)
        if not any(label.startswith("Detection limit") for label, _ in facts):
            facts.insert(0, ("Detection limit", "The deciding test states none for a single ion."))
        facts += [
            (f"{label}, by {test.test.name}", text) for test in self.tests[1:] for label, text in test.weight
        ]
        if not self.rmp:
            verdict = self.result.verdict
            why = "see part 6" if verdict == "indistinguishable" else f"the result is {verdict}"
            facts.append(("Random-match probability", f"Not applicable: {why}."))
        return facts

    @property
    def rmp(self) -> str:
        """Such as "3.2e-41"; empty where there is none."""
        return format_rmp(self.result.rmp.log10) if self.result.rmp else ""

    @property
    def dependent_rmp(self) -> str:
        rmp = self.result.rmp
        return format_rmp(rmp.log10_dependent) if rmp and rmp.log10_dependent is not None else ""

    @property
    def rarity(self) -> Facts:
        """The random-match probability, and the figures that must be read with it."""
        if not self.rmp:
            return []
        dependent = "Not available: this frequency table holds counts of single ions only."
        if self.dependent_rmp:
            dependent = f"{self.dependent_rmp}, if each ion depends on one other. It is no error rate either."
        facts = [
            ("Random-match probability", f"{self.rmp} for {self.id}, if ions occurred independently."),
            ("Allowing for dependence (unpublished)", dependent),
        ]
        if empirical := self.result.empirical:
            facts.append(("Library compounds that also match (unpublished)", empirical.text))
        measured = "Not known: no validation matches this comparison (part 4)."
        if self.quote:
            studies = (self.quote.rates, *self.quote.beside[-1:])
            measured = ", and in another study ".join(in_words(one.false_association) for one in studies)
            measured += "; see part 4."
        return [*facts, ("False associations, as measured", measured)]

    @property
    def rmp_basis(self) -> Facts:
        rmp = self.result.rmp
        if rmp is None:
            return []
        used = f"{len(rmp.present)} present in both spectra and {len(rmp.absent)} absent from both"
        empirical, facts = self.result.empirical, []
        if empirical and any(name not in empirical.text for name in empirical.names):
            more = len(empirical.names) - _NAMES_SHOWN
            rest = f"; and {more:,} more, in the attached record" if more > 0 else ""
            facts.append(("The library’s matches", "; ".join(empirical.names[:_NAMES_SHOWN]) + rest))
        facts += [("Frequency table", f"{rmp.table}; {rmp.total:,} spectra"), ("Ions used", used)]
        left_out = [
            f"{why}: {mz_list(mz)}"
            for why, mz in (
                ("on one side only", rmp.one_sided),
                ("common background", rmp.background),
                ("not in the table", rmp.uncovered),
            )
            if mz
        ]
        if left_out:
            facts.append(("Ions left out", "; ".join(left_out)))
        if rmp.clamped:
            why = "in none or all of the table’s spectra, so counted as in one or all but one"
            facts.append(("Counts adjusted", f"{mz_list(rmp.clamped, most=10_000)}: {why}"))
        return facts


def without_code(name: str) -> str:
    """A study may put its own code for a compound after the name, in brackets."""
    return name.rpartition(" (")[0] or name


def _plain(name: str) -> str:
    return "".join(character for character in name.casefold() if character.isalnum())


def result_of(dossier: Dossier, found: ItemFinding) -> Result:
    return Finding(dossier, found) if found.comparison else Result(dossier, found)


def results_of(dossier: Dossier) -> list[Result]:
    """One for each standard of each survey or analysis that stands."""
    return [result_of(dossier, found) for found in each_finding(dossier.case)]


def shared(pairs: Sequence[tuple[Result, str]], everything: Sequence[Result]) -> list[str]:
    """Each text once, led by the comparisons that it applies to unless that is all of them."""
    ids: dict[str, dict[str, None]] = {}
    for finding, text in pairs:
        if text:
            ids.setdefault(text, {})[finding.id] = None
    general = [text for text, who in ids.items() if who.keys() >= {one.id for one in everything}]
    return general + [f"{', '.join(who)}: {text}" for text, who in ids.items() if text not in general]
