"""The noise model of Bodnar Willard 2014: `log10(sd) = intercept + slope × log10(mean)`, on raw counts."""

from typing import Literal

import numpy as np
from pydantic import Field

from spectraseal.model import Model
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Floats


class NoiseFit(Model):
    """How well the line fitted, and to what."""

    slope_se: float
    intercept_se: float
    r_squared: float
    ions: int
    groups: int
    abundance_range: tuple[float, float]


class NoiseModel(Model):
    slope: float
    intercept: float
    threshold: float = Field(default=150.0, gt=0)  # the instrument's, in counts
    n: int = Field(default=3, ge=2)  # replicates a group
    origin: Literal["fitted", "published", "given"] = "given"
    name: str = ""  # of a published model
    extraction: str = UNKNOWN_EXTRACTION
    fit: NoiseFit | None = None

    def sd(self, mean: Floats) -> Floats:
        """The predicted standard deviation, taken at the threshold for anything below it."""
        return np.asarray(10.0 ** (self.intercept + self.slope * np.log10(np.maximum(mean, self.threshold))))
