"""Propose the internal standard: it is added to every vial, so it is the large peak that the blanks share."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.checks.checking import take_in_hand
from spectraseal.casework.sequences.checks.folder import read_folder
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.run import Run
from spectraseal.methods.retention import InternalStandard
from spectraseal.progress import Progress, silent
from spectraseal.spectra.nominal import nominal_mz

# These are choices. The manager sees the proposal, and confirms it by naming the compound.
_MOST_RUNS = 5  # how many blanks, and how many other runs, are examined: enough to outvote a bad injection
_LEAST_SIGNAL_TO_NOISE = 100  # an internal standard is added at a level far above the noise
# In a sample or a standard, a candidate must reach this share of its height in the blanks. It must also reach
# this share of the height of the largest candidate.
_LEAST_SHARE = 0.2


def shared_peaks(
    folder: Path, worklist: Path | None = None, progress: Progress = silent
) -> list[InternalStandard]:
    """Find the large peaks that are in most of a sequence's blanks and most of its other runs, largest first.

    A peak that is only in the blanks, or that is column bleed, is not a candidate.
    """
    intake = Intake()
    if worklist:
        injections = take_in_hand(folder, worklist, intake, intake.reader(), progress=progress).injections
    else:
        injections = read_folder(folder, (), intake, intake.reader(), progress=progress)
    blanks: list[Run] = []
    others: list[Run] = []
    for injection in injections:
        role = injection.role if worklist else injection.stated_role
        if injection.run is not None:
            (blanks if role == "blank" else others).append(injection.run)
    in_blanks, in_others = _peaks_of_some(blanks), _peaks_of_some(others)
    found: list[tuple[float, InternalStandard]] = []
    for peak in sorted((peak for peaks in in_blanks for peak in peaks), key=lambda peak: -peak.fit.height):
        marker = InternalStandard(time=peak.time, base_mz=_base_mz(peak))
        if any(_is_at(peak, earlier) for _, earlier in found):
            continue
        same = _in_each(in_blanks, marker)
        height = median(match.fit.height for match in same)
        elsewhere = [
            match for match in _in_each(in_others, marker) if match.fit.height >= _LEAST_SHARE * height
        ]
        if 2 * len(same) > len(in_blanks) and 2 * len(elsewhere) >= len(in_others):
            time = round(median(match.time for match in same), 2)
            found.append((height, InternalStandard(time=time, base_mz=marker.base_mz)))
    found.sort(key=lambda candidate: -candidate[0])
    return [marker for height, marker in found if height >= _LEAST_SHARE * found[0][0]]


def _peaks_of_some(runs: Sequence[Run]) -> list[list[Component]]:
    spread = runs[:: max(1, len(runs) // _MOST_RUNS)][:_MOST_RUNS]
    return [
        [
            peak
            for peak in find_components(run)
            if not peak.bleed and peak.fit.signal_to_noise >= _LEAST_SIGNAL_TO_NOISE
        ]
        for run in spread
    ]


def _base_mz(peak: Component) -> int:
    return int(nominal_mz(peak.spectrum.mz)[peak.spectrum.abundance.argmax()])


def _is_at(peak: Component, marker: InternalStandard) -> bool:
    return abs(peak.time - marker.time) <= marker.window and _base_mz(peak) == marker.base_mz


def _in_each(runs: Sequence[Sequence[Component]], marker: InternalStandard) -> list[Component]:
    """From each run that has a peak at the marker's time and base m/z, take the largest such peak."""
    matches = ([peak for peak in peaks if _is_at(peak, marker)] for peaks in runs)
    return [max(peaks, key=lambda peak: peak.fit.height) for peaks in matches if peaks]
