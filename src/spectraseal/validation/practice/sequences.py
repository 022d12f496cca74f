"""Simulated sequences of single injections: three nights of casework, and a day of standards to validate on.

Every amount and time here is made up, to produce the situations that the tutorial and the page of tasks describe.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from spectraseal.files import csv_bytes, write_bytes
from spectraseal.validation.practice.instrument import (
    NOTICE,
    SEED,
    Compound,
    inject,
    library_of,
    made_up_compounds,
)

_NIGHT = datetime(2025, 3, 10, 21, 30)  # it runs past midnight
_DAY_OF_STANDARDS = datetime(2025, 3, 3, 8, 0)
_RECEIVED = "2025-03-07"
_CYCLE = timedelta(minutes=12)
_TYPES = {"blank": "Blank", "standard": "Calibration", "control": "QC", "sample": "Sample"}
_COLUMNS = ("file", "role", "case", "item", "compound", "description", "customer", "received")
_ANSWERS = """\
# Answers for `spectraseal setup`. The lab and all its data are SIMULATED.
[lab]
name = Demo Laboratory
address = 1 Example Road, Example Town
manager = qm
manager name = Demo Quality Manager

[person analyst]
name = Demo Analyst
roles = analyst, expert

[person reviewer]
name = Demo Reviewer
roles = reviewer

[instrument]
id = SIM-1
description = Simulated GC-MS

[standard Simulated A]
supplier = Demo Supplier
lot = A-1
authenticated by = Demo Quality Manager

[standard Simulated E]
supplier = Demo Supplier
lot = E-1
authenticated by = Demo Quality Manager

[library]
file = sequence-library.msp

[scheme]
gc-ms alone = yes

[method]
internal standard = Simulated IS:198@8.1
tune hours = 24

[validation]
sequence = standards
worklist = standards-worklist.csv
compounds = 24
false association = 25
false exclusion = 15
inconclusive = 10
"""


@dataclass(frozen=True)
class _Vial:
    role: str
    holds: Sequence[Compound] = ()
    case: str = ""
    item: str = ""
    description: str = ""
    cells: Mapping[str, str] = field(default_factory=dict)  # further columns of its row in the worklist

    @property
    def compound(self) -> str:
        return self.holds[0].name if self.role in ("standard", "control") else ""

    @property
    def name(self) -> str:
        return f"{self.case}-{self.item}" if self.case else f"{self.compound} {self.role}".strip()


def _scaled(compound: Compound, share: float) -> Compound:
    return replace(compound, height=compound.height * share)


def _casework(compounds: Sequence[Compound], cutting_agent: Compound) -> Iterator[_Vial]:
    """The drugs are Simulated A and E. B is an isomer of A, and the cutting agent elutes over E."""
    a, isomer, e, other = (compounds[number] for number in (0, 1, 4, 12))
    blank = _Vial("blank")
    controls = [_Vial("control", [_scaled(drug, 0.5)]) for drug in (a, e)]
    yield from (blank, _Vial("standard", [a]), _Vial("standard", [e]), blank, *controls)
    samples = [
        ("SIM-101", "1", "Simulated white powder", [_scaled(a, 0.8)]),
        ("SIM-102", "1", "Simulated tablet", [_scaled(a, 0.3), _scaled(e, 0.6), _scaled(other, 1.5)]),
        ("SIM-102", "2", "Simulated brown powder", [_scaled(e, 0.25), _scaled(cutting_agent, 2.5)]),
        ("SIM-103", "1", "Simulated crystals", [isomer, _scaled(other, 0.2)]),
        ("SIM-104", "1", "Simulated pressed block", [_scaled(a, 8)]),
        ("SIM-105", "1", "Simulated residue", [_scaled(a, 0.06), _scaled(other, 0.5)]),
        ("SIM-106", "1", "Simulated paper", [_scaled(e, 0.4)]),
    ]
    for case, item, description, holds in samples:
        # The block overloads the inlet, and carries over into the next blank.
        yield _Vial("blank", [_scaled(a, 0.04)]) if case == "SIM-105" else blank
        yield _Vial("sample", holds, case, item, description)
    yield from (blank, *controls)


def _bracketed(drugs: Sequence[Compound], samples: Sequence[_Vial]) -> Iterator[_Vial]:
    """The standards, and then the samples between controls, with a blank before each sample."""
    blank = _Vial("blank")
    controls = [_Vial("control", [_scaled(drug, 0.5)]) for drug in drugs]
    yield from (blank, *(_Vial("standard", [drug]) for drug in drugs), blank, *controls)
    for sample in samples:
        yield from (blank, sample)
    yield from (blank, *controls)


def _tuesday(compounds: Sequence[Compound]) -> Iterator[_Vial]:
    """One case for each task of docs/tasks.md."""
    a, e, other = (compounds[number] for number in (0, 4, 12))
    tablets = {"units": "2", "tested": "2"}
    mistyped = {"weight": "12.50 g", "uncertainty": "0.02 g"}
    samples = [
        _Vial("sample", [_scaled(a, 0.005)], "SIM-202", "1", "Simulated swab"),
        _Vial("sample", [other], "SIM-203", "1", "Simulated crystals"),
        _Vial("sample", [e], "SIM-204", "1", "Simulated tablets", tablets | {"unit": "A"}),
        _Vial("sample", [], "SIM-204", "1", "Simulated tablets", tablets | {"unit": "B"}),
        _Vial("sample", [replace(e, time=e.time + 0.068)], "SIM-205", "1", "Simulated resin"),
        _Vial("sample", [_scaled(e, 0.7)], "SIM-206", "1", "Simulated white powder", mistyped),
        _Vial("sample", [_scaled(e, 0.5)], "SIM-106", "2", "Simulated second paper"),
    ]
    yield from _bracketed((a, e), samples)
    yield from (_Vial("blank"), _Vial("sample", [e], "SIM-201", "1", "Simulated capsule"), _Vial("blank"))
    # The last control has dried out. A compound with no height keeps the control's name, and gives no peak.
    yield from (_Vial("control", [_scaled(a, 0.5)]), _Vial("control", [_scaled(e, 0)]))


def _wednesday(compounds: Sequence[Compound]) -> Iterator[_Vial]:
    """The items that have to be injected again after Tuesday's sequence."""
    a, e = compounds[0], compounds[4]
    concentrated = {"preparation": "concentrated 20x"}
    samples = [
        _Vial("sample", [e], "SIM-201", "1", "Simulated capsule"),
        _Vial("sample", [_scaled(a, 0.1)], "SIM-202", "1", "Simulated swab", concentrated),
    ]
    return _bracketed((a, e), samples)


