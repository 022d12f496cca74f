"""Small simulated sequences, and a lab that is ready for them."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from spectraseal import api
from spectraseal.files import csv_bytes
from spectraseal.validation.practice.instrument import SEED, inject, made_up_compounds

_COMPOUNDS = made_up_compounds(np.random.default_rng(SEED))
A, E, OTHER = (_COMPOUNDS[number] for number in (0, 4, 12))
INTERNAL = replace(_COMPOUNDS[20], name="Simulated IS", height=200_000)
START = datetime(2025, 3, 10, 23, 0)
COLUMNS = ("file", "role", "case", "item", "compound", "description")


def scaled(compound, share):
    return replace(compound, height=compound.height * share)


@dataclass
class Vial:
    role: str
    holds: tuple = ()
    row: dict = field(default_factory=dict)
    stated: dict = field(default_factory=dict)  # in its file's header
    internal: bool = True
    ceiling: float = np.inf  # the most that the detector can count


def blank(*holds, **changes):
    return Vial("blank", holds, **changes)


def standard(compound=A, **changes):
    return Vial("standard", (compound,), **{"row": {"compound": compound.name}} | changes)


def control(*holds, **changes):
    return Vial("control", holds or (scaled(A, 0.5),), {"compound": A.name}, **changes)


def sample(case, *holds, item="1", stated=None, internal=True, **row):
    row = {"case": case, "item": item, "description": "Simulated powder"} | row
    return Vial("sample", holds, row, {"sample_name": f"{case}-{item}"} | (stated or {}), internal)


def bracketed(*vials):
    return [blank(), standard(), control(), *vials, control()]


def usual():
    """K22/009 has two items of A, and K22/0049 has none."""
    return bracketed(
        *(
            blank(),
            sample("K22/009", A, item="2"),
            blank(),
            sample("K22/0049", OTHER, customer="Second Customer"),
        ),
        *(blank(), sample("K22/009", scaled(A, 0.5), OTHER)),
    )


@dataclass
class Night:
    folder: Path
    worklist: Path
    rows: list

    def file(self, position):
        return self.folder / f"run{position:03}.cdf"

    def save(self, rows=None):
        rows = self.rows if rows is None else rows
        keys = list(dict.fromkeys((*COLUMNS, *(key for row in rows for key in row))))
        self.worklist.write_bytes(csv_bytes([keys, *([row.get(key, "") for key in keys] for row in rows)]))
        return self

    @property
    def arguments(self):
        return self.folder, "--worklist", self.worklist


def write_night(folder, vials, start=START):
    """The same start gives the same runs."""
    folder.mkdir(parents=True, exist_ok=True)
    night = Night(folder, folder.with_suffix(".csv"), [])
    for position, vial in enumerate(vials, 1):
        when = start + timedelta(minutes=12 * (position - 1))
        stated = {
            "experiment_date_time_stamp": f"{when:%Y%m%d%H%M%S}+0000",
            "sample_name": f"{vial.row.get('compound', '')} {vial.role}".strip(),
            "vial_number": str(position),
        }
        random = np.random.default_rng(int(f"{when:%y%m%d%H%M}"))
        compounds = [*vial.holds, *[INTERNAL] * vial.internal]
        night.file(position).write_bytes(
            inject("run", compounds, random, stated | vial.stated, ceiling=vial.ceiling)
        )
        night.rows.append({"file": night.file(position).name, "role": vial.role} | vial.row)
    return night.save()


def settings():
    marker = api.InternalStandard(time=INTERNAL.time, name=INTERNAL.name)
    return api.Settings(
        deciding=api.choose("tolerance"), retention=api.RetentionRule(internal_standard=marker)
    )


def register(session, compound, **details):
    usual_details = {"supplier": "Demo Supplier", "lot": "L1", "authenticated_by": "Demo Manager"}
    return api.add_standard(session, compound, **usual_details | details)


def equip(bench, method="sequences", standards=(A.name,), method_settings=None):
    """Add a standard, a method and a scheme to a lab that has an instrument."""
    for name in standards:
        register(bench["qm"], name)
    api.define_method(bench["analyst"], method, method_settings or settings(), standards=standards)
    api.approve(bench["qm"], "method", method, waiver="Simulated data")
    api.define_scheme(bench["qm"], "gcms", gcms_alone=True)
    api.approve(bench["qm"], "scheme", "gcms")
    return bench


def prepare(bench, night, **options):
    return api.prepare_sequence(bench.lab, night.folder, night.worklist, **{"method": "sequences"} | options)


def enter(bench, night, **options):
    return api.enter_sequence(bench["analyst"], prepare(bench, night, **options), simulated=True)


def conclude(bench, sequence=None, **options):
    return api.conclude_sequence(bench["analyst"], api.to_conclude(bench.lab, sequence, **options))


def review(bench, sequence=None, **options):
    shown = api.to_review(bench.lab, "reviewer", sequence)
    return api.review_sequence(bench["reviewer"], shown, code=shown.code, **options)
