"""Where no component matches a standard: is it absent, or could the run be hiding it?"""

from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.finding import deconvolved
from spectraseal.chromatography.run import Run
from spectraseal.methods import wording
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.methods.survey.ceiling import Ceiling, OwnIons, ceiling
from spectraseal.methods.survey.results import Cause
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Ints

_ROOM = 4.0  # other peaks hide nothing while the limit is within this factor of a quiet stretch's
_NEGLIGIBLE = 0.01  # or under this share of the standard
_USELESS = 0.5  # a limit above this share of the standard shows nothing
_FEW_MASSES = 40
_GAP = 4.0  # scan intervals


class Absence(NamedTuple):
    """`cause` is "no-peak" where the standard is shown to be absent, and then the limit is given."""

    cause: Cause
    reason: str
    limit: float | None = None
    limit_counts: float | None = None


def judge_absence(run: Run, ions: OwnIons, start: float, end: float) -> Absence:
    """Whether the run shows that no peak of the standard has its top from `start` to `end` minutes."""
    where = f"from {start:.3f} to {end:.3f} min"
    noise, held = deconvolved(run).noise, held_masses(run)
    if noise is None:
        return Absence("not-covered", "The run holds no signal. Check the injection and the detector.")
    scanned = ions.within(*(run.acquisition.scan_range or (held[0], held[-1])))
    if gap := _gap(run, start, end) or _selected_ions(run, held, ions) or _unscanned(run, ions, scanned):
        return Absence("not-covered", f"The run cannot show a peak {where}: {gap}.")
    if _is_saturated(run, start, end):
        return Absence(
            "saturated",
            f"The detector was saturated {where}, which could hide it. Dilute the sample and run it again.",
        )
    found = ceiling(run, noise, scanned, start, end)
    return _from_ceiling(found, scanned, ions.mz[0], where, counts=None if run.relative else ions.counts)


def _from_ceiling(found: Ceiling, ions: OwnIons, base_mz: int, where: str, counts: float | None) -> Absence:
    named = wording.mz_list(sorted(ions.mz[:3].tolist()))
    share = found.most / counts if counts else None
    if found.rising is not None:
        return Absence(
            "trace",
            f"Its main ions ({named}) rise together at {found.rising:.3f} min, but no spectrum there matches it. "
            "Run more of the sample, or improve the separation.",
        )
    size = (
        f"{_percent(share)} of the standard's signal"
        if share
        else f"{found.most:,.0f} counts of m/z {base_mz}"
    )
    if found.most > max(_ROOM * found.quiet, _NEGLIGIBLE * (counts or 0)):
        return Absence(
            "hidden", f"Another peak {where} has its ions, and could hide {size}. Improve the separation."
        )
    if share and share > _USELESS:
        return Absence("hidden", f"The background {where} could hide {size}. Run a stronger standard.")
    reason = f"Its main ions ({named}) do not rise together {where}. More than {size} would have been seen."
    return Absence("no-peak", reason, share, found.most)


def _percent(share: float) -> str:
    """Rounded up to two figures, since it is a limit."""
    step = 10.0 ** (np.floor(np.log10(100 * share)) - 1)
    return f"{np.ceil(100 * share / step) * step:g}%"


def held_masses(run: Run) -> Ints:
    """The nominal masses that occur anywhere in the run."""
    return np.unique(nominal_mz(run.mz[run.abundance > 0]))


def _selected_ions(run: Run, held: Ints, ions: OwnIons) -> str | None:
    """Selected-ion data need not say that it is. It has few masses, and where a range is stated, in most scans."""
    steady = len(held) >= 4 and len(run.mz) > len(run) * len(held) / 2
    suspect = len(held) < _FEW_MASSES and (steady or run.acquisition.scan_range is None)
    if suspect and not np.isin(ions.mz[:3], held).all():
        return f"it holds only {len(held)} masses, as selected-ion data does"
    return None


def _unscanned(run: Run, ions: OwnIons, scanned: OwnIons) -> str | None:
    """A run that states no range shows only the least of it, so there most of the standard's ions will do."""
    if not ions.mz.size:
        return "the standard has no ion in the method's range"
    missing = sorted(set(ions.mz[:3].tolist()) - set(scanned.mz.tolist()))
    enough = len(scanned.mz) >= 3 and scanned.shares.sum() >= ions.shares.sum() / 2
    if not missing or (enough and run.acquisition.scan_range is None):
        return None
    return f"it does not show that {wording.mz_list(missing)} was scanned"


def _gap(run: Run, start: float, end: float) -> str | None:
    if cause := not_full_scan_ei(run.scan(0)):
        return f"it {cause}"
    first, last = int(np.searchsorted(run.times, start)) - 2, int(np.searchsorted(run.times, end)) + 1
    if first < 0 or last >= len(run):
        return f"it covers {run.times[0]:.2f} to {run.times[-1]:.2f} min"
    if np.diff(run.times[first : last + 1]).max() > _GAP * np.median(np.diff(run.times)):
        return "scans are missing there"
    empty = run.total_ion_current() == 0
    # Under a high threshold most scans of a clean run are empty, so only a run with a steady background tells.
    if empty[first : last + 1].mean() > max(0.25, 3 * empty.mean()):
        return "its scans there are empty, so the detector may have been off"
    return None


def _is_saturated(run: Run, start: float, end: float) -> bool:
    clipped = (one.fit for one in deconvolved(run).components if one.saturated)
    return bool(run.saturated_ions(start, end)) or any(
        fit.front <= end and fit.front + fit.width >= start for fit in clipped
    )
