"""The documents' fixed sentences, and how they write a rate. `casework.account` words the case itself."""

import re
from decimal import Decimal

from spectraseal.casework.account.limits import LIMIT_AS_SHARE
from spectraseal.casework.account.wording import seen
from spectraseal.methods.error_rates import Band, ErrorRates, Rate
from spectraseal.methods.matching import rmp
from spectraseal.methods.wording import percent

# Phrases that claim more than a comparison can show.
OVERSTATED = re.compile(r"\b(identified\s+as|certain(ty|ly)?|zero\s+error)\b", re.IGNORECASE)

HOW_IT_WORKS = (
    "Gas chromatography–mass spectrometry (GC-MS) breaks a compound’s molecules into fragments, called ions, "
    "and records their pattern: its mass spectrum."
)
SURVEY_MEANS = (
    "A whole-run analysis separates a run into its peaks, and searches for each standard at that standard’s retention "
    "time. “Detected” means that a peak at that time is indistinguishable from the standard. “Not detected” means "
    "that there is no such peak. An amount below the stated detection limit could still have been missed. The result "
    "is “inconclusive” if a peak only resembles the standard, or if another peak, a saturated detector or the scan "
    f"range could have hidden the compound. {LIMIT_AS_SHARE}"
)
NO_PROBABILITY = "No figure in this report is the probability that a conclusion is right."
WHAT_A_SETTING_GOVERNS = (
    "says how large a difference must be before two spectra are called different. It is not the chance that a "
    "match is right."
)
RMP_CAVEAT = rmp.CAVEAT
BOUND = (
    "An upper bound is not a rate that was seen. It is the highest rate that the study cannot rule out, at one-sided "
    "95% confidence, for compounds that were not in the study."
)
RATES_SCOPE = (
    "A study’s rates are for the deciding tests, applied to known compounds. Each rate is out of all the trials of its "
    "kind, including the inconclusive trials. The rates do not cover supporting tests, or mistakes in sampling, "
    "labelling and handling. They cover mixtures only where the study says so. They are averages over the compounds "
    "studied, and are not the chance of an error in this case."
)
RATES_DEPENDENCE = (
    "A study’s trials reuse the same compounds and injections, so they are not independent. Its bounds allow "
    "for that by counting compounds, not trials. Errors are possible even where none was seen."
)
SUPPLIED_BY_CUSTOMER = (
    "Supplied by the customer. The laboratory has not checked it, nor how the items were seized or chosen, "
    "and either can affect the validity of the results."
)
FROM_CUSTOMER = f"† {SUPPLIED_BY_CUSTOMER}"
SIMULATED = "The spectra in this case are simulated. It is a demonstration, and is evidence of nothing."
SIMULATED_STUDY = "The validation used simulated spectra, so its figures say nothing of real errors."
NOTHING_ELSE_CHANGED = "Nothing else that it states has changed."
CHECKPOINT_LIMIT = (
    "A signature shows who made a record and that it has not changed since. It does not show that the record "
    "was true when made. If records were cut from the end of the log, or the holders of the keys rewrote it, "
    "only a checkpoint that was kept outside the laboratory would show that."
)


def one_in(share: float) -> str:
    return f"1 in {Decimal(f'{1 / share:.2g}'):,f}"


def share_of(rate: Rate) -> str:
    return percent(rate.rate) if rate.events else "none seen"


def bound_of(rate: Rate) -> str:
    """A bound is rounded up, so that it never reads as tighter than it is."""
    return percent(rate.upper, up=True)


def counts_of(band: Band) -> str:
    return f"{band.low:,} or more" if band.high is None else f"{band.low:,} to {band.high:,}"


def named_rates(rates: ErrorRates) -> dict[str, Rate]:
    """Each rate that a study measured, under the name that every table for an expert gives it."""
    kinds = {
        "False association": rates.false_association,
        "False association, hard pairs": rates.hard_false_association,
        "False exclusion": rates.false_exclusion,
        "Inconclusive, same compound": rates.inconclusive_same,
        "Inconclusive, different compounds": rates.inconclusive_different,
        "Across series: false exclusion": rates.cross_series_false_exclusion,
        "Across series: inconclusive": rates.cross_series_inconclusive,
    }
    return {name: rate for name, rate in kinds.items() if rate and rate.comparisons}


def in_words(rate: Rate) -> str:
    share = f"{percent(rate.rate)}; " if rate.events else ""
    return f"{seen(rate)} trials ({share}95% upper bound {bound_of(rate)} for compounds not in the study)"
