"""Bleed: the silicone that a column or a septum sheds when hot. It gives peaks that are no part of the sample."""

import numpy as np

from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Spectrum

# The ions of dimethyl siloxanes. Silicon's isotopes add the two masses above each.
_SILOXANE = np.add.outer(
    [73, 133, 147, 191, 207, 221, 249, 265, 281, 295, 325, 341, 355, 369, 399, 415, 429, 503], range(3)
)
_SILOXANE_MAIN = (147, 207, 221, 281, 355, 429)
# Both were chosen on the blanks of the etizolam sequence.
_MAIN_SHARE = 0.05  # of the base peak, for an ion to count as present
_SILOXANE_SHARE = 0.7  # of the whole spectrum


def is_bleed(spectrum: Spectrum) -> bool:
    """Most of the spectrum is siloxane ions, two of the main ones among them. A silylated drug has only m/z 73."""
    ions, abundance = nominal_mz(spectrum.mz), spectrum.abundance
    main = set(ions[abundance > _MAIN_SHARE * spectrum.base_abundance].tolist()).intersection(_SILOXANE_MAIN)
    return len(main) >= 2 and bool(
        abundance[np.isin(ions, _SILOXANE)].sum() > _SILOXANE_SHARE * abundance.sum()
    )
