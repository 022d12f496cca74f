"""Whether a retention time that was measured in one run holds in another.

A compound's time depends on the instrument and on the GC method: its column, gas flow and oven programme.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from spectraseal.spectra.acquisition import Acquisition, names_differ
from spectraseal.spectra.spectrum import Landmark, Spectrum

TimeScale = Literal[
    "other",  # the files name different instruments or methods
    "unknown",  # nothing in the files ties the two runs together
    "likely",  # the files agree in the instrument, the method or the day, but do not name all
    "same",  # they name the same instrument and method, or both runs hold a peak at the same time
]
_FROM_WEAKEST: tuple[TimeScale, ...] = ("other", "unknown", "likely", "same")

# What makes a peak of two runs the same peak, as an internal standard is. These are conventions.
_SAME_TIME = 0.005  # of its time: half of the usual retention window
_LIKE_HEIGHT = 3.0  # the factor within which its two heights agree
_LEAST_HEIGHT = 0.02  # of the run's largest peak
_OWN_PEAK = 0.1  # minutes from the reference's own time, within which a peak is no independent evidence


def time_scale(
    acquisition: Acquisition, landmarks: Sequence[Landmark], reference: Sequence[Spectrum]
) -> TimeScale:
    """How a run with those peaks stands to the runs of a reference. The least certain of them decides."""
    scales = (_time_scale(acquisition, landmarks, spectrum) for spectrum in reference)
    return min(scales, key=_FROM_WEAKEST.index)


def _time_scale(acquisition: Acquisition, landmarks: Sequence[Landmark], reference: Spectrum) -> TimeScale:
    theirs = reference.acquisition
    if names_differ(acquisition.instrument, theirs.instrument) or names_differ(
        acquisition.method, theirs.method
    ):
        return "other"
    named = [bool(acquisition.instrument and theirs.instrument), bool(acquisition.method and theirs.method)]
    if all(named) or shares_a_peak(landmarks, reference):
        return "same"
    return "likely" if any(named) or on_one_day(acquisition, theirs) else "unknown"


def on_one_day(first: Acquisition, second: Acquisition) -> bool:
    return bool(first.acquired and second.acquired) and "day" not in first.differences(second)


def shares_a_peak(landmarks: Sequence[Landmark], reference: Spectrum) -> bool:
    """Whether the reference's run has another sizeable peak that comes at the same time among `landmarks`.

    Its base peak must be that of no other sizeable peak, since two series of alkanes could agree by chance.
    """
    least = _LEAST_HEIGHT * max((peak.height for peak in reference.landmarks), default=0.0)
    sizeable = [peak for peak in reference.landmarks if peak.height >= least]
    with_base = Counter(peak.base_mz for peak in sizeable)
    own_time = reference.retention_time or 0.0
    unique = {
        peak.base_mz: peak
        for peak in sizeable
        if with_base[peak.base_mz] == 1 and abs(peak.time - own_time) > _OWN_PEAK
    }
    return any(
        abs(peak.time - twin.time) <= _SAME_TIME * twin.time
        and twin.height / _LIKE_HEIGHT <= peak.height <= twin.height * _LIKE_HEIGHT
        for peak in landmarks
        if (twin := unique.get(peak.base_mz))
    )
