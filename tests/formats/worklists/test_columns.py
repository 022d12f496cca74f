"""Worklists as a LIMS exports them or a person types them."""

import io
from datetime import date

import pytest
from openpyxl import Workbook

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import SecondTechnique, SolutionChange, read_worklist, role_of


def only_row(text):
    [row] = read_worklist(RawFile("list.csv", text.encode("cp1252"))).rows
    return row


def test_a_workbook_with_a_title_dates_and_numbers():
    book, out = Workbook(), io.BytesIO()
    book.active.append(["Batch 7"])
    book.active.append(["Data File", "Sample Type", "Case No.", "Item #", "Date received", "Units", "Notes"])
    book.active.append([220223014, "Unknown", "FL22/009", 2, date(2022, 2, 14), 1200, "Urgent"])
    book.save(out)
    found = read_worklist(RawFile("list.xlsx", out.getvalue()))
    [row] = found.rows
    assert (row.file, row.role, row.item, row.received, row.units) == (
        "220223014",
        "sample",
        "2",
        "2022-02-14",
        1200,
    )
    assert found.warnings == ("These columns of list.xlsx were not used: Notes.",)


def test_a_german_export():
    row = only_row(
        "Datei;Probentyp;Fall;Eingang;Nettogewicht (g);Messunsicherheit\na;Probe;K-1;3.4.2026;1,250;0,004\n"
    )
    assert (row.role, row.received, row.weight, row.uncertainty) == (
        "sample",
        "2026-04-03",
        "1.250 g",
        "0.004 g",
    )


def test_a_comma_that_could_part_thousands_is_not_taken_for_a_point():
    with pytest.raises(InputError, match=r"could be 1250 or 1\.250"):
        only_row("file;role;case;weight\na;sample;K-1;1,250\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("file,role,case,received\na,sample,K-1,3/4/2026", "could be two"),
        ("file,role,case,units\na,sample,K-1,1.200", "not a count of units"),
        ("file,role,compound\na,standard,Heroin; Codeine", "one time for each compound"),
        ("file,role,case,reason\na,sample,K-1,Poor peak", "its role is sample"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_line(text, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        only_row(text)


def test_a_mixed_standard_has_a_lot_and_a_concentration_for_each_compound():
    row = only_row(
        "file,role,compound,time,Lot No.,Conc. (ug/mL)\na,std,Heroin; Codeine,9.8; 8.4,0512,50; 0.1 mg/ml\n"
    )
    assert row.lots == {"Heroin": "0512", "Codeine": "0512"}
    assert [(str(found), found.micrograms_per_ml) for found in row.concentrations.values()] == [
        ("50 µg/mL", 50),
        ("0.1 mg/mL", 100),
    ]


def test_a_sample_has_its_analyst_unit_and_second_technique():
    row = only_row(
        "file,role,case,Examiner,Unit,Vial,Pooled,Second technique,Result,Supports,Technique file\n"
        "a,sample,K-1,demo,3,17,yes,FTIR,Matches the standard,Heroin; Caffeine,ir/K-1.pdf\n"
    )
    assert (row.analyst, row.unit, row.vial, row.pooled) == ("demo", "3", "17", True)
    assert row.technique == SecondTechnique(
        "FTIR", "Matches the standard", ("Heroin", "Caffeine"), "ir/K-1.pdf"
    )


@pytest.mark.parametrize(
    ("heading", "cell", "meant"),
    [
        ("Preparation", "diluted 1:10", SolutionChange("diluted", 10)),
        ("Prep", "5x conc.", SolutionChange("concentrated", 5)),
        ("Prep", "Concentrated", SolutionChange("concentrated")),
        ("Prep", "not diluted", None),
        ("Dil.", "20", SolutionChange("diluted", 20)),
        ("Dil.", "1", None),
    ],
)
def test_a_preparation(heading, cell, meant):
    assert only_row(f"file,role,case,{heading}\na,sample,K-1,{cell}\n").preparation == meant


def test_a_detail_that_is_not_understood_is_left_out_with_a_warning():
    text = b"file,role,compound,Conc,Analyst,Chemist\na,standard,Heroin,high,A,B\n"
    found = read_worklist(RawFile("list.csv", text))
    assert (found.rows[0].concentrations, found.rows[0].analyst) == ({}, "A")
    assert "under 'concentration' was not used" in found.warnings[-1]


@pytest.mark.parametrize(
    ("role", "words"),
    [
        ("blank", ["Neg ctrl", "Control (-)", "-ve control", "QC neg", "Blank 2", "DoubleBlank", "Solvent"]),
        ("control", ["Pos ctrl", "Control (+)", "+ve control", "QC-1", "2:Control", "CCV"]),
        ("standard", ["Std Bracket", "1:Standard:(I)", "Cal 3", "Ref. std"]),
        ("sample", ["0:Unknown", "Unk"]),
        (None, ["Spike", "Tune", ""]),
    ],
)
def test_the_usual_words_for_roles(role, words):
    assert [role_of(word) for word in words] == [role] * len(words)
