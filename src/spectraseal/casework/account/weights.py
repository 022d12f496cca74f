"""A net weight as it is reported. The record keeps the figures as they were typed. Pure."""

import math
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal

from spectraseal.casework.conclusions.kinds import Weight

_UNCERTAINTY_DIGITS = 2  # significant digits: the most that measurement practice reports


def reported_weight(weight: Weight) -> str:
    """Write a weight for a document, as in "12.346 g ± 0.035 g (about 95% confidence, k = 2)"."""
    k = weight.coverage_factor
    return f"{rounded_weight(weight)} ({_confidence(k)} confidence, k = {k:g})"


def rounded_weight(weight: Weight) -> str:
    """Write a weight with its uncertainty, as in "12.346 g ± 0.035 g".

    The uncertainty is rounded up, so that it never reads as smaller. The weight ends at the same decimal place.
    """
    value, uncertainty = Decimal(weight.value), Decimal(weight.uncertainty)
    if uncertainty:
        uncertainty = Context(prec=_UNCERTAINTY_DIGITS, rounding=ROUND_CEILING).create_decimal(uncertainty)
        value = value.quantize(uncertainty, ROUND_HALF_UP)
    return f"{value:f} {weight.unit} ± {uncertainty:f} {weight.unit}"


def _confidence(coverage_factor: float) -> str:
    """The share of a normal distribution that lies within this many standard deviations of its mean."""
    share = 100 * math.erf(coverage_factor / math.sqrt(2))
    if share > 99.9:
        return "over 99.9%"
    return f"about {round(share, 1 if share > 99 else 0):g}%"
