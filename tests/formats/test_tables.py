import io
import zipfile
from datetime import date

import pytest

from spectraseal.errors import InputError
from spectraseal.formats import limits
from tests.formats.samples import PEAKS, only, peaks, read, workbook

ROWS = "41,310\n58,9000\n91,1200\n"
SHEET = [("m/z", "Abundance"), *PEAKS]


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "41 310\n58   9000\n91\t1200",
        "41, 310\n58, 9000\n91, 1200\n",
        "0, 41.0, 310\n1, 58.0, 9000\n2, 91.0, 1200\n",
        "41,0 310,0\n58,0 9000,0\n91,0 1200,0\n",
        "41 3.44 310\n58 100 9000\n91 13.33 1200\n",
        f"Item 7, vial 2\n\n# exported today\nm/z,Abundance\nTh,counts\n{ROWS},\n,\n",
        f"sep=,\nMASS,INTENSITY\n{ROWS}Total,10510\n",
        '"m/z","Counts"\n"41.0","310"\n\n"58.0","9,000"\n"91.0","1,200"\n',
        "m/z;Intensität\n41,0;310\n58,0;9.000\n91,0;1.200\n",
        "m/z;Intensité\n41;310\n58;9\xa0000\n91;1 200\n",
        "Intensity,Remarks,m/z\n310,,41\n9000,base,58\n1200,,91\n",
        "m/z,Intensity,Name\n41,310,\n58,9000,iminium\n91,1200,tropylium\n",
        "m/z Rel. Intensity (%) Abs. Intensity\n41 3.4 310\n58 100 9000\n91 13.3 1200\n",
        "Peak#,m/z,Area,Height,S/N\n1,41,5,310,3\n2,58,7,9000,90\n3,91,6,1200,12\n",
        "m/z,Mean,SD\n41,310,4\n58,9000,90\n91,1200,20\n",
        "| m/z | Abundance |\n|---|---|\n| 41 | 310 |\n| 58 | 9000 |\n| 91 | 1200 |\n",
        "m/z\tabund.\tm/z\tabund.\n41\t310\t91\t1200\n58\t9000\n",
        "m/z\tabund.\tm/z\tabund.\n41\t310\t58\t9000\n91\t1200\n",
        "m/z,41,58,91\nIntensity,310,9000,1200\n",
        "Масса,Интенсивность\n41,310\n58,9000\n91,1200\n",
        f"Time,TIC\n4.1,50\n4.2,60\n\nm/z,Abundance\n{ROWS}",
    ],
)
def test_layouts_of_one_spectrum(content):
    spectrum = only(content)
    assert peaks(spectrum) == PEAKS
    assert spectrum.has_counts


@pytest.mark.parametrize(
    "content",
    [
        "m/z,A,B,Mean\n41,310,300,305\n58,9000,9100,9050\n91,1200,,600\n",
        ",A,,B,\n,m/z,Int,m/z,Int\n,41,310,41,300\n,58,9000,58,9100\n,91,1200,,\n".replace("\n,", "\n")[1:],
        "Sample,m/z,Intensity\nA,41,310\na,58,9000\n,91,1200\nB,41,300\nB,58,9100\nTotal,289,19910\n",
        f"A\nm/z,Intensity\n{ROWS}\nB\nm/z,Intensity\n41,300\n58,9100\n",
        "m/z,41,58,91\nA,310,9000,1200\nB,300,9100,\n",
    ],
)
def test_layouts_of_replicates(content):
    spectra = read(content).spectra
    assert [peaks(one) for one in spectra] == [PEAKS, [(41, 300), (58, 9100)]]
    assert [one.name for one in spectra] == ["A", "B"]


@pytest.mark.parametrize("heading", ["Relative Intensity", "Abundance (%)", "rel.int.", "Normalised"])
def test_a_relative_heading_marks_the_spectrum_as_scaled(heading):
    assert only(f"m/z,{heading}\n{ROWS}").relative is True


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("m/z,Intensity,Noise\n41,310,5\n58,9000,5\n", 'not read: "Noise"'),
        ("m/z,A,B\n41,310,\n58,9000,\n", 'are empty: "B"'),
        ("m/z,A,B\n41,310,300\n58,9000,9100\n91,,5\n", "empty cells"),
        (f"m/z,Intensity\n{ROWS}\nchecked by the reviewer\n", "from line 6, was not read"),
        (f"Time,TIC\n4.1,50\n4.2,60\n\nm/z,Abundance\n{ROWS}", "from line 2 have no m/z heading"),
        (f"x,y\n{ROWS}", "column 1 was taken as m/z"),
        ("m/z,Intensity\n41,310\n41,20\n58,9000\n", "listed more than once"),
        ("Name,m/z,Int\nab,41,1\nab,42,1\nba,58,9\nba,59,1\n", "give them one name"),
    ],
)
def test_nothing_is_passed_over_in_silence(content, warning):
    document = read(content)
    assert warning in " ".join((*document.warnings, *document.spectra[0].warnings))


def trace(start, step, count=60):
    return "".join(f"{start + n * step:.3f},{5000 + n * n % 97}\n" for n in range(count))


