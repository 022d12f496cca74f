"""What the points of a run show of how it was scanned. Exports often call SIM and profile data a plain scan."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import Floats

_MIN_SCANS = 20
_MAX_SIM_IONS = 60
_REPEATED = 0.95  # the share of SIM scans that list the same ions as the scan before. A judgement
# Ions of water, air and the column's own coating. A scan with only these is an empty full scan, and is not SIM.
_BACKGROUND = (14, 16, 17, 18, 28, 29, 32, 40, 44, 73, 96, 133, 147, 191, 193, 207, 208, 209, 221, 281, 355)


def looks_like_profile(mz: Floats) -> bool:
    """Centroids may lie as close together as the points of a profile, but not in even steps."""
    steps = np.diff(mz)
    even = (steps[1:] > 0) & (steps[1:] < 0.26) & (np.abs(np.diff(steps)) <= 0.2 * steps[1:])
    return mz.size >= 50 and float(even.mean()) >= 0.6


def looks_like_sim(run: Run) -> bool:
    return not run.acquisition.scan_range and _lists_same_ions(run, 0, 1)


def interleaved_sim(run: Run) -> NDArray[np.bool_]:
    """Which scans are SIM, in a run that takes them in turn with full scans."""
    found = np.zeros(len(run), dtype=np.bool_)
    for period in (2, 3):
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
    is_scattered = most <= 4 or most < np.ptp(ions) / 2
    return bool(
        repeated >= _REPEATED * (len(lists) - 1)
        and is_scattered
        and not np.isin(ions.round(), _BACKGROUND).all()
    )
