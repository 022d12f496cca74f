"""The instrument of the etizolam sequence, made to inject drugs that it never saw.

A constructed run is one of that sequence's real blanks, with a peak added for each drug. The peak has the shape
of the real etizolam standard that is nearest in concentration, and one real spectrum of the drug.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spectraseal.chromatography.run import Run
from spectraseal.methods.retention import InternalStandard
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Floats
from spectraseal.validation.street.drugs import MZ_RANGE, Drug

INTERNAL_STANDARD = InternalStandard(name="bupivacaine", base_mz=140, time=6.51)  # it is in every blank

# Facts of the etizolam sequence. Runs are numbered from 1.
_BLANK_RUNS = (1, *range(9, 46, 2))
_STANDARD_RUNS = {2: 25.0, 3: 50.0, 4: 75.0, 5: 100.0, 6: 150.0, 7: 200.0, 8: 250.0}  # µg/mL of etizolam
_ETIZOLAM_TIMES = (10.1, 10.45)  # minutes, which hold the whole of its peak
_THRESHOLD = 150.0  # counts. The instrument stores no smaller value
_DETECTOR_LIMIT = 8_388_096.0  # counts
# Variance = 22 y + (0.012 y)², fitted to the etizolam peaks, as was the tilt of a spectrum from run to run.
_COUNTING_VARIANCE, _RELATIVE_NOISE = 22.0, 0.012
_TILT_SD = 0.1  # of the slope of ln abundance against ln m/z
# Peaks up to the internal standard are about half as wide as etizolam's.
_WIDTH_AT = ((6.5, 10.25), (0.5, 1.0))

STANDARD_CONCENTRATION = 50.0  # µg/mL, as labs commonly use. The response to every drug is etizolam's at this
_TIME_SD = 0.002  # minutes between injections: the scatter of the internal standard in the real sequence
_AMOUNT_SD = 0.08  # of ln amount between injections: likewise


@dataclass(frozen=True, slots=True)
class Dose:
    drug: Drug
    concentration: float  # µg/mL in the vial
    spectrum: Floats  # one of the drug's


@dataclass(frozen=True, slots=True)
class TruePeak:
    """What was put into a run, before noise and clipping."""

    compound: str
    time: float  # minutes, of its top
    width: float  # minutes, at half height
    counts: float  # of its base peak at the top

    @property
    def saturated(self) -> bool:
        return self.counts >= _DETECTOR_LIMIT


@dataclass(frozen=True, slots=True, eq=False)
class _Shape:
    """A real peak's total signal, in counts, against the minutes from the top of the smallest standard."""

    concentration: float
    minutes: Floats
    signal: Floats

    @property
    def area(self) -> float:
        return float(self.signal.sum() * np.diff(self.minutes).mean())


@dataclass(frozen=True, eq=False)
class Instrument:
    blanks: tuple[Run, ...]
    shapes: tuple[_Shape, ...]  # in order of concentration

    @classmethod
    def of(cls, etizolam: Sequence[Run]) -> Self:
        """From the 46 runs of the etizolam sequence, in order."""
        peaks = {amount: _etizolam_peak(etizolam[number - 1]) for number, amount in _STANDARD_RUNS.items()}
        times, signal = peaks[min(peaks)]
        origin = times[signal.argmax()]
        shapes = tuple(_Shape(amount, times - origin, signal) for amount, (times, signal) in peaks.items())
        return cls(tuple(etizolam[number - 1] for number in _BLANK_RUNS), shapes)

    def inject(
        self, doses: Sequence[Dose], acquisition: Acquisition, random: np.random.Generator
    ) -> tuple[Run, tuple[TruePeak, ...]]:
        """A constructed run, and the truth about each of its doses."""
        blank = self.blanks[int(random.integers(len(self.blanks)))]
        masses = np.arange(MZ_RANGE[0], MZ_RANGE[1] + 1)
        tilt = masses ** random.normal(0, _TILT_SD)
        delay, injected = random.normal(0, _TIME_SD), random.lognormal(0, _AMOUNT_SD)
        signal = np.zeros((len(blank), masses.size))
        truth = []
        for dose in doses:
            total = self._profile(blank.times, dose.drug.time + delay, dose.concentration * injected)
            spectrum = dose.spectrum * tilt / (dose.spectrum * tilt).sum()
            signal[total > 0] += np.outer(total[total > 0], spectrum)
            width = np.count_nonzero(total >= total.max() / 2) * np.diff(blank.times).mean()
            top = float(blank.times[total.argmax()])
            truth.append(TruePeak(dose.drug.name, top, float(width), float(total.max() * spectrum.max())))
        added = signal[signal > 0]
        noise = np.sqrt(_COUNTING_VARIANCE * added + (_RELATIVE_NOISE * added) ** 2)
        signal[signal > 0] = np.maximum(random.normal(added, noise), 0)
        _add_background(signal, blank, injected)
        if not doses:  # two blanks may be made from one real blank, and a sequence refuses a scaled copy
            signal *= tilt / tilt.min()
        scans, columns = np.nonzero(signal >= _THRESHOLD)
        counts = np.minimum(np.rint(signal[scans, columns]), _DETECTOR_LIMIT)
        offsets = np.searchsorted(scans, np.arange(len(blank) + 1))
        return Run(blank.times, offsets, masses[columns].astype(np.float64), counts, acquisition), tuple(
            truth
        )

    def _profile(self, times: Floats, time: float, concentration: float) -> Floats:
        """The total signal of a peak in each scan. Its area is in proportion to the concentration."""
        shape = min(self.shapes, key=lambda shape: abs(np.log(shape.concentration / concentration)))
        # Beyond the largest real standard the column is overloaded. The peak's width, and the delay of its top,
        # are then taken to grow as the square root of the amount.
        overload = np.sqrt(max(concentration / self.shapes[-1].concentration, 1.0))
        stretch = float(overload * np.interp(time, *_WIDTH_AT))
        usual = next(shape for shape in self.shapes if shape.concentration == STANDARD_CONCENTRATION)
        area = usual.area * concentration / STANDARD_CONCENTRATION
        profile: Floats = np.interp((times - time) / stretch, shape.minutes, shape.signal, left=0, right=0)
        return profile * area / (shape.area * stretch)


def _etizolam_peak(run: Run) -> tuple[Floats, Floats]:
    """Smoothed over a scan, so that one run's noise is not copied into every constructed peak."""
    inside = (run.times >= _ETIZOLAM_TIMES[0]) & (run.times <= _ETIZOLAM_TIMES[1])
    signal = gaussian_filter1d(run.total_ion_current(), 1.0)[inside]
    baseline = np.linspace(signal[0], signal[-1], signal.size)
    return run.times[inside], np.maximum(signal - baseline, 0)


def _add_background(signal: Floats, blank: Run, injected: float) -> None:
    """The blank is scaled up a little, and never down, so that it loses no point."""
    scans = np.repeat(np.arange(len(blank)), np.diff(blank.offsets))
    columns = np.clip(nominal_mz(blank.mz), *MZ_RANGE) - MZ_RANGE[0]
    np.add.at(signal, (scans, columns), blank.abundance * max(injected, 1 / injected))
