"""One study's error rates for a lay reader: what was counted, and what the counts do not show."""

from collections.abc import Sequence
from dataclasses import dataclass

from spectraseal.casework.account.wording import listed, seen, sentence
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import USEFUL_BOUND, ErrorRates, Rate
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.methods.wording import count, percent
from spectraseal.reports.wording import bound_of, one_in, share_of

_OFTEN_UNDECIDED = 0.1  # a choice: from this share, inconclusive results are named beside a rate of errors
_AS_ODDS = 0.1  # a choice: a smaller rate is also given as "1 in N"
_HEADER = ("Outcome on known samples", "Times seen", "Rate", "", "Upper bound, for compounds not studied")


@dataclass(frozen=True)
class StudyInWords:
    counts: str  # what happened, in sentences
    errors: dict[str, Rate]  # each kind of error, by a short name
    rows: dict[str, Rate]  # for the table, by label
    further: str = ""  # counts that the table has and `counts` leaves out

    @property
    def bounds(self) -> str:
        """The upper bounds, in figures if the study is large enough, and otherwise in words."""
        useful = [f"{bound_of(rate)} for {name}" for name, rate in self.errors.items() if _is_useful(rate)]
        wide = [name for name, rate in self.errors.items() if not _is_useful(rate)]
        texts = [
            f"For compounds that it did not include, the study cannot rule out rates of up to {listed(useful)}. "
            "These are 95% upper bounds, and not rates that were seen."
        ] * bool(useful)
        texts += [
            f"The study had too few compounds to show how rare {listed(wide, 'or')} would be for other compounds."
        ] * bool(wide)
        return " ".join(texts)

    @property
    def figures(self) -> str:
        """The bounds that `bounds` gives only in words, for an expert."""
        wide = [f"{bound_of(rate)} for {name}" for name, rate in self.errors.items() if not _is_useful(rate)]
        return (
            f"Its 95% upper bounds, {listed(wide)}, reflect its size, and are not rates that were seen."
            * bool(wide)
        )

    @property
    def table(self) -> Table:
        rows = (
            (
                label,
                seen(rate),
                share_of(rate),
                one_in(rate.rate) if 0 < rate.rate < _AS_ODDS else "",
                bound_of(rate) if _is_useful(rate) else "study too small to say",
            )
            for label, rate in self.rows.items()
        )
        return Table("", _HEADER, tuple(rows))


def _is_useful(rate: Rate) -> bool:
    """A wide bound that is far above the rate seen says how small the study was, not how often the method errs."""
    return rate.upper <= max(USEFUL_BOUND, 2 * rate.rate)


def in_trials(rate: Rate) -> str:
    return f"in {f'{rate.events:,}' if rate.events else 'none'} of {count(rate.comparisons, 'trial')}"


def excluded(rate: Rate) -> str:
    return f"two samples of the same compound were wrongly called different (a false exclusion) {in_trials(rate)}"


def associated(rate: Rate) -> str:
    return f"different compounds were wrongly called the same (a false association) {in_trials(rate)}"


def of_findings(rates: FindingRates) -> StudyInWords:
    present, isomer = rates.present, rates.isomer_without_standard
    counts = (
        f"In a study of computer-made mixtures, a drug that was present was detected {in_trials(present.reported)}. "
        f"The result was inconclusive in {present.inconclusive.events or 'none'}, and the drug was missed in "
        f"{present.denied.events or 'none'}. A drug that was absent was wrongly detected "
        f"{in_trials(rates.absent_reported)}, leaving aside isomers (compounds with the same atoms, differently "
        f"arranged). An isomer for which there was no standard was mistaken for the drug {in_trials(isomer)}."
    )
    errors = {
        "missed drugs": present.denied,
        "false detections": rates.absent_reported,
        "mistaken isomers": isomer,
    }
    rows = {
        "Drug present, but the result was inconclusive": present.inconclusive,
        "Drug present, but wrongly “not detected”": present.denied,
        "Drug and its isomers absent, but wrongly detected": rates.absent_reported,
        "An isomer with no standard, mistaken for the drug": isomer,
    }
    return StudyInWords(counts, errors, rows)


def of_comparisons(rates: ErrorRates, lead: str) -> StudyInWords:
    """Word a study of comparisons. `lead` names the study, as in "In a study of the test"."""
    different, similar, same, apart = (
        rate if rate and rate.comparisons else None
        for rate in (
            rates.false_association,
            rates.hard_false_association,
            rates.false_exclusion,
            rates.cross_series_false_exclusion,
        )
    )
    texts = [f"{lead}, {excluded(rates.false_exclusion)}{_undecided(rates.inconclusive_same)}."]
    if different:
        texts.append(sentence(associated(different) + _undecided(rates.inconclusive_different)))
    if similar:
        texts.append(f"Among isomers and other close relatives, that happened {in_trials(similar)}.")
    errors = {
        "false associations": different,
        "false exclusions": same,
        "confusion of close relatives": similar,
    }
    labelled: Sequence[tuple[str, Rate | None, Rate | None]] = (
        ("False association: different compounds called the same", different, rates.inconclusive_different),
        ("   among isomers and close relatives only", similar, None),
        ("False exclusion: the same compound called different", same, rates.inconclusive_same),
        ("   when the two were not measured together", apart, rates.cross_series_inconclusive),
    )
    return StudyInWords(
        " ".join(texts),
        {name: rate for name, rate in errors.items() if rate},
        {label + _undecided(undecided): rate for label, rate, undecided in labelled if rate},
        f"When they were not measured together, {excluded(apart)}"
        f"{_undecided(rates.cross_series_inconclusive)}."
        if apart
        else "",
    )


def _undecided(inconclusive: Rate | None) -> str:
    """A test that seldom decides seldom errs, so a large share of inconclusives is given with the rate."""
    share = inconclusive.rate if inconclusive else 0
    return f" ({percent(share)} were inconclusive)" if share >= _OFTEN_UNDECIDED else ""
