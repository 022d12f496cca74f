"""Choose between two of a lab's standards that both match one peak, by what separates their own runs.

It is a diagonal linear discriminant on the logarithms of the ions and on the retention time. It only breaks a tie:
given a peak of some third isomer, it may well name one of the two. This is the project's own method, and unpublished.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import stdev
from typing import NamedTuple

import numpy as np

from spectraseal.spectra.nominal import nominal_errors, nominal_matrix
from spectraseal.spectra.spectrum import Doubt, Floats, Spectrum

# The runs of each standard that a choice by the spectra needs, and a choice by the time alone. They are the designs
# that the validation suite measures.
RUNS_NEEDED, RUNS_FOR_TIME = 5, 2

_CLEAR = 3.0  # standard errors from the point midway between the standards
_NEAR = 0.3  # of the way to the other standard. A peak that lies further along may hold both
_CONTRARY = 2.0  # standard errors by which time or ions may point the other way
_TELLING = 2.5  # standard errors by which the standards must differ in an ion, for that ion to be used
_SMALLEST_ION = 0.003  # of the base peak
_LEAST_IONS = 5
_LEAST_SCATTER = 0.02  # of an ion's logarithm: five runs can agree more closely than a sixth will
_COUNTING = 22.0  # variance per count, as on an Agilent 5977, for spectra that bring no errors of their own
_TIME_SCATTER = (
    0.001  # the least that is assumed, as a share of the time. Davidson et al. 2018 found so in a month
)
_UNSURE = Doubt.SHARED | Doubt.CLIPPED | Doubt.DROPPED | Doubt.EDGE
# An ion is used if it reaches this many times the floor in either standard. The project's own choice.
_LEAST_FLOORS = 2
# An ion is left out if it is unreliable in this share of the standards' injections, or more. The project's own
# choice.
_MOST_UNSURE = 0.5
# How many of the ions that best separate two standards a result names. The project's own choice.
_IONS_NAMED = 3


@dataclass(frozen=True, slots=True)
class Contender:
    name: str
    runs: Sequence[Spectrum]
    late_by: float | None = None  # minutes by which the peak follows this standard, after drift and amount


@dataclass(frozen=True, slots=True)
class Choice:
    chosen: str | None
    mz: tuple[int, ...] = ()  # the ions that separate the two standards best
    by_time: bool = False  # retention had a part in it


class _Lean(NamedTuple):
    """Where the peak lies on the line from the second standard (-1) to the first (+1), and how surely."""

    place: float
    error: float


def choose(peak: Spectrum, first: Contender, second: Contender, mz_range: tuple[int, int]) -> Choice:
    """The runs must be from the peak's own series. With fewer than `RUNS_NEEDED` of each, only the time can decide."""
    if (runs := min(len(first.runs), len(second.runs))) < RUNS_FOR_TIME:
        return Choice(None)
    by_ions, mz = _by_ions(peak, first.runs, second.runs, mz_range) if runs >= RUNS_NEEDED else (None, ())
    by_time = _by_time(peak, first, second)
    leans = [lean for lean in (by_ions, by_time) if lean is not None]
    if not leans:
        return Choice(None)
    weights = [lean.error**-2 for lean in leans]
    place = float(np.average([lean.place for lean in leans], weights=weights))
    is_clear = abs(place) * sum(weights) ** 0.5 >= _CLEAR and abs(abs(place) - 1) <= 2 * _NEAR
    if not is_clear or any(np.sign(place) * lean.place < -_CONTRARY * lean.error for lean in leans):
        return Choice(None)
    timed = by_time is not None and abs(by_time.place) >= _CONTRARY * by_time.error
    return Choice((first if place > 0 else second).name, mz, timed)


def _by_time(peak: Spectrum, first: Contender, second: Contender) -> _Lean | None:
    if first.late_by is None or second.late_by is None or peak.retention_time is None:
        return None
    half_gap = (second.late_by - first.late_by) / 2
    own = [stdev(run.retention_time or 0.0 for run in side.runs) for side in (first, second)]
    scatter = max(*own, _TIME_SCATTER * peak.retention_time)
    if abs(half_gap) < scatter / 2:
        return None
    return _Lean((first.late_by + second.late_by) / 2 / half_gap, float(scatter / abs(half_gap)))


