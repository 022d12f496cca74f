"""Homologues differ in little but the molecular ion, which can be too small to sway a test of the whole spectrum."""

from collections.abc import Sequence

import numpy as np

from spectraseal.spectra.nominal import nominal_errors, nominal_matrix
from spectraseal.spectra.spectrum import Doubt, Floats, Spectrum

_LEAST_SHARE = 0.003  # of the base peak, for the heaviest ion that counts
_FACTOR = 5.0  # by which the heaviest ion must fall short
_METHYLENE = 14
_ELSEWHERE = Doubt.SHARED | Doubt.WEAK | Doubt.EDGE | Doubt.DROPPED


def homologue_sign(found: Spectrum, standard: Sequence[Spectrum], mz_range: tuple[int, int]) -> str | None:
    """Why a component that matches the standard may be a longer or a shorter relative of it."""
    ours, theirs = _Side([found], mz_range), _Side(standard, mz_range)
    wanted, present = theirs.heaviest(), ours.heaviest()
    if wanted is not None and ours.lacks(wanted, theirs):
        return f"It lacks the standard's heaviest ion, m/z {wanted + mz_range[0]}, as a homologue would."
    if present is None:
        return None
    if ours.ends_series(present) and not (wanted and wanted > present and ours.shows(wanted, theirs)):
        return "Its ions run in steps of 14 with no molecular ion, so a homologue would look the same. Run more of it."
    longer = wanted is not None and present > wanted and (present - wanted) % _METHYLENE == 0
    if longer and theirs.lacks(present, ours) and ours.abundance[wanted] < ours.abundance[present]:
        return f"It has m/z {present + mz_range[0]}, the heaviest ion of a longer homologue."
    return None


class _Side:
    def __init__(self, spectra: Sequence[Spectrum], mz_range: tuple[int, int]) -> None:
        strongest = max(spectra, key=lambda one: one.base_abundance)
        self.abundance: Floats = nominal_matrix([strongest], mz_range)[0]
        self.error, self.doubt = nominal_errors(strongest, mz_range)
        self.floor = strongest.fit.floor if strongest.fit else 0.0
        self.highest = (strongest.acquisition.scan_range or (0, np.inf))[1] - mz_range[0]

    def heaviest(self) -> int | None:
        """The column of the strongest ion in the last cluster that is beyond doubt. An export marks no stray ion."""
        clear = (self.abundance >= _LEAST_SHARE * self.abundance.max()) & (self.doubt & _ELSEWHERE == 0)
        heavy = np.flatnonzero(clear & (self.error > 0))
        last = heavy[heavy >= heavy.max(initial=0) - 3]
        return int(last[self.abundance[last].argmax()]) if last.size else None

    def ends_series(self, ion: int) -> bool:
        """Whether it is only the last of a chain's fragments, 14 apart."""
        steps = self.abundance[ion::-_METHYLENE][:4]
        return len(steps) == 4 and bool((steps[1:] > steps[0] / 2).all())

    def shows(self, ion: int, other: "_Side") -> bool:
        return bool(self.abundance[ion] > 3 * self.error[ion]) and not other.ends_series(ion)

    def lacks(self, ion: int, other: "_Side") -> bool:
        due = (
            other.abundance[ion]
            * (np.sqrt(self.abundance * other.abundance).sum() / other.abundance.sum()) ** 2
        )
        return ion <= self.highest and bool(
            _FACTOR * self.abundance[ion] + 3 * self.error[ion] + 2 * self.floor < due
        )
