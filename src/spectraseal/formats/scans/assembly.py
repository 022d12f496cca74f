"""What the readers of whole runs share: checking the scans, and deciding which of them form the run."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.chromatography.segments import Segment
from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile
from spectraseal.formats.scans.modes import interleaved_sim, looks_like_profile, looks_like_sim
from spectraseal.formats.text.header import TANDEM
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.similarity.table import offsets_of
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

CEILING = 16383 * 8**3  # the largest abundance that a ChemStation file can hold
SATURATED = "Saturated m/z"  # the field in which a reader lists the ions that the file marks as saturated

# These numbers are the project's own choices.
MIN_RUN_SCANS = 10  # fewer scans show no chromatogram, and are read as separate spectra
MAX_MINUTES = 1e6
# A method changes its scan range only a few times, or once in this many scans.
_FEW_RANGES, _SCANS_A_RANGE = 3, 100
_SAME_MZ = 1e-3  # a stated range this close to a scan's lowest and highest ion merely repeats them
# A limit on compressed data: it may unpack to this many peaks for each byte of the file, plus MAX_PEAKS.
_POINTS_A_BYTE = 10
_PROFILE = "The points trace the shape of each peak, so this is taken to be profile data."


def damaged(place: str, cause: str) -> InputError:
    return InputError(
        f"{place}: {cause}. The file may be cut short, or written in a way that is not known here. Copy or "
        "export it again."
    )


def at_ceiling(abundance: Floats) -> NDArray[np.bool_]:
    """Which abundances are the highest that an Agilent detector reports, and so may be too low. Exports keep these."""
    return (abundance >= CEILING) & (abundance <= 2**23)


def saturated_mz(field: str) -> list[float]:
    return [float(mz) for mz in re.findall(r"[0-9]{1,6}(?:\.[0-9]+)?", field)]


def chromatogram_only(name: str) -> InputError:
    return InputError(
        f"{name}: contains only a chromatogram, and no mass spectra. Export the run again with its spectra, "
        "as ANDI-MS netCDF or mzML."
    )


class LazySpectra(Sequence[Spectrum]):
    """Spectra that are made when they are asked for."""

    def __init__(self, count: int, make: Callable[[int], Spectrum]) -> None:
        self._positions, self._make = range(count), make

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, index: int) -> Spectrum: ...
    @overload
    def __getitem__(self, index: slice) -> list[Spectrum]: ...
    def __getitem__(self, index: int | slice) -> Spectrum | list[Spectrum]:
        if isinstance(index, slice):
            return [self._make(position) for position in self._positions[index]]
        return self._make(self._positions[index])


def check_points(mz: Floats, abundance: Floats, place_of: Callable[[int], str]) -> None:
    """Refuse the first value that cannot be right. `place_of` names the place of a point."""
    for values, what, limit in ((mz, "m/z", limits.MAX_MZ), (abundance, "abundance", limits.MAX_ABUNDANCE)):
        if not values.size or (values.min() >= 0 and values.max() <= limit):
            continue
        point = int(np.argmin((values >= 0) & (values <= limit)))
        value = values[point]
        cause = "negative" if value < 0 else f"above the limit of {limit:g}"
        raise InputError(
            f"{place_of(point)}: the {what} {value:g} is {cause if np.isfinite(value) else 'not a finite number'}. "
            "Export the data again, without processing such as background subtraction."
        )
    if not mz.all():
        for point in np.flatnonzero((mz == 0) & (abundance > 0))[:1].tolist():
            raise damaged(place_of(point), "an ion has m/z 0")


def run_document(
    format_name: str, name: str, run: Run, warnings: Sequence[str] = (), *, mode_is_known: bool = False
) -> Document:
    """Check a run whose scans are all of one kind, and make its document."""

    def place_of(point: int) -> str:
        return f"{name}, scan {np.searchsorted(run.offsets, point, side='right')}"

    check_points(run.mz, run.abundance, place_of)
    if not run.mz.size:
        raise chromatogram_only(name)
    for scan in np.flatnonzero(~(np.abs(run.times) <= MAX_MINUTES))[:1].tolist():
        raise damaged(f"{name}, scan {scan + 1}", f"its time, {run.times[scan]:g} min, is impossible")
    counts = np.diff(run.offsets)
    if (untimed := _never_taken(run.times, counts)).any():
        run = replace(run, times=run.times[~untimed], offsets=offsets_of(counts[~untimed]))
        warnings = (*warnings, _left_out(untimed))
    run, found = _checked_against_data(run, mode_is_known)
    if len(run) < MIN_RUN_SCANS or run.times[0] == run.times[-1]:
        return Document(format_name, LazySpectra(len(run), run.scan), None, (*warnings, *found))
    for scan in np.flatnonzero(np.diff(run.times) < 0)[:1].tolist():
        raise damaged(f"{name}, scan {scan + 2}", "its time is earlier than that of the scan before it")
    full = run if mode_is_known else _without_sim(run, found)
    return Document(format_name, LazySpectra(len(run), run.scan), full, (*warnings, *found))


def _never_taken(times: Floats, counts: Ints) -> NDArray[np.bool_]:
    """Scans with no peaks at time 0, which some programs write in place of scans that were never taken.

    A run may truly begin at 0 with an empty scan, if the next scan follows at the usual interval.
    """
    untimed: NDArray[np.bool_] = (times == 0) & (counts == 0)
    others = times[~untimed]
    if len(others) < MIN_RUN_SCANS or others.min() == others.max():
        return np.zeros_like(untimed)
    if untimed[0] and untimed.sum() == 1 and others[0] <= 2 * np.median(np.diff(others)):
        untimed[0] = False
    return untimed


def _left_out(untimed: NDArray[np.bool_]) -> str:
    return (
        f"{untimed.sum():,} of the {len(untimed):,} scans are empty and have the time 0, and were left out."
    )


def _checked_against_data(run: Run, mode_is_known: bool) -> tuple[Run, list[str]]:
    """Correct whatever the run's own data show its header to have wrong, and warn of each correction."""
    acquisition, warnings = run.acquisition, []
    seen = run.mz if run.abundance.all() else run.mz[run.abundance > 0]
    if acquisition.scan_range and seen.size:
        low, high = acquisition.scan_range
        if seen.min() < low - 1 or seen.max() > high + 1:
            warnings.append(
                f"The stated scan range, m/z {low:g}-{high:g}, was set aside, because the run contains ions from "
                f"{seen.min():g} to {seen.max():g}."
            )
            acquisition = replace(acquisition, scan_range=None)
    if not mode_is_known and acquisition.mode in (None, "scan") and looks_like_sim(run):
        warnings.append("Scan after scan lists the same few ions, so the run is taken to be SIM data.")
        acquisition = replace(acquisition, mode="sim", scan_range=None)
    if acquisition.mode in (None, "scan") and looks_like_profile(
        run.scan(int(np.diff(run.offsets).argmax())).mz
    ):
        warnings.append(_PROFILE)
        acquisition = replace(acquisition, mode="profile")
    filled = run.offsets[:-1][np.diff(run.offsets) > 0]
    bases = np.maximum.reduceat(run.abundance, filled) if len(filled) >= MIN_RUN_SCANS else None
    scaled = bases is not None and bases.min() > 0 and bases.min() == bases.max()
    if scaled and not run.relative:
        warnings.append("Every scan has the same base peak abundance, so the scans are scaled, not counts.")
    run = replace(run, acquisition=acquisition, relative=True if scaled else run.relative)
    return _with_clipping(run), warnings


