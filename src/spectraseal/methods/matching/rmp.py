"""The random-match probability (RMP) of Bodnar Willard 2014, which takes ions to occur independently."""

import math

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.methods.base import Context, MzList
from spectraseal.methods.matching.frequency import PRESENT, FrequencyTable
from spectraseal.model import Model
from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Floats

CAVEAT = (
    "The random-match probability is not an error rate. It assumes that ions occur independently, and they "
    "do not, so it can understate the chance of a coincidental match by many orders of magnitude."
)


class RmpParameters(Model):
    # Column bleed and the tuning compound.
    background_mz: MzList = (69, 73, 147, 207, 219, 221, 281, 295, 355, 429, 502)
    background_limit: float = Field(default=5.0, ge=0, le=100)  # percent of the base peak


class Rmp(Model):
    """Every compared m/z is in exactly one of present, absent, one_sided, background and uncovered."""

    log10: float
    log10_dependent: float | None = None  # for the same ions, by the table's model of their dependence
    table: str  # its name
    total: int  # spectra behind the table
    present: tuple[int, ...]  # in both: each gives N/T
    absent: tuple[int, ...]  # from both: each gives 1 - N/T
    one_sided: tuple[int, ...]  # left out, as are the next two
    background: tuple[int, ...]
    uncovered: tuple[int, ...]  # not in the table
    clamped: tuple[int, ...]  # used, with N moved into 1..T-1


def present_ions(mean: Floats, threshold: float | None) -> NDArray[np.bool_]:
    """Ions above 1% of the base peak, and above the instrument threshold where the spectrum has counts."""
    floor = np.maximum(PRESENT * mean.max(axis=-1, keepdims=True) * (1 + 1e-12), threshold or 0.0)
    return np.asarray(mean > floor)


def random_match_probability(
    questioned: Floats, reference: Floats, table: FrequencyTable, parameters: RmpParameters, context: Context
) -> Rmp | None:
    """From the two sides' mean spectra. None where the table covers no ion that both sides have."""
    mz = context.mz
    first = present_ions(questioned, context.threshold if context.questioned_has_counts else None)
    second = present_ions(reference, context.threshold if context.reference_has_counts else None)
    smaller = 100 * np.minimum(questioned / questioned.max(), reference / reference.max())
    counts = table.counts_at(mz)
    covered = counts >= 0
    background = covered & among(mz, parameters.background_mz) & (smaller < parameters.background_limit)
    usable = covered & ~background
    present, absent = usable & first & second, usable & ~first & ~second
    if not present.any():
        return None
    clamped = np.clip(counts, 1, table.total - 1)
    factors = np.concatenate([clamped[present], table.total - clamped[absent]]) / table.total
    model = table.dependence
    return Rmp(
        log10=math.fsum(np.log10(factors).tolist()),
        log10_dependent=None if model is None else model.log10_probability(mz[present], mz[absent]),
        table=table.name,
        total=table.total,
        present=mz[present].tolist(),
        absent=mz[absent].tolist(),
        one_sided=mz[usable & (first != second)].tolist(),
        background=mz[background].tolist(),
        uncovered=mz[~covered].tolist(),
        clamped=mz[(present | absent) & (clamped != counts)].tolist(),
    )


def format_rmp(log10: float) -> str:
    """Such as "3.2e-41", also for values too small for a float."""
    exponent = math.floor(log10)
    digits = round(10 ** (log10 - exponent), 1)
    return f"1.0e{exponent + 1}" if digits >= 10 else f"{digits:.1f}e{exponent}"
