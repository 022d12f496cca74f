"""What may be inferred of all the units, if those drawn at random all contained the compound. Pure and exact."""

from bisect import bisect_right
from fractions import Fraction
from math import comb

from spectraseal.casework.conclusions.kinds import Sampling


def at_least(received: int, tested: int, confidence: float) -> int:
    """The fewest units that can contain the compound, at a confidence in percent, by the hypergeometric distribution.

    With one unit fewer, a random draw would too rarely have found the compound in every tested unit.
    """
    rare = int(comb(received, tested) * (1 - Fraction(str(confidence)) / 100))  # this many of all the draws
    return bisect_right(range(received), rare, key=lambda holding: comb(holding, tested))


def sentence(sampling: Sampling, compound: str) -> str:
    percent = 100 * sampling.at_least // sampling.received
    drawn = (
        "one was chosen at random, and it"
        if sampling.tested == 1
        else f"{sampling.tested:,} were chosen at random, and each"
    )
    return (
        f"Of {sampling.received:,} units, {drawn} contains {compound}. At {sampling.confidence:g}% confidence, "
        f"it is in at least {sampling.at_least:,} of them ({percent}%; hypergeometric)."
    )
