"""The warning for an association that no retention check backs.

Homologues, such as two alkanes, differ in little but the molecular ion, which can be too small to sway a test of
the whole spectrum. Their retention times differ widely, so a retention check that passes settles the question.
"""

from collections.abc import Sequence

import numpy as np

from spectraseal.spectra.nominal import nominal_errors, nominal_matrix
from spectraseal.spectra.spectrum import Doubt, Floats, Spectrum

# These four were chosen on the alkanes of the public raw runs.
_LEAST_SHARE = 0.003  # of the base peak, for the heaviest ion that counts
_SHORTFALL = 5.0  # the factor by which an ion must fall short to be called missing
_CLEAR = 3.0  # standard errors
_SERIES_LENGTH = 4  # ions in steps of 14 that show a carbon chain
_METHYLENE = 14  # the mass of the CH2 group, by which homologues differ
_ISOTOPE_SPAN = 3  # masses from an ion to its last isotope peak
_DOUBTFUL = Doubt.SHARED | Doubt.WEAK | Doubt.EDGE | Doubt.DROPPED


def homologue_sign(
    questioned: Sequence[Spectrum], reference: Sequence[Spectrum], mz_range: tuple[int, int]
) -> str | None:
    """Why the questioned compound may be a longer or a shorter relative of the reference that it matches."""
    ours, theirs = _Side(questioned, mz_range), _Side(reference, mz_range)
    wanted, present = theirs.heaviest(), ours.heaviest()
    if wanted is not None and ours.lacks(wanted, theirs):
        return f"The questioned spectrum lacks the reference's heaviest ion, m/z {wanted + mz_range[0]}."
    if present is None:
        return None
    if ours.ends_series(present) and not (wanted and wanted > present and ours.shows(wanted, theirs)):
        return "The questioned spectrum's ions run in steps of 14, and show no molecular ion."
    longer = wanted is not None and present > wanted and (present - wanted) % _METHYLENE == 0
    if longer and theirs.lacks(present, ours) and ours.abundance[wanted] < ours.abundance[present]:
        return f"The questioned spectrum has m/z {present + mz_range[0]}, the heaviest ion of a longer homologue."
    return None


class _Side:
    """The strongest injection of a side. Ions are given by their column in the binned spectrum."""

    def __init__(self, spectra: Sequence[Spectrum], mz_range: tuple[int, int]) -> None:
        strongest = max(spectra, key=lambda spectrum: spectrum.base_abundance)
        self.abundance: Floats = nominal_matrix([strongest], mz_range)[0]
        self.error, self.doubt = nominal_errors(strongest, mz_range)
        self.floor = strongest.fit.floor if strongest.fit else 0.0
        self.highest = (strongest.acquisition.scan_range or (0, np.inf))[1] - mz_range[0]

    def heaviest(self) -> int | None:
        """The strongest ion of the last cluster that surely belongs to the peak.

        An exported spectrum has none, since nothing in it tells a small heavy ion from background.
        """
        clear = (self.abundance >= _LEAST_SHARE * self.abundance.max()) & (self.doubt & _DOUBTFUL == 0)
        heavy = np.flatnonzero(clear & (self.error > 0))
        last = heavy[heavy >= heavy.max(initial=0) - _ISOTOPE_SPAN]
        return int(last[self.abundance[last].argmax()]) if last.size else None

    def ends_series(self, ion: int) -> bool:
        """Whether the ion is only the last of a chain's fragments."""
        steps = self.abundance[ion::-_METHYLENE][:_SERIES_LENGTH]
        return len(steps) == _SERIES_LENGTH and bool((steps[1:] > steps[0] / 2).all())

    def shows(self, ion: int, other: "_Side") -> bool:
        return bool(self.abundance[ion] > _CLEAR * self.error[ion]) and not other.ends_series(ion)

    def lacks(self, ion: int, other: "_Side") -> bool:
        scale = (np.sqrt(self.abundance * other.abundance).sum() / other.abundance.sum()) ** 2
        most = _SHORTFALL * self.abundance[ion] + _CLEAR * self.error[ion] + 2 * self.floor
        return ion <= self.highest and bool(most < scale * other.abundance[ion])
