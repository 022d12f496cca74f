"""Count a test's verdicts over draws, and turn the counts into error rates."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, VERDICTS
from spectraseal.methods.error_rates import Band, Basis, Confusion, ErrorRates, Lapse, Rate, Taken
from spectraseal.methods.retention import RetentionRule
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.bounds import compound_rate, pair_rate
from spectraseal.validation.standards import Standards

# These three are the project's own choices.
_CURVE_POINTS = 60
BAND_EDGES = (0, 5_000, 50_000, 500_000)  # rates are also given by these bands of the largest ion, in counts
MOST_CONFUSIONS = 2000  # listed in one set of rates; the rest are only counted


@dataclass(frozen=True)
class DrawDesign:
    questioned: int = 3  # injections
    reference: int = 3
    draws: int = 100
    taken: Taken = "exported"

    def __str__(self) -> str:
        return f"{self.questioned} against {self.reference}"


@dataclass(frozen=True)
class Dealt:
    """The sides of one draw: for each, the number of its standard and the band of its base peak."""

    standard: Ints
    band: Ints

    @classmethod
    def of(cls, stack: Floats, standard: Ints | None = None) -> Self:
        """From a stack shaped (side, injection, m/z), which by default has one side for each standard."""
        band = np.searchsorted(BAND_EDGES, stack.mean(axis=1).max(axis=1), side="right") - 1
        return cls(np.arange(len(stack)) if standard is None else standard, band)


class Tally:
    def __init__(
        self,
        standards: Standards,
        mz_range: tuple[int, int],
        boundary: float,
        hard: NDArray[np.bool_] | None = None,
    ) -> None:
        self._standards = standards
        self._different, self._same = standards.different_pairs(), standards.same_pairs()
        self._hard = standards.hard_pairs(mz_range, boundary) if hard is None else hard
        self._membership = np.eye(standards.compounds.max() + 1)[standards.compounds]
        size = len(standards)
        self._counts = np.zeros((len(BAND_EDGES), len(VERDICTS), size, size), dtype=np.int64)
        self._same_statistics: list[Floats] = []
        self._different_statistics: list[Floats] = []

    def add(
        self,
        verdicts: NDArray[np.int8],
        questioned: Dealt,
        reference: Dealt,
        among: NDArray[np.bool_] | None = None,
    ) -> None:
        """The verdict of each questioned side against each reference. Only the pairs `among` count."""
        size = len(self._standards)
        kind = np.minimum.outer(questioned.band, reference.band) * len(VERDICTS) + verdicts
        cells = (kind * size + questioned.standard[:, None]) * size + reference.standard
        np.add.at(self._counts.reshape(-1), cells.ravel() if among is None else cells[among], 1)

    def add_statistics(self, statistics: Floats) -> None:
        """Keep the statistics of one draw, standard against standard, for `trade_off`."""
        self._same_statistics.append(statistics[self._same])
        self._different_statistics.append(statistics[self._different])

    def rates(self, basis: Basis, design: DrawDesign, retention: RetentionRule | None = None) -> ErrorRates:
        counts = self._counts.sum(axis=0)
        same, cross = self._same, self._standards.cross_series_pairs()
        if not (counts * cross).any():
            cross[:] = False
        confused = self._confusions(counts)
        return ErrorRates(
            basis=basis,
            data=self._standards.data,
            simulated=self._standards.simulated,
            compounds=self._membership.shape[1],
            draws=design.draws,
            questioned_injections=design.questioned,
            reference_injections=design.reference,
            false_association=self._pairs(counts, INDISTINGUISHABLE, self._different),
            false_exclusion=self._compounds(counts, DISTINGUISHABLE, same),
            inconclusive_same=self._compounds(counts, INCONCLUSIVE, same),
            inconclusive_different=self._pairs(counts, INCONCLUSIVE, self._different),
            hard_false_association=self._pairs(counts, INDISTINGUISHABLE, self._hard),
            cross_series_false_exclusion=self._compounds(counts, DISTINGUISHABLE, cross)
            if cross.any()
            else None,
            cross_series_inconclusive=self._compounds(counts, INCONCLUSIVE, cross) if cross.any() else None,
            by_abundance=tuple(
                Band(
                    low=low,
                    high=high,
                    false_association=self._pairs(band, INDISTINGUISHABLE, self._different),
                    false_exclusion=self._compounds(band, DISTINGUISHABLE, same),
                    inconclusive_same=self._compounds(band, INCONCLUSIVE, same),
                )
                for low, high, band in zip(BAND_EDGES, (*BAND_EDGES[1:], None), self._counts, strict=True)
                if band.any()
            ),
            confused=tuple(confused[:MOST_CONFUSIONS]),
            confused_pairs=len(confused),
            lapses=tuple(self._lapses(counts)),
            taken=design.taken,
            retention=retention.to_json() if retention else None,
        )

    def verdicts_among(self, cells: NDArray[np.bool_]) -> Ints:
        """How often each verdict was given to these pairs of standards."""
        return np.asarray(self._counts[:, :, cells].sum(axis=(0, 2)))

    def trade_off(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """False associations and false exclusions in percent, as a limit on the statistic moves: a DET curve.

        Points at which either rate is zero are left out, since the axes are logarithmic.
        """
        same = np.sort(np.concatenate(self._same_statistics))
        different = np.sort(np.concatenate(self._different_statistics))
        above = np.unique(np.geomspace(1, max(1, len(same) // 2), _CURVE_POINTS).astype(int))
        limits = np.unique(same[np.maximum(len(same) - 1 - above, 0)])
        associated = np.searchsorted(different, limits, side="right") / len(different)
        excluded = 1 - np.searchsorted(same, limits, side="right") / len(same)
        shown = (associated > 0) & (excluded > 0)
        x, y = (
            tuple(float(f"{100 * rate:.4g}") for rate in rates[shown]) for rates in (associated, excluded)
        )
        return x, y

    def _by_compound(self, counts: Ints, verdict: int, cells: NDArray[np.bool_]) -> tuple[Ints, Ints]:
        """Comparisons with that verdict, and all comparisons, with a compound's standards taken together."""
        events, comparisons = (
            (self._membership.T @ (matrix * cells) @ self._membership).astype(np.int64)
            for matrix in (counts[verdict], counts.sum(axis=0))
        )
        return events, comparisons

    def _pairs(self, counts: Ints, verdict: int, cells: NDArray[np.bool_]) -> Rate:
        return pair_rate(*self._by_compound(counts, verdict, cells))

    def _compounds(self, counts: Ints, verdict: int, cells: NDArray[np.bool_]) -> Rate:
        events, comparisons = self._by_compound(counts, verdict, cells)
        return compound_rate(events.diagonal(), comparisons.diagonal())

    def _confusions(self, counts: Ints) -> list[Confusion]:
        events, comparisons = (
            matrix + matrix.T for matrix in (counts[INDISTINGUISHABLE], counts.sum(axis=0))
        )
        members = self._standards.members
        found = [
            Confusion(
                first=members[i].label,
                second=members[j].label,
                events=int(events[i, j]),
                comparisons=int(comparisons[i, j]),
            )
            for i, j in np.argwhere(np.triu(events * self._different))
        ]
        return sorted(found, key=lambda confusion: -confusion.events)

    def _lapses(self, counts: Ints) -> list[Lapse]:
        own = (counts * self._same).sum(axis=2)
        undecided = counts[INCONCLUSIVE] * self._different
        not_told_apart = undecided.sum(axis=0) + undecided.sum(axis=1)
        found = (
            Lapse(
                compound=member.label,
                comparisons=int(own[:, i].sum()),
                excluded=int(own[DISTINGUISHABLE, i]),
                inconclusive=int(own[INCONCLUSIVE, i]),
                unparted=int(not_told_apart[i]),
            )
            for i, member in enumerate(self._standards.members)
        )
        lapses = [lapse for lapse in found if lapse.excluded or lapse.inconclusive or lapse.unparted]
        return sorted(lapses, key=lambda lapse: (-lapse.excluded, -lapse.inconclusive, -lapse.unparted))