@pytest.mark.parametrize(
    "content",
    [
        "Time,TIC\n41,310\n58,9000\n",
        "RT (min);Abundance\n14,1;310\n15,8;9000\n",
        "Scan,Intensity\n141,310\n158,9000\n",
        "Time (s),41,58\n141,310,20\n158,9000,30\n",
        "Minutes Counts\n14.1,310\n15.8,9000\n",
        '#"+EI TIC Scan item.D "\n#Point,X(Minutes),Y(Counts)\n0,14.1,310\n1,15.8,9000\n',
        "TIC: item.D\\data.ms\n14.1,310\n15.8,9000\n",
        "Name: item\nRT,Signal\n14.1,310\n15.8,9000\n",
        "RT,m/z,Area\n14.1,58,310\n15.8,82,9000\n16.0,91,20\n",
        "[Header]\nData File Name\tx.qgd\n\n[MS Chromatogram]\nm/z\t1-1 TIC\nRet.Time\tIntensity\n4.1\t52\n",
        "3.2,310\n5.7,9000\n12.4,1200\n25.1,50\n",
        trace(14, 0.0033),
        trace(180, 0.35),
        trace(180, 2),
        trace(1, 1),
    ],
)
def test_a_chromatogram_is_never_a_spectrum(content):
    with pytest.raises(InputError, match="chromatogram"):
        read(content)


def test_a_spectrum_with_every_nominal_mass_is_no_chromatogram():
    assert only(trace(40, 1)).mz.size == 60


def test_closely_spaced_points_are_profile_data():
    assert only("m/z,Intensity\n" + trace(40, 0.05)).acquisition.mode == "profile"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("m/z,Intensity\n41,310\n58,-5\n", "line 3: .*negative"),
        ("m/z,Intensity\n41,310\n58,inf\n", "line 3: .*not a finite"),
        ("m/z,Intensity\n41,310\n58,", "line 3: .*missing"),
        ("m/z,A,B\n41,310,300\n58,90", "line 3: .*cut short"),
        ("m/z,Intensity\nn/a,310\n58,9000\n", "line 2: "),
        ("m/z,Intensity\n41,310\nNaN,9000\n", "line 3: "),
        ("#DIV/0!,310\n58,9000\n91,1200\n", "line 1: "),
        ("m/z,Intensity\n41,310\nsee note\n58,9000\n", "line 3: "),
        ("m/z,Intensity\n", "no peaks follow"),
        ("m/z\n41,05\n58,1\n", "none of abundances"),
        ("m/z,Intensity\n41,310\n58,9,000\n", "line 3: .*more values"),
        ("41,05,310,5\n58,1,9000,25\n91,05,1200,0\n", "4 columns"),
        ("m/z;Intensity\n41;310\n58;9.000\n", "line 3: .*could be 9 or 9000"),
        ("m/z;Intensity\n41.05;310\n58,1;9000\n", "line 3: .*different decimal marks"),
        (f"m/z,Intensity\n{ROWS}{ROWS}", "line 5: m/z starts again"),
        ("310,41\n9000,58\n1200,91\n", "either may be m/z"),
        ("Wavenumber,Absorbance\n400,1\n901,2\n", "not a mass spectrum"),
        ("Dear colleague,\nhere is the result.\n", "contains no spectrum"),
    ],
)
def test_refusals_name_the_line_and_cause(content, message):
    with pytest.raises(InputError, match=f"^item.txt.*{message}"):
        read(content)


def test_the_decimal_option_settles_only_what_is_open():
    assert only("m/z;Int\n41;310\n58;9.000\n", decimal="comma").base_abundance == 9000
    assert only("m/z;Int\n41;310\n58;9.000\n", decimal="point").base_abundance == 310
    assert only("m/z;Int\n41.5;310\n58;9.000\n", decimal="comma").base_abundance == 310


def test_every_sheet_with_a_spectrum_is_read_and_the_others_are_named():
    document = read(
        workbook(Notes=[("Weighed",), (12.5, 13.5)], A=[(), *((None, *row) for row in SHEET)], B=SHEET)
    )
    assert [(one.name, peaks(one)) for one in document.spectra] == [("A", PEAKS), ("B", PEAKS)]
    assert document.format == "xlsx"
    assert '"Notes"' in document.warnings[0]


def test_a_sheet_needs_no_headings():
    assert peaks(only(workbook(Notes=[("Item 7",)], Data=PEAKS))) == PEAKS


@pytest.mark.parametrize(
    "row", [(date(2026, 5, 4), 310), (95, "#DIV/0!"), (95, "=B2*2"), (95, True), (95, -1)], ids=str
)
def test_a_bad_cell_is_refused_with_its_sheet_and_row(row):
    with pytest.raises(InputError, match='sheet "B", row 5'):
        read(workbook(A=SHEET, B=[*SHEET, row]))


def with_sheet_xml(change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(A=SHEET))) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 2_000_000, "bytes once unpacked"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml[xml.index(b"<worksheet") :], "entities"),
        (lambda xml: xml.replace(b"<sheetData>", b"<a>" * 99 + b"</a>" * 99 + b"<sheetData>"), "XML nesting"),
        (lambda xml: xml.replace(b'<row r="4"', b'<row r="999999999999"'), "rows"),
        (lambda xml: xml[:-200], "cut short or damaged"),
    ],
)
def test_a_costly_or_damaged_workbook_is_refused(monkeypatch, change, message):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_TABLE_ROWS", 1000)
    with pytest.raises(InputError, match=message):
        read(with_sheet_xml(change))


def test_a_sheet_that_declares_too_small_an_area_is_read_whole():
    assert peaks(only(with_sheet_xml(lambda xml: xml.replace(b'ref="A1:B4"', b'ref="A1:B2"')))) == PEAKS
