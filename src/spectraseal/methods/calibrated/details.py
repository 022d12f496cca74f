"""What an outcome of the calibrated test stores in its `details`, from which its explanation is made."""

from spectraseal.model import Model


class LikelihoodRatio(Model):
    log10_ratio: float | None  # None if the ratio is withheld
    bound: float
    reason: str | None  # why it is withheld


class AlignedIons(Model):
    """Parallel lists, with an entry for each ion. Sizes are in percent of the questioned side's largest ion."""

    mz: list[int]
    questioned: list[float]
    reference: list[float]
    z: list[float]  # the difference, in standard errors
    z_tolerant: list[float]  # the same, after allowing for the tolerance


class CalibratedDetails(Model):
    calibration: str
    compounds: int
    injections: tuple[int, int]
    calibrated_injections: tuple[int, int]
    association_limit: float
    exclusion_limit: float
    exclusion_statistic: float
    tolerance: tuple[float, float]  # the share of an ion, and the share of the largest ion
    excluding_from_mz: int | None
    detection_limit: float  # in percent of the largest ion
    tilt: float
    likelihood: LikelihoodRatio
    ions: AlignedIons
