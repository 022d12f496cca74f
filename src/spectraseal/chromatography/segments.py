"""The scan range of a run, where the method changes it part-way through."""

from collections.abc import Sequence
from typing import NamedTuple


class Segment(NamedTuple):
    """The scans from `start` until the next segment."""

    start: float  # minutes
    scan_range: tuple[float, float]


def range_between(segments: Sequence[Segment], start: float, end: float) -> tuple[float, float]:
    """The m/z that every scan from `start` to `end` minutes covered. The low end is above the high if none was."""
    begun = max((place for place, segment in enumerate(segments) if segment.start <= start), default=0)
    later = (segment for segment in segments[begun + 1 :] if segment.start <= end)
    lows, highs = zip(*(segment.scan_range for segment in (segments[begun], *later)), strict=True)
    return max(lows), min(highs)
