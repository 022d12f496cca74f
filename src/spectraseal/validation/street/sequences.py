"""A whole constructed sequence: blanks, mixed standards, controls and items, with its worklist and the truth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from pathlib import Path
from typing import Self

import numpy as np

from spectraseal.chromatography.run import Run
from spectraseal.files import csv_bytes, write_bytes
from spectraseal.formats.tables.worklist import RunRole
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.validation.andi_writer import andi_bytes
from spectraseal.validation.datasets.public import load_massbank, load_nist
from spectraseal.validation.datasets.raw import load_runs
from spectraseal.validation.street.drugs import MZ_RANGE, Drug, street_drugs
from spectraseal.validation.street.instrument import STANDARD_CONCENTRATION, Dose, Instrument, TruePeak

NOTICE = (
    b"Every run here is CONSTRUCTED: real spectra from NIST and MassBank were added to real blanks from the "
    b"Leverhulme Research Centre for Forensic Science. No such item was ever seized or injected.\n"
)
POWDER_CONCENTRATION = 1000.0  # µg/mL: labs dissolve about 1 mg of an item in 1 mL
_STANDARDS_PER_VIAL = 15  # as labs commonly mix them
_RESOLVED = 0.06  # minutes between the standards of one vial: three widths of an early peak
_START, _CYCLE = datetime(2025, 3, 17, 8, 0), timedelta(minutes=18)
_INSTRUMENT, _METHOD = "CONSTRUCTED GC-MS", "CONSTRUCTED-DRUGS.M"
_SAMPLE_TYPES = {"blank": "Blank", "standard": "Calibration", "control": "QC", "sample": "Sample"}
_COLUMNS = ("file", "role", "case", "item", "compound", "time", "description", "customer", "received")


@dataclass(frozen=True, eq=False)
class Parts:
    """The real data that runs are constructed from."""

    drugs: Mapping[str, Drug]
    instrument: Instrument

    @classmethod
    def load(cls, data: Path) -> Self:
        """From a folder of the public data sets."""
        drugs = street_drugs(load_nist(data), load_massbank(data))
        return cls(drugs, Instrument.of(load_runs(data, "etizolam")))


@dataclass(frozen=True)
class Item:
    description: str
    shares: Mapping[str, float]  # of the item's weight, by drug
    strength: float = 1.0  # of its solution, where 1 is `POWDER_CONCENTRATION`


@dataclass(frozen=True, eq=False)
class Injection:
    file: str
    role: RunRole
    run: Run
    peaks: tuple[TruePeak, ...]
    case: str = ""
    description: str = ""


@dataclass(frozen=True, eq=False)
class StreetSequence:
    standards: tuple[str, ...]
    injections: tuple[Injection, ...]

    def with_role(self, role: RunRole) -> list[Injection]:
        return [injection for injection in self.injections if injection.role == role]

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Write `runs/`, `worklist.csv` and a notice into the folder, and return the paths of the first two."""
        runs, worklist = folder / "runs", folder / "worklist.csv"
        for injection in self.injections:
            write_bytes(runs / injection.file, andi_bytes(injection.run, _header(injection.run.acquisition)))
        write_bytes(worklist, csv_bytes([_COLUMNS, *map(_row, self.injections)]))
        write_bytes(folder / "README.txt", NOTICE, overwrite=True)
        return runs, worklist


@dataclass(frozen=True)
class _Vial:
    role: RunRole
    doses: Sequence[Dose] = ()
    case: str = ""
    description: str = ""


