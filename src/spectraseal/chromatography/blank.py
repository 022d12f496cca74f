"""Is the target's peak also in the blank?

The target's main ions are followed through the blank at the target's retention time. The total ion current
is not used, since carry-over can be too small to show in it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.extraction import USUAL_WINDOW, require_window
from spectraseal.chromatography.ion_traces import ion_traces
from spectraseal.chromatography.peaks import MIN_SCANS, smallest_signal, trace_peaks
from spectraseal.chromatography.run import Run
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

# These are judgements, checked on the blanks of the etizolam sequence.
_FEWEST_IONS, _MAIN_IONS = 3, 5  # that are followed through the blank
_MAIN_SHARE = 0.1  # of the base peak
LOWEST_MZ = 41  # below this lie water, air and argon, which every blank holds
_RATIO_FACTOR = 3.0  # an ion agrees if it is at least a third of what the strongest ion implies
_SURROUNDINGS = 1.0  # minutes on each side, for the baseline and the noise


@dataclass(frozen=True, slots=True)
class BlankFinding:
    found: bool | None  # None where this blank cannot tell
    ratio: float | None  # the strongest main ion in the blank over that in the target, if both are counts
    text: str


def any_found(findings: Iterable[bool | None]) -> bool | None:
    """True if any blank holds the peak, else False if any is clear of it. None where no blank can tell."""
    found = set(findings)
    return True if True in found else False if False in found else None


def check_blank(blank: Run | Spectrum, target: Spectrum, window: float = USUAL_WINDOW) -> BlankFinding:
    """Look for `target` in a blank run, or in one spectrum of a blank, within `window` minutes."""
    require_window(window)
    ions, expected = _main_ions(target)
    if not ions.size:
        return _cannot_tell("the target has no ion to look for")
    obstacle = _obstacle(blank.acquisition, ions)
    if obstacle:
        return _cannot_tell(obstacle)
    if isinstance(blank, Run):
        finding = _check_run(blank, target, ions, expected, window)
    else:
        finding = _check_spectrum(blank, target, ions, expected, window)
    return _qualified(finding, blank.acquisition, target.acquisition) if finding.found is False else finding


def _qualified(absent: BlankFinding, blank: Acquisition, target: Acquisition) -> BlankFinding:
    """A clean blank says something only of runs on its instrument, by its method and close to it in time."""
    differences = blank.differences(target)
    for what, words in (("instrument", "on"), ("method", "by")):
        if what in differences:
            theirs, ours = differences[what]
            return _cannot_tell(f"it was run {words} another {what} ({theirs}, against the target's {ours})")
    if "day" not in differences:
        return absent
    theirs, ours = differences["day"]
    return replace(absent, text=f"{absent.text} But it was run on {theirs}, and the target on {ours}.")


def _main_ions(target: Spectrum) -> tuple[Ints, Floats]:
    """The strongest ions, in ascending m/z: those above a tenth of the strongest, and at least three."""
    sums = np.asarray(np.bincount(nominal_mz(target.mz), weights=target.abundance), dtype=np.float64)
    ions = sums[LOWEST_MZ:].nonzero()[0] + LOWEST_MZ
    strongest = ions[(-sums[ions]).argsort(kind="stable")[:_MAIN_IONS]].tolist()
    main = sorted(
        ion
        for rank, ion in enumerate(strongest)
        if rank < _FEWEST_IONS or sums[ion] >= _MAIN_SHARE * sums[strongest[0]]
    )
    return np.array(main, dtype=np.int64), sums[main]


def _obstacle(acquisition: Acquisition, ions: Ints) -> str | None:
    if acquisition.mode in ("sim", "profile"):
        return "it is not centroided full-scan data"
    if acquisition.ionisation not in (None, "EI"):
        return f"its ionisation is {acquisition.ionisation}, not EI"
    low, high = acquisition.scan_range or (0, np.inf)
    if ions[0] < low - 0.5 or ions[-1] > high + 0.5:
        return f"it was scanned over m/z {low:g}-{high:g}, which leaves out some of {_named(ions)}"
    return None


def _check_run(blank: Run, target: Spectrum, ions: Ints, expected: Floats, window: float) -> BlankFinding:
    time = target.retention_time
    if time is None:
        return _cannot_tell("the target's file gives no retention time at which to look")
    if len(blank) < MIN_SCANS or not blank.times[1] < time < blank.times[-2]:
        span = f"{blank.times[0]:.2f} to {blank.times[-1]:.2f} min" if len(blank) else "no time"
        return _cannot_tell(f"it covers {span}, and the target elutes at {time:.3f} min")
    reach = window + _SURROUNDINGS
    first, stop = blank.times.searchsorted([time - reach, time + reach]).tolist()
    times = blank.times[first:stop]
    near = np.abs(times - time) <= window + 1e-9
    if len(times) < MIN_SCANS or not near.any():
        return _cannot_tell(f"it has too few scans near {time:.3f} min")
    floor = smallest_signal(blank)
    if not floor:
        return _cannot_tell("it has no signal at all, so the detector may have been off")
    _, traces = ion_traces(blank, first, stop - 1, ions)
    lead = int(expected.argmax())
    counts = target.has_counts and not blank.relative

    doubt = None
    for peak in sorted(trace_peaks(times, traces[:, lead], floor, near), key=lambda peak: -peak.height):
        top = traces[max(0, peak.apex_scan - 1) : peak.apex_scan + 2].max(axis=0)
        net = top - np.minimum(traces[peak.scans[0]], traces[peak.scans[1]])
        agrees = _agrees(net, expected, floor)
        if agrees:
            where = f"The blank shows {_named(ions)} rising together at {peak.time:.3f} min"
            return _found(where, float(net[lead] / expected[lead]) if counts else None)
        # If the target's peak is a mixture, carry-over of one component shows only that one's ions.
        if np.count_nonzero(shared := _in_ratio(net, expected)) >= 2:
            doubt = (
                f"{_named(ions[shared])} rise together at {peak.time:.3f} min, but not the other main ions"
            )
        elif agrees is None and doubt is None:
            doubt = (
                f"m/z {ions[lead]} shows a small peak at {peak.time:.3f} min, too weak for the other main ions "
                "to be seen"
            )
    if doubt:
        return _cannot_tell(doubt)
    ratio = float(traces[near, lead].max() / expected[lead]) if counts else None
    if ratio is not None and ratio >= _MAIN_SHARE and _agrees(traces[near].max(axis=0), expected, floor):
        return _cannot_tell(
            f"it shows no peak near {time:.3f} min, but {_named(ions)} are in its background at up to "
            f"{_percent(ratio)} of the target's abundance"
        )
    return BlankFinding(
        False, ratio, f"The blank shows no peak of {_named(ions)} within {window:g} min of {time:.3f} min."
    )


def _check_spectrum(
    blank: Spectrum, target: Spectrum, ions: Ints, expected: Floats, window: float
) -> BlankFinding:
    """One spectrum shows no peak shape, so the ions and their ratios alone decide."""
    at, time = blank.retention_time, target.retention_time
    if at is not None and time is not None and abs(at - time) > window + 1e-9:
        return _cannot_tell(f"its spectrum is from {at:.3f} min, and the target elutes at {time:.3f} min")
    bins = nominal_mz(blank.mz)
    seen = np.array([blank.abundance[bins == ion].sum() for ion in ions])
    lead = int(expected.argmax())
    ratio = float(seen[lead] / expected[lead]) if target.has_counts and blank.has_counts else None
    agrees = bool(seen[lead]) and _agrees(seen, expected, float(blank.abundance[blank.abundance > 0].min()))
    if agrees:
        return _found(f"The blank's spectrum contains {_named(ions)} in about the target's ratios", ratio)
    if agrees is None:
        return _cannot_tell(
            f"its spectrum contains m/z {ions[lead]}, too weak for the other main ions to be seen"
        )
    unchecked = " Its retention time could not be checked." if at is None or time is None else ""
    return BlankFinding(
        False,
        ratio,
        f"The blank's spectrum does not contain {_named(ions)} in the target's ratios.{unchecked}",
    )


def _agrees(seen: Floats, expected: Floats, floor: float) -> bool | None:
    """Whether every main ion that should be visible is there. None if only the strongest could be.

    An ion may be too large, since another compound can add to it.
    """
    enough = _in_ratio(seen, expected)
    if (~enough & (_implied(seen, expected) >= 2 * floor)).any():
        return False
    return True if np.count_nonzero(enough) >= min(2, len(seen)) else None


def _implied(seen: Floats, expected: Floats) -> Floats:
    """Each ion's abundance, if the strongest is all carry-over."""
    implied: Floats = expected * seen[expected.argmax()] / expected.max()
    return implied


def _in_ratio(seen: Floats, expected: Floats) -> NDArray[np.bool_]:
    return (seen >= _implied(seen, expected) / _RATIO_FACTOR) & (seen > 0)


def _found(what: str, ratio: float | None) -> BlankFinding:
    size = "" if ratio is None else f", at {_percent(ratio)} of the target's abundance"
    return BlankFinding(True, ratio, f"{what}{size}. Carry-over or contamination is possible.")


def _cannot_tell(why: str) -> BlankFinding:
    return BlankFinding(None, None, f"The blank cannot show whether the peak is absent: {why}.")


def _named(ions: Ints) -> str:
    return "m/z " + ", ".join(map(str, ions.tolist()))


def _percent(ratio: float) -> str:
    return f"{ratio:.0%}" if ratio >= 0.1 else f"{100 * ratio:.2g}%"
