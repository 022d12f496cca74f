"""The guard against gross association: spectra that plainly differ are never indistinguishable.

A test that finds no difference may only lack the power to. The guard looks at the mean spectra alone, with no
noise in it, and can only withhold an association. It never excludes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import Context, Fits, relative_mean
from spectraseal.methods.tolerance.background import EVERYWHERE
from spectraseal.methods.wording import mz_list
from spectraseal.model import Model
from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

Mask = NDArray[np.bool_]

# These three are conventions.
LEAST_COSINE = 0.8
MAJOR = 0.2  # of the base peak
FOLD = 5.0  # how many times smaller an ion may be on the other side
# In many amines one ion, such as m/z 58, is most of the signal, and only the small ions tell the compounds apart.
# These were chosen on the NIST standards, so that replicates of one compound pass.
DOMINANT = 1 / 3  # of a spectrum's signal, in its base peak
MINOR = 0.03  # of the base peak
_ABOVE_THRESHOLD = (
    2.0  # times the other side's smallest ion, so that an ion is not merely under its threshold
)


class GrossDifference(Model):
    cosine: float
    mz: tuple[int, ...]  # ions of one side that the other all but lacks
    text: str


class _Signs(NamedTuple):
    """For each pair of spectra. The masks mark ions that one side has and the other all but lacks."""

    cosine: Floats
    major: Mask
    minor: Mask

    @property
    def plain(self) -> Mask:
        return np.asarray((self.cosine < LEAST_COSINE) | self.major.any(axis=-1) | self.minor.any(axis=-1))


def gross_difference(questioned: Floats, reference: Floats, context: Context) -> GrossDifference | None:
    """Of two sides shaped (injection, m/z). None where they do not plainly differ."""
    sure = ~(_in_doubt(questioned, context.fits[0]) | _in_doubt(reference, context.fits[1]))
    signs = _signs(relative_mean(questioned), relative_mean(reference), context.mz, sure)
    if not signs.plain:
        return None
    if mz := context.mz[signs.major].tolist():
        sign = (
            f"{mz_list(mz)} {'is' if len(mz) == 1 else 'are'} over {MAJOR:.0%} of the base peak on one side, "
            f"and over {FOLD:g} times smaller on the other"
        )
    elif signs.cosine < LEAST_COSINE:
        sign = f"their cosine is {signs.cosine:.2f}, under {LEAST_COSINE:g}"
    else:
        mz = context.mz[signs.minor].tolist()
        sign = (
            f"beside the one ion that dominates both, each has ions over {MINOR:.0%} of the base peak that are "
            f"over {FOLD:g} times smaller in the other ({mz_list(mz)})"
        )
    return GrossDifference(
        cosine=round(float(signs.cosine), 6), mz=tuple(mz), text=f"The spectra plainly differ: {sign}."
    )


def plainly_differ(questioned: Floats, reference: Floats, context: Context, among: Mask) -> Mask:
    """Which of the pairs `among` two stacks of sides do."""
    rows, columns = np.nonzero(among)
    sure = ~(_in_doubt(questioned, context.fits[0])[rows] | _in_doubt(reference, context.fits[1])[columns])
    found = np.zeros(among.shape, dtype=bool)
    first, second = relative_mean(questioned)[rows], relative_mean(reference)[columns]
    found[rows, columns] = _signs(first, second, context.mz, sure).plain
    return found


def spectra_plainly_differ(first: Floats, second: Floats, mz: Ints) -> bool:
    """For two binned spectra, none of whose ions is in doubt."""
    sure = np.ones(len(mz), dtype=np.bool_)
    return bool(_signs(first / first.max(), second / second.max(), mz, sure).plain)


def _in_doubt(side: Floats, fits: Fits | None) -> Mask:
    """The ions that a fit found shared with a neighbour or dropping out. They count in the cosine alone."""
    doubt = np.zeros(side.shape, dtype=np.int64) if fits is None else fits.doubt.reshape(side.shape)
    return np.asarray((doubt & int(Doubt.SHARED | Doubt.DROPPED) > 0).any(axis=-2))


def _signs(first: Floats, second: Floats, mz: Ints, sure: Mask) -> _Signs:
    """The spectra are shares of their base peaks."""
    lengths = np.sqrt((first * first).sum(axis=-1) * (second * second).sum(axis=-1))
    larger = np.maximum(first, second)
    apart = sure & (larger > FOLD * np.minimum(first, second))
    major = apart & (larger > MAJOR)
    # Background or a co-eluting compound adds small ions to one side alone, so each side must have its own.
    dominated = DOMINANT * np.maximum(first.sum(axis=-1), second.sum(axis=-1)) < 1
    minor = apart & (larger > MINOR) & dominated[..., None]
    if minor.any():
        minor &= ~among(mz, EVERYWHERE)
        ours, theirs = minor & _minor_surplus(first, second), minor & _minor_surplus(second, first)
        minor = (ours | theirs) & (ours.any(axis=-1) & theirs.any(axis=-1))[..., None]
    return _Signs((first * second).sum(axis=-1) / lengths, major, minor)


def _minor_surplus(side: Floats, other: Floats) -> Mask:
    smallest = np.where(other > 0, other, 1.0).min(axis=-1, keepdims=True)
    return np.asarray((side > MINOR) & (side > FOLD * other) & (side > _ABOVE_THRESHOLD * smallest))
