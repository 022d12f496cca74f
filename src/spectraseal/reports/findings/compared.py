"""One comparison of spectra, in the detail that an expert reads."""

from collections.abc import Sequence
from dataclasses import dataclass

from spectraseal.casework.account.alternatives import what_else_could_match
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.warnings import of_tests
from spectraseal.casework.account.wording import Facts, brief, by_text, listed, minutes, seen
from spectraseal.casework.cases.kinds import SearchRecorded
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.matching.empirical import NAMES_IN_TEXT, EmpiricalMatch
from spectraseal.methods.matching.rmp import format_rmp
from spectraseal.methods.noise.normality import Normality
from spectraseal.methods.published.welch.details import verdicts_by_level
from spectraseal.methods.wording import count, mz_list
from spectraseal.reports.wording import in_words

_NAMES_SHOWN = 40  # of the library compounds that also match
_CONFUSIONS_NAMED = 5  # of the compounds that a study confused with the standard
_IN_BLANK = {
    True: "The blank has the standard’s ions at the peak’s retention time.",
    False: "The standard’s ions do not rise in the blank at the peak’s retention time.",
    None: "The blank does not show whether the compound was there.",
}


@dataclass(frozen=True)
class Compared(FindingAccount):
    """A finding that has a comparison."""

    @property
    def result(self) -> Comparison:
        assert self.found.comparison
        return self.found.comparison

    @property
    def description(self) -> str:
        return self.case.items[self.found.item].description

    @property
    def heading(self) -> str:
        peak = f", peak at {minutes(part.retention_time)} min," if (part := self.found.component) else ""
        return f"{self.id}: {self.subject}{peak} against {self.standard}"

    @property
    def warnings(self) -> Facts:
        return list(of_tests([self]))

    @property
    def because(self) -> str:
        """What `conclusion` leaves out: why it is inconclusive, or that retention times agree."""
        if self.found.result == "inconclusive":
            return self.found.reason
        return self.result.retention.text if self.result.retention else ""

    @property
    def other_levels(self) -> str:
        """Give the deciding test's verdict at each confidence level, if it tried several."""
        levels = by_text(
            (f"{level.confidence:g}%", level.verdict) for level in verdicts_by_level(self.result.deciding)
        )
        found = "; ".join(f"{verdict} at {listed(percents)}" for verdict, percents in levels.items())
        lead = (
            "depends on the confidence level" if self.contrary_levels else "is the same at each level tried"
        )
        return f"The deciding test’s result {lead}: {found}." if levels else ""

    @property
    def confused_with(self) -> str:
        """For a match, name the compounds that a study could not tell from this standard."""
        if not self.is_match or not self.confusions:
            return ""
        names = [f"{name} in {seen(pair)} trials" for name, pair in self.confusions[:_CONFUSIONS_NAMED]]
        if more := len(self.confusions[_CONFUSIONS_NAMED:]):
            names.append(f"{count(more, 'other compound')} no more often")
        return f"On known samples, the deciding test could not tell {self.standard} from {listed(names)}."

    @property
    def outranked(self) -> str:
        """For a match, say if the item's last library search ranked another compound first."""
        searches = (entry.body for entry in reversed(self.case.all(SearchRecorded)))
        target = (self.found.item, self.component)
        search = next((body for body in searches if (body.item, body.component) == target), None)
        if not self.is_match or not search or not search.hits:
            return ""
        if self.is_called(first := search.hits[0].name):
            return ""
        return (
            f"The library search {search.id} ranked first a record named “{brief(first)}”, which is not the "
            "standard’s name. Part 7 lists the candidates."
        )

    @property
    def overview(self) -> Facts:
        """The spectra that were compared, and the checks of retention time and blanks."""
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
        if found.picked and found.picked.passed_over:
            others = ", ".join(found.picked.passed_over)
            facts.append(("Other peaks", f"{others}: not at this standard’s time, so not compared with it."))
        if result.discriminating_mz:
            facts.append(
                ("Discriminating ions", mz_list(result.discriminating_mz, len(result.discriminating_mz)))
            )
        return [*facts, *self.checks]

    @property
    def checks(self) -> Facts:
        """The retention time and the blanks."""
        retention, blanks = self.result.retention, self.analysis.blanks
        timed = (
            "Retention time",
            retention.text if retention else "Not compared: the method has no retention rule.",
        )
        if not blanks:
            return [timed, ("Blank", "None was recorded.")]
        if picked := self.found.picked:
            return [timed, *((f"Blank {check.blank}", check.text) for check in picked.blank_checks)]
        return [timed, (f"Blank {', '.join(blanks)}", _IN_BLANK[self.found.in_blank])]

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
        if not self.tests[0].has_detection_limit:
            facts.insert(0, ("Detection limit", "The deciding test does not state one for a single ion."))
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
        """The random-match probability, such as "3.2e-41". This is empty if there is none."""
        return format_rmp(self.result.rmp.log10) if self.result.rmp else ""

    @property
    def rarity(self) -> Facts:
        """The random-match probability, and the figures that must be read with it."""
        if not self.rmp:
            return []
        facts = [("Random-match probability", f"{self.rmp} for {self.id}, if ions occurred independently.")]
        facts += self.other_matches
        measured = "Not known: no validation matches this comparison (part 4)."
        if self.quote:
            studies = (self.quote.rates, *self.quote.beside[-1:])
            measured = ", and in another study ".join(in_words(rates.false_association) for rates in studies)
            measured += "; see part 4."
        return [*facts, ("False associations, as measured", measured)]

    @property
    def empirical(self) -> EmpiricalMatch | None:
        """The count of library compounds that also match.

        The shipped library has few drugs, so its count is left out where the lab's own library gave look-alikes.
        """
        empirical = self.result.empirical
        return None if empirical and empirical.library == "shipped" and self.found.look_alikes else empirical

    @property
    def other_matches(self) -> Facts:
        counted = (
            [("Library compounds that also match (unpublished)", self.empirical.text)]
            if self.empirical
            else []
        )
        return [("What else could match", what_else_could_match(self.found)), *counted]

    @property
    def rmp_basis(self) -> Facts:
        rmp = self.result.rmp
        if rmp is None:
            return []
        used = f"{len(rmp.present)} present in both spectra and {len(rmp.absent)} absent from both"
        empirical, facts = self.empirical, []
        if empirical and len(empirical.names) > NAMES_IN_TEXT:
            more = len(empirical.names) - _NAMES_SHOWN
            rest = f"; and {more:,} more, in the attached record" if more > 0 else ""
            facts.append(("The library’s matches", "; ".join(empirical.names[:_NAMES_SHOWN]) + rest))
        facts += [("Frequency table", f"{rmp.table}; {rmp.total:,} spectra"), ("Ions used", used)]
        left_out = [
            f"{why}: {mz_list(mz)}"
            for why, mz in (
                ("in only one of the spectra", rmp.one_sided),
                ("common background", rmp.background),
                ("not in the table", rmp.uncovered),
            )
            if mz
        ]
        if left_out:
            facts.append(("Ions left out", "; ".join(left_out)))
        if rmp.clamped:
            why = "an ion in none of the table’s spectra counts as in one, and an ion in all counts as in all but one"
            facts.append(("Counts adjusted", f"{mz_list(rmp.clamped, len(rmp.clamped))}: {why}"))
        return facts


def compared_of(results: Sequence[FindingAccount]) -> list[Compared]:
    """The results for which spectra were compared."""
    return [Compared(r.lab, r.case, r.found, r.quote) for r in results if r.found.comparison]


def shared(pairs: Sequence[tuple[FindingAccount, str]], everything: Sequence[FindingAccount]) -> list[str]:
    """Give each text once, after the ids of the results that it applies to, unless it applies to all of them."""
    ids = by_text((result.id, text) for result, text in pairs)
    general = [text for text, own in ids.items() if set(own) >= {result.id for result in everything}]
    return general + [f"{', '.join(own)}: {text}" for text, own in ids.items() if text not in general]
