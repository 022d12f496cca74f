"""The faults that labs' own files showed, each with its right value."""

import re

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import open_source
from spectraseal.formats.tables.worklist import read_worklist
from spectraseal.validation.practice.instrument import inject

ROLES = ["standard", "blank", "control", *["blank", "sample"] * 3, "blank", "control"]
ITEMS = [("FL21/1010", "1"), ("FL22/009", "2"), ("FL22/009", "1")]


@pytest.fixture
def faults(data_dir):
    return data_dir / "faults"


def worklist(faults, name):
    return read_worklist(RawFile(name, (faults / "worklists" / name).read_bytes()))


def document(path):
    return read_document(open_source(path).files)


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("right.csv", "weight", ["0.512 g", "1.250 g", "12.40 g"]),
        ("format-unit.xlsx", "weight", ["512 mg", "1.250 g", "12.40 g"]),
        ("format-unit.xlsx", "uncertainty", ["4 mg", "0.004 g", "0.02 g"]),
        ("unit-column.csv", "weight", ["512 mg", "1.250 g", "1.002 kg"]),
        ("format-percent.xlsx", "uncertainty", ["0.248 g", "0.004 g", "0.02 g"]),
        ("coverage-factor.csv", "coverage_factor", [2, 2, 2]),
        ("format-item.xlsx", "item", ["1.10", "2", "1"]),
        ("format-case.xlsx", "case", ["2026-0012", "FL22/009", "FL22/009"]),
        ("format-decimals.xlsx", "weight", ["0.500 g", "1.250 g", "12.00 g"]),
        ("merged.xlsx", "description", ["Card", "Card", "Card"]),
        ("formula.xlsx", "weight", ["1.200 g", "1.250 g", "12.40 g"]),
    ],
)
def test_a_worklist_gives_what_it_shows(faults, name, field, values):
    assert [getattr(row, field) for row in worklist(faults, name).rows if row.case] == values


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("thousands-point.csv", "1.250 in a table of decimal commas"),
        ("gross-weight.csv", "this is a gross weight"),
        ("error-cell.xlsx", "cell F6 under 'description' shows the error #REF!"),
        ("excel-date.xlsx", "Excel has made a date, 2026-12-01, of the case"),
        ("date-serial.xlsx", "Excel serial number, which would mean 2022-02-14"),
    ],
)
def test_a_worklist_is_refused_with_the_cause(faults, name, words):
    with pytest.raises(InputError, match=re.escape(words)):
        worklist(faults, name)


@pytest.mark.parametrize(
    "name", ["roles.csv", "night.sequence.xml", "masshunter-table.csv", "xcalibur.csv", "shimadzu-batch.txt"]
)
def test_each_table_gives_the_nights_roles_and_items(faults, name):
    rows = worklist(faults, name).rows
    assert ([row.role for row in rows], rows[0].compounds) == (ROLES, ("Etizolam",))
    assert [(row.case, row.item) for row in rows if row.case] == ITEMS


def test_a_masshunter_folder_without_data_ms_has_the_same_scans(faults):
    run, whole = (document(faults / name).run for name in ("other/acqdata-only.D", "runs/solvents-02.D"))
    assert run.times == pytest.approx(whole.times, abs=1e-4)
    assert run.total_ion_current() == pytest.approx(whole.total_ion_current(), rel=0.01)


def test_the_run_type_is_read_from_pre_post_ini(faults):
    assert document(faults / "other/run-type/01.D").run.acquisition.sample_type == "Blank"


def test_empty_scans_at_time_0_are_left_out_with_a_warning(faults):
    found = document(faults / "runs/empty-scans-first.mzXML")
    assert (len(found.run), found.run.times[0]) == (207, pytest.approx(9.70133))
    assert "3 of the 210 scans are empty and have the time 0, and were left out." in found.warnings


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("-700", "-07:00"),
        ("-0700", "-07:00"),
        ("+530", "+05:30"),
        ("+11", "+11:00"),
        ("Z", "+00:00"),
        ("", ""),
    ],
)
def test_an_andi_dates_offset(written, meant):
    data = inject(
        "run", [], np.random.default_rng(1), {"experiment_date_time_stamp": f"19900130131300{written}"}
    )
    assert read_document([RawFile("run.cdf", data)]).run.acquisition.acquired == f"1990-01-30T13:13:00{meant}"
