"""The guard against gross association: spectra that plainly differ are never indistinguishable.

A test that finds no difference may only lack the power to. The guard looks at the mean spectra alone, with no
noise in it, and can only withhold an association. It never excludes.
"""

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import Context, Fits, relative_mean
from spectraseal.methods.wording import mz_list
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Doubt, Floats

LEAST_COSINE = 0.8
MAJOR = 0.2  # of the base peak
FOLD = 5.0  # how many times smaller a major ion may be on the other side


class GrossDifference(Model):
    cosine: float
    mz: tuple[int, ...]  # major ions of one side that the other all but lacks
    text: str


def gross_difference(questioned: Floats, reference: Floats, context: Context) -> GrossDifference | None:
    """Of two sides shaped (injection, m/z). None where they do not plainly differ."""
    cosine, lacking = _measure(relative_mean(questioned), relative_mean(reference))
    lacking &= ~(_in_doubt(questioned, context.fits[0]) | _in_doubt(reference, context.fits[1]))
    mz = context.mz[lacking].tolist()
    if mz:
        sign = (
            f"{mz_list(mz)} {'is' if len(mz) == 1 else 'are'} over {MAJOR:.0%} of the base peak on one side, "
            f"and over {FOLD:g} times smaller on the other"
        )
    elif cosine < LEAST_COSINE:
        sign = f"their cosine is {cosine:.2f}, under {LEAST_COSINE:g}"
    else:
        return None
    return GrossDifference(
        cosine=round(float(cosine), 6), mz=tuple(mz), text=f"The spectra plainly differ: {sign}."
    )


def plainly_differ(
    questioned: Floats, reference: Floats, context: Context, among: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Which of the pairs `among` two stacks of sides do."""
    rows, columns = np.nonzero(among)
    cosine, lacking = _measure(relative_mean(questioned)[rows], relative_mean(reference)[columns])
    lacking &= ~(
        _in_doubt(questioned, context.fits[0])[rows] | _in_doubt(reference, context.fits[1])[columns]
    )
    found = np.zeros(among.shape, dtype=bool)
    found[rows, columns] = (cosine < LEAST_COSINE) | lacking.any(axis=-1)
    return found


def _in_doubt(side: Floats, fits: Fits | None) -> NDArray[np.bool_]:
    """The ions that a fit found shared with a neighbour or dropping out. They count in the cosine alone."""
    doubt = np.zeros(side.shape, dtype=np.int64) if fits is None else fits.doubt.reshape(side.shape)
    return np.asarray((doubt & int(Doubt.SHARED | Doubt.DROPPED) > 0).any(axis=-2))


def _measure(q: Floats, r: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    cosine = (q * r).sum(axis=-1) / (np.linalg.norm(q, axis=-1) * np.linalg.norm(r, axis=-1))
    larger = np.maximum(q, r)
    return cosine, (larger > MAJOR) & (larger > FOLD * np.minimum(q, r))
