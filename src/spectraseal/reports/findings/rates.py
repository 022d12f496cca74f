"""The error rates that a case's documents quote, or the statement that there are none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.wording import Facts, brief, items_named, listed, seen, when
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.resources.kinds import ValidationPlanned, ValidationRecorded
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import ErrorRates, Rate
from spectraseal.methods.wording import count, percent
from spectraseal.reports.findings.compared import Compared, compared_of
from spectraseal.reports.findings.rate_tables import rate_tables
from spectraseal.reports.wording import in_words, one_in, share_of

NOT_MEASURED = (
    "No error rate is given: there is no matching validation, that is, no study of this test with these "
    "settings and this kind of data. How often it errs here is not known."
)
_MEASURED_APART = (
    "The main rates are for two sides measured together, which was not so here: false exclusions may be far "
    "more common."
)
_NOT_OF_MISSES = "They are rates of comparing spectra, and do not say how often a compound goes undetected."
_OF_CRITERIA = ("shares-failed-runs", "other-study-failed")
_OFTEN_UNDECIDED = 0.1


def _undecided(rate: Rate, rates: ErrorRates) -> str:
    """A test that seldom decides seldom errs, so a large share of inconclusives is given with the rate."""
    pairs = (
        (rates.false_association, rates.inconclusive_different),
        (rates.false_exclusion, rates.inconclusive_same),
        (rates.cross_series_false_exclusion, rates.cross_series_inconclusive),
    )
    share = next((other.rate for one, other in pairs if one is rate and other), 0)
    return f"; {percent(share)} inconclusive" if share >= _OFTEN_UNDECIDED else ""


def _source_of(rates: ErrorRates) -> str:
    """The first words of a study's data, such as "public NIST data", and whether retention counted."""
    return brief(re.split(r"[,;]| \(", rates.data)[0], 40) + " with retention" * bool(rates.retention)


def _briefly(rate: Rate, rates: ErrorRates) -> str:
    return f"{seen(rate)} trials (95% upper bound {percent(rate.upper, up=True)}{_undecided(rate, rates)})"


