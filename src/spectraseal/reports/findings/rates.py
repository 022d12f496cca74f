"""The error rates that a case's documents quote, or the statement that there are none."""

from dataclasses import dataclass

from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.resources.kinds import ValidationPlanned, ValidationRecorded
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import ErrorRates, Rate
from spectraseal.methods.wording import count
from spectraseal.reports.findings.finding import Finding
from spectraseal.reports.wording import Facts, in_words, one_in, percent, seen, when

NOT_MEASURED = (
    "No error rate is given: there is no matching validation, that is, no study of this test with these "
    "settings and this kind of data. How often it errs here is not known."
)
_OFTEN_UNDECIDED = 0.1
_CONFUSIONS_SHOWN = 8  # of the study, and of each standard of the case


def _share(rate: Rate) -> str:
    return percent(rate.rate) if rate.events else "none seen"


def _undecided(rate: Rate, rates: ErrorRates) -> str:
    """A test that seldom decides seldom errs, so a large share of inconclusives is given with the rate."""
    pairs = (
        (rates.false_association, rates.inconclusive_different),
        (rates.false_exclusion, rates.inconclusive_same),
        (rates.cross_series_false_exclusion, rates.cross_series_inconclusive),
    )
    share = next((other.rate for one, other in pairs if one is rate and other), 0)
    return f"; {percent(share)} inconclusive" if share >= _OFTEN_UNDECIDED else ""


