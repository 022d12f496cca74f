"""What a `tolerance` outcome stores in its `details`, from which its explanation, plot and table are made.

Abundances, tolerances, floors and the detection limit are in percent of the base peak.
"""

from spectraseal.methods.tolerance.reasons import Cause
from spectraseal.model import Model


class ComparedIons(Model):
    """Parallel lists, with an entry for each ion that either side has. `Differences` says what each holds."""

    mz: list[int]
    questioned: list[float]
    reference: list[float]
    tolerance: list[float]
    ratio: list[float]
    excluding: list[float]


class ToleranceDetails(Model):
    cause: Cause | None  # of an inconclusive result
    association_limit: float
    exclusion_limit: float
    exclusion_statistic: float
    allowing: str  # what an exclusion allowed for, in words
    detection_limit: float
    floors: list[float]  # questioned and reference
    tilt: float
    in_doubt: list[int]
    molecular_ion: int | None
    ions: ComparedIons
