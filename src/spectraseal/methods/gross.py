"""The guard against gross association: spectra that plainly differ are never indistinguishable.

A test that finds no difference may only lack the power to. The guard looks at the mean spectra alone, with no
noise in it, and can only withhold an association. It never excludes.
"""

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import Context, relative_mean
from spectraseal.methods.wording import mz_list
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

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
    found = np.zeros(among.shape, dtype=bool)
    found[rows, columns] = (cosine < LEAST_COSINE) | lacking.any(axis=-1)
    return found


def _measure(q: Floats, r: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    cosine = (q * r).sum(axis=-1) / (np.linalg.norm(q, axis=-1) * np.linalg.norm(r, axis=-1))
    larger = np.maximum(q, r)
    return cosine, (larger > MAJOR) & (larger > FOLD * np.minimum(q, r))