@dataclass(frozen=True)
class Rates:
    """One validation, and the comparisons that it applies to."""

    findings: list[FindingAccount]
    quote: Quote | None

    @property
    def ids(self) -> str:
        return ", ".join(dict.fromkeys(finding.id for finding in self.findings))

    @property
    def about(self) -> str:
        """Which results these are the rates for, in a reader's words."""
        found = self._compared or self.findings
        standards, items = listed(one.standard for one in found), items_named(one.found.item for one in found)
        return f"For {brief(standards, 60)} in {brief(items, 60)}"

    @property
    def test(self) -> str:
        return self.findings[0].test_title

    @property
    def _compared(self) -> list[Compared]:
        return compared_of(self.findings)

    @property
    def _plan(self) -> ValidationPlanned | None:
        lab = self.findings[0].lab
        if self.quote is None or self.quote.validation is None:
            return None
        return lab.get(ValidationPlanned, lab.get(ValidationRecorded, self.quote.validation).body.plan).body

    @property
    def _other_model(self) -> bool:
        """Reports that were issued by engine 1 may hold rates that were measured under another noise model."""
        used = {one.analysis.noise_model for one in self.findings} - {None}
        return bool(used - {self._plan.noise_model if self._plan else None})

    @property
    def whose(self) -> str:
        """Whose data, with whatever weakens the figures for this case."""
        return " ".join((self.source, *self.caveats))

    @property
    def source(self) -> str:
        if self.quote is None:
            return NOT_MEASURED
        rates = self.quote.rates
        known = count(rates.compounds, "known compound")
        alike = not self._other_model and all(note.code != "other-spectra" for note in self.quote.caveats)
        if self.quote.source == "public":
            same = "test and settings" if alike else "test"
            return (
                f"Measured on {known} with the same {same}, but not on this laboratory’s instrument: the source "
                f"is {rates.data}."
            )
        used = {
            s.instrument
            for one in self.findings
            for s in one.spectra(one.found.questioned + one.found.reference)
        }
        if self._plan and used != {self._plan.instrument}:
            same = f"{'test and settings' if alike else 'test'}, on the instrument that ran the item"
        else:
            same = "test, settings and instrument" if alike else "test and instrument"
        return f"Measured by this laboratory on {known}, with the same {same}."

    @property
    def caveats(self) -> list[str]:
        if self.quote is None:
            return []
        quote, rates, compared = self.quote, self.quote.rates, self._compared
        timed = bool(rates.retention) if rates.taken else quote.source == "lab"
        has_rule = self.findings[0].method.settings.retention is not None
        which = "The first study’s rates" if quote.beside else "The rates"
        said = {
            "The study used another noise model than this case, so its figures do not hold here.": self._other_model,
            f"{which} include the method’s check of retention times.": has_rule and timed,
            f"{which} cover the spectral test alone, without the method’s check of retention times.": has_rule
            and not timed,
            "The study’s spectra are simulated, so the figures say nothing of real errors.": rates.simulated,
            "The study did not meet the laboratory’s own acceptance criteria.": quote.passed is False,
            "The study used fewer injections than this case, so the rates here may differ.": not quote.same_injections,
            _MEASURED_APART: not all(one.result.same_series for one in compared),
            _NOT_OF_MISSES: any(one.found.result == "not-detected" for one in self.findings),
        }
        return [*(text for text, holds in said.items() if holds), *(note.text for note in quote.caveats)]

    @property
    def line(self) -> str:
        """The two main rates, for a certificate."""
        if self.quote is None:
            return ""
        rates = self.quote.rates
        same = _briefly(rates.false_association, rates)
        for other in self.quote.beside[-1:]:
            same += f", and on {_source_of(other)} in {_briefly(other.false_association, other)}"
        apart = _briefly(rates.false_exclusion, rates)
        return f"Different compounds were called the same in {same}. One was called different from itself in {apart}."

    @property
    def headline(self) -> Table | None:
        """For a lay reader."""
        if self.quote is None:
            return None
        rates = self.quote.rates
        rows = []
        for label, rate in (
            ("False association: different compounds called indistinguishable", rates.false_association),
            ("   among the most similar compounds only", rates.hard_false_association),
            ("False exclusion: one compound called distinguishable from itself", rates.false_exclusion),
            ("   when not measured together", rates.cross_series_false_exclusion),
        ):
            if rate and rate.comparisons:
                odds = one_in(rate.rate) if 0 < rate.rate < 0.1 else ""
                few = f" ({count(rate.units, 'compound')})" if rate.units < min(10, rates.compounds) else ""
                rows.append(
                    (
                        label + few + _undecided(rate, rates),
                        seen(rate),
                        share_of(rate),
                        odds,
                        percent(rate.upper, up=True),
                    )
                )
        for other in self.quote.beside[-1:]:
            rate, label = (
                other.false_association,
                f"False association in another study, of {_source_of(other)}",
            )
            odds = one_in(rate.rate) if 0 < rate.rate < 0.1 else ""
            rows.append((label, seen(rate), share_of(rate), odds, percent(rate.upper, up=True)))
        return Table("", ("Error", "Times seen", "Rate", "", "Upper bound"), tuple(rows))

    @property
    def sentence(self) -> str:
        """The same, as it would be said aloud."""
        if self.quote is None:
            return NOT_MEASURED
        rates = self.quote.rates
        hard = rates.hard_false_association
        relatives = (
            f" Among isomers and nearest neighbours it did so in {in_words(hard)}."
            if hard and hard.comparisons
            else ""
        )
        apart = rates.cross_series_false_exclusion
        series = ""
        if apart and apart.comparisons:
            which = count(apart.units, "compound")
            series = f" For {which} measured in separate series it did so in {in_words(apart)}"
            series += f"{_undecided(apart, rates)}."
        return (
            f"The {self.test} called different compounds indistinguishable in "
            f"{in_words(rates.false_association)}.{relatives} It called one compound distinguishable from "
            f"itself in {in_words(rates.false_exclusion)}.{series} In the main study it was "
            f"inconclusive in {seen(rates.inconclusive_different)} comparisons of different compounds and "
            f"{seen(rates.inconclusive_same)} of one with itself. {self.whose}"
        )

    @property
    def plainly(self) -> str:
        """For a jury."""
        if self.quote is None:
            return NOT_MEASURED
        rates = self.quote.rates

        def often(rate: Rate) -> str:
            if rate.events:
                return f"in {percent(rate.rate)} of trials"
            most = percent(rate.upper, up=True)
            return f"in none of {rate.comparisons:,} trials (the true rate could be up to {most})"

        hard = rates.hard_false_association
        relatives = f", and between very similar compounds {often(hard)}" if hard and hard.comparisons else ""
        for other in self.quote.beside[-1:]:
            relatives += f"; on {_source_of(other)}, {often(other.false_association)}"
        return (
            f"It missed the difference between two compounds {often(rates.false_association)}{relatives}. "
            f"Comparing a compound with itself, it wrongly found a difference {often(rates.false_exclusion)}. "
            f"{self.whose}"
        )

    @property
    def study(self) -> Facts:
        if self.quote is None:
            return []
        rates, lab = self.quote.rates, self.findings[0].lab
        draws = f"; {count(rates.draws, 'draw')} of replicates" * (rates.draws > 1)
        setting = "".join(f"; {one.tests[0].explanation.setting}" for one in self._compared[:1])
        design = rates.design_in_words.replace(
            rates.design, f"{rates.design} injection{'s' * (rates.reference_injections > 1)}", 1
        )
        facts = [("Test", self.test + setting)] + [("Data", rates.data)] * (self.quote.source == "lab")
        facts.append(("Design", f"{design}{draws}; {count(rates.compounds, 'compound')}"))
        if self.quote.validation:
            study = lab.get(ValidationRecorded, self.quote.validation)
            plan = lab.get(ValidationPlanned, study.body.plan).body
            signed = f"signed by {study.record.name} on {when(study.record.time)} (record {study.record.seq})"
            doubts = [note.text for note in self.quote.caveats if note.code in _OF_CRITERIA]
            limits = (
                f"Upper bounds of at most {percent(plan.criteria.false_association)} for false association and "
                f"{percent(plan.criteria.false_exclusion)} for false exclusion{', set beforehand' * (not doubts)}."
            )
            outcome = " ".join(("Not met.", *study.body.shortfalls)) if study.body.shortfalls else "All met."
            outcome = " ".join((outcome, *doubts))
            facts += [("Validation", f"{plan.id} on {plan.instrument}, {signed}")]
            facts += [("Acceptance criteria", f"{limits} {outcome}")]
        return facts

    @property
    def tables(self) -> list[Table]:
        return rate_tables(self.quote, self._compared) if self.quote else []


def rates_of(results: Sequence[FindingAccount]) -> list[Rates]:
    """One for each study that applies. A search that found nothing to compare joins a study that is there."""
    groups: dict[object, list[FindingAccount]] = {}
    for result in sorted(results, key=lambda result: result.found.comparison is None):
        quote, body = result.quote, result.analysis
        key: object = quote and (quote.rates.model_dump_json(), body.noise_model, body.method)
        if result.found.comparison is None:
            key = next((k for k, group in groups.items() if group[0].analysis.method == body.method), key)
        groups.setdefault(key, []).append(result)
    return [Rates(group, _together(group)) for group in groups.values()]


def _together(group: list[FindingAccount]) -> Quote | None:
    """One study's quote, with every caveat that any of these results has on it."""
    first = group[0].quote
    if first is None:
        return None
    quotes = [one.quote for one in group if one.quote and one.quote.rates == first.rates]
    caveats = tuple(dict.fromkeys(note for quote in quotes for note in quote.caveats))
    same = all(quote.same_injections for quote in quotes)
    return first.model_copy(update={"caveats": caveats, "same_injections": same})
