"""The cases and documents that a fault touches."""

import csv

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.intake import Intake


@pytest.fixture
def touched(bench, cli):
    def ask(*words):
        found = cli("impact", *words, "--lab", "lab", "--json").json["cases"]
        return {one["case"]: [document["id"] for document in one["documents"]] for one in found}

    return ask


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (("method", "routine"), {"C-1": ["C-1-R1"], "C-2": []}),
        (("method", "routine@1", "--until", "2001-01-01"), {}),
        (("noise", "noise@1"), {"C-1": ["C-1-R1"], "C-2": []}),
        (("library", "licensed"), {"C-1": ["C-1-R1"], "C-2": []}),  # it named the look-alikes of both
        (("standard", "simulated a HCl"), {"C-1": ["C-1-R1"], "C-2": []}),
        (("standard", "Heroin"), {}),
        (("person", "senior"), {"C-2": []}),
        (("person", "leaver"), {"C-3": []}),
        (("person", "qm"), {"C-1": ["C-1-R1"], "C-2": []}),
    ],
)
def test_each_kind_of_fault(touched, words, expected):
    assert touched(*words) == expected


def test_an_instruments_period_goes_by_when_the_runs_were_acquired(bench, touched):
    bench.case("OLD", "opened")
    intake = Intake(acquired="2025-03-10")
    cases.add_spectra(bench["analyst"], "OLD", questioned=bench.files("c", 1), intake=intake)
    cases.reject_spectrum(bench["analyst"], "OLD", "Q1", "Rejected work counts too")
    assert "OLD" in touched("instrument", "GCMS-1", "--since", "2025-03-10", "--until", "2025-03-10")
    later = touched("instrument", "GCMS-1", "--since", "2025-03-11")
    assert list(later) == ["C-1", "C-2"]  # their runs have no date, so they cannot be ruled out


def test_the_list_for_customers_says_which_documents_are_in_force(bench, cli):
    cli("export", "C-1", "--out", "c1.zip", "--lab", "lab", "--as", "expert")
    cases.amend_case(bench["analyst"], "C-1", "The method is in doubt")
    said = cli("impact", "method", "routine", "--csv", "out.csv", "--lab", "lab").out
    assert "Cases touched: 2. Documents issued on them: 2." in said
    rows = list(csv.DictReader((bench.folder / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["case"], row["kind"], row["in force"]) for row in rows] == [
        ("C-1", "report", "no"),
        ("C-1", "bundle", "no"),
        ("C-2", "", ""),
    ]


@pytest.mark.parametrize(
    "words",
    [
        ("method", "rutine"),
        ("person", "nobody"),
        ("instrument", "GCMS-9"),
        ("column", "DB-5"),
        ("method", "routine", "--since", "March"),
        ("method", "routine", "--since", "2025-03-02", "--until", "2025-03-01"),
    ],
)
def test_a_slip_in_typing_is_refused_and_never_reads_as_nothing_touched(bench, cli, words):
    assert "Cases touched" not in cli("impact", *words, "--lab", "lab", code=2).out
