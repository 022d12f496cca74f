"""Work out from a run's data how it was scanned, since exported files often state this wrongly.

A full scan measures every mass in a range, and stores one "centroid" for each ion. Selected-ion monitoring (SIM)
measures only a few masses. Profile data store many points across each ion's peak. Only full scans can be compared.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import Floats

# The numbers in this module are the project's own choices.
_MIN_SCANS = 20  # fewer scans are too few to show a pattern
_MAX_SIM_IONS = 60
_ALWAYS_SCATTERED = 4  # a list of up to this many ions counts as scattered, however close they are
_REPEATED = 0.95  # in SIM, this share of the scans list the same ions as the scan before
_SIM_PERIODS = (2, 3)  # where SIM and full scans alternate, a full scan comes once in this many
# Profile data have at least this many points, and this share of their steps in m/z are small and even.
_PROFILE_POINTS, _EVEN_SHARE = 50, 0.6
# A step is small under this many units of m/z, and even if it is within this share of the step before.
_SMALL_STEP, _EVEN_WITHIN = 0.26, 0.2
# Ions of water, air and the column's own coating. A scan with only these is an empty full scan, and is not SIM.
_BACKGROUND = (14, 16, 17, 18, 28, 29, 32, 40, 44, 73, 96, 133, 147, 191, 193, 207, 208, 209, 221, 281, 355)


def looks_like_profile(mz: Floats) -> bool:
    """Centroids may lie as close together as the points of a profile, but not in even steps."""
    steps = np.diff(mz)
    even = (steps[1:] > 0) & (steps[1:] < _SMALL_STEP) & (np.abs(np.diff(steps)) <= _EVEN_WITHIN * steps[1:])
    return mz.size >= _PROFILE_POINTS and float(even.mean()) >= _EVEN_SHARE


def looks_like_sim(run: Run) -> bool:
    return not run.acquisition.scan_range and _lists_same_ions(run, 0, 1)


def interleaved_sim(run: Run) -> NDArray[np.bool_]:
    """Which scans are SIM, in a run that takes them in turn with full scans."""
    found = np.zeros(len(run), dtype=np.bool_)
    for period in _SIM_PERIODS:
        phases = [phase for phase in range(period) if _lists_same_ions(run, phase, period)]
        if len(phases) == period - 1 and not _lists_same_ions(run, 0, 1):
            found[np.isin(np.arange(len(run)) % period, phases)] = True
            break
    return found


def _lists_same_ions(run: Run, first: int, step: int) -> bool:
    """The mark of SIM is a short list of scattered m/z that hardly ever changes."""
    starts, ends = run.offsets[:-1][first::step], run.offsets[1:][first::step]
    if len(starts) < _MIN_SCANS or not 0 < (most := (ends - starts).max()) <= _MAX_SIM_IONS:
        return False
    if np.mean(np.diff(ends - starts) == 0) < _REPEATED:  # lists of other lengths cannot be the same
        return False
    lists = [run.mz[start:end] for start, end in zip(starts, ends, strict=True)]
    repeated = sum(
        bool(earlier) and earlier == later for earlier, later in pairwise(mz.tobytes() for mz in lists)
    )
    ions = np.concatenate(lists)
    is_scattered = most <= _ALWAYS_SCATTERED or most < np.ptp(ions) / 2
    return bool(
        repeated >= _REPEATED * (len(lists) - 1)
        and is_scattered
        and not np.isin(ions.round(), _BACKGROUND).all()
    )
