"""Which peak a typed retention time means.

A typed time is seldom exact. It may be rounded, or copied from last week's run, and a drug elutes later when
there is more of it. So the nearest peak may be an impurity or column bleed beside the compound that was meant.
Where two peaks could be meant, nothing is chosen, and the error lists them with a time that names each exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spectraseal.errors import InputError

# These are judgements, not fitted values. Peaks within a factor of 3 are of like size, and equal amounts of
# different drugs give peaks within a factor of about 10.
_LARGER, _FAR_LARGER = 3.0, 10.0
_CLEARLY_NEARER = 2.0  # a peak of like size is ruled out if it is this many times as far from the time
_APEX_SHARE = 0.25  # of a peak's width to each side of its apex, where it is still above 84% of its height
_WIDER_SEARCH = 2.0  # windows, within which a far larger peak is noticed when the time fits no peak well
_MOST_LISTED = 6
# How far, in minutes, a typed time may be from a listed time and still be taken for it. Each is half of the last
# decimal, and a little more for floating-point error.
_SAME_TO_THREE_DECIMALS, _SAME_TO_FOUR_DECIMALS = 0.00051, 0.000051


class PeakInDoubtError(InputError):
    """More than one peak could be meant."""


@dataclass(frozen=True, slots=True)
class Candidate:
    """A peak that might be meant. Times are in minutes."""

    time: float  # of the apex
    front: float  # where it rises through half its height
    back: float  # and where it falls through it
    height: float  # of all its ions
    main_ions: tuple[int, ...]
    bleed: bool


@dataclass(frozen=True, slots=True)
class _TypedTime:
    minutes: float
    scan: float  # the minutes from one scan to the next

    @property
    def is_precise(self) -> bool:
        """A time with three decimals was probably read from this very run."""
        return not _has_two_decimals(self.minutes)

    def gap(self, peak: Candidate) -> float:
        return abs(peak.time - self.minutes)

    def names(self, peak: Candidate) -> bool:
        """Whether it is the peak's own time, to the three decimals that a list of peaks prints.

        A rounded time agrees with that by chance now and then, so for bleed it must agree to four.
        """
        return self.gap(peak) <= (
            _SAME_TO_FOUR_DECIMALS if peak.bleed and not self.is_precise else _SAME_TO_THREE_DECIMALS
        )

    def may_mean_the_larger(self, large: Candidate, small: Candidate) -> bool:
        """A data system lists only the large peak, by the scan at its top. A trace under it may share that time."""
        is_as_listed = self.minutes == round(self.minutes, 3)
        return (
            is_as_listed
            and large.height >= _FAR_LARGER * small.height
            and self.is_at_apex(large)
            and not large.bleed
        )

    def is_rounded_from(self, peak: Candidate) -> bool:
        return self.minutes == round(peak.time, 3)

    def is_at_apex(self, peak: Candidate) -> bool:
        rounding = 0 if self.is_precise else 0.005
        return self.gap(peak) <= max(self.scan, _APEX_SHARE * (peak.back - peak.front), rounding)

    def is_on(self, peak: Candidate) -> bool:
        return peak.front - self.scan / 2 <= self.minutes <= peak.back + self.scan / 2 or self.is_at_apex(
            peak
        )


def search_reach(window: float) -> float:
    """The minutes from the typed time within which `choose_peak` must be told of every peak."""
    return _WIDER_SEARCH * window


def choose_peak(
    peaks: Sequence[Candidate], time: float, window: float, scan: float
) -> tuple[Candidate, tuple[str, ...]] | None:
    """The peak that `time` means, with warnings about the choice. None if no peak is within `window` minutes.

    `scan` is the minutes from one scan to the next. Raises PeakInDoubtError if several peaks could be meant.
    """
    typed = _TypedTime(time, scan)
    near = [peak for peak in peaks if typed.gap(peak) <= window + 1e-9 or peak.front <= time <= peak.back]
    if not near:
        return None
    chosen = min(near, key=typed.gap)
    if typed.names(chosen) and not any(typed.may_mean_the_larger(peak, chosen) for peak in near):
        # Two components can have the same time to as many decimals as were typed, and then the larger is meant.
        chosen = max(filter(typed.is_rounded_from, near), key=lambda peak: peak.height, default=chosen)
    else:
        likely = [peak for peak in near if not any(_yields(typed, peak, other) for other in near)]
        chosen = min(likely, key=typed.gap)
        rivals = [peak for peak in likely if peak is not chosen and _is_rival(typed, peak, chosen)]
        if chosen.bleed or not typed.is_on(chosen):
            rivals += [
                peak
                for peak in peaks
                if peak not in near
                and typed.gap(peak) <= search_reach(window)
                and peak.height >= _FAR_LARGER * chosen.height
            ]
        if rivals:
            raise PeakInDoubtError(
                f"{time:g} min could mean more than one peak: {list_candidates([chosen, *rivals])}. "
                "Give the time of the right peak exactly as it is written here."
            )
    return chosen, tuple(_warnings(typed, chosen, near))


def _yields(typed: _TypedTime, small: Candidate, large: Candidate) -> bool:
    """Whether the large peak is plainly the one that was meant, of these two."""
    if small.bleed and not large.bleed and large.height > small.height:
        return typed.is_on(large) or not (typed.is_precise and typed.is_at_apex(small))
    if large.height < _LARGER * small.height or not typed.is_on(large) or large.bleed > small.bleed:
        return False
    return typed.is_at_apex(large) or not typed.is_at_apex(small)


def _is_rival(typed: _TypedTime, other: Candidate, nearest: Candidate) -> bool:
    """Whether a peak that is further from the typed time could be the one that was meant."""
    size = other.height / nearest.height
    if other.bleed and not nearest.bleed:
        return False
    if size >= 1 / _LARGER and typed.gap(other) < _CLEARLY_NEARER * typed.gap(nearest):
        return True
    if size >= _LARGER and (typed.is_on(other) or not typed.is_on(nearest)):
        return True
    read_from_this_run = typed.is_precise and typed.is_at_apex(nearest) and not nearest.bleed
    return size >= _FAR_LARGER and not read_from_this_run


def _warnings(typed: _TypedTime, chosen: Candidate, near: Sequence[Candidate]) -> Iterator[str]:
    if typed.minutes == chosen.time and round(typed.minutes, 4) != typed.minutes:
        return  # The program found this time itself, and nobody typed it.
    nearest, largest = min(near, key=typed.gap), max(near, key=lambda peak: peak.height)
    if largest.height > chosen.height * (_LARGER if typed.is_at_apex(chosen) else 1):
        yield (
            f"The peak taken for {typed.minutes:g} min is at {chosen.time:.3f} min, but a larger one is close by, "
            f"at {_exact(largest, near)} min. If the larger peak was meant, give its time."
        )
    elif nearest is not chosen and not nearest.bleed:
        yield (
            f"The peak taken for {typed.minutes:g} min is the large one at {chosen.time:.3f} min. If the small "
            f"peak at {_exact(nearest, near)} min was meant, give its time."
        )
    if chosen.bleed:
        yield f"The peak at {chosen.time:.3f} min has the spectrum of column or septum bleed. Check the time."


def list_candidates(peaks: Sequence[Candidate]) -> str:
    """For example "1.750 min (m/z 84, 56, 55; the largest); 1.793 min (m/z 85, 57, 56; 2% of the largest)"."""
    by_size = sorted(peaks, key=lambda peak: -peak.height)[:_MOST_LISTED]

    def described(peak: Candidate) -> str:
        share = 100 * peak.height / by_size[0].height
        size = "the largest" if peak is by_size[0] else f"{share:.{0 if share >= 1 else 2}f}% of the largest"
        ions = ", ".join(map(str, peak.main_ions))
        return f"{_exact(peak, peaks)} min (m/z {ions}; {size}{'; bleed' if peak.bleed else ''})"

    return "; ".join(map(described, sorted(by_size, key=lambda peak: peak.time)))


def _has_two_decimals(minutes: float) -> bool:
    return abs(minutes - round(minutes, 2)) < 1e-9


def _exact(peak: Candidate, others: Sequence[Candidate]) -> str:
    """A time that names this peak when it is typed.

    Three decimals usually do. But 5.100 is read as the rounded 5.1, and three decimals at the top of a far larger peak
    are read as that peak's. Such a time is given with more decimals.
    """
    listed = round(peak.time, 3)
    is_under_larger = any(
        other.height >= _FAR_LARGER * peak.height and abs(other.time - listed) <= other.back - other.front
        for other in others
    )
    if is_under_larger:
        return f"{peak.time:.{next((count for count in (4, 5) if round(peak.time, count) != listed), 6)}f}"
    return f"{peak.time:.{4 if _has_two_decimals(listed) else 3}f}"