def _standards(compounds: Sequence[Compound]) -> Iterator[_Vial]:
    for share in (1, 0.4):
        yield _Vial("blank")
        yield from (_Vial("standard", [_scaled(compound, share)]) for compound in compounds)


def _sequence(
    name: str, vials: Iterator[_Vial], start: datetime, internal: Compound, random: np.random.Generator
) -> dict[str, bytes]:
    files, rows = {}, []
    tray = list(vials)
    further = list(dict.fromkeys(column for vial in tray for column in vial.cells))
    for number, vial in enumerate(tray, 1):
        stated = {
            "experiment_date_time_stamp": f"{start + (number - 1) * _CYCLE:%Y%m%d%H%M%S}+0000",
            "instrument_name": "SIMULATED GC-MS",
            "sample_type": _TYPES[vial.role],
            "vial_number": str(1 if vial.role == "blank" else number),
            "sequence_line": str(number),
        }
        file = f"{start:%y%m%d}{number:03}.cdf"
        files[f"{name}/{file}"] = inject(vial.name, [*vial.holds, internal], random, stated)
        receipt = ("Demo Customer", _RECEIVED) if vial.case else ("", "")
        cells = (vial.cells.get(column, "") for column in further)
        rows.append(
            (file, vial.role, vial.case, vial.item, vial.compound, vial.description, *receipt, *cells)
        )
    return files | {f"{name}-worklist.csv": csv_bytes([(*_COLUMNS, *further), *rows])}


def write_practice_sequences(folder: str | Path) -> None:
    """Write the folders `night`, `tuesday`, `wednesday` and `standards`, and the files that go with them.

    Those are a worklist for each folder, the tune reports, a library and `lab.ini`.
    The internal standard, Simulated IS, is in every vial, and elutes at 8.10 min.
    """
    compounds = made_up_compounds(np.random.default_rng(SEED))
    random = np.random.default_rng(SEED + 1)
    others = made_up_compounds(random)
    internal = replace(others[0], name="Simulated IS", time=8.1, height=200_000)
    cutting_agent = replace(others[2], name="Simulated cutting agent", time=3.028)
    files = _sequence("night", _casework(compounds, cutting_agent), _NIGHT, internal, random)
    files |= _sequence("standards", _standards(compounds), _DAY_OF_STANDARDS, internal, random)
    for days, (name, vials) in enumerate({"tuesday": _tuesday, "wednesday": _wednesday}.items(), 1):
        start = _NIGHT + timedelta(days=days)
        files |= _sequence(name, vials(compounds), start, internal, random)
        files[f"{name}-tune.txt"] = f"SIMULATED tune report\nTune date: {start:%Y-%m-%d} 20:45\n".encode()
    files["night-tune.txt"] = f"SIMULATED tune report of {_NIGHT:%Y-%m-%d}\n".encode()
    files["sequence-library.msp"] = library_of([*compounds, internal, cutting_agent])
    files["lab.ini"] = _ANSWERS.encode()
    for name, data in files.items():
        write_bytes(Path(folder, name), data)
    write_bytes(Path(folder, "README.txt"), NOTICE, overwrite=True)
