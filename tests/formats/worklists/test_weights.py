"""A weight has a stated unit, and nothing that could change its meaning is passed over."""

import pytest

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import Wording, read_worklist
from tests.formats.worklists.tables import read_text


def weighed(headings, *cells, title=""):
    rows = "".join(f"f{number}|sample|K-{number}|{row}\n" for number, row in enumerate(cells))
    return read_text(f"{title}file|role|case|{headings}\n{rows}")


@pytest.mark.parametrize(
    ("headings", "cells", "meant"),
    [
        ("weight|uncertainty|Unit", "512|4|mg", ("512 mg", "4 mg", None)),
        ("weight|Units|uncertainty", "1.002|Kg|0.004", ("1.002 kg", "0.004 kg", None)),
        ("weight|UoM|uncertainty", "512|milligrams|4", ("512 mg", "4 mg", None)),
        ("weight|Measure|uncertainty", "512|mg|4", ("512 mg", "4 mg", None)),
        ("weight||uncertainty", "512|mg|4", ("512 mg", "4 mg", None)),
        ("weight|Unit|uncertainty|Unit", "1.25|g|4|mg", ("1.25 g", "4 mg", None)),
        ("weight|uncertainty|Uncertainty unit|Weight unit", "1.25|4|mg|g", ("1.25 g", "4 mg", None)),
        ("weight|uncertainty (mg)|Unit", "1.25|4|g", ("1.25 g", "4 mg", None)),
        ("weight (g)|uncertainty|Amount|Unit", "1.25|0.02|5|mg", ("1.25 g", "0.02 g", None)),
        ("weight (g)|uncertainty|Notes|By", "1.25|0.02|Damp|KG", ("1.25 g", "0.02 g", None)),
        ("Net weight [mg]|Uncertainty (±)", "512|±4", ("512 mg", "4 mg", None)),
        ("Weight (µg)|Uncertainty (ug)", "850|20", ("0.850 mg", "0.020 mg", None)),
        ("Weight (net, mg)|Uncertainty (mg), k = 3", "512|4", ("512 mg", "4 mg", 3)),
        ("Weight (g)|Uncertainty (k=3)", "1.25 g|0.02 g", ("1.25 g", "0.02 g", 3)),
        ("Weight (g)|Uncertainty (g) (k=2,58; 99 %)", "1.25|0.02", ("1.25 g", "0.02 g", 2.58)),
        ("Weight (g)|Uncertainty (95%)", "1.25|0.02", ("1.25 g", "0.02 g", None)),
        ("Weight (g)|Uncertainty (1σ)", "1.25|0.02", ("1.25 g", "0.02 g", 1)),
        ("Weight (g)|Uncertainty|Coverage factor", "1.25|0.02|3", ("1.25 g", "0.02 g", 3)),
        ("Weight (g)|Uncertainty", "1.25|0.02 g (k=3)", ("1.25 g", "0.02 g", 3)),
        ("Weight (g)|Uncertainty (%)", "12.40|2", ("12.40 g", "0.248 g", None)),
        ("Weight (g)|Uncertainty|Unit", "12.40|2|%", ("12.40 g", "0.248 g", None)),
        ("Weight (gross)|Weight (net)|Uncertainty", "3.3 g|1.2 g|0.1 g", ("1.2 g", "0.1 g", None)),
        ("Weight (without packaging)|Uncertainty", "1.2 g|0.1 g", ("1.2 g", "0.1 g", None)),
        ("Weight", "512 ± 4 mg", ("512 mg", "4 mg", None)),
        ("Weight|Uncertainty", "1.250,5 g|0,5 g", ("1250.5 g", "0.5 g", None)),
        ("Weight|Uncertainty", "1,250.5 g|0.5 g", ("1250.5 g", "0.5 g", None)),
        ("Weight|Uncertainty", "1 250 g|5 g", ("1250 g", "5 g", None)),
        ("Weight (g)|Uncertainty", "1.1999999999999997|0.004", ("1.2 g", "0.004 g", None)),
    ],
)
def test_a_weight_is_read_with_all_that_is_said_of_it(headings, cells, meant):
    found = weighed(headings, cells)
    [row] = found.rows
    assert (row.weight, row.uncertainty, row.coverage_factor) == meant
    assert (row.unit, row.units) == ("", None)
    assert not any("grams were assumed" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("Weight (gross)|Uncertainty", "1.2 g|0.1 g", "gross weight"),
        ("Gross weight|Uncertainty", "1.2 g|0.1 g", "gross weight"),
        ("Weight (g, incl. bag)|Uncertainty", "1.2|0.1", "gross weight"),
        ("Weight (per tablet)|Uncertainty", "0.2 g|0.1 g", "not the item's net weight"),
        ("Weight|Uncertainty", "1.2 g gross|0.1 g", "gross weight"),
        ("Weight|Uncertainty|Basis", "1.2 g|0.1 g|Gross", "gross weight"),
        ("Weight (oz)|Uncertainty", "1.2|0.1", "Give it in mg, g or kg"),
        ("Weight|Uncertainty|Unit", "1.2|0.1|ml", "Give it in mg, g or kg"),
        ("Weight|Uncertainty|Weight unit", "1.2|0.1|dwt", "is not known"),
        ("Weight (dwt)|Uncertainty", "1.2|0.1", "may be its unit"),
        ("Weight (g x 1000)|Uncertainty", "1.2|0.1", "or a multiple"),
        ("Weight|Uncertainty|Unit", "512|4|#N/A", "shows the error #N/A"),
        ("Weight (g)|Uncertainty|Unit", "512|4|mg", "in g and in mg"),
        ("Weight|Uncertainty|Unit", "512 g|4 g|mg", "in g and in mg"),
        ("Weight|Uncertainty|Amount|Unit", "512|4|5|mg", "could be the unit of the weight or"),
        ("Weight|Uncertainty|Notes", "512|4|weight in mg", "not in grams"),
        ("Weight|Uncertainty", "512|4 mg", "give the unit of the weight too"),
        ("Weight|Uncertainty", "1.250 g|0,5 g", "could be 1250 or 1.250"),
        ("Weight|Uncertainty", "1,250 g|0.5 g", "could be 1250 or 1.250"),
        ("Weight|Uncertainty", "1.250 g|5 g", "could be 1250 or 1.250"),
        ("Weight|Uncertainty", "<0.1 g|0.01 g", "not understood"),
        ("Weight|Uncertainty", "-1.2 g|0.01 g", "not understood"),
        ("Weight|Uncertainty", "1.2-1.4 g|0.01 g", "not understood"),
        ("Weight|Uncertainty", "2 x 1.4 g|0.01 g", "not understood"),
        ("Weight|Uncertainty (99.7%)", "1.2 g|0.1 g", "Give its coverage factor"),
        ("Weight|Uncertainty|Confidence", "1.2 g|0.1 g|99", "Give its coverage factor"),
        ("Weight|Uncertainty (k=2)|k", "1.2 g|0.1 g|3", "as 2 and as 3"),
        ("Weight|Uncertainty", "#VALUE!|0.1 g", "error #VALUE!"),
    ],
)
def test_a_weight_that_could_mean_something_else_is_refused(headings, cells, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        weighed(headings, cells)


@pytest.mark.parametrize(
    ("title", "words"), [("All in mg", "not in grams"), ("Weights are gross", "gross weight")]
)
def test_a_title_is_not_passed_over(title, words):
    with pytest.raises(InputError, match=words):
        weighed("Weight|Uncertainty", "512|4", title=f"{title}\n")


def test_other_rows_show_which_mark_is_decimal():
    assert weighed("Weight (g)|Uncertainty", "1,250|1,125", "2,5|0,1").rows[0].weight == "1.250 g"
    with pytest.raises(InputError, match="in a table of decimal commas"):
        weighed("Weight (g)|Uncertainty (mg)", "1.250|4", "2,5|4")


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        (
            "Weight|Uncertainty",
            ["1.25|0.02", "2 g|0.1 g", "3|1"],
            "line 2 (and 4): No unit is stated for the weight, so grams were assumed",
        ),
        ("Weight|Uncertainty", ["512 mg|0.004"], "the weight's, mg, was assumed"),
        ("Weight (g)|Uncertainty", ["512 mg|4 mg"], "not the unit of its heading"),
        ("Weight (dry)|Uncertainty", ["1.2 g|0.1 g"], '"dry" in the heading'),
        ("Weight (g)|Uncertainty|Gross|Tare", ["3.3|0.1|3.3|2.1"], "not the gross weight less the tare"),
        ("Weight (g)|Uncertainty|Notes", ["3.3|0.1|Weighed with packaging"], "recorded as net, although"),
        ("Gross weight", ["3.3 g"], "no weight is recorded"),
    ],
)
def test_the_signer_is_told_what_was_assumed(headings, cells, words):
    assert any(words in warning for warning in weighed(headings, *cells).warnings)


def test_tablets_that_are_lettered_are_no_units_of_weight():
    rows = weighed("Weight (mg)|Uncertainty|Unit", "512|4|F", "512|4|G").rows
    assert [(row.weight, row.unit) for row in rows] == [("512 mg", "F"), ("512 mg", "G")]


def test_a_surname_or_a_strength_says_nothing_of_a_weight():
    [row] = weighed("Weight|Uncertainty|Checked by", "1.2|0.1|Gross", title="Batch of 1 mg tablets\n").rows
    assert row.weight == "1.2 g"


@pytest.mark.parametrize(("heading", "meant"), [("Amount (mg)", "512 mg"), ("Amount (LIMS)", "512 g")])
def test_a_labs_own_heading_may_state_the_unit(heading, meant):
    file = RawFile("list.csv", f"file,role,case,{heading}\na,sample,K-1,512\n".encode())
    assert read_worklist(file, Wording({"weight": heading})).rows[0].weight == meant
