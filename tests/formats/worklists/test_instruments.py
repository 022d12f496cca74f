"""Instruments' own sequence tables, alone and joined to a LIMS table. These tables are constructed."""

import pytest

from spectraseal.errors import InputError
from tests.formats.worklists.tables import read_text

LINES = [
    ("50ug/mL Heroin", "Calibration"),
    ("MeOH", "Sample"),
    ("K22/9-2", "Sample"),
    ("Heroin check", "Sample"),
]


def table(head, line, foot="", lines=LINES):
    return (
        head
        + "".join(line.format(n=n, name=name, type=kind) for n, (name, kind) in enumerate(lines, 1))
        + foot
    )


def masshunter(*lines):
    return table("Name,Vial,Data File,Type\n", "{name},{n},run{n},{type}\n", lines=lines or LINES)


@pytest.mark.parametrize(
    "text",
    [
        masshunter() + ",,,Keyword\n",
        table("Type\tVial\tSample\tMethod / Keyword\tData File\n", "{type}\t{n}\t{name}\tdrugs\trun{n}\n"),
        table(
            "Starting sequence\n_seqline\t_dataname$\t_datapath$\t_datafile$\t_runtype$\n",
            "{n}\t{name}\tD:\\data\\\trun{n}\t{type}\n",
        ),
        table(
            '<?xml version="1.0"?>\n<Samples>',
            "<Sample><Name>{name}</Name><sampleType>{type}</sampleType><DataFilename>run{n}</DataFilename></Sample>",
            "</Samples>",
        ),
        table("Line,Sample Name,Data File\n", "{n},{name},run{n}\n"),
    ],
)
def test_a_sequence_table_serves_as_the_worklist(text):
    found = read_text(text)
    assert [(row.file, row.role, row.compounds, row.case, row.item) for row in found.rows] == [
        ("run1", "standard", ("Heroin",), "", ""),
        ("run2", "blank", (), "", ""),
        ("run3", "sample", (), "K22/9", "2"),
        ("run4", "control", ("Heroin",), "", ""),
    ]
    assert str(found.rows[0].concentrations["Heroin"]) == "50 µg/mL"
    assert "read from the sample names" in found.warnings[-1]


@pytest.mark.parametrize("line", [("White powder", "Sample"), ("K22/8 in MeOH", "Sample"), ("Std 1", "Cal")])
def test_a_name_that_does_not_tell_is_not_guessed_at(line):
    with pytest.raises(InputError, match=r"line 6: the sample name .* does not show"):
        read_text(masshunter(*LINES, line))


LIMS = (
    "Case No.,Exhibit,Type,Agency,Net weight (mg),Uncertainty\n"
    "K22/009,1,Card,North,trace,\nK22/009,2,Powder,North,512,4\n"
)


def test_a_lims_table_gives_the_case_and_all_that_is_known_of_its_item():
    found = read_text(masshunter(), LIMS)
    row = found.rows[2]
    assert (row.case, row.item, row.customer, row.weight) == ("K22/009", "2", "North", "512 mg")
    assert any("no injection in this sequence, and were not used: 2." in text for text in found.warnings)
    assert not any("read from the sample names" in text for text in found.warnings)


def test_a_lims_table_may_name_its_samples_and_standards_in_any_way():
    lims = "Sample name,Case,Role,Compound,Lot\nRef powder,K-7,,,\nStd 1,,standard,Heroin,0512\n"
    rows = read_text(masshunter(("ref powder", "Sample"), ("Std 1", "Sample")), lims).rows
    assert [(row.role, row.case, row.lots) for row in rows] == [
        ("sample", "K-7", {}),
        ("standard", "", {"Heroin": "0512"}),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (("K22/090-2", "Sample"), 'no row of lims.csv is for "K22/090-2"'),
        (("K22/009", "Sample"), "could be lims.csv, line 2 or lims.csv, line 3"),
        (("K22/009-2", "Blank"), "a blank names the case"),
    ],
)
def test_a_sample_that_fits_no_row_or_two_is_refused(line, words):
    with pytest.raises(InputError, match=words):
        read_text(masshunter(line), LIMS)


def test_a_worklist_and_a_lims_table_must_agree():
    with pytest.raises(InputError, match="under 'customer' it has \"South\""):
        read_text("file,role,case,item,customer\na,sample,K22/009,2,South\n", LIMS)
