"""The one reader of tables that people type, and the ladders and counts that go through it."""

import io

import openpyxl
import pytest

from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, RawFile
from spectraseal.formats.tables import ladder
from spectraseal.formats.tables.counts import read_counts
from spectraseal.formats.tables.typed import Column, read_table

COLUMNS = (Column("file", ("Datei",), required=True), Column("case", ("case no.",)), Column("weight"))


def file(text, encoding="utf-8"):
    return RawFile("list.csv", text.encode(encoding))


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out)
    return RawFile("list.xlsx", out.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "   "])
def test_encodings_separators_titles_and_units(encoding, separator):
    text = 'Liste März\r\n\r\nDATEI:Case #:Weight (g):Other\r\na.D:"Ä, 1":2:x\r\n\r\nb.D:0012:3\r\n'
    table = read_table(file(text.replace(":", separator), encoding), COLUMNS)
    assert [(row.line, row["file"], row["case"]) for row in table.rows] == [
        (4, "a.D", "Ä, 1"),
        (6, "b.D", "0012"),
    ]
    assert (table.units, table.unread) == ({"weight": "g"}, ("Other",))


def test_a_workbook_and_a_labs_own_heading():
    sheets = [["Notes"]], [["file", "Lab ref", "Case no."], ["a.D", 12, "x"]]
    table = read_table(workbook(*sheets), COLUMNS, own_headings={"case": "lab ref"})
    assert (table.rows[0]["case"], table.unread) == ("12", ("Case no.",))
    with pytest.raises(InputError, match="could each be the table"):
        read_table(workbook(sheets[1], sheets[1]), COLUMNS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,case\na.D,1,5\n", "line 2.*more cells"),
        ('file,case\na.D,"1\nb.D,2\nc.D,3"\n', "line 2: a quote opens"),
        ("file,Datei\na,b\n", "could each be the file"),
        ("name,case\na,b\n", "no header row"),
    ],
)
def test_doubtful_tables_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(file(text), COLUMNS)


def test_no_row_is_dropped_in_silence():
    table = read_table(file('z.D,9\nfile,case\n# b.D,2\n#3.D,"two\nlines"\n'), COLUMNS)
    assert [row["file"] for row in table.rows] == ["#3.D"]
    assert [text[:6] for text in table.warnings] == ["Line 1", "Line 3"]


@pytest.mark.parametrize(
    "text",
    [
        "C#,RT[secs]\n11,90\n12,150\n",
        "Alkan;Zeit (Sekunden)\nUndekan;90,0\nn-Dodecan;150,0\n",
        "Alcane;Temps de rétention / min\nundécane;1,5\ndodécane;2,5\n",
        "Compound,RT_sec\nnC11,90\nn-C12,150\n",
        "Formula,Time\nC11H24,1.5 min\nC₁₂H₂₆,150 s\n",
        "Carbon No.,RT\n,(s)\n11,90\n12,150\n",
        "Carbon number   Retention time (s)\n11   90\n12   150\n",
        "Carbons RT (s)\n11 90\n12 150\n",
        "RTsec\tRI\n90\t1100\n150\t1200\n",
        "Times in seconds\nNo. of carbons,Time\n11,90\n12,150\n",
        "Name,Seconds\nC11 (undecane),90\nC12 (dodecane),150\n",
        "C11,1.5\nC12,2.5\n",
        "Undecane,1.5\nDodecane,2.5\n",
        "Carbons,RT,Unit\n11,90,s\n12,2.5,min\n",
        "# RT: seconds\nCarbons,Time\n11,90\n12,150\n",
        "Carbons,Time\n(no.),(s)\n11,90\n12,150\n",
        "Anzahl C;Sekunden\n11;90\n12;150\n",
        "碳数;保留时间(秒)\n11;90\n12;150\n",
        "1,5 1100 100 999\n2,5 1200 100 999\n",
        "11;1,5\n12;2,5\n",
        "Peak,Name,RT (min),Area,Mass\n1,Undecane,1.5,900,156\n2,Dodecane,2.5,800,170\n",
    ],
)
def test_ladders_in_their_spellings(text):
    assert ladder.recognises(file(text), NO_OPTIONS)
    alkanes = ladder.read(file(text), NO_OPTIONS).alkanes
    assert [(one.carbons, one.time) for one in alkanes] == [(11, 1.5), (12, 2.5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Alkane,Carbons,RT\nUndecane,12,1.5\nTridecane,13,2.5\n", "line 2.*two different"),
        ("Name,RT\nUndecane,1.5\nPristane,2\nDodecane,2.5\n", "line 3"),
        ("Alkane,Carbons,RT\nUndecane,11,1.5\nDodecane,12,2.5\nTotal,23,4\n", "line 4"),
        ("Formula,RT\nC11H22,1.5\nC12H26,2.5\n", "line 2"),
        ("Carbons,RT (scans)\n11,90\n12,150\n", "not one known unit"),
        ("Carbons,RT (min)\n,s\n11,90\n12,150\n", "not one known unit"),
        ("Carbons,RT (min)\n11,90 s\n12,150\n", "line 2.*not in the unit"),
        ("Carbons,RT\n11,190\n12,250\n", "too late for minutes"),
        ("Carbons,RT(″)\n11,90\n12,150\n", "too late for minutes"),
        ("Carbons,RT\n11,90 s\n12,150\n", "some times have a unit"),
        ('Carbons,RT (s)\n30,"1,114"\n31,"1,353"\n', "no mark between thousands"),
        ("n,RT\n1,1.5\n2,2.5\n", "may only number the rows"),
        ("C1O,1.0\nC11,1.5\nC12,2.5\n", "line 1"),
        ("1.5 1100 100 999 Undecane\n2.5 12OO 100 999 Dodecane\n", "line 2"),
    ],
)
def test_doubtful_ladders_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        ladder.read(file(text), NO_OPTIONS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "|"])
def test_counts_however_they_were_saved(encoding, separator):
    text = "2024 Häufigkeit der Ionen\n\nTotal:147198\nm/z:N\n43:90000\n:\n41:1200\n".replace(":", separator)
    assert read_counts(file(text, encoding)) == ({43: 90000, 41: 1200}, 147198)


