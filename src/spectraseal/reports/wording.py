"""The fixed sentences of every court document, and the way that numbers are written in them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from spectraseal.casework.records import times
from spectraseal.casework.resources.kinds import Resource
from spectraseal.methods.base import Verdict
from spectraseal.methods.error_rates import Confusion, Rate
from spectraseal.methods.matching import rmp
from spectraseal.methods.wording import percent as percent

Facts = list[tuple[str, str]]  # label and value

# Phrases that claim more than a comparison can show.
OVERSTATED = re.compile(r"\b(identified\s+as|certain(ty|ly)?|zero\s+error)\b", re.IGNORECASE)

HOW_IT_WORKS = (
    "Gas chromatography–mass spectrometry (GC-MS) breaks a substance’s molecules into fragments, called ions, "
    "and records their pattern: its mass spectrum."
)
HOW_A_SURVEY_WORKS = (
    "Gas chromatography–mass spectrometry (GC-MS) parts a mixture into its compounds, each a peak at its own "
    "retention time, and records the pattern of each one’s fragments: its mass spectrum."
)
SURVEY_MEANS = (
    "A survey parts a run into its components, and seeks each standard at its own retention time. “Detected” "
    "means that a component there is indistinguishable from the standard. “Not detected” means that none is, and "
    "that more than the stated limit would have been seen; where another peak, a saturated detector or the scan "
    "range could hide the compound, the finding is inconclusive instead. A limit is a share of the signal of the "
    "standard as it was injected, not a share of the item."
)
DOES_NOT_MEAN: dict[Verdict, str] = {
    "indistinguishable": (
        "“Indistinguishable” does not mean identical. Different compounds, above all close chemical relatives, "
        "can give spectra that this method cannot tell apart."
    ),
    "distinguishable": (
        "“Distinguishable” does not show that the compound is absent from the item, or what the item is. "
        "A mixture, a weak signal or a change in the instrument can also make spectra differ."
    ),
    "inconclusive": "“Inconclusive” is no evidence either that the compounds are the same or that they differ.",
}
NOT_DETECTED = (
    "“Not detected” does not mean absent. An amount below the stated limit, or in a part of the item that was "
    "not tested, would not have been seen."
)
UNDECIDED = "“Inconclusive” is no evidence either that the compound is present or that it is absent."
GCMS_ALONE = (
    "This laboratory’s scheme counts the retention time and the mass spectrum of one GC-MS run as two "
    "techniques; laboratories differ on this."
)
ONLY_THE_STANDARDS = "Only the named compounds were sought, and an item may hold others."
NO_IDENTIFICATION = (
    "A spectral match alone is no identification. The Scientific Working Group for the Analysis of Seized "
    "Drugs (SWGDRUG) recommends a second technique."
)
NO_PROBABILITY = "No figure in this report is the probability that a conclusion is right."
ONLY_THE_ITEMS = (
    "The results relate only to the items tested, as received. They say nothing of how much of a compound "
    "there is, or of its purity or origin."
)
RMP_CAVEAT = rmp.CAVEAT
BOUND = "The upper bound is the highest rate that the study leaves plausible, at one-sided 95% confidence."
RATES_SCOPE = (
    "The rates are those of the tests that decide, on known compounds, and each is out of all comparisons of its "
    "kind, the inconclusive ones included. They do not cover tests that only support, mixtures unless the design "
    "says so, or mistakes in sampling, labelling and handling. They are averages over the compounds studied, and "
    "are not the chance of an error in this case."
)
RATES_DEPENDENCE = (
    "The comparisons reuse the same compounds and injections, so they are not independent. Each bound allows "
    "for that by counting compounds, not comparisons. Errors are possible even where none was seen."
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
    return f"{seen(rate)} comparisons ({share}95% upper bound {percent(rate.upper, up=True)})"


def seen(rate: Rate | Confusion) -> str:
    return f"{rate.events:,} of {rate.comparisons:,}"


def versioned(resource: Resource) -> str:
    return f"“{resource.name}”, version {resource.version}"


def listed(names: Iterable[str], last: str = "and") -> str:
    """Such as "a, b and c", without repeats."""
    *rest, final = dict.fromkeys(names) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def items_named(items: Iterable[str]) -> str:
    """Such as "item 1" or "items 1 and 2"."""
    ids = list(dict.fromkeys(items))
    return f"item{'s' * (len(ids) > 1)} {listed(ids)}"


def brief(text: str, most: int = 80) -> str:
    """For a heading or a summary. The whole text is always printed elsewhere."""
    line = " ".join(text.split())
    if len(line) <= most:
        return line
    space = line.rfind(" ", max(most - 15, 0), most + 1)
    return line[: space if space > 0 else most] + " […]"


def sentence(text: str) -> str:
    """With a capital letter and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.rstrip().endswith((".", "!", "?")) else ".")


def when(text: str | None) -> str:
    """A recorded date or time, with its zone where it has one."""
    return "not recorded" if text is None else times.shown(text)
