"""The noise model of Bodnar Willard 2014: `log10(sd) = intercept + slope × log10(mean)`, on raw counts."""

from typing import Literal

import numpy as np
from pydantic import Field

from spectraseal.errors import InputError
from spectraseal.model import Model
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Floats

# An instrument records no ion weaker than its threshold, in counts. This is the threshold of the instrument
# in Bodnar Willard 2014, and is used where the lab has not stated its own.
DEFAULT_THRESHOLD = 150.0


class NoiseFit(Model):
    """How well the line fitted, and to what."""

    slope_se: float
    intercept_se: float
    r_squared: float
    ions: int
    groups: int
    abundance_range: tuple[float, float]


class NoiseModel(Model):
    slope: float = Field(ge=-5, le=5)
    intercept: float = Field(ge=-20, le=20)
    threshold: float = Field(default=DEFAULT_THRESHOLD, ge=1e-6, le=1e12)  # the instrument's, in counts
    n: int = Field(default=3, ge=2, le=1000)  # replicates a group
    origin: Literal["fitted", "published", "given"] = "given"
    name: str = ""  # of a published model
    extraction: str = UNKNOWN_EXTRACTION
    fit: NoiseFit | None = None

    def sd(self, mean: Floats) -> Floats:
        """The predicted standard deviation, taken at the threshold for anything below it."""
        return np.asarray(10.0 ** (self.intercept + self.slope * np.log10(np.maximum(mean, self.threshold))))

    def describe(self) -> str:
        """The model in a phrase."""
        origin = f"published ({self.name})" if self.origin == "published" else self.origin
        return (
            f"{origin}: slope {self.slope:.4f}, intercept {self.intercept:.4f}, "
            f"threshold {self.threshold:g} counts, n = {self.n}"
        )


# Slope, intercept, threshold and n, from Bodnar Willard's 2014 paper and dissertation.
PUBLISHED: dict[str, tuple[float, float, float, int]] = {
    "alkanes": (0.6900, 0.0440, 150, 3),
    "amphetamines": (0.6922, 0.3238, 200, 3),
    "amphetamines-library": (0.7139, 0.1086, 200, 2),
    "salvinorin": (0.5327, 0.8107, 150, 3),
    "salvinorin-instruments": (0.5123, 0.7482, 150, 2),  # some of its instruments had a threshold of 200
}


def published_model(name: str, threshold: float | None = None) -> NoiseModel:
    """A published model, with its own instrument threshold unless another is given."""
    if name not in PUBLISHED:
        raise InputError(f"There is no published noise model '{name}'. Choose from: {', '.join(PUBLISHED)}.")
    slope, intercept, own, n = PUBLISHED[name]
    line = {"slope": slope, "intercept": intercept, "threshold": own if threshold is None else threshold}
    return NoiseModel.parse({**line, "n": n, "origin": "published", "name": name}, "The noise model")
