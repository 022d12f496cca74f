"""How the calibrated test gets from statistics to a verdict.

There are two limits. At or under the association limit the spectra are indistinguishable, over the exclusion
limit they are distinguishable, and between the two the result is inconclusive. Doubt only ever widens that
zone: a tolerance for what was not measured holds back an exclusion and never helps an association.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.errors import RefusedError
from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, Confidence, Context
from spectraseal.methods.calibrated_noise import measure
from spectraseal.methods.calibrated_statistic import (
    ACROSS_SERIES,
    TOP_IONS,
    WITHIN_SERIES,
    Allowance,
    Borrowing,
    Differences,
    Freedom,
    Pairing,
    Pairs,
)
from spectraseal.methods.calibration import Calibration, Limits, calibration_of
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

# Past any of these, finding no difference says too little to call the spectra indistinguishable.
MOST_DETECTION_LIMIT = 0.10  # of the base peak
MOST_SCATTER = 0.25  # of the base peak
LEAST_IONS = TOP_IONS + 1


class CalibratedParameters(Model):
    # Percent of same-compound comparisons that should not end as an exclusion: of the spectrum, not of an ion.
    confidence: Annotated[Confidence, Field(ge=80, le=99.99)] = 99.7
    # Percent of same-compound comparisons that should fall between the two limits.
    inconclusive: float = Field(default=2.0, ge=0, le=30)


def limits_of(limits: Limits, parameters: CalibratedParameters) -> tuple[float, float]:
    """The association limit and the exclusion limit."""
    excluded = 100 - parameters.confidence
    return limits.passed_by(excluded + parameters.inconclusive), limits.passed_by(excluded)


@dataclass(frozen=True)
class Judged:
    """Arrays with one entry a pair."""

    differences: Differences
    statistic: Floats  # against the association limit
    tolerant: Floats  # against the exclusion limit; smaller than `statistic` where a tolerance applies
    detection_limit: Floats
    scatter: Floats
    ions: NDArray[np.int64]
    verdict: NDArray[np.int8]


@dataclass(frozen=True)
class Rule:
    """The test as it applies to given numbers of injections, under a given context."""

    calibration: Calibration
    limits: Limits
    association: float
    exclusion: float
    other_series: bool
    noise_unknown: bool  # a single injection whose noise the other side's replicates cannot supply
    pairing: Pairing

    @property
    def freedom(self) -> Freedom:
        return ACROSS_SERIES if self.other_series else WITHIN_SERIES

    @property
    def tolerance(self) -> Allowance:
        series = self.calibration.series
        return (
            Allowance(series.of_ion, series.of_base)
            if self.other_series or self.noise_unknown
            else Allowance()
        )

    @property
    def excluding(self) -> Allowance:
        """The variance term with which an otherwise noiseless ion reaches the limit at the tolerance."""
        return self.tolerance.times(1 / self.exclusion)

    @property
    def associating(self) -> Allowance:
        return self.tolerance.times(
            self.other_series * self.calibration.series.associating / self.association
        )

    def judge(self, pairs: Pairs) -> Judged:
        differences = pairs.align(self.freedom)
        statistic = differences.statistic(self.associating)
        tolerant = statistic if self.excluding == self.associating else differences.statistic(self.excluding)
        detection_limit = pairs.detection_limit(self.association, self.associating)
        scatter = np.maximum(pairs.q.scatter, pairs.r.scatter)
        ions = np.minimum(np.count_nonzero(pairs.q.mean, axis=1), np.count_nonzero(pairs.r.mean, axis=1))
        sharp = (detection_limit <= MOST_DETECTION_LIMIT) & (scatter <= MOST_SCATTER) & (ions >= LEAST_IONS)
        verdict = np.select(
            [tolerant > self.exclusion, sharp & (statistic <= self.association)],
            [DISTINGUISHABLE, INDISTINGUISHABLE],
            INCONCLUSIVE,
        )
        return Judged(
            differences, statistic, tolerant, detection_limit, scatter, ions, verdict.astype(np.int8)
        )

    def judge_all(self) -> tuple[NDArray[np.int8], Floats]:
        """Every pair. One whose leading ions already prove an exclusion gets a lower bound as its statistic."""
        statistics = self.pairing.lower_bounds(self.freedom, self.excluding, self.exclusion)
        verdicts = np.full(statistics.shape, DISTINGUISHABLE, dtype=np.int8)
        rows, columns = np.nonzero(statistics <= self.exclusion)
        for part, pairs in self.pairing.chunks(rows, columns):
            judged, at = self.judge(pairs), (rows[part], columns[part])
            verdicts[at], statistics[at] = judged.verdict, judged.statistic
        return verdicts, statistics


def prepare(
    questioned: Floats,
    reference: Floats,
    parameters: CalibratedParameters,
    context: Context,
    calibration: Calibration | None = None,
) -> Rule:
    """The rule for two stacks shaped (side, injection, m/z). `calibration` overrides the context's."""
    if not (questioned.any(axis=2).all() and reference.any(axis=2).all()):
        raise RefusedError("An injection has no ions in the compared range. Check the files and the range.")
    calibration = calibration or calibration_of(context.calibration)
    counts = context.questioned_has_counts, context.reference_has_counts
    single = questioned.shape[1] == 1, reference.shape[1] == 1
    noise_unknown = all(single) or (any(single) and not all(counts))
    sides = [
        measure(stack, context.threshold if counted else 0.0)
        for stack, counted in zip((questioned, reference), counts, strict=True)
    ]
    borrowing = Borrowing(np.array(calibration.curve), None if all(counts) else calibration.base_peak[1])
    pairing = Pairing(sides[0], sides[1], context.mz, borrowing)
    limits = calibration.limits_for(questioned.shape[1], reference.shape[1])
    association, exclusion = limits_of(limits, parameters)
    return Rule(calibration, limits, association, exclusion, not context.same_series, noise_unknown, pairing)