@dataclass(frozen=True)
class Rates:
    """One validation, and the comparisons that it applies to."""

    findings: list[Finding]
    quote: Quote | None

    @property
    def ids(self) -> str:
        return ", ".join(finding.id for finding in self.findings)

    @property
    def test(self) -> str:
        return self.findings[0].tests[0].title

    @property
    def whose(self) -> str:
        """Whose data, with whatever weakens the figures for this case."""
        if self.quote is None:
            return NOT_MEASURED
        quote, rates = self.quote, self.quote.rates
        known = f"{count(rates.compounds, 'known compound')}"
        if quote.source == "lab":
            text = f"Measured by this laboratory on {known}, with the same test, settings and instrument."
        else:
            text = (
                f"Measured on {known} with the same test and settings, but not on this laboratory’s "
                f"instrument: the source is {rates.data}."
            )
        if self.findings[0].result.retention:
            text += (
                " The rates include the method’s check of retention times."
                if quote.source == "lab"
                else " The rates cover the spectral test alone, without the method’s check of retention times."
            )
        if rates.simulated:
            text += " The study’s spectra are simulated, so the figures say nothing of real errors."
        if quote.passed is False:
            text += " The study did not meet the laboratory’s own acceptance criteria."
        if not quote.same_injections:
            text += " The study used fewer injections than this case, so the rates here may differ."
        if not all(finding.result.same_series for finding in self.findings):
            text += (
                " The main rates are for two sides measured together, which was not so here: "
                "false exclusions may be far more common."
            )
        return text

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
                        _share(rate),
                        odds,
                        percent(rate.upper, up=True),
                    )
                )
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
        return (
            f"It missed the difference between two compounds {often(rates.false_association)}{relatives}. "
            f"Comparing a compound with itself, it wrongly found a difference {often(rates.false_exclusion)}. "
            f"{self.whose}"
        )

    @property
    def study(self) -> Facts:
        if self.quote is None:
            return []
        rates, lab = self.quote.rates, self.findings[0].dossier.governance
        design = (
            f"{rates.questioned_injections} against {count(rates.reference_injections, 'injection')}; "
            f"{count(rates.draws, 'draw')} of replicates; {count(rates.compounds, 'compound')}"
        )
        facts = [("Test", f"{self.test}; {self.findings[0].tests[0].explanation.setting}")]
        facts += [("Data", rates.data), ("Design", design)]
        if rates.basis.noise.startswith("fitted") and self.quote.source == "public":
            facts.append(
                ("Noise model", "One fitted to the study’s own instrument, not the one used in this case.")
            )
        if self.quote.validation:
            study = lab.get(ValidationRecorded, self.quote.validation)
            plan = lab.get(ValidationPlanned, study.body.plan).body
            signed = f"signed by {study.record.name} on {when(study.record.time)} (record {study.record.seq})"
            limits = (
                f"Upper bounds of at most {percent(plan.criteria.false_association)} for false association and "
                f"{percent(plan.criteria.false_exclusion)} for false exclusion, set beforehand."
            )
            outcome = " ".join(("Not met.", *study.body.shortfalls)) if study.body.shortfalls else "All met."
            facts += [("Validation", f"{plan.id} on {plan.instrument}, {signed}")]
            facts += [("Acceptance criteria", f"{limits} {outcome}")]
        return facts

    @property
    def tables(self) -> list[Table]:
        """For an expert: every rate, by signal strength too, and the compounds confused."""
        if self.quote is None:
            return []
        rates = self.quote.rates
        kinds = (
            ("False association", rates.false_association),
            ("   isomers, nearest pairs", rates.hard_false_association),
            ("False exclusion", rates.false_exclusion),
            ("   across series", rates.cross_series_false_exclusion),
            ("Inconclusive, same", rates.inconclusive_same),
            ("   across series", rates.cross_series_inconclusive),
            ("Inconclusive, different", rates.inconclusive_different),
        )
        rows = tuple(
            (
                label,
                seen(rate),
                str(rate.units),
                _share(rate),
                percent(rate.upper, up=True),
                rate.bound.split()[0],
            )
            for label, rate in kinds
            if rate and rate.comparisons
        )
        header = ("Outcome", "Seen", "Compounds", "Rate", "Upper bound", "Bound")
        caption = (
            "Measured rates for pairs of the same or of different compounds, with one-sided 95% upper bounds"
        )
        tables = [Table(caption, header, rows)]
        if rates.by_abundance:
            tables.append(self._by_abundance(self.quote))
        if rates.confused:
            tables.append(self._confused(self.quote))
        return tables

    def _by_abundance(self, quote: Quote) -> Table:
        peaks = [
            min(f.result.questioned.base_abundance, f.result.reference.base_abundance) for f in self.findings
        ]
        rows, marked = [], set()
        for row, band in enumerate(quote.rates.by_abundance):
            cells = [f"{band.low:,} or more" if band.high is None else f"{band.low:,} to {band.high:,}"]
            for rate in (band.false_association, band.false_exclusion):
                cells += [seen(rate), percent(rate.upper, up=True)] if rate.comparisons else ["–", "–"]
            undecided = band.inconclusive_same
            rows.append((*cells, seen(undecided) if undecided.comparisons else "–"))
            if any(band.low <= peak and (band.high is None or peak < band.high) for peak in peaks):
                marked.add(row)
        header = (
            "Base peak (counts)",
            "False associations",
            "Upper bound",
            "False exclusions",
            "Upper bound",
            "Inconclusive, same",
        )
        caption = "Rates by the base peak of the weaker side. A shaded row is where this case falls."
        return Table(caption, header, tuple(rows), frozenset(marked))

    def _confused(self, quote: Quote) -> Table:
        own = {pair for finding in self.findings for _, pair in finding.confusions}
        nearest = {pair for finding in self.findings for _, pair in finding.confusions[:_CONFUSIONS_SHOWN]}
        pairs = [p for rank, p in enumerate(quote.rates.confused) if rank < _CONFUSIONS_SHOWN or p in nearest]
        total = max(quote.rates.confused_pairs, len(quote.rates.confused))
        caption = "Different compounds that the test called indistinguishable"
        caption += f": {len(pairs)} of {total:,} such pairs, most often first." if len(pairs) < total else "."
        caption += f" Shaded rows name a standard of this case; the study has {len(own):,} that do." * bool(
            own
        )
        rows = tuple((p.first, p.second, seen(p)) for p in pairs)
        marked = frozenset(row for row, pair in enumerate(pairs) if pair in own)
        return Table(caption, ("Compound", "Confused with", "Seen"), rows, marked)


def rates_of(findings: list[Finding]) -> list[Rates]:
    groups: dict[tuple[object, ...], Rates] = {}
    for finding in findings:
        quote = finding.quote
        key = (
            (quote.model_dump_json(), finding.result.same_series, not finding.result.retention)
            if quote
            else ()
        )
        groups.setdefault(key, Rates([], quote)).findings.append(finding)
    return list(groups.values())
