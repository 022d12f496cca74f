"""A simulated GC-MS, and compounds for it that do not exist.

Nothing here is a measurement. Counts scatter by the published alkane noise model, and every other number was made up
to look plausible.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spectraseal.chromatography.run import Run
from spectraseal.methods.noise.model import published_model
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats
from spectraseal.validation.andi_writer import andi_bytes

SEED = 20140101
_MZ = np.arange(40, 401)
_FAMILIES = 12
_TIMES = np.arange(1.5, 8.5, 0.008)  # minutes
_PEAK_WIDTH = 0.013  # one standard deviation, in minutes
_THRESHOLD = 150.0  # counts
_TIME_SCATTER, _AMOUNT_SCATTER = 0.002, 0.02  # between injections: in minutes, and as a share
_PEAK_FOOT = 1e-4  # the share of its height at which a peak ends
_MOLECULAR_IONS, _MOLECULAR_ION_HEIGHT = (190, 340), 0.2
_FRAGMENTS, _FALL_OFF = 26, 0.8  # each fragment has this share of the height of the one before
_LIGHTEST_FRAGMENT, _LEAST_LOSS = 41, 14
_MASS_BELOW, _ISOTOPE_DIVISOR = 0.04, 1300  # for the small ions on either side of each fragment
_ISOMER_SCATTER = 0.35  # how much two isomers' ions differ, as a standard deviation of the logarithm
_COMPOUNDS_A_MINUTE = 4
_LIBRARY_BASE = 999
NOTICE = b"Every file here is SIMULATED, and no compound named here exists. For practice only.\n"
_COLUMN_BLEED = {44: 420.0, 207: 520.0, 281: 300.0}


@dataclass(frozen=True)
class Compound:
    name: str
    family: str
    time: float
    pattern: Floats  # the base peak is 1
    height: float = 400_000  # of the base peak, in counts


def made_up_compounds(random: np.random.Generator) -> list[Compound]:
    """Pairs of 'isomers': the same ions in other proportions."""
    compounds: list[Compound] = []
    for family in range(_FAMILIES):
        molecular_ion = int(random.integers(*_MOLECULAR_IONS))
        fragments = random.choice(
            np.arange(_LIGHTEST_FRAGMENT, molecular_ion - _LEAST_LOSS), _FRAGMENTS, replace=False
        )
        pattern = np.zeros(_MZ.size)
        for ion, height in zip(
            [*fragments, molecular_ion],
            [*_FALL_OFF ** np.arange(_FRAGMENTS), _MOLECULAR_ION_HEIGHT],
            strict=True,
        ):
            pattern[ion - _MZ[0] - 1 : ion - _MZ[0] + 2] += height * np.array(
                [_MASS_BELOW, 1, ion / _ISOTOPE_DIVISOR]
            )
        for isomer in (pattern, pattern * random.lognormal(0, _ISOMER_SCATTER, _MZ.size)):
            number = len(compounds)
            name = f"Simulated {chr(ord('A') + number)}"
            compounds.append(
                Compound(
                    name, f"family {family + 1}", 2 + number / _COMPOUNDS_A_MINUTE, isomer / isomer.max()
                )
            )
    return compounds


def inject(
    sample: str,
    compounds: Sequence[Compound],
    random: np.random.Generator,
    stated: Mapping[str, str] | None = None,
    *,
    ceiling: float = np.inf,
) -> bytes:
    """One run as an ANDI file. `stated` are further attributes of its header, and `ceiling` saturates its detector."""
    signal = np.zeros((_TIMES.size, _MZ.size))
    for ion, level in _COLUMN_BLEED.items():
        signal[:, ion - _MZ[0]] = level
    for compound in compounds:
        shape = np.exp(-0.5 * ((_TIMES - compound.time - random.normal(0, _TIME_SCATTER)) / _PEAK_WIDTH) ** 2)
        near = shape > _PEAK_FOOT
        signal[near] += (
            compound.height * random.lognormal(0, _AMOUNT_SCATTER) * np.outer(shape[near], compound.pattern)
        )
    scans, columns = np.nonzero(signal > _THRESHOLD / 2)
    mean = signal[scans, columns]
    counts = np.minimum(np.rint(random.normal(mean, published_model("alkanes").sd(mean))), ceiling)
    kept = counts >= _THRESHOLD
    header = {"experiment_title": f"SIMULATED {sample}", **(stated or {})}
    # A dated file stands for an instrument's own export, which states its scan range too.
    scan_range = (float(_MZ[0]), float(_MZ[-1])) if "experiment_date_time_stamp" in header else None
    offsets = np.searchsorted(scans[kept], np.arange(_TIMES.size + 1))
    masses = _MZ[columns[kept]].astype(np.float64)
    return andi_bytes(Run(_TIMES, offsets, masses, counts[kept], Acquisition(scan_range=scan_range)), header)


def library_of(compounds: Sequence[Compound]) -> bytes:
    lines = []
    for compound in compounds:
        peaks = [
            f"{ion} {height}"
            for ion, share in zip(_MZ, compound.pattern, strict=True)
            if (height := round(_LIBRARY_BASE * share))
        ]
        molecular_ion = _MZ[np.flatnonzero(compound.pattern)[-1]] - 1  # the heaviest ion is its isotope peak
        lines += [
            f"Name: {compound.name}",
            f"MW: {molecular_ion}",
            "Comment: SIMULATED",
            f"Num Peaks: {len(peaks)}",
            *peaks,
            "",
        ]
    return "\n".join(lines).encode()
