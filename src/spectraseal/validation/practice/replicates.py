"""Simulated GC-MS runs of compounds that do not exist, for the demo and for practising the procedures.

Nothing here is a measurement. Counts scatter by the published alkane noise model.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spectraseal.files import csv_bytes, write_bytes
from spectraseal.methods.noise.model import published_model
from spectraseal.spectra.spectrum import Floats

_SEED = 20140101
_MZ = np.arange(40, 401)
_FAMILIES = 12
_TIMES = np.arange(1.5, 8.5, 0.008)  # minutes
_PEAK_WIDTH = 0.013  # one standard deviation, in minutes
_THRESHOLD = 150.0
_COLUMN_BLEED = {44: 420.0, 207: 520.0, 281: 300.0}

# Injections of the mixed standard, by their use. No injection serves twice.
_USES = {
    "noise": range(1, 4),
    "validation": range(4, 10),
    "calibration": range(10, 16),
    "noise-after-venting": range(16, 19),
}


@dataclass(frozen=True)
class _Compound:
    name: str
    family: str
    time: float
    pattern: Floats  # the base peak is 1


def _compounds(random: np.random.Generator) -> list[_Compound]:
    """Pairs of 'isomers': the same ions in other proportions."""
    compounds: list[_Compound] = []
    for family in range(_FAMILIES):
        molecular_ion = int(random.integers(190, 340))
        fragments = random.choice(np.arange(41, molecular_ion - 14), 26, replace=False)
        pattern = np.zeros(_MZ.size)
        for ion, height in zip([*fragments, molecular_ion], [*0.8 ** np.arange(26), 0.2], strict=True):
            pattern[ion - _MZ[0] - 1 : ion - _MZ[0] + 2] += height * np.array([0.04, 1, ion / 1300])
        for isomer in (pattern, pattern * random.lognormal(0, 0.35, _MZ.size)):
            number = len(compounds)
            name = f"Simulated {chr(ord('A') + number)}"
            compounds.append(_Compound(name, f"family {family + 1}", 2 + number / 4, isomer / isomer.max()))
    return compounds


def _run(sample: str, compounds: Sequence[_Compound], random: np.random.Generator) -> bytes:
    signal = np.zeros((_TIMES.size, _MZ.size))
    for ion, level in _COLUMN_BLEED.items():
        signal[:, ion - _MZ[0]] = level
    for compound in compounds:
        shape = np.exp(-0.5 * ((_TIMES - compound.time - random.normal(0, 0.002)) / _PEAK_WIDTH) ** 2)
        near = shape > 1e-4
        signal[near] += 400_000 * random.lognormal(0, 0.02) * np.outer(shape[near], compound.pattern)
    scans, columns = np.nonzero(signal > _THRESHOLD / 2)
    mean = signal[scans, columns]
    counts = np.rint(random.normal(mean, published_model("alkanes").sd(mean)))
    kept = counts >= _THRESHOLD
    return _andi(sample, np.bincount(scans[kept], minlength=_TIMES.size), _MZ[columns[kept]], counts[kept])


def _andi(sample: str, points: Sequence[int] | np.ndarray, mz: np.ndarray, counts: Floats) -> bytes:
    from scipy.io import netcdf_file

    out = io.BytesIO()
    with netcdf_file(out, "w") as file:
        attributes = {
            "dataset_completeness": "C1+C2",
            "experiment_title": f"SIMULATED {sample}",
            "experiment_type": "Centroided Mass Spectrum",
            "test_ionization_mode": "Electron Impact",
        }
        for key, value in attributes.items():
            setattr(file, key, value)
        file.createDimension("scan_number", _TIMES.size)
        file.createDimension("point_number", counts.size)
        for name, kind, dimension, values in (
            ("scan_acquisition_time", "d", "scan_number", 60 * _TIMES),
            ("scan_index", "i", "scan_number", np.cumsum(points) - points),
            ("point_count", "i", "scan_number", points),
            ("mass_values", "f", "point_number", mz),
            ("intensity_values", "f", "point_number", counts),
        ):
            file.createVariable(name, kind, (dimension,))[:] = values
        file.flush()
        return out.getvalue()


def _library(compounds: Sequence[_Compound]) -> bytes:
    lines = []
    for compound in compounds:
        peaks = [
            f"{ion} {height}"
            for ion, share in zip(_MZ, compound.pattern, strict=True)
            if (height := round(999 * share))
        ]
        lines += [f"Name: {compound.name}", "Comment: SIMULATED", f"Num Peaks: {len(peaks)}", *peaks, ""]
    return "\n".join(lines).encode()


def write_practice_data(folder: str | Path) -> None:
    """Write simulated runs, manifests and a library. Simulated A elutes at 2.00 min, and its isomer B at 2.25."""
    random = np.random.default_rng(_SEED)
    compounds = _compounds(random)
    contents = {
        "item-1": compounds[:1],
        "item-2": compounds[1:2],
        "standard": compounds[:1],
        "control": compounds[:1],
    }
    files = {
        f"{name}-{letter}.cdf": _run(name, held, random)
        for name, held in contents.items()
        for letter in "abc"
    }
    files["blank.cdf"] = _run("blank", [], random)
    for use, numbers in _USES.items():
        files |= {
            f"{use}/mix-{number:02}.cdf": _run("mixed standard", compounds, random) for number in numbers
        }
        chosen = compounds[::4] if use.startswith("noise") else compounds
        rows = [(one.name, f"{use}/mix-*.cdf@{one.time:.2f}", one.family) for one in chosen]
        files[f"{use}.csv"] = csv_bytes([("compound", "source", "family"), *rows])
    files["library.msp"] = _library(compounds)
    files["README.txt"] = (
        b"Every file here is SIMULATED, and no compound named here exists. For practice only.\n"
    )
    for name, data in files.items():
        write_bytes(Path(folder, name), data)
