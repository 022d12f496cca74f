"""The error rates that a case's documents quote, or the statement that there are none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.wording import MOST_NAMED, Facts, brief, items_named, listed, when
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.documents.quotes import are_rates_of, conditions_of
from spectraseal.casework.resources.kinds import ValidationRecorded
from spectraseal.casework.resources.studies import Study, study_of
from spectraseal.casework.trials.kinds import QuotedCount
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import TAKEN_IN_WORDS, ErrorRates
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.methods.wording import count
from spectraseal.reports.findings.compared import Compared, compared_of
from spectraseal.reports.findings.own_count import OwnCount
from spectraseal.reports.findings.rate_tables import finding_table, rate_tables
from spectraseal.reports.findings.rate_words import (
    StudyInWords,
    associated,
    excluded,
    in_trials,
    of_comparisons,
    of_findings,
)
from spectraseal.reports.wording import SIMULATED_STUDY

NOT_MEASURED = (
    "No error rate is given, because there is no matching validation: no study has measured this test with these "
    "settings and this kind of data. How often it errs here is not known."
)
_MEASURED_APART = (
    "The main rates are for an item and a reference that were measured together, which was not so here. False "
    "exclusions may be far more common."
)
_NOT_OF_FINDINGS = (
    "These are rates of comparing spectra. How often a drug in a mixture is missed or wrongly detected was not "
    "measured for the settings and the version of the software that gave this result."
)
_CONSTRUCTED = (
    "The software’s developers made the study, with the same test and the same allowance for retention time, on "
    "{data}. It used no seized material, and the test was developed on those spectra, so the figures may be optimistic."
)
_FAILED = "The laboratory’s study did not meet its own acceptance criteria."
_OF_CRITERIA = ("shares-failed-runs", "other-study-failed")  # the notes that tell of a failed study


@dataclass(frozen=True)
class QuotedRates:
    """What is known of the errors in some results. A lay reader is told of the lab's count and of one study."""

    findings: list[FindingAccount]
    quote: Quote | None  # the rates of comparing pairs of spectra
    of_statement: FindingRates | None = (
        None  # the rates of a whole-run analysis, which go first if they apply
    )
    own_count: QuotedCount | None = None

    @property
    def ids(self) -> str:
        return ", ".join(dict.fromkeys(finding.id for finding in self.findings))

    @property
    def about(self) -> str:
        """Which results these are the rates for, in a reader's words."""
        found = self._compared or self.findings
        standards, items = (
            listed(result.standard for result in found),
            items_named(result.found.item for result in found),
        )
        return f"For {brief(standards, 60)} in {brief(items, 60)}"

    @property
    def test(self) -> str:
        return self.findings[0].test_title

    @cached_property
    def _compared(self) -> list[Compared]:
        return compared_of(self.findings)

    @property
    def _validation(self) -> Study | None:
        lab = self.findings[0].lab
        if self.quote is None or self.quote.validation is None:
            return None
        return study_of(lab, lab.get(ValidationRecorded, self.quote.validation))

    @property
    def _other_model(self) -> bool:
        """Whether the rates were measured under another noise model, which release 1 allowed."""
        used = {result.analysis.noise_model for result in self.findings} - {None}
        return bool(used - {self._validation.plan.noise_model if self._validation else None})

    @property
    def _largest(self) -> ErrorRates:
        """The study of comparisons to tell of: the lab's own, or else the public study with the most compounds."""
        assert self.quote is not None
        public = self.quote.beside * (self.quote.source == "public")
        return max((self.quote.rates, *public), key=lambda rates: rates.compounds)

    @cached_property
    def _of_comparisons(self) -> StudyInWords:
        lead = "In the laboratory’s validation" if self._validation else "In a study of the test"
        return of_comparisons(self._largest, lead)

    @cached_property
    def _told(self) -> StudyInWords | None:
        if self.quote is None:
            return None
        return of_findings(self.of_statement) if self.of_statement else self._of_comparisons

    @cached_property
    def _own(self) -> OwnCount | None:
        if self.own_count is None:
            return None
        searched = dict.fromkeys(result.found.standard for result in self.findings)
        seen = dict.fromkeys(
            result.found.standard for result in self.findings if result.found.result == "detected"
        )
        named = list(searched if len(searched) <= MOST_NAMED else seen)
        of_group = self.own_count.model_copy(update={"count": self.own_count.count.of_compounds(searched)})
        return OwnCount(of_group, named)

    @property
    def counted(self) -> str:
        """The lab's own running count for these compounds. This is empty if the lab has none."""
        return self._own.text if self._own else ""

    @property
    def line(self) -> str:
        """What the study counted."""
        return self._told.counts if self._told else ""

    @property
    def bounds(self) -> str:
        """The upper bounds on the counts in `line`."""
        return self._told.bounds if self._told else ""

    @property
    def headline(self) -> Table | None:
        """The counts and their bounds, as a table."""
        return self._told.table if self._told else None

    @property
    def grounds(self) -> str:
        """Whose data the study used, with whatever weakens its figures for this case."""
        return " ".join((self.source, *self.caveats))

    @property
    def introduction(self) -> str:
        """Introduce the table in `headline`."""
        study = "The rates below are from a separate study. " * bool(self.counted and self.quote)
        study = study or "The rates below are from a study of the method. " * bool(self.of_statement)
        return study + self.grounds

    @property
    def whose(self) -> str:
        """Everything that must be read with the table in `headline`."""
        return f"{self.counted} {self.introduction}".strip()

    @property
    def plainly(self) -> str:
        """The counts, bounds and grounds in one paragraph, for a jury."""
        return " ".join(filter(None, (self.line, self.bounds, self.grounds)))

    @property
    def sentence(self) -> str:
        """Everything in one paragraph for the witness, with the bounds that other documents give only in words."""
        told = self._told
        study = (told.counts, told.further, told.bounds, told.figures) if told else ()
        return " ".join(filter(None, (self.counted, *study, self.grounds)))

    @property
    def source(self) -> str:
        if self.quote is None:
            return NOT_MEASURED
        if self.of_statement:
            return _CONSTRUCTED.format(data=self.of_statement.data)
        rates, validation = self._largest, self._validation
        known = count(rates.compounds, "known compound")
        same = "test" if self._other_model else "test and settings"
        if self.quote.source == "public":
            return (
                f"The rates were measured on {known} with the same {same}, but not on this laboratory’s instrument. "
                f"Their source is {rates.data}."
            )
        used = {
            spectrum.instrument
            for result in self.findings
            for spectrum in result.spectra(result.found.questioned + result.found.reference)
        }
        if validation and used != {validation.plan.instrument}:
            same += ", on the instrument that ran the item"
        else:
            same = "test and instrument" if self._other_model else "test, settings and instrument"
        return f"The rates were measured by this laboratory on {known}, with the same {same}."

    @property
    def caveats(self) -> list[str]:
        if self.quote is None:
            return []
        return list(self._beside_statement(self.quote) if self.of_statement else self._weaknesses(self.quote))

    def _beside_statement(self, quote: Quote) -> Iterator[str]:
        """Tell of the lab's own validation, and of any that failed, even where a larger study is quoted."""
        if quote.source == "lab":
            rates = quote.rates
            confused = f", and {associated(rates.false_association)}" * (rates.compounds > 1)
            yield (
                f"In the laboratory’s own validation on {count(rates.compounds, 'pure compound')}, "
                f"{excluded(rates.false_exclusion)}{confused}."
            )
            yield from [SIMULATED_STUDY] * rates.simulated + [_FAILED] * (quote.passed is False)
        yield from (note.text for note in quote.caveats if note.code in _OF_CRITERIA)

    def _weaknesses(self, quote: Quote) -> Iterator[str]:
        rates = self._largest
        timed = bool(rates.retention) if rates.taken else quote.source == "lab"
        has_rule = self.findings[0].method.settings.retention is not None
        said = {
            _NOT_OF_FINDINGS: any(result.found.surveyed for result in self.findings),
            "The study used another noise model than this case, so its figures do not apply here.": self._other_model,
            "The rates include the method’s check of retention times.": has_rule and timed,
            "The rates cover the spectral test alone, without the method’s check of retention times.": has_rule
            and not timed,
            "With one compound, the study does not show how often two are confused.": rates.compounds == 1,
            "The study gives no separate rate for isomers, which are the most easily confused.": rates.compounds
            > 1
            and rates.hard_false_association is None,
            SIMULATED_STUDY: rates.simulated,
            _FAILED: quote.passed is False,
            "The study used fewer injections than this case, so the rates here may differ.": not quote.same_injections,
            _MEASURED_APART: not all(compared.result.same_series for compared in self._compared),
        }
        yield from (text for text, holds in said.items() if holds)
        if rates is quote.rates:
            yield from (note.text for note in quote.caveats)
        else:
            yield f"The study used {TAKEN_IN_WORDS[rates.taken or 'exported']}, so the rates here may differ."
            yield from (note.text for note in quote.caveats if note.code != "other-spectra")
        worst = max((quote.rates, *quote.beside), key=lambda study: study.false_association.rate)
        if worst.false_association.rate > rates.false_association.rate:
            spectra = TAKEN_IN_WORDS[worst.taken or "exported"]
            yield (
                f"In another study, of {count(worst.compounds, 'compound')} in {spectra}, "
                f"different compounds were called the same more often: {in_trials(worst.false_association)}."
            )

    @property
    def study(self) -> Facts:
        """The particulars of the study of comparisons, for an expert."""
        if self.quote is None:
            return []
        rates = self.quote.rates
        draws = f"; {count(rates.draws, 'random draw')} of replicates" * (rates.draws > 1)
        setting = "".join(f"; {compared.tests[0].explanation.setting}" for compared in self._compared[:1])
        facts = [("Test", self.test + setting)]
        facts.append(
            (
                "Study of pairs",
                f"{count(rates.compounds, 'compound')}; injections compared {rates.design_in_words}{draws}",
            )
        )
        if study := self._validation:
            record = study.result.record
            signed = f"signed by {record.name} on {when(record.time)} (record {record.seq})"
            failures = [note.text for note in self.quote.caveats if note.code in _OF_CRITERIA]
            limits = study.plan.criteria.in_words + " They were set beforehand." * (not failures)
            outcome = (
                "All were met."
                if study.passed
                else " ".join(("They were not met.", *study.result.body.shortfalls))
            )
            facts += [("Validation", f"{study.plan.id} on {study.plan.instrument}, {signed}")]
            facts += [("Acceptance criteria", " ".join((limits, outcome, *failures)))]
        return facts

    @property
    def tables(self) -> list[Table]:
        return [
            *([finding_table(self.of_statement)] if self.of_statement else ()),
            *(rate_tables(self.quote, self._compared) if self.quote else ()),
            *(self._own.tables if self._own else ()),
        ]