def _with_clipping(run: Run) -> Run:
    if run.relative or not at_ceiling(run.abundance.max(initial=0)):
        return run
    points = np.flatnonzero(at_ceiling(run.abundance))
    times = run.times[np.searchsorted(run.offsets, points, side="right") - 1]
    clipped = zip(times.tolist(), run.mz[points].tolist(), strict=True)
    return replace(run, saturated=tuple(sorted({*run.saturated, *clipped})))


def _without_sim(run: Run, warnings: list[str]) -> Run:
    """The run without any SIM scans that alternate with its full scans. They would spoil the chromatogram."""
    is_sim = interleaved_sim(run)
    if run.acquisition.mode not in (None, "scan") or not is_sim.any():
        return run
    warnings.append(
        f"{is_sim.sum():,} of the {len(run):,} scans list the same few ions in turn with full scans, and are taken "
        "to be SIM. Peaks are found and extracted without them."
    )
    counts = np.diff(run.offsets)
    points = np.repeat(~is_sim, counts)
    return replace(
        run,
        times=run.times[~is_sim],
        offsets=offsets_of(counts[~is_sim]),
        mz=run.mz[points],
        abundance=run.abundance[points],
    )


@dataclass(slots=True)
class ScanList:
    """Gathers the spectra of a file that describes each one separately."""

    file: RawFile
    spectra: list[Spectrum]
    points: int = 0

    def reserve(self, count: int, place: str) -> None:
        """Call with a spectrum's stated size before unpacking it."""
        self.points += count
        limits.require_within(count, limits.MAX_PEAKS, "peaks in one spectrum", place)
        most = min(limits.MAX_POINTS, limits.MAX_PEAKS + _POINTS_A_BYTE * len(self.file.data))
        limits.require_within(self.points, most, "peaks for a file of this size", place)

    def add(self, spectrum: Spectrum, place: str) -> None:
        """Check a spectrum, whose peaks may be in any order, and keep it."""
        limits.require_within(len(self.spectra) + 1, limits.MAX_SPECTRA, "spectra", self.file.name)
        mz, abundance = spectrum.mz, spectrum.abundance
        if len(mz) != len(abundance):
            raise damaged(place, f"it has {len(mz):,} m/z values but {len(abundance):,} abundances")
        check_points(mz, abundance, lambda _: place)
        if spectrum.retention_time is not None and not abs(spectrum.retention_time) <= MAX_MINUTES:
            raise damaged(place, "its retention time is impossible")
        if (mz[1:] < mz[:-1]).any():
            order = np.argsort(mz, kind="stable")
            spectrum = replace(spectrum, mz=mz[order], abundance=abundance[order])
        self.spectra.append(spectrum)

    def document(
        self, format_name: str, warnings: Sequence[str] = (), *, may_be_run: bool = True
    ) -> Document:
        """A run, if there are enough scans of one kind in order of time. Otherwise separate spectra."""
        if not any(spectrum.mz.size for spectrum in self.spectra):
            raise InputError(
                f"{self.file.name}: contains no mass spectrum with any peaks, so at most a chromatogram. "
                "Export the data again with its spectra."
            )
        chosen = self._run_scans() if may_be_run else []
        untimed = _never_taken(
            np.array([scan.retention_time for scan in chosen], dtype=np.float64),
            np.array([scan.mz.size for scan in chosen], dtype=np.int64),
        )
        if untimed.any():
            left_out = {id(scan) for scan, is_untimed in zip(chosen, untimed, strict=True) if is_untimed}
            kept = [scan for scan in self.spectra if id(scan) not in left_out]
            return ScanList(self.file, kept).document(format_name, (*warnings, _left_out(untimed)))
        times = np.array([scan.retention_time for scan in chosen], dtype=np.float64)
        in_order = len(chosen) >= MIN_RUN_SCANS and (np.diff(times) >= 0).all() and times[0] < times[-1]
        if not in_order or not any(scan.mz.size for scan in chosen):
            if len(chosen) >= MIN_RUN_SCANS and not in_order:
                warnings = (*warnings, "The spectra are not in order of time, so they do not form a run.")
            return Document(format_name, list(map(_with_profile_seen, self.spectra)), None, tuple(warnings))

        acquisition = replace(chosen[0].acquisition, scan_range=_common_range(chosen))
        packed = Run(
            times,
            offsets_of(np.array([len(scan.mz) for scan in chosen])),
            np.concatenate([scan.mz for scan in chosen]),
            np.concatenate([scan.abundance for scan in chosen]),
            acquisition,
            chosen[0].relative,
            tuple(
                (scan.retention_time or 0.0, mz)
                for scan in chosen
                for mz in saturated_mz(scan.fields.get(SATURATED, ""))
            ),
        )
        if len({scan.acquisition.scan_range for scan in chosen}) > 1:
            # The scans differ in range, so ions outside the range that all share do not show it to be wrong.
            segments = scan_segments(times, [scan.acquisition.scan_range for scan in chosen])
            packed = replace(packed, acquisition=replace(acquisition, scan_range=None), segments=segments)
            run, found = _checked_against_data(packed, mode_is_known=acquisition.scan_range is not None)
            run = replace(run, acquisition=replace(run.acquisition, scan_range=acquisition.scan_range))
        else:
            run, found = _checked_against_data(packed, mode_is_known=False)
        others = len(self.spectra) - len(chosen)
        full = _without_sim(run, found)
        if not others:
            return Document(
                format_name, LazySpectra(len(run), run.scan), full, (*warnings, *found), chosen[0].fields
            )
        found.append(
            f"{others:,} of the {len(self.spectra):,} spectra are of another kind, such as SIM or MS/MS, or "
            "have no time. Peaks are found and extracted without them."
        )
        return Document(format_name, self.spectra, full, (*warnings, *found), chosen[0].fields)

    def _run_scans(self) -> list[Spectrum]:
        """The timed scans of the best kind: full scans before others, and then the most frequent."""
        timed = [scan for scan in self.spectra if scan.retention_time is not None]
        kinds = Counter(map(_kind, timed))

        def merit(kind: _Kind) -> tuple[bool, bool, bool, int]:
            mode, ionisation, _ = kind
            return kinds[kind] >= MIN_RUN_SCANS, TANDEM not in (ionisation or ""), mode != "sim", kinds[kind]

        best = max(kinds, key=merit, default=None)
        return [scan for scan in timed if _kind(scan) == best]


