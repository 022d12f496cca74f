"""The purity that is stated for CONSTRUCTED pairs of compounds that are too close to be separated."""

from collections import Counter
from collections.abc import Iterator, Sequence

from spectraseal.chromatography.components.finding import ONE_COMPOUND, find_components
from spectraseal.chromatography.components.purity import NO_SIGN
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Table
from spectraseal.validation.studies.overlaps.constructed import RealPeak, overlaps

# These are the project's own choices.
_SIZES = (0.5, 1.0)  # of the neighbour's height, so the true purity is a half or two thirds
_APART = (0.0, 0.1)  # widths
_UNLIKE, _ALIKE, _ALONE = (
    "Two compounds with different spectra",
    "Two compounds with nearly the same spectrum",
    "The same real peaks, with nothing added",
)
_BANDS = (f"Under {ONE_COMPOUND:.0%}", f"{ONE_COMPOUND:.0%} to {NO_SIGN:.0%}", "No mixture seen")


def purities(peaks: Sequence[RealPeak], seed: int) -> Iterator[tuple[str, str]]:
    """The row and the column of the table, for each merged pair and for each peak alone."""
    for overlap in overlaps(peaks, 1, seed, _SIZES, _APART):
        reach = overlap.neighbour.width * overlap.scan
        yield _ALIKE if overlap.alike else _UNLIKE, _band(overlap.build(), overlap.times[0], reach)
    for peak in peaks:
        yield _ALONE, _band(peak.run, peak.spectrum.retention_time or 0, peak.width * peak.run.scan_interval)


def _band(run: Run, time: float, reach: float) -> str:
    """The band of purity of the tallest component within `reach` minutes of `time`."""
    fits = [component.fit for component in find_components(run) if abs(component.time - time) <= reach]
    purity = max(fits, key=lambda fit: fit.height).purity if fits else 0.0
    return _BANDS[(purity >= ONE_COMPOUND) + (purity > NO_SIGN)]


def table(counts: Counter[tuple[str, str]]) -> Table:
    return Table(
        "CONSTRUCTED pairs of like height, under a tenth of a width apart: the purity of the tallest component.",
        ("", *_BANDS),
        tuple((row, *(str(counts[row, band]) for band in _BANDS)) for row in (_UNLIKE, _ALIKE, _ALONE)),
    )
