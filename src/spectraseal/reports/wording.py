"""The documents' fixed sentences, and how they write a rate. `casework.account` words the case itself."""

import re
from decimal import Decimal

from spectraseal.casework.account.wording import seen
from spectraseal.methods.error_rates import Rate
from spectraseal.methods.matching import rmp
from spectraseal.methods.wording import percent

# Phrases that claim more than a comparison can show.
OVERSTATED = re.compile(r"\b(identified\s+as|certain(ty|ly)?|zero\s+error)\b", re.IGNORECASE)

HOW_IT_WORKS = (
    "Gas chromatography–mass spectrometry (GC-MS) breaks a substance’s molecules into fragments, called ions, "
    "and records their pattern: its mass spectrum."
)
HOW_A_SURVEY_WORKS = (
    "Gas chromatography–mass spectrometry (GC-MS) separates a mixture into its compounds, each a peak at its own "
    "retention time, and records the pattern of each one’s fragments: its mass spectrum."
)
SURVEY_MEANS = (
    "A whole-run analysis separates a run into its components, and looks for each standard at its own "
    "retention time. “Detected” "
    "means that a component there is indistinguishable from the standard. “Not detected” means that none is, and "
    "that more than the stated limit would have been seen; where another peak, a saturated detector or the scan "
    "range could hide the compound, the finding is inconclusive instead. A limit is a share of the signal of the "
    "standard as it was injected, not a share of the item."
)
NO_PROBABILITY = "No figure in this report is the probability that a conclusion is right."
WHAT_A_SETTING_GOVERNS = (
    "says how large a difference must be before two spectra are called different. It is not the chance that a "
    "match is right."
)
RMP_CAVEAT = rmp.CAVEAT
BOUND = (
    "An upper bound is not a rate that was seen. It is the most that the study leaves plausible, at one-sided 95% "
    "confidence, for compounds that were never tried."
)
RATES_SCOPE = (
    "A study’s rates are those of the tests that decide, on known compounds, and each is out of all comparisons of its "
    "kind, the inconclusive ones included. They do not cover tests that only support, mixtures unless the design "
    "says so, or mistakes in sampling, labelling and handling. They are averages over the compounds studied, and "
    "are not the chance of an error in this case."
)
RATES_DEPENDENCE = (
    "A study’s trials reuse the same compounds and injections, so they are not independent. Its bounds allow "
    "for that by counting compounds, not trials. Errors are possible even where none was seen."
)
FROM_CUSTOMER = (
    "† Supplied by the customer. The laboratory has not checked it, nor how the items were seized or chosen, "
    "and either can affect the validity of the results."
)
SIMULATED = "The spectra in this case are simulated. It is a demonstration, and is evidence of nothing."
CHECKPOINT_LIMIT = (
    "A signature shows who made a record and that it has not changed since. It does not show that the record "
    "was true when made. Records cut from the end of the log, or a log rewritten by the holders of the keys, "
    "show only against a checkpoint kept outside the laboratory."
)


def one_in(share: float) -> str:
    return f"1 in {Decimal(f'{1 / share:.2g}'):,f}"


def share_of(rate: Rate) -> str:
    return percent(rate.rate) if rate.events else "none seen"


def in_words(rate: Rate) -> str:
    share = f"{percent(rate.rate)}; " if rate.events else ""
    return f"{seen(rate)} comparisons ({share}95% upper bound {percent(rate.upper, up=True)} for untried compounds)"