def rates_of(results: Sequence[FindingAccount], dossier: Dossier | None = None) -> list[QuotedRates]:
    """Group the results by the study that applies to them.

    A result for which no peak was compared joins another result's group, if it has the same method. The rates of the
    whole-run analysis and the lab's running count come from the `dossier`.
    """
    groups: dict[tuple[object, str], QuotedRates] = {}
    for result in sorted(results, key=lambda result: result.found.comparison is None):
        quote, body = result.quote, result.analysis
        shipped = dossier.finding_rates if dossier and quote else None
        of_statement = shipped if shipped and are_rates_of(shipped, result.found, result.lab) else None
        conditions = conditions_of(result.found, result.lab, result.case)
        counted = conditions.key if conditions else ""
        study = quote and (bool(of_statement) or quote.rates.model_dump_json(), body.noise_model, body.method)
        key: tuple[object, str] = (study, counted)
        if result.found.comparison is None and not of_statement:
            alike = (
                known
                for known, group in groups.items()
                if (group.findings[0].analysis.method, known[1], group.of_statement)
                == (body.method, counted, None)
            )
            key = next(alike, key)
        own_count = dossier.own_counts.get(counted) if dossier else None
        groups.setdefault(key, QuotedRates([], None, of_statement, own_count)).findings.append(result)
    return [replace(group, quote=_together(group.findings)) for group in groups.values()]


def _together(group: list[FindingAccount]) -> Quote | None:
    """Merge these results' quotes. The lab's own study goes first, and every caveat and other study is kept."""
    if group[0].quote is None:
        return None
    every = [result.quote for result in group if result.quote]
    first = max(every, key=lambda quote: quote.source == "lab")
    quotes = [quote for quote in every if quote.rates == first.rates]
    beside = list(first.beside)
    for result in group:
        if result.found.comparison and result.quote and result.quote.rates not in (first.rates, *beside):
            beside.insert(0, result.quote.rates)
    merged = {
        "caveats": tuple(dict.fromkeys(note for quote in quotes for note in quote.caveats)),
        "same_injections": all(quote.same_injections for quote in quotes),
        "beside": tuple(beside),
    }
    return first.model_copy(update=merged)
