"""A run's peaks as a chemist lists them, with what each one's spectrum shows."""

from dataclasses import dataclass

from spectraseal.chromatography.extraction import Extraction, extract_peak
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import find_peaks
from spectraseal.chromatography.retention_index import Ladder
from spectraseal.chromatography.run import Run


@dataclass(frozen=True, slots=True)
class ListedPeak:
    """Times are in minutes, and the area is in abundance × seconds."""

    retention_time: float
    start: float
    end: float
    width: float  # at half height
    scan: int  # of the apex, counted from 1
    height: float
    area: float
    area_percent: float  # of all the run's peaks
    signal_to_noise: float
    base_mz: float | None
    retention_index: float | None
    saturated: bool
    coelution: bool
    warnings: tuple[str, ...]


def list_peaks(run: Run, ladder: Ladder | None = None) -> list[ListedPeak]:
    peaks = find_peaks(run)
    checks = PeakChecks(run, peaks)
    total = sum(peak.area for peak in peaks)
    listed = []
    for peak in peaks:
        spectrum, saturation = extract_peak(run, peak, Extraction(), checks=checks), checks.saturation(peak)
        listed.append(
            ListedPeak(
                retention_time=peak.time,
                start=peak.start,
                end=peak.end,
                width=peak.width,
                scan=peak.apex_scan + 1,
                height=peak.height,
                area=peak.area,
                area_percent=100 * peak.area / total if total else 0.0,
                signal_to_noise=peak.signal_to_noise,
                base_mz=spectrum.base_mz,
                retention_index=ladder.index(peak.time) if ladder else None,
                saturated=saturation is not None,
                coelution=any(text != saturation for text in spectrum.warnings),
                warnings=spectrum.warnings,
            )
        )
    return listed