def construct_sequence(
    parts: Parts,
    standards: Sequence[str],
    items: Sequence[Item],
    seed: int,
    *,
    standard_runs: int = 2,
    start: datetime = _START,
    case_prefix: str = "CON",
) -> StreetSequence:
    """Each standard is injected `standard_runs` times. Each item is a case of its own, and follows a blank.

    A control of the first standard is injected before and after the items.
    """
    random = np.random.default_rng(seed)
    drugs = [parts.drugs[name] for name in standards]
    injections = []
    for number, vial in enumerate(_vials(parts, drugs, items, standard_runs, case_prefix, random), 1):
        acquisition = Acquisition(
            sample=vial.case or f"CONSTRUCTED {vial.role}",
            instrument=_INSTRUMENT,
            method=_METHOD,
            acquired=f"{start + (number - 1) * _CYCLE:%Y-%m-%dT%H:%M:%S}+00:00",
            scan_range=MZ_RANGE,
            ionisation="EI",
            mode="scan",
            vial=str(1 if vial.role == "blank" else number),
            sample_type=_SAMPLE_TYPES[vial.role],
            position=number,
        )
        run, peaks = parts.instrument.inject(vial.doses, acquisition, random)
        file = f"{start:%y%m%d}{number:03}.cdf"
        injections.append(Injection(file, vial.role, run, peaks, vial.case, vial.description))
    return StreetSequence(tuple(standards), tuple(injections))


def _vials(
    parts: Parts,
    standards: Sequence[Drug],
    items: Sequence[Item],
    standard_runs: int,
    case_prefix: str,
    random: np.random.Generator,
) -> Iterator[_Vial]:
    def sampled(drug: Drug, concentration: float) -> Dose:
        return Dose(drug, concentration, drug.for_samples[int(random.integers(len(drug.for_samples)))])

    blank = _Vial("blank")
    yield blank
    for replicate in range(standard_runs):
        for mixture in _mixtures(standards):
            doses = [
                Dose(drug, STANDARD_CONCENTRATION, drug.for_standards[replicate % len(drug.for_standards)])
                for drug in mixture
            ]
            yield _Vial("standard", doses)
    yield from (blank, _Vial("control", [sampled(standards[0], STANDARD_CONCENTRATION)]))
    for number, item in enumerate(items, 1):
        dissolved = POWDER_CONCENTRATION * item.strength
        doses = [sampled(parts.drugs[name], share * dissolved) for name, share in item.shares.items()]
        yield blank
        yield _Vial("sample", doses, f"{case_prefix}-{number:03}", f"CONSTRUCTED {item.description}")
    yield from (blank, _Vial("control", [sampled(standards[0], STANDARD_CONCENTRATION)]))


def _mixtures(standards: Sequence[Drug]) -> list[list[Drug]]:
    """Neighbours in time go into different vials, and more vials are used until every peak is resolved."""
    by_time = sorted(standards, key=lambda drug: drug.time)
    vials = ceil(len(by_time) / _STANDARDS_PER_VIAL)
    while any(
        later.time - earlier.time < _RESOLVED
        for earlier, later in zip(by_time, by_time[vials:], strict=False)
    ):
        vials += 1
    return [by_time[first::vials] for first in range(vials)]


def _header(acquisition: Acquisition) -> dict[str, str]:
    return {
        "experiment_title": acquisition.sample or "",
        "experiment_date_time_stamp": f"{datetime.fromisoformat(acquisition.acquired or ''):%Y%m%d%H%M%S%z}",
        "instrument_name": acquisition.instrument or "",
        "external_file_ref_0": acquisition.method or "",
        "sample_type": acquisition.sample_type or "",
        "vial_number": acquisition.vial or "",
        "sequence_line": str(acquisition.position),
    }


def _row(injection: Injection) -> tuple[str, ...]:
    named = injection.peaks if injection.role in ("standard", "control") else ()
    compounds = ";".join(peak.compound for peak in named)
    times = ";".join(f"{peak.time:.3f}" for peak in named if injection.role == "standard")
    item, customer, received = ("", "", "")
    if injection.case:
        item, customer, received = "1", "Demo Customer", (injection.run.acquisition.acquired or "")[:10]
    return (
        *(injection.file, injection.role, injection.case, item),
        *(compounds, times, injection.description, customer, received),
    )
