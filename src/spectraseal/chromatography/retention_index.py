"""Linear retention indices from a run of n-alkanes, for temperature-programmed GC.

Between two alkanes the index is linear in time, and an alkane's own is 100 times its carbon number. One
miscounted alkane would shift every index by 100, so carbon numbers are read from molecular ions, and any that
could not be are named in a warning.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spectraseal.chromatography.extraction import Extraction, extract_peak
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import Peak, find_peaks
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats

_MZ = np.arange(41, 1501)
# An alkane is a chain of CH2 units of mass 14, so its ions come in steps of 14.
# The limits below are judgements, checked on the public ladders.
_LEAST_ALKYL = 0.02  # of the base peak, for each of m/z 57 and 71
_LEAST_MOLECULAR = 0.001  # of the base peak, for the ion of the unbroken molecule
_ALKYL_SHARE = 0.8  # of the ion current, in the series CnH2n-1 to CnH2n+2
_LEAST_HEIGHT = 0.03  # of the median of the five tallest alkanes; lower peaks are impurities
_STEP_RATIO = 1.45  # the most by which one carbon's step in time may differ from the last
# The masses that an alkane's largest ion may have. They are the fragments C3H7 to C6H13.
_METHYLENE = 14  # the mass of a CH2 group, by which one alkane differs from the next
_ALKANE_BASE_PEAKS = (43, 57, 71, 85)
# How many of the tallest alkanes set the height that the others are judged by. The project's own choice.
_TALLEST = 5
# The lowest mass that is tried as a molecular ion, which is that of pentane. The project's own choice.
_LIGHTEST_ALKANE = 72
# A molecular ion is this many times the fragment one mass below it, and this many times any heavier ion of the two
# series. The project's own choice.
_OVER_FRAGMENT, _OVER_HEAVIER = 2, 3


@dataclass(frozen=True, slots=True)
class Alkane:
    carbons: int
    time: float  # minutes
    confirmed: bool  # by its molecular ion; otherwise counted from its neighbours


@dataclass(frozen=True, slots=True)
class Ladder:
    """At least two alkanes, in order of time."""

    alkanes: tuple[Alkane, ...]
    warnings: tuple[str, ...] = ()

    def index(self, time: float) -> float | None:
        """The retention index at `time` minutes. None outside the ladder: nothing is extrapolated."""
        times = [alkane.time for alkane in self.alkanes]
        if not times[0] <= time <= times[-1]:
            return None
        return float(np.interp(time, times, [100 * alkane.carbons for alkane in self.alkanes]))


def find_ladder(run: Run, first_carbon: int | None = None) -> Ladder:
    """The n-alkanes of `run`. `first_carbon` numbers the earliest, and is checked against molecular ions."""
    if first_carbon is not None and not 1 <= first_carbon <= 100:
        raise InputError(f"The first alkane's carbon number must be from 1 to 100, not {first_carbon}.")
    found, warnings = _without_isomers(_alkane_peaks(run))
    if len(found) < 2:
        raise InputError(
            f"An alkane ladder needs at least two n-alkane peaks, and this run shows {len(found)}. "
            "Give a full-scan run of an n-alkane standard."
        )
    times, seen = [peak.time for peak, _ in found], [carbons for _, carbons in found]
    known = {position: carbons for position, carbons in enumerate(seen) if carbons is not None}
    if first_carbon is not None:
        _check_first(first_carbon, known, times)
        known = {0: first_carbon} | known
    if not known:
        raise InputError(
            "No alkane in the ladder shows its molecular ion, so the carbon numbers are not known. "
            f"Give that of the first, at {times[0]:.3f} min, with --first-carbon."
        )
    for (earlier, low), (later, high) in pairwise(known.items()):
        if high <= low:
            raise InputError(
                f"The ladder is out of order: C{low} at {times[earlier]:.3f} min comes before C{high} at "
                f"{times[later]:.3f} min. Give a clean run of an n-alkane standard."
            )
    numbered = _counted(known, times) if len(known) > 1 or first_carbon else known
    alkanes = tuple(Alkane(numbered[at], times[at], seen[at] is not None) for at in sorted(numbered))
    if len(alkanes) < 2:
        raise InputError(
            f"Only one of the ladder's {len(found)} alkane peaks could be numbered. Give the carbon number of "
            "the first with --first-carbon, or run a stronger standard so that molecular ions show."
        )
    if counted := ", ".join(f"C{alkane.carbons}" for alkane in alkanes if not alkane.confirmed):
        warnings.append(
            f"No molecular ion confirms {counted}. They were numbered by counting, which assumes that the "
            "standard skips no alkane there. Check that against its certificate."
        )
    if left := ", ".join(f"{time:.3f}" for at, time in enumerate(times) if at not in numbered):
        warnings.append(f"Alkane-like peaks at {left} min could not be numbered, and were left out.")
    if gaps := [f"C{a.carbons}-C{b.carbons}" for a, b in pairwise(alkanes) if b.carbons > a.carbons + 1]:
        warnings.append(f"The ladder skips alkanes, so indices are less exact within {', '.join(gaps)}.")
    return Ladder(alkanes, tuple(warnings))


def ladder_mismatch(run: Run, ladder_run: Run) -> list[str]:
    """What the files say against using this ladder for this run."""
    mine, theirs = run.acquisition, ladder_run.acquisition
    warnings = [
        f"The ladder is from another {what} ({other}, against the run's {own})."
        for what, (own, other) in mine.differences(theirs).items()
    ]
    if not (mine.method and theirs.method):
        warnings.append(
            "The files do not both name their method. The indices are valid only if it was the same."
        )
    return warnings


_Candidate = tuple[Peak, int | None]  # with the carbon number that its molecular ion gives


def _alkane_peaks(run: Run) -> list[_Candidate]:
    checks, found = PeakChecks(run), []
    for peak in find_peaks(run):
        spectrum = extract_peak(run, peak, Extraction(scans="mean"), checks=checks)
        ions = nominal_matrix([spectrum], (int(_MZ[0]), int(_MZ[-1])))[0]
        alkyl = ions[np.isin(_MZ % _METHYLENE, (13, 0, 1, 2))].sum()
        is_alkyl = _MZ[np.argmax(ions)] in _ALKANE_BASE_PEAKS and alkyl >= _ALKYL_SHARE * ions.sum()
        if ions.any() and is_alkyl and min(ions[57 - _MZ[0]], ions[71 - _MZ[0]]) >= _LEAST_ALKYL * ions.max():
            found.append((peak, _carbons(ions)))
    tallest = sorted(peak.height for peak, _ in found)[-_TALLEST:]
    return [
        (peak, carbons) for peak, carbons in found if peak.height >= _LEAST_HEIGHT * float(np.median(tallest))
    ]


def _carbons(ions: Floats) -> int | None:
    """From the ion CnH2n+2, if it stands above the alkyl ion just below it and no heavier alkyl ion follows.

    Every alkyl ion has an isotope peak at the same mass as a molecular ion, but a smaller one.
    """
    even, alkyl = ions[_MZ % _METHYLENE == 2], ions[_MZ % _METHYLENE == 1]
    masses = _MZ[_MZ % _METHYLENE == 2]
    for at in np.flatnonzero(
        (even > _OVER_FRAGMENT * alkyl)
        & (even >= _LEAST_MOLECULAR * ions.max())
        & (masses >= _LIGHTEST_ALKANE)
    )[::-1]:
        ethyl_lost = alkyl[at - 2] > 0
        if (
            ethyl_lost
            and max(alkyl[at + 1 :].max(initial=0), even[at + 1 :].max(initial=0)) < even[at] / _OVER_HEAVIER
        ):
            return int(masses[at] - 2) // _METHYLENE
    return None


def _without_isomers(found: Sequence[_Candidate]) -> tuple[list[_Candidate], list[str]]:
    """Of peaks with one molecular ion, the tallest is taken to be the straight chain."""
    kept, warnings = [], []
    for peak, carbons in found:
        best = max((other for other, same in found if same == carbons), key=lambda other: other.height)
        if carbons is None or best is peak:
            kept.append((peak, carbons))
        else:
            warnings.append(
                f"The peaks at {peak.time:.3f} and {best.time:.3f} min are both C{carbons}. The taller, at "
                f"{best.time:.3f} min, was taken as the n-alkane."
            )
    return kept, warnings


def _check_first(first: int, known: dict[int, int], times: Sequence[float]) -> None:
    """Count back from the first molecular ion, by ones or by the step that the ladder takes after it."""
    for position, carbons in list(known.items())[:1]:
        step = known.get(position + 1, carbons + 1) - carbons
        if first not in (carbons - position, carbons - position * step):
            raise InputError(
                f"The first alkane cannot be C{first}: the molecular ion of alkane peak {position + 1}, at "
                f"{times[position]:.3f} min, shows C{carbons}. Correct --first-carbon, or leave it out."
            )


def _counted(known: dict[int, int], times: Sequence[float]) -> dict[int, int]:
    """Number the peaks between known ones where the count fits, and beyond them while the spacing does."""
    numbered = dict(known)
    for (earlier, low), (later, high) in pairwise(known.items()):
        if high - low == later - earlier:
            numbered |= {at: low + at - earlier for at in range(earlier, later)}
    for at, way in ((max(known), 1), (min(known), -1)):
        while 0 <= at + way < len(times) and numbered[at] + way >= 1:
            if at - way in numbered:
                ratio = (times[at + way] - times[at]) / (times[at] - times[at - way])
                fits = numbered[at] - numbered[at - way] == way and 1 / _STEP_RATIO <= ratio <= _STEP_RATIO
            else:
                fits = len(known) == 1
            if not fits:
                break
            numbered[at + way] = numbered[at] + way
            at += way
    return numbered
