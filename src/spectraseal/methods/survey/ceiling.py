"""The most of a standard that a stretch of a run could hold, from the raw traces of the standard's own ions.

It rests on no deconvolution. A compound cannot be larger than its weakest ion allows, whatever else is there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spectraseal.chromatography.components.traces import Noise
from spectraseal.chromatography.ion_traces import ion_traces
from spectraseal.chromatography.run import Run
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

_IONS = 10
_LEAST_SHARE = 0.03  # of the base peak
_LOWEST_MZ = 41  # below this lie water, air and argon
_SHORTFALL = 0.6  # an ion can be down to this share of its due: ratios vary, and scans miss the very top
_MARGIN = 3.0  # standard deviations
_SURROUNDINGS = 0.5  # minutes to each side, for the background
_AGREEING = 3.0  # the factor within which ions that rise together must agree with the standard's ratios


@dataclass(frozen=True, slots=True, eq=False)
class OwnIons:
    """A standard's main ions, the strongest first, as shares of that one."""

    mz: Ints
    shares: Floats
    counts: float | None  # the strongest in the standard's own runs, unless it is scaled

    @classmethod
    def of(cls, spectra: Sequence[Spectrum], mz_range: tuple[int, int]) -> "OwnIons":
        low = max(mz_range[0], _LOWEST_MZ)
        mean = nominal_matrix(spectra, (low, max(mz_range[1], low))).mean(axis=0)
        main = np.argsort(-mean, kind="stable")[:_IONS]
        main = main[mean[main] > _LEAST_SHARE * mean.max()]
        counts = float(mean.max()) if all(one.has_counts for one in spectra) else None
        return cls(main + low, mean[main] / (mean.max() or 1), counts)

    def within(self, low: float, high: float) -> "OwnIons":
        inside = (self.mz >= low) & (self.mz <= high)
        return OwnIons(self.mz[inside], self.shares[inside], self.counts)


@dataclass(frozen=True, slots=True)
class Ceiling:
    """Heights of the standard's base peak, in the run's counts."""

    most: float
    quiet: float  # the same, if the stretch held only its background
    rising: float | None  # the time at which its main ions rise together in about its ratios


def ceiling(run: Run, noise: Noise, ions: OwnIons, start: float, end: float) -> Ceiling:
    """For a peak with its top from `start` to `end` minutes. The run must cover that."""
    first, stop = np.searchsorted(run.times, [start - _SURROUNDINGS, end + _SURROUNDINGS]).tolist()
    wanted = np.unique(np.add.outer(ions.mz, [-1, 0, 1]))
    _, traces = ion_traces(run, first, stop - 1, wanted)
    below, own, above = (traces[:, np.searchsorted(wanted, ions.mz + step)] for step in (-1, 0, 1))
    # A zero beside a larger ion may be a lost value, or one that crossed the bin's edge.
    levels = np.where(own > 0, own, np.maximum(below, above))
    inner, outer = np.searchsorted(run.times[first:stop], [start, end]).tolist()
    inner, outer = max(inner - 1, 1), min(outer + 1, stop - first - 1)
    near, seen = (_over_three_scans(values, inner, outer) for values in (levels, own))
    background = np.median(own, axis=0)
    clear = seen[:, :3] - background[:3] > _MARGIN * noise.sd(background[:3]) + noise.least
    implied = np.maximum(seen - background, 0)[:, :3] / ions.shares[:3]
    together = clear.all(axis=1) & (implied.max(axis=1) <= _AGREEING * implied.min(axis=1))
    top = int((implied.min(axis=1) * together).argmax())
    return Ceiling(
        most=float(_allowed(near, noise, ions).max()),
        quiet=float(_allowed(background[None], noise, ions)[0]),
        rising=float(run.times[first + inner + top]) if together.any() else None,
    )


def _over_three_scans(values: Floats, first: int, stop: int) -> Floats:
    """Each ion's highest within a scan of each place, since skew moves an ion's top by up to that."""
    highest: Floats = np.max([values[first + step : stop + step] for step in (-1, 0, 1)], axis=0)
    return highest


def _allowed(levels: Floats, noise: Noise, ions: OwnIons) -> Floats:
    """The strongest ion can rule an amount out by itself. Of the others it takes two."""
    each = (levels + _MARGIN * noise.sd(levels) + noise.least) / (_SHORTFALL * ions.shares)
    allowed: Floats = np.minimum(each[:, 0], np.sort(each, axis=1)[:, min(1, len(ions.mz) - 1)])
    return allowed
