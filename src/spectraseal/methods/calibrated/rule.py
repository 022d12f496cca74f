"""How the calibrated test gets from statistics to a verdict.

There are two limits. At or under the association limit the spectra are indistinguishable, over the exclusion limit
they are distinguishable, and between the two the result is inconclusive. An allowance for something that was not
measured only widens that middle zone. It can prevent an exclusion, and by default never helps an association.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.errors import RefusedError
from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, Confidence, Context
from spectraseal.methods.calibrated.calibration import Calibration, Limits, calibration_of
from spectraseal.methods.calibrated.scatter import MeasuredSides, measure
from spectraseal.methods.calibrated.statistic import (
    ACROSS_SERIES,
    TOP_IONS,
    WITHIN_SERIES,
    AlignedDifferences,
    Allowance,
    Borrowing,
    Freedom,
    Pairs,
    SidePairing,
    mean_of_largest,
)
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats, Ints

# The constants below are the project's own choices. docs/tuning.md says which data were in view.
# Spectra that are past any of the first four limits could hide a difference, so they are never associated.
MOST_DETECTION_LIMIT = 0.10  # of the base peak
SHARP_DETECTION_LIMIT = 0.05  # the most with a single injection, whose noise is borrowed and not measured
MOST_SCATTER = 0.25  # of the base peak
LEAST_IONS = TOP_IONS + 1
_ONE_AGAINST_THREE = (1, 3)  # two single injections get no higher an association limit than these numbers do

_TRACES = Allowance(0.0, 0.005, background=True)  # two solutions of one compound hold different impurities
_UNKNOWN_NOISE = Allowance(0.2, 0.02, background=True)  # about the ion-ratio tolerances of 2002/657/EC
_LIBRARY = Allowance(1.2, 0.12, background=True)  # twice the default for another series


class CalibratedParameters(Model):
    # Percent of same-compound comparisons that should not end as an exclusion. It is not per ion.
    confidence: Annotated[Confidence, Field(ge=80, le=99.99)] = 99.7
    # Percent of same-compound comparisons that should fall between the two limits.
    inconclusive: float = Field(default=2.0, ge=0, le=30)


def limits_of(
    calibration: Calibration, injections: tuple[int, int], parameters: CalibratedParameters
) -> tuple[float, float]:
    """The association limit and the exclusion limit.

    Two single injections scatter more because their noise is unknown, and that must not help an association.
    So they get no higher an association limit than one injection against three.
    """
    excluded = 100 - parameters.confidence
    limits = calibration.limits_for(*injections)
    association = limits.passed_by(excluded + parameters.inconclusive)
    if max(injections) == 1:
        association = min(association, limits_of(calibration, _ONE_AGAINST_THREE, parameters)[0])
    return association, limits.passed_by(excluded)


@dataclass(frozen=True)
class Judged:
    """The verdicts on several pairs, and the figures behind them. Each array has an entry for each pair."""

    pairs: Pairs
    differences: AlignedDifferences
    statistic: Floats  # against the association limit
    tolerated: Floats  # (pair, m/z): each ion's standardised difference after the tolerance
    tolerant: Floats  # their statistic, against the exclusion limit
    detection_limit: Floats
    scatter: Floats
    ions: NDArray[np.int64]
    verdict: NDArray[np.int8]


@dataclass(frozen=True)
class CalibratedRule:
    """The test as it applies to given numbers of injections, under a given context."""

    calibration: Calibration
    limits: Limits
    association: float
    exclusion: float
    other_series: bool
    noise_unknown: bool  # a single injection whose noise the other side's replicates cannot supply
    library: bool  # a side is one scaled spectrum of another series, so from an unknown instrument
    pairing: SidePairing

    @property
    def freedom(self) -> Freedom:
        return ACROSS_SERIES if self.other_series else WITHIN_SERIES

    @property
    def can_associate(self) -> bool:
        """Whether the verdict may be "indistinguishable".

        It may not for two single spectra from different series, where similar compounds pass too easily.
        """
        sides = self.pairing.questioned, self.pairing.reference
        return not self.other_series or any(side.injections > 1 for side in sides)

    @property
    def most_detection_limit(self) -> float:
        single = min(self.pairing.questioned.injections, self.pairing.reference.injections) == 1
        return SHARP_DETECTION_LIMIT if single else MOST_DETECTION_LIMIT

    @property
    def tolerance(self) -> Allowance:
        """What a difference must pass, besides the noise, to count toward an exclusion."""
        if self.library:
            return _LIBRARY
        if self.other_series:
            return Allowance(self.calibration.series.of_ion, self.calibration.series.of_base, background=True)
        return _UNKNOWN_NOISE if self.noise_unknown else _TRACES

    @property
    def excluding(self) -> Allowance:
        """The variance term with which an otherwise noiseless ion reaches the limit at the tolerance."""
        return replace(self.tolerance.times(1 / self.exclusion), unstated=True)

    @property
    def associating(self) -> Allowance:
        share = self.calibration.series.associating if self.other_series and not self.library else 0.0
        return self.tolerance.times(share / self.association) if share else Allowance()

    def judge(self, rows: Ints, others: Ints) -> Iterator[tuple[slice, Judged]]:
        """Each of the questioned `rows` against the reference in the same place of `others`, a few at a time."""
        starts = self.pairing.late_start[rows, others]
        for part, pairs in self.pairing.chunks(rows, others):
            yield part, self._judge(pairs, starts[part])

    def _judge(self, pairs: Pairs, starts: Ints) -> Judged:
        weighting = self.excluding if self.other_series else None
        differences = pairs.align(self.freedom, weighting)
        scanned = pairs.starting_at(starts).align(self.freedom, weighting) if starts.any() else differences
        tolerated = scanned.standardised(self.excluding)
        statistic, tolerant = differences.statistic(self.associating), mean_of_largest(tolerated)
        detection_limit = pairs.detection_limit(self.association, self.associating)
        scatter = np.maximum(pairs.q.scatter, pairs.r.scatter)
        ions = np.minimum(np.count_nonzero(pairs.q.mean, axis=1), np.count_nonzero(pairs.r.mean, axis=1))
        sharp = (
            (detection_limit <= self.most_detection_limit) & (scatter <= MOST_SCATTER) & (ions >= LEAST_IONS)
        )
        verdict = np.select(
            [tolerant > self.exclusion, sharp & self.can_associate & (statistic <= self.association)],
            [DISTINGUISHABLE, INDISTINGUISHABLE],
            INCONCLUSIVE,
        )
        return Judged(
            pairs,
            differences,
            statistic,
            tolerated,
            tolerant,
            detection_limit,
            scatter,
            ions,
            verdict.astype(np.int8),
        )

    def judge_all(self) -> tuple[NDArray[np.int8], Floats]:
        """The verdict and statistic of every pair.

        For speed, a pair whose largest ions already prove an exclusion gets only a lower bound as its statistic.
        """
        statistics = self.pairing.lower_bounds(self.freedom, self.excluding, self.exclusion)
        verdicts = np.full(statistics.shape, DISTINGUISHABLE, dtype=np.int8)
        rows, columns = np.nonzero(statistics <= self.exclusion)
        # A batch is aligned twice if any scan in it may have started late, so such pairs are put together.
        order = np.argsort(self.pairing.late_start[rows, columns] > 0, kind="stable")
        rows, columns = rows[order], columns[order]
        for part, judged in self.judge(rows, columns):
            at = rows[part], columns[part]
            verdicts[at], statistics[at] = judged.verdict, judged.statistic
        return verdicts, statistics


def measure_sides(
    questioned: Floats, reference: Floats, context: Context
) -> tuple[MeasuredSides, MeasuredSides]:
    """Measure the noise in two stacks shaped (side, injection, m/z). No calibration is used."""
    if not (questioned.any(axis=2).all() and reference.any(axis=2).all()):
        raise RefusedError("An injection has no ions in the compared range. Check the files and the range.")
    return (
        measure(questioned, context.threshold if context.questioned_has_counts else 0.0),
        measure(reference, context.threshold if context.reference_has_counts else 0.0),
    )


def rule_for(
    sides: tuple[MeasuredSides, MeasuredSides],
    parameters: CalibratedParameters,
    context: Context,
    calibration: Calibration,
) -> CalibratedRule:
    fewer, more = sorted(side.injections for side in sides)
    counted = context.questioned_has_counts, context.reference_has_counts
    counts = all(counted)
    lone = any(side.injections == 1 and not has for side, has in zip(sides, counted, strict=True))
    borrowing = Borrowing(np.array(calibration.curve), None if counts else calibration.base_peak[1])
    return CalibratedRule(
        calibration,
        calibration.limits_for(fewer, more),
        *limits_of(calibration, (fewer, more), parameters),
        other_series=not context.same_series,
        noise_unknown=more == 1 or (fewer == 1 and not counts),
        library=lone and not context.same_series,
        pairing=SidePairing(*sides, context.mz, borrowing),
    )


def prepare(
    questioned: Floats, reference: Floats, parameters: CalibratedParameters, context: Context
) -> CalibratedRule:
    sides = measure_sides(questioned, reference, context)
    return rule_for(sides, parameters, context, calibration_of(context.calibration))
