"""Air and column bleed, whose share of a spectrum depends on the run and not on the compound."""

import numpy as np

from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Floats, Ints

EVERYWHERE = (40, 44, 73, 207, 281)  # argon, carbon dioxide, and the main ions of most septa and columns
BLEED = {
    "methyl siloxane": (
        *(73, 96, 133, 147, 191, 193, 207, 208, 209, 221, 253, 265, 267, 281, 282, 283, 327, 341, 355, 429),
    ),
    "trifluoropropyl siloxane": (
        *(59, 75, 77, 78, 79, 81, 109, 117, 135, 137, 138, 139, 141, 142, 155, 157, 159, 160, 163, 195, 197),
        *(199, 211, 212, 215, 216, 217, 219, 233, 234, 235, 237, 238, 239, 289, 293),
    ),
}
ALL = tuple(sorted({*EVERYWHERE, *(ion for ions in BLEED.values() for ion in ions)}))

_ALWAYS = 0.03  # of the base peak
MOST = 0.25
_SHARE = 0.25  # of a phase's ions must differ at once for that to count as its bleed
_LARGEST_OVER_TYPICAL = 6.0


def allowance(difference: Floats, mz: Ints) -> Floats:
    """What background may add to each ion's tolerance. `difference` is shaped (pair, m/z).

    Bleed shows as a difference in many of a phase's ions at once. A look-alike that differs in a few of them
    gets no allowance.
    """
    allowed = np.zeros(difference.shape) + _ALWAYS * among(mz, EVERYWHERE)
    for ions in BLEED.values():
        columns, rank = among(mz, ions).nonzero()[0], int(_SHARE * len(ions))
        if len(columns) >= rank:
            typical = np.partition(difference[:, columns], -rank, axis=1)[:, -rank, None]
            allowed[:, columns] = np.maximum(
                allowed[:, columns], np.minimum(_LARGEST_OVER_TYPICAL * typical, MOST)
            )
    return allowed
