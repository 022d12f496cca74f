import pytest

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.text import decoding as text
from tests.formats.samples import PEAKS, only, peaks, read

LINES = "41 310\n58 9000\n91 1200\n"


@pytest.mark.parametrize(
    "body",
    [
        LINES,
        "41\t310\n58\t9000\n91\t1200",
        "41 310; 58 9000; 91 1200;",
        "41 310, 58 9000, 91 1200\n",
        "41,310 58,9000 91,1200\n",
        "41,310\n58,9000\n91,1200\n",
        "41;310\n58;9000\n91;1200\n",
        "41:310 58:9000\n91:1200 \n",
        "(41 310) (58 9000)\n(91 1200)\n",
        "[41,310],[58,9000],{91,1200}\n",
        "41 310 58 9000 91 1200\n",
        "91 1200\n41 310\n58 9000\n",
        "4.1e1 3.1E+2\n58 9e3\n91. 1200.0\n",
        "41,0 310,0\n58,0 9000,0\n91,0 1200,0\n",
        "41.0 310\n58.0 9,000\n91.0 1,200\n",
        '41 310 "C3H5; 41 12: x=1"\n58 9000 "?"\n91 1200\n',
        "41 310 C3H5+\n58 9000 ?\n91 1200 [M-58]+\n",
        "41 310\n\n58 9000\n  \n91 1200\n",
        "41 310 3\n58 9000 99\n91 1200 13\n",
        "41 310\n58 9000\n91 1200\n//\n",
    ],
)
@pytest.mark.parametrize("count", ["Num Peaks: 3\n", "NUMPEAKS:3\n", "num_peaks = 3\n"])
def test_dialects_of_peak_lines(count, body):
    assert peaks(only(f"Name: item\n{count}{body}")) == PEAKS


@pytest.mark.parametrize(
    "record",
    [
        f"Name: a\n{LINES}",
        f"Num Peaks: 3\n{LINES}",
        f"Num Peaks: 3\nName: a\n{LINES}",
        f"Name: a\nNum Peaks: 3\nRI: 1187\n{LINES}",
        f"Name: a\n{LINES}Num Peaks: 3\n",
        f"COMPOUND_NAME: a\nNum Peaks: 3\n{LINES}",
        f"Formula: CH4\nName: a\nNum Peaks: 3\n{LINES}",
        f"Name: a\nComment: one\n[2TMS]\nQI=58\n2D structure: none\nNum Peaks: 3\n{LINES}",
        "Name: a\n10 largest peaks:\n58 999 | 91 133 |\n3 m/z Values and Intensities:\n"
        "41 310 | 58 9000 | 91 1200 |\n",
    ],
)
@pytest.mark.parametrize("gap", ["", "\n", "\n \n"])
def test_layouts_of_records(record, gap):
    document = read(record + gap + record)
    assert [peaks(one) for one in document.spectra] == [PEAKS, PEAKS]
    assert [one.warnings for one in document.spectra] == [(), ()]


def test_bare_pairs_need_no_fields():
    assert peaks(only("41 310; 58 9000; 91 1200;\n")) == PEAKS


@pytest.mark.parametrize("count", [2, 5])
def test_a_wrong_count_gives_every_peak_and_a_warning(count):
    spectrum = only(f"Name: a\nNum Peaks: {count}\n{LINES}\n")
    assert peaks(spectrum) == PEAKS
    assert spectrum.warnings == (f"The record at line 1 declares {count} peaks but lists 3.",)


def test_a_record_with_no_peaks_keeps_its_place():
    empty, full = read(f"Name: a\nNum Peaks: 0\n\nName: b\nNum Peaks: 3\n{LINES}").spectra
    assert (empty.name, peaks(empty), full.name, peaks(full)) == ("a", [], "b", PEAKS)
    assert "no peaks" in empty.warnings[0]


def test_fields_are_understood_in_other_spellings_and_the_rest_are_kept():
    spectrum = only(
        "NAME: a\nSynon: b\nSynon: c\nCAS#: 537-46-2;  NIST#: 12\nFORM: C10H15N\nMW: 149\n"
        "DB#: 9\nINCHIKEY: NA\n"
        "Retention_time: 246 s\nRI: 959,45\nIonization_energy: 70 eV\nInstrument_type: GC-EI-Q\n"
        f"Instrument: MSD 2\nScan range: 40-550\nAcquired: 14.03.2026\nNum Peaks: 3\n{LINES}"
    )
    assert spectrum.fields == {
        **{"cas": "537-46-2", "formula": "C10H15N", "mw": "149", "id": "9"},
        **{"Synon": "b\nc", "NIST#": "12", "INCHIKEY": "NA", "Instrument_type": "GC-EI-Q"},
    }
    how = spectrum.acquisition
    assert (spectrum.retention_time, spectrum.retention_index) == (4.1, 959.45)
    assert (how.electron_energy, how.ionisation, how.instrument) == (70, "EI", "MSD 2")
    assert (how.scan_range, how.acquired) == ((40, 550), "2026-03-14")


