"""Error rates of the statement that is signed: a drug is reported, left inconclusive, or denied.

A trial is one standard sought in one item. In each `Rate`, `comparisons` counts the trials and `units` the compounds.
"""

from spectraseal.methods.error_rates import Basis, Rate
from spectraseal.methods.retention import RetentionRule
from spectraseal.model import Model


class PresentRates(Model):
    """What was found for drugs that were in the item. The three rates add up to 1."""

    reported: Rate
    inconclusive: Rate
    denied: Rate  # "not detected"


class FindingRates(Model):
    """From one study of whole sequences, before any hold by a quality check."""

    data: str  # whose data, in a phrase that says whether the runs were constructed
    basis: Basis  # the method's tests and settings
    retention: RetentionRule
    sequences: int
    items: int
    standards: int  # sought in each item, at the most
    least_counts: int  # of the base peak, for `clearly_present`

    present: PresentRates  # at any amount, traces and unresolved peaks included
    clearly_present: PresentRates  # at `least_counts` or more, and half a width or more from every other peak
    by_class: dict[str, PresentRates]  # of the clearly present
    denied_above_limit: Rate  # present above the limit that its "not detected" states

    absent_reported: Rate  # the item held neither the drug nor an isomer of it
    absent_inconclusive: Rate  # of every absent drug
    # The item held an isomer of the drug, and the lab had a standard of each: the absent one was reported.
    wrong_isomer_reported: Rate
    # The item held a drug with no standard, whose isomer was a standard: that isomer was reported. Here a trial is
    # one such drug in one item.
    isomer_without_standard: Rate
