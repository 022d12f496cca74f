"""Worklists as a LIMS exports them or a person types them."""

import io
from datetime import date

import pytest
from openpyxl import Workbook

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import read_worklist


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
        "0.004",
    )


def test_a_comma_that_could_part_thousands_is_not_taken_for_a_point():
    assert only_row("file;role;case;weight\na;sample;K-1;1,250\n").weight == "1,250"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("file,role,case,received\na,sample,K-1,3/4/2026", "could be two"),
        ("file,role,case,units\na,sample,K-1,1.200", "no count of units"),
        ("file,role,compound\na,standard,Heroin; Codeine", "one time for each compound"),
        ("file,role,case,reason\na,sample,K-1,Poor peak", "its role is sample"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_line(text, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        only_row(text)