def test_mona_packs_its_fields_into_the_comment():
    how = only(f'Name: a\nComments: "instrument type=EI-B" "ionization energy=20 eV"\n{LINES}').acquisition
    assert (how.ionisation, how.electron_energy) == ("EI", 20)


@pytest.mark.parametrize(
    ("field", "ionisation"),
    [
        ("Instrument_type: LC-ESI-QTOF", "ESI"),
        ("Ionization: PCI", "CI"),
        ("Ionization: EI+\nSpectrum_type: MS2", "EI MS/MS"),
        ("Precursor_type: [M+H]+", "MS/MS"),
        ("Ion_mode: P\nPrecursor_type: [M]+", None),
    ],
)
def test_spectra_that_are_not_ei_say_so(field, ionisation):
    assert only(f"Name: a\n{field}\n{LINES}").acquisition.ionisation == ionisation


def test_doubtful_times_and_dates_are_kept_but_not_used():
    spectrum = only(f"Name: a\nRT: 1126.7\nAcquired: 3/4/2026\n{LINES}")
    assert (spectrum.retention_time, spectrum.acquisition.acquired) == (None, None)
    assert spectrum.fields == {"RT": "1126.7", "Acquired": "3/4/2026"}
    assert "3/4/2026" in spectrum.warnings[0]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("Num Peaks: 3\n41 310\n58 9000\n", "line 1: .*after 2 of its 3 peaks.*cut short"),
        ("Num Peaks: 3\n41 310\n58 9000\n91", "line 5: .*cut short"),
        (f"{LINES}\nName: b\nFormula: C", "line 6: .*before its peaks"),
        (f"{LINES}\nNa", "line 6: .*cut short"),
        ("Num Peaks: 3\n41 310\n58 -9000\n91 1200\n", "line 4: .*negative"),
        ("Num Peaks: 3\n41 310\n58 NaN\n91 1200\n", "line 4: .*not a finite number"),
        ("Num Peaks: 3\n41 310\n58 1e999\n91 1200\n", "line 4: .*not a finite number"),
        ("Num Peaks: 3\n41 310\ninf 9000\n91 1200\n", "line 4: .*not a finite number"),
        ("Num Peaks: 3\nnan 310\n58 9000\n91 1200\n\n", "line 3: .*neither a field nor a peak"),
        ("Num Peaks: 2\n41\n58 9000 12\n", "line 3: .*not pairs"),
        ("Num Peaks: 2\n41 1 310\n58 9 000\n", "line 3: .*not pairs"),
        ("41 310\nComment: x\n58 9000\n", "line 3: .*middle of a list of peaks"),
        (f"{LINES}\n{LINES}", "m/z starts again"),
        ("41 310 300 305\n58 9000 9100 8900\n", "line 3: .*may be columns"),
        ("41,05 310,5\n58,1 9000,25\n", "line 2: .*--decimal comma"),
        ("Num Peaks: 2\n41 310\n58 9,000\n", "line 4: .*could be 9000 or 9"),
        ("4.100 5200\n4.103 5300\n4.107 5100\n", "chromatogram"),
        ("Num Peaks: 1\n41 0\n", "no peak with an abundance"),
    ],
)
def test_refusals_name_the_line_and_cause(rest, message):
    with pytest.raises(InputError, match=f"^item.txt.*{message}"):
        read(f"Name: a\n{rest}")


def test_the_decimal_option_settles_a_comma():
    content = "Name: a\n41,50 58,90\n"
    assert peaks(only(content, decimal="comma")) == [(41.5, 58.9)]
    assert peaks(only(content, decimal="point")) == [(41, 50), (58, 90)]


def test_columns_under_a_name_line_are_a_table():
    document = read("Name: a\nNum Peaks: 2\nm/z,A,B,C\n41,310,320,330\n58,9000,9100,9200\n")
    assert [one.base_abundance for one in document.spectra] == [9000, 9100, 9200]


@pytest.mark.parametrize("size", [1, 7, 50])
def test_the_result_does_not_depend_on_where_the_text_is_cut(monkeypatch, size):
    content = "".join(f"Name: é{n}\r\nNum Peaks: 3\r\n41 310\r\n58 9000\r\n91 1200\r\n\r\n" for n in range(9))
    monkeypatch.setattr(text, "_PIECE_BYTES", size)
    assert [(one.name, peaks(one)) for one in read(content).spectra] == [(f"é{n}", PEAKS) for n in range(9)]
    with pytest.raises(InputError, match="line 56"):
        read(content + "Name: z\n41 -1\n")


@pytest.mark.parametrize(
    "limit", ["MAX_PEAKS", "MAX_SPECTRA", "MAX_POINTS", "MAX_RECORD_CHARACTERS", "MAX_FILE_BYTES"]
)
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="limit of 2 "):
        read(f"Name: a\nNum Peaks: 3\n{LINES}\n" * 3)
