"""Signs that a peak's spectrum is not that of one compound, faithfully recorded."""

from collections.abc import Sequence

import numpy as np

from spectraseal.chromatography.ion_traces import PeakIons, ion_traces
from spectraseal.chromatography.peaks import Peak, find_peaks, smallest_signal
from spectraseal.chromatography.run import Run, saturation_warning
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Ints, Landmark

AGILENT_CEILING = 16383 * 8**3  # the most that a ChemStation file can hold; exports of it keep the value
# The rest are judgements, checked on the public runs.
FLAT_TOP = 0.995  # readings within this share of the run's highest are level with it
_FLAT_SCANS, _FLAT_SHARE = (
    3,
    0.25,
)  # a top is flat if it is level over this many scans and this share of the width
_VALLEY = 0.1  # of the height. If the signal stays above this up to the next peak, the two overlap
_MAJOR_ION = 0.05  # of the base peak, for an ion whose timing is checked
_ABOVE_THRESHOLD, _ABOVE_BACKGROUND = 10, 3  # times, for the same
_SHIFT = 0.15  # widths by which the ions of one compound may differ in time


def is_agilent_ceiling(abundance: float) -> bool:
    """Some exports round the ceiling up to the next power of two."""
    return FLAT_TOP * AGILENT_CEILING <= abundance <= 2**23


class PeakChecks:
    """The checks for the peaks of one run."""

    def __init__(self, run: Run, peaks: Sequence[Peak] | None = None) -> None:
        self._run = run
        self.landmarks = tuple(_landmark(run, peak) for peak in (find_peaks(run) if peaks is None else peaks))
        self._floor = smallest_signal(run)
        self._highest = float(run.abundance.max(initial=0))
        observed = (float(run.mz.min()), float(run.mz.max())) if run.mz.size else (0.0, 0.0)
        low, high = run.acquisition.scan_range or observed
        self._sweep = max(high - low, 1.0)

    def saturation(self, peak: Peak) -> str | None:
        """A warning if an ion was too large for the detector: it has a flat top, or the file marks it."""
        stated = saturation_warning(self._run.saturated_ions(peak.start, peak.end))
        return self._flat_top(peak) or next(iter(stated), None)

    def _flat_top(self, peak: Peak) -> str | None:
        run = self._run
        points = slice(run.offsets[peak.scans[0]], run.offsets[peak.scans[1] + 1])
        at_top = nominal_mz(run.mz[points][run.abundance[points] >= FLAT_TOP * self._highest])
        if run.relative or not at_top.size:
            return None
        ions, scans = np.unique(at_top, return_counts=True)
        flat = scans.max() >= max(_FLAT_SCANS, _FLAT_SHARE * (peak.core[1] - peak.core[0] + 1))
        if not flat and not is_agilent_ceiling(self._highest):
            return None
        return (
            f"The detector appears saturated in the peak at {peak.time:.3f} min: m/z {_listed(ions)} stops "
            f"at {self._highest:,.0f}, so ion ratios are distorted. Dilute the sample and run it again."
        )

    def coelution(self, peak: Peak, traces: PeakIons) -> str | None:
        """A warning if the peak may be two compounds: its ions are out of step, or the next peak overlaps it."""
        strays = self._ions_out_of_step(peak, traces)
        if strays.size:
            sign = f"m/z {_listed(strays)} did not rise and fall with the base peak"
        elif max(peak.valleys) > _VALLEY:
            side = "before" if peak.valleys[0] > peak.valleys[1] else "after"
            sign = f"the signal {side} it falls only to {max(peak.valleys):.0%} of its height"
        else:
            return None
        return (
            f"Possible co-elution in the peak at {peak.time:.3f} min: {sign}. The spectrum may be a "
            "mixture. Check the ion chromatograms, or improve the separation."
        )

    def _ions_out_of_step(self, peak: Peak, traces: PeakIons) -> Ints:
        """Major ions whose centre in time is further from the base peak's than scanning and noise explain."""
        margin = max(1, (peak.core[1] - peak.core[0] + 1) // 2)
        rows = slice(max(0, peak.core[0] - margin - peak.scans[0]), peak.core[1] + margin + 1 - peak.scans[0])
        net = np.maximum(traces.gross - traces.background, 0)[rows]
        heights = net.max(axis=0)
        least = max(_MAJOR_ION * heights.max(), _ABOVE_THRESHOLD * self._floor)
        major = (heights > least) & (heights > _ABOVE_BACKGROUND * traces.background.max(axis=0))
        ions, net, heights = traces.ions[major], net[:, major], heights[major]
        if len(ions) < 2:
            return np.empty(0, dtype=np.int64)
        centres = (net * np.arange(len(net))[:, None]).sum(axis=0) / net.sum(axis=0)
        base = int(np.argmax(heights))
        scans_a_minute = (peak.scans[1] - peak.scans[0]) / max(peak.end - peak.start, 1e-9)
        # A quadrupole reaches each mass at another moment of the scan, which alone shifts the centres.
        allowed = np.abs(ions - ions[base]) / self._sweep + _SHIFT * peak.width * scans_a_minute
        apart = np.abs(centres - centres[base]) > allowed
        strongest: Ints = ions[apart][np.argsort(-heights[apart], kind="stable")]
        return strongest


def _landmark(run: Run, peak: Peak) -> Landmark:
    """The landmark's base peak is the ion that rises most from the peak's start to its apex."""
    ions, traces = ion_traces(run, peak.scans[0], peak.apex_scan)
    return Landmark(peak.time, int(ions[np.argmax(traces[-1] - traces[0])]), peak.height)


def _listed(ions: Ints) -> str:
    return ", ".join(map(str, sorted(ions[:6].tolist()))) + (" and others" if len(ions) > 6 else "")