def _by_ions(
    peak: Spectrum, first: Sequence[Spectrum], second: Sequence[Spectrum], mz_range: tuple[int, int]
) -> tuple[_Lean | None, tuple[int, ...]]:
    ions = _Ions.of([peak, *first, *second], len(first), mz_range)
    if ions is None:
        return None, ()
    runs = np.arange(1, len(ions.logs))
    found = ions.lean(0, runs)
    if found is None:
        return None, ()
    # Each run of the standards is put to the same test, with the others as its references. Ions vary together, so
    # how those runs scatter is a truer error than the sum of the ions' own.
    misses = []
    for run in runs.tolist():
        again = ions.lean(run, runs[runs != run])
        misses.append((again[0].place if again else 0.0) - (1 if ions.is_first[run] else -1))
    lean, mz = found
    return lean._replace(error=max(lean.error, float(np.sqrt(np.mean(np.square(misses)))))), mz


@dataclass(frozen=True)
class _Ions:
    """The ions that are reliable in every spectrum. Row 0 is the peak, and the standards' runs follow."""

    mz: Floats
    logs: Floats
    noise: Floats  # the variance of each logarithm that counting alone gives
    is_first: np.typing.NDArray[np.bool_]

    @classmethod
    def of(cls, spectra: Sequence[Spectrum], of_first: int, mz_range: tuple[int, int]) -> "_Ions | None":
        counts = nominal_matrix(spectra, mz_range)
        errors, doubts = map(np.array, zip(*(nominal_errors(run, mz_range) for run in spectra), strict=True))
        base = np.maximum(counts.max(axis=1, keepdims=True), 1e-30)
        floors = [run.fit.floor / top if run.fit else 0 for run, top in zip(spectra, base[:, 0], strict=True)]
        floor = max(_SMALLEST_ION, *floors)
        shares, row = counts / base, np.arange(len(spectra))
        is_first = (row > 0) & (row <= of_first)
        largest = np.maximum(shares[is_first].mean(axis=0), shares[row > of_first].mean(axis=0))
        unsure = doubts & _UNSURE > 0
        used = (largest >= _LEAST_FLOORS * floor) & ~unsure[0] & (unsure[1:].mean(axis=0) < _MOST_UNSURE)
        if used.sum() < _LEAST_IONS:
            return None
        shares = np.maximum(shares[:, used], floor)
        variance = np.where(errors[:, used] > 0, errors[:, used] ** 2, _COUNTING * shares * base)
        mz = (np.flatnonzero(used) + mz_range[0]).astype(np.float64)
        return cls(mz, np.log(shares), variance / (shares * base) ** 2, is_first)

    def lean(self, row: int, runs: np.typing.NDArray[np.int64]) -> tuple[_Lean, tuple[int, ...]] | None:
        """Of one row, by those runs of the standards. None if the runs show no ion in which they differ."""
        sides = runs[self.is_first[runs]], runs[~self.is_first[runs]]
        means = [self.logs[side].mean(axis=0) for side in sides]
        usual = self.noise[runs].mean(axis=0)
        rough = usual + _LEAST_SCATTER**2
        spread = np.vstack([self.logs[side] - mean for side, mean in zip(sides, means, strict=True)])
        scatter = (self._levelled(spread, rough) ** 2).sum(axis=0) / (len(runs) - 2)
        # Few runs measure an ion's scatter poorly, so half of it is taken from the ions as a whole.
        scatter = (scatter + rough * np.median(scatter / rough)) / 2 + _LEAST_SCATTER**2
        variance = scatter + np.maximum(self.noise[row] - usual, 0)
        gap, offset = self._levelled(
            np.array([means[0] - means[1], self.logs[row] - (means[0] + means[1]) / 2]), variance
        )
        telling = gap**2 >= _TELLING**2 * scatter * sum(1 / len(side) for side in sides)
        if not telling.any():
            return None
        weight = telling * gap / variance
        separation = float(weight @ gap)
        place = 2 * float(weight @ offset) / separation
        misfit = float(np.mean((offset - place * gap / 2) ** 2 / variance))
        best = np.argsort(-weight * gap, kind="stable")[: min(_IONS_NAMED, int(telling.sum()))]
        return _Lean(place, 2 * (max(misfit, 1) / separation) ** 0.5), tuple(map(int, self.mz[best]))

    def _levelled(self, differences: Floats, variance: Floats) -> Floats:
        """Without the amount injected, and the smooth tilt with mass by which injections differ."""
        design = np.column_stack([np.ones(self.mz.size), np.log(self.mz / self.mz.mean())])
        weighted = design / variance[:, None]
        return np.asarray(
            differences - differences @ weighted @ np.linalg.solve(weighted.T @ design, design.T)
        )