@pytest.mark.parametrize("text", ["41;1.200\n43;900\nTotal;147.198", '41,"1,200"\n43,900\nTotal,"147,198"'])
def test_the_total_shows_which_mark_stands_between_thousands(text):
    assert read_counts(file(text)) == ({41: 1200, 43: 900}, 147198)


@pytest.mark.parametrize(
    "text",
    [
        '"41","7"\n"43","9"',
        "Count,m/z\n7,41\n9,43",
        "41,0;7,0\n43,0;9,00",
        "41,7,,\n43,9,,",
        ",41,7\n,43,9",
        "Masse;Anzahl;Anteil (%)\n41;7;70\n43;9;90",
        "m/z,Hits\n41,7\n43,9",
        "Ions above 1% of the base peak\n41,7\n43,9",
        "Ions above 5% of the base peak\nm/z,Frequency\n41,7\n43,9",
        "Library,NIST 2014\n41,7\n# a note\n43,9",
    ],
)
def test_other_layouts_of_counts(text):
    assert read_counts(file(text), 10) == ({41: 7, 43: 9}, 10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("41,7\n43,9", "number of spectra .* not stated"),
        ("Total,10\nTotal,11\n41,1", "line 2: the total is 11"),
        ("41,7\n43,9\nTotal,16", "line 3: this total is the sum of the counts"),
        ("Total,147,198\n41,1", "line 1: the total"),
        ("Values in %\nm/z,Count\n41,67\nTotal,999", "numbers are shares"),
        ("m/z,Count (thousands)\n41,67\nTotal,999", 'counts are in "thousands"'),
        ("Total,9999\n41,0.35", "line 2: the count"),
        ("Total,9999\n41;1.000", "line 2: the count"),
        ("Total,9999\n41,1,200", "line 2"),
        ("Total,9999\n41,\n43,5", "line 2: expected two columns"),
        ("Total,9999\n41,n/a\n43,5", "line 2: the count"),
        ("Total,9999\n41.5,3", "line 2: the m/z"),
        ("Total,9999\n41,3\n41,4", "listed twice"),
        ("Total,9999\n41,3\nforty-two,4", "line 3"),
        ("Total,9999\n4l,3\n43,4", "line 2"),
        ("Total,9999\nm/z,Count\n41,3\n#43,4", "line 4"),
        ("", "is empty"),
        ("Total,9999\n41,67%\n43,69%", "line 2: the count"),
        *(
            (f"{heading}\n41;67\n43;69\nTotal;9999", "never taken as counts")
            for heading in (
                "m/z;Prozent",
                "m/z;Count (%)",
                "m/z;Count\n;%",
                "Fragment;Rel. frequency",
                "m/z;‰",
            )
        ),
        ("41,67\n43,69\n82,28\nTotal,147198", "look like percentages"),
    ],
)
def test_doubtful_counts_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_counts(file(text))
