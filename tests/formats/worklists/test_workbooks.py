"""A spreadsheet means what it shows."""

from datetime import date

import pytest
from openpyxl.formatting import Rule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from spectraseal.errors import InputError
from spectraseal.formats.tables.number_formats import shown
from spectraseal.formats.tables.worklist import read_worklist
from tests.formats.worklists.tables import read_text, workbook

HEADINGS = ("file", "role", "case", "item", "description", "weight", "uncertainty")


def sample(case="K-1", item=1, description="Card", weight="1.2 g", uncertainty="0.1 g", file="a"):
    return (file, "sample", case, item, description, weight, uncertainty)


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (512.0, '0" mg"', "512 mg"),
        (512.0, r"0\ \m\g", "512 mg"),
        (512.0, 'General" mg"', "512 mg"),
        (0.5, "0.000 g", "0.500 g"),
        (1250.0, '[>=1000]0.000," kg";0" g"', "1.250 kg"),
        (1250.0, '#,##0" g"', "1250 g"),
        (12.0, '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-', "12.00"),
        (12.0, "[$-407]0.00", "12.00"),
        (0.025, "0.0%", "2.5%"),
        (12.0, '"FL22/"000', "FL22/012"),
        (220012.0, '00"/"0000', "22/0012"),
        (220012.0, r"00\/0000", "22/0012"),
        (1001.2 - 1000, "General", "1.2"),
        (220223005123.0, "General", "220223005123"),
        ("12", '"FL"@', "FL12"),
    ],
)
def test_what_a_format_shows(value, code, text):
    assert shown(value, code) == text


def test_a_number_is_never_in_doubt_as_typed_text_is():
    rows = [
        sample(weight=(1.25, '0.000" g"'), uncertainty="0,5 g"),
        sample("K-2", weight=(1250, '#,##0" g"')),
    ]
    assert [row.weight for row in read_worklist(workbook(HEADINGS, *rows)).rows] == ["1.250 g", "1250 g"]


def test_a_time_keeps_its_hidden_digits_and_a_count_sheds_its_word():
    headings = ("file", "role", "compound", "time", "case", "units", "tested")
    rows = [
        ("a", "std", "Heroin", (615.78, '0" s"')),
        ("b", "sample", None, None, "K-1", (1200, '#,##0" tabs"'), 9),
    ]
    standard, item = read_worklist(workbook(headings, *rows)).rows
    assert (standard.times, item.units) == (pytest.approx((10.263,)), 1200)


def unit_by_rule(sheet):
    style = DifferentialStyle(numFmt=NumberFormat(170, '0" mg"'))
    sheet.conditional_formatting.add("F2:F9", Rule("expression", dxf=style, formula=["$F2>100"]))


@pytest.mark.parametrize(
    ("row", "change", "words"),
    [
        (sample(description="#N/A"), None, "cell E2 under 'description' shows the error #N/A"),
        (sample(weight="=3.3-2.1"), None, "cell F2 .* never calculated"),
        (sample(weight=(512, ";;;")), None, "cell F2 .* its number format hides"),
        (sample(weight=(512, "0 mg")), None, "cell F2 .* not understood"),
        (sample(weight=512), unit_by_rule, "cell F2 .* conditional number format"),
        (sample(uncertainty=(0.004, "0.00")), None, "shows an uncertainty of 0.00, but has 0.004"),
        (
            sample(item=date(2026, 2, 1)),
            None,
            "Excel has made a date, 2026-02-01, of the item in the cell D2",
        ),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(row, change, words):
    with pytest.raises(InputError, match=words):
        read_worklist(workbook(HEADINGS, row, change=change or (lambda sheet: None)))


@pytest.mark.parametrize(("item", "words"), [("01-Feb", "made a date"), ("1.2E+05", "made a rounded number")])
def test_excels_changes_are_known_in_a_csv_file_too(item, words):
    with pytest.raises(InputError, match=words):
        read_text(f"file,role,case,item\na,sample,K-1,{item}\n")


def test_an_error_in_a_cell_that_its_row_does_not_use_stops_nothing():
    [row] = read_worklist(workbook(HEADINGS, ("a", "blank", None, None, "#N/A", "#N/A", "#N/A"))).rows
    assert (row.role, row.description, row.weight) == ("blank", "", "")


def test_merged_cells_speak_for_each_row_but_a_weight_for_one_item_only():
    def merge(sheet):
        for area in ("C2:C3", "E2:E3", "F2:F3", "G2:G3"):
            sheet.merge_cells(area)

    twice = read_worklist(workbook(HEADINGS, sample(), sample(file="b"), change=merge)).rows
    assert [(row.case, row.description, row.weight) for row in twice] == [("K-1", "Card", "1.2 g")] * 2
    with pytest.raises(InputError, match="F2 under 'weight' is merged across the rows of several items"):
        read_worklist(workbook(HEADINGS, sample(), sample(item=2, file="b"), change=merge))


def test_a_heading_in_two_rows():
    def merge(sheet):
        for column in "ABCDE":
            sheet.merge_cells(f"{column}1:{column}2")

    units = (*[None] * 5, "(mg)", "(mg)")
    [row] = read_worklist(workbook(HEADINGS, units, sample(weight=512, uncertainty=4), change=merge)).rows
    assert (row.weight, row.uncertainty) == ("512 mg", "4 mg")


def test_what_is_out_of_sight_is_read_and_told():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["F"].hidden = True
        sheet["C2"].font = Font(strike=True)

    found = read_worklist(workbook(HEADINGS, sample(weight=(1.2345, '0.00" g"')), sample("K-2"), change=hide))
    assert [row.weight for row in found.rows] == ["1.23 g", "1.2 g"]
    assert [warning.split(": ", 1)[1] for warning in found.warnings] == [
        "these rows are hidden or filtered out in Excel, and were read like the others: 3.",
        "these rows are struck through in Excel, and were read like the others: 2.",
        "these columns are hidden in Excel, and were read like the others: weight.",
        "The weight is read as Excel shows it. Its cell has further digits.",
    ]
