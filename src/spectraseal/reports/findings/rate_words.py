"""One study's error rates for a lay reader: what was counted, and what the counts do not show."""

from collections.abc import Sequence
from dataclasses import dataclass

from spectraseal.casework.account.wording import listed, seen
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import USEFUL_BOUND, ErrorRates, Rate
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.methods.wording import count, percent
from spectraseal.reports.wording import one_in, share_of

_OFTEN_UNDECIDED = 0.1  # a choice: from this share, inconclusive results are named beside a rate of errors
_AS_ODDS = 0.1  # a choice: a smaller rate is also given as "1 in N"
_HEADER = ("Outcome on known samples", "Times seen", "Rate", "", "Upper bound, for untried compounds")


@dataclass(frozen=True)
class Told:
    counts: str  # what happened, in sentences
    errors: dict[str, Rate]  # each kind of error, by a short name
    rows: dict[str, Rate]  # for the table, by label
    further: str = ""  # counts that the table has and `counts` leaves out

    @property
    def bounds(self) -> str:
        """In figures where the study is large enough, and otherwise in words."""
        useful = [
            f"{percent(rate.upper, up=True)} for {name}"
            for name, rate in self.errors.items()
            if _is_useful(rate)
        ]
        wide = [name for name, rate in self.errors.items() if not _is_useful(rate)]
        texts = [
            f"For compounds never tried, the study cannot rule out rates of up to {listed(useful)} "
            "(95% upper bounds, not rates that were seen)."
        ] * bool(useful)
        texts += [
            f"The study had too few compounds to show how rare {listed(wide, 'or')} would be for compounds "
            "never tried."
        ] * bool(wide)
        return " ".join(texts)

    @property
    def figures(self) -> str:
        """The bounds that `bounds` gives only in words, for an expert."""
        wide = [
            f"{percent(rate.upper, up=True)} for {name}"
            for name, rate in self.errors.items()
            if not _is_useful(rate)
        ]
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
                percent(rate.upper, up=True) if _is_useful(rate) else "too few to say",
            )
            for label, rate in self.rows.items()
        )
        return Table("", _HEADER, tuple(rows))


def _is_useful(rate: Rate) -> bool:
    """A wide bound that is far above the rate seen says how small the study was, not how often the method errs."""
    return rate.upper <= max(USEFUL_BOUND, 2 * rate.rate)


def in_trials(rate: Rate) -> str:
    return f"in {f'{rate.events:,}' if rate.events else 'none'} of {count(rate.comparisons, 'trial')}"


def of_findings(rates: FindingRates) -> Told:
    present, isomer = rates.present, rates.isomer_without_standard
    counts = (
        f"In a study of computer-made mixtures, a drug that was present was reported "
        f"{in_trials(present.reported)}, left inconclusive in {present.inconclusive.events or 'none'} and missed in "
        f"{present.denied.events or 'none'}. "
        f"An absent drug was wrongly reported {in_trials(rates.absent_reported)}, isomers apart. An isomer (same "
        f"atoms, differently arranged) with no standard was mistaken for the drug sought {in_trials(isomer)}."
    )
    errors = {
        "missed drugs": present.denied,
        "false reports": rates.absent_reported,
        "mistaken isomers": isomer,
    }
    rows = {
        "Drug present, but the result was inconclusive": present.inconclusive,
        "Drug present, but wrongly “not detected”": present.denied,
        "Drug absent, but wrongly reported (isomers apart)": rates.absent_reported,
        "An isomer with no standard, mistaken for the drug": isomer,
    }
    return Told(counts, errors, rows)


def of_comparisons(rates: ErrorRates, lead: str) -> Told:
    """`lead` names the study, such as "In a study of the test"."""
    different, similar, same, apart = (
        rate if rate and rate.comparisons else None
        for rate in (
            rates.false_association,
            rates.hard_false_association,
            rates.false_exclusion,
            rates.cross_series_false_exclusion,
        )
    )
    exclusion = f"a compound was wrongly called different from itself {in_trials(rates.false_exclusion)}"
    texts = [f"{lead}, {exclusion}{_undecided(rates.inconclusive_same)}."]
    if different:
        texts.append(
            f"Different compounds were wrongly called the same {in_trials(different)}"
            f"{_undecided(rates.inconclusive_different)}."
        )
    if similar:
        texts.append(f"Among isomers and other close relatives, that happened {in_trials(similar)}.")
    errors = {"false matches": different, "false exclusions": same, "confusion of close relatives": similar}
    labelled: Sequence[tuple[str, Rate | None, Rate | None]] = (
        ("False association: different compounds called the same", different, rates.inconclusive_different),
        ("   among isomers and close relatives only", similar, None),
        ("False exclusion: a compound called different from itself", same, rates.inconclusive_same),
        ("   when not measured together", apart, rates.cross_series_inconclusive),
    )
    return Told(
        " ".join(texts),
        {name: rate for name, rate in errors.items() if rate},
        {label + _undecided(undecided): rate for label, rate, undecided in labelled if rate},
        f"When not measured together, a compound was called different from itself {in_trials(apart)}"
        f"{_undecided(rates.cross_series_inconclusive)}."
        if apart
        else "",
    )


def _undecided(inconclusive: Rate | None) -> str:
    """A test that seldom decides seldom errs, so a large share of inconclusives is given with the rate."""
    share = inconclusive.rate if inconclusive else 0
    return f"; {percent(share)} inconclusive" if share >= _OFTEN_UNDECIDED else ""
