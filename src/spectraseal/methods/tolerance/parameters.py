"""How far one compound's spectrum may vary, and the two limits."""

import math
from statistics import NormalDist
from typing import Annotated, NamedTuple, Self, TypeVar

from pydantic import Field, model_validator

from spectraseal.methods.base import Confidence
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

Level = TypeVar("Level", float, Floats)

USUAL_CONFIDENCE = 99.7
_TAIL = 0.6  # the statistic's upper tail is taken as log-normal, with this standard deviation


class Margin(NamedTuple):
    """Factors on the tolerance's `of_ion` and `of_root`, for an exclusion."""

    of_ion: float
    of_root: float
    words: str


# Within a series `of_root` mostly stands for noise, and counts let noise be allowed for by itself.
IN_COUNTS = Margin(1.3, 0.4, "noise")
SCALED = Margin(1.3, 1.0, "unknown noise")
OTHER_SERIES = Margin(2.3, 1.0, "noise and another day or tune")
LIBRARY = Margin(3.0, 2.5, "a spectrum from an unknown instrument")


class ToleranceParameters(Model):
    """An ion at the share `a` of the base peak may differ by `√((of_ion·a)² + of_root²·a + of_base²)`."""

    # Percent of same-compound comparisons that should not end as an exclusion. It is not per ion.
    confidence: Annotated[Confidence, Field(ge=90, le=99.999)] = USUAL_CONFIDENCE
    of_ion: float = Field(default=0.15, gt=0, le=0.3)
    of_root: float = Field(default=0.16, gt=0, le=0.5)
    of_base: float = Field(default=0.004, gt=0, le=0.05)
    rich: float = Field(default=2.5, ge=1, le=10)  # base peaks of signal, from which `of_root` holds in full
    association: float = Field(default=1.0, gt=0, le=2)  # the limit, in tolerances
    exclusion: float = Field(default=1.8, gt=0, le=5)  # the limit at the usual confidence
    fitted_to: str = Field(default="", max_length=300)  # a lab's own standards; empty for the shipped limits
    fitted_spectra: str = Field(default="", pattern="^[0-9a-f ]*$")  # the start of each one's SHA-256

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.exclusion < self.association:
            raise ValueError("the exclusion limit cannot be under the association limit")
        return self

    def tolerance(self, level: Level, of_ion: Level | float = 1.0, of_root: Level | float = 1.0) -> Level:
        """For ions at those shares of the base peak, as shares of it. The factors widen its two terms."""
        square = level * ((of_ion * self.of_ion) ** 2 * level + (of_root * self.of_root) ** 2)
        root: Level = (square + self.of_base**2) ** 0.5
        return root

    @property
    def exclusion_limit(self) -> float:
        """At the chosen confidence."""
        chosen, usual = (NormalDist().inv_cdf(level / 100) for level in (self.confidence, USUAL_CONFIDENCE))
        return self.exclusion * math.exp(_TAIL * (chosen - usual))
