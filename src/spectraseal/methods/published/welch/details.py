"""What a `welch` outcome stores in its `details`, from which its explanation, plot and tables are made."""

from typing import Literal

from spectraseal.methods.base import Outcome, Verdict
from spectraseal.model import Model

# The verdict is also given at these confidence levels, in percent. The project's own choice.
LEVELS = (80.0, 90.0, 95.0, 98.0, 99.0, 99.9)
# These two limits are from Bodnar Willard 2013. They only describe the ions that differ, and have no part in the
# verdict.
LOW_ABUNDANCE = 0.05  # as a share of the largest ion
HIGH_MASS = 130  # m/z


class TestedIons(Model):
    """Parallel lists, with an entry for each ion that either side has. The largest ion of a side has the size 1."""

    mz: list[int]
    questioned: list[float]
    reference: list[float]
    questioned_sd: list[float]
    reference_sd: list[float]
    t: list[float | None]  # None stands for infinity
    df: list[float]
    limit: list[float]
    p: list[float]


class LevelVerdict(Model):
    confidence: float
    verdict: Verdict
    discriminating_ions: int


class DiscriminatingIons(Model):
    even_share: float
    low_abundance_share: float
    high_mass_share: float
    molecular_ion: bool | None  # None if no molecular ion was given, or it is outside the compared range


class OneSidedLimit(Model):
    """How large an ion must be to tell the spectra apart, if only one side has it."""

    percent: float | None  # of that side's largest ion; None if no size is enough
    counts: float | None  # also None if that side is scaled
    largest_rsd_percent: float | None = None  # without a noise model: the most that such an ion may scatter


class WelchDetails(Model):
    form: Literal["one-sample", "two-sample"]
    sd: Literal["replicates", "model"]
    n: tuple[int, int]
    base_peaks: tuple[float, float]
    ions: TestedIons
    levels: list[LevelVerdict]
    lowest_associating: float | None
    highest_discriminating: float | None
    p_range: tuple[float, float]
    discriminating: DiscriminatingIons | None
    detection_limit: dict[str, OneSidedLimit]  # under "questioned" and "reference"


def verdicts_by_level(outcome: Outcome) -> list[LevelVerdict]:
    """The verdict at each of `LEVELS`. It is empty for any other test, and for a test that could not run."""
    return WelchDetails.model_validate(outcome.details).levels if "levels" in outcome.details else []