_Kind = tuple[str | None, str | None, float | None]


def ionisation_at(level: int, ionisation: str | None) -> str | None:
    """The ionisation of a scan at this MS level. Above level 1 it is marked as MS/MS, whatever the ion source was."""
    return f"{ionisation or ''} {TANDEM}".strip() if level > 1 else ionisation


def stated_range(low: float | None, high: float | None) -> tuple[float, float] | None:
    return (low, high) if low is not None and high is not None and 0 < low < high <= limits.MAX_MZ else None


def _with_profile_seen(spectrum: Spectrum) -> Spectrum:
    if spectrum.acquisition.mode not in (None, "scan") or not looks_like_profile(spectrum.mz):
        return spectrum
    acquisition = replace(spectrum.acquisition, mode="profile")
    return replace(spectrum, acquisition=acquisition, warnings=(*spectrum.warnings, _PROFILE))


def _kind(scan: Spectrum) -> _Kind:
    return scan.acquisition.mode, scan.acquisition.ionisation, scan.acquisition.electron_energy


def _common_range(scans: Sequence[Spectrum]) -> tuple[float, float] | None:
    """The range that every scan covered. None if the ranges change so often that they cannot be settings."""
    ranges = {scan.acquisition.scan_range for scan in scans}
    stated = [scanned for scanned in ranges if scanned]
    if len(stated) < len(ranges) or len(ranges) > max(_FEW_RANGES, len(scans) // _SCANS_A_RANGE):
        return None
    return stated_range(max(low for low, _ in stated), min(high for _, high in stated))


def scan_segments(times: Floats, ranges: Sequence[tuple[float, float] | None]) -> tuple[Segment, ...]:
    """The parts of a run in which its method scanned different ranges of m/z.

    A range that changes every few scans is only each scan's lowest and highest ion, and is ignored.
    """
    starts = [scan for scan, stated in enumerate(ranges) if scan == 0 or stated != ranges[scan - 1]]
    if len(starts) < 2 or None in ranges or np.median(np.diff([*starts, len(ranges)])) < MIN_RUN_SCANS:
        return ()
    return tuple(Segment(float(times[scan]), stated) for scan in starts if (stated := ranges[scan]))


def scan_name(number: int, time: float | None) -> str:
    return f"scan {number}" if time is None else f"scan {number} at {time:.3f} min"


def without_extremes(acquisition: Acquisition, mz: Floats) -> Acquisition:
    """Drop a scan range that is only this scan's lowest and highest peak."""
    stated = acquisition.scan_range
    if (
        stated
        and 0 < mz.size < (stated[1] - stated[0])
        and np.allclose(stated, (mz.min(), mz.max()), atol=_SAME_MZ)
    ):
        return replace(acquisition, scan_range=None)
    return acquisition
