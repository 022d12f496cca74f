"""How particular programs and libraries write their files. The values are made up."""

import pytest

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.counts import read_counts
from tests.formats.samples import PEAKS, only, peaks, read

LINES = "41 310\n58 9000\n91 1200\n"
COMMAS, TABS = LINES.replace(" ", ","), LINES.replace(" ", "\t")
MSP = "Name: item\nNum Peaks: 3\n"
JCAMP = "##TITLE=item\n##JCAMP-DX=4.24\n##DATA TYPE=MASS SPECTRUM\n"
TABLE = f"##NPOINTS=3\n##XYDATA=(XY..XY)\n{COMMAS}##END=\n"
POINTS = "#Point,X(Thomsons),Y(Counts)\n0,41,310\n1,58,9000\n2,91,1200\n"
NIST_TEXT = (
    "Name: item\nMW: 149 CAS#: 537-46-2 NIST#: 1\n10 largest peaks: \n\t 58 999 |\t 91 133 |\n"
    "3 m/z Values and Intensities: \n\t 41 310 |\t 58 9000 |\t 91 1200 |\nSynonyms: \n1.Item\n2.2-Item\n\n"
    "Experimental RI:\n1. Value: 1170 iu\n"
)


def msp(fields, name="item"):
    return f"Name: {name}\n{fields}\nNum Peaks: 3\n{LINES}"


SAME_PEAKS = {
    "semicolons inside brackets": MSP + "[41; 310];[58; 9000];\n[91; 1200]\n",
    "semicolons only": MSP + "41;310;58;9000;91;1200;\n",
    "one number a line": MSP + LINES.replace(" ", "\n"),
    "NIST's text window": NIST_TEXT,
    "peaks on the label's line": JCAMP + "##PEAK TABLE=(XY..XY) 41,310\n58,9000 91,1200\n##END=\n",
    "a peak list headed as even steps": f"{JCAMP}##FIRSTX=41\n##LASTX=91\n"
    + TABLE.replace("XY..XY", "X++(Y..Y)"),
    "in order of abundance, with no count": JCAMP
    + "##PEAK TABLE=(XY..XY)\n58,9000\n91,1200\n41,310\n##END=\n",
    "a line above JCAMP-DX": f"Exported\n{JCAMP}##YFACTOR=10\n##XYDATA=(XY..XY)\n41,31\n58,900\n91,120\n##END=\n",
    "MGF with an MSP count": f"BEGIN IONS\nNum Peaks: 3\n{LINES}END IONS\n",
    "R's row numbers": '"mz" "intensity"\n"1" 41 310\n"2" 58 9000\n"3" 91 1200\n',
}


@pytest.mark.parametrize("name", SAME_PEAKS)
def test_layouts_give_the_same_peaks(name):
    assert peaks(only(SAME_PEAKS[name])) == PEAKS


def test_the_lists_below_nist_text_do_not_swallow_the_next_record():
    assert [peaks(one) for one in read(NIST_TEXT * 2 + "Num Peaks: 3\n" + LINES).spectra] == [PEAKS] * 3


@pytest.mark.parametrize(
    ("text", "ionisation", "energy"),
    [
        (msp("Synon: $:00MS2\nSynon: $:10ESI"), "ESI MS/MS", None),
        (msp("", name="item; CI-B; MS"), "CI", None),
        (msp("", name="item; LC-ESI-QTOF; MS2; CE 10"), "ESI MS/MS", None),
        (msp("", name="item; EI-B; MS"), "EI", None),
        (msp("Ion_mode: N"), "negative ion", None),
        (msp("IONMODE: Negative\nINSTRUMENTTYPE: GC-CI-Q"), "CI", None),
        (msp("INSTRUMENTTYPE: GC-EI-TOF\nCOLLISIONENERGY: 20eV"), "EI", 20),
        (msp("COLLISIONENERGY: 20eV"), None, None),
        (f"BEGIN IONS\nPEPMASS=58\nMSLEVEL=1\n{LINES}END IONS\n", None, None),
        (f'#"Cpd 1: +ESI MFE Spectrum (rt: 4.05-4.15 min) Frag=175.0V a.d"\n{POINTS}', "ESI", None),
        (f'#"+EI Scan (rt: 4.1 min) Frag=15.0eV a.D"\n{POINTS}', "EI", 15),
        (f"{JCAMP}##.IONIZATION MODE=positive\n{TABLE}", None, None),
        (
            "ACCESSION: X1\nAC$ANALYTICAL_CONDITION: IONIZATION_POTENTIAL 20 eV\nPK$PEAK: m/z int.\n"
            f"{LINES}//\n",
            None,
            20,
        ),
    ],
)
def test_the_source_is_found_wherever_a_file_states_it(text, ionisation, energy):
    acquisition = only(text).acquisition
    assert (acquisition.ionisation, acquisition.electron_energy) == (ionisation, energy)


@pytest.mark.parametrize(
    "text",
    [
        msp("CAS#: 537-46-2;"),
        msp("CAS#: 537-46-2;NIST#: 1"),
        f"{JCAMP}##CAS REGISTRY NO= 537 - 46 - 2\n{TABLE}",
    ],
)
def test_cas_numbers(text):
    assert only(text).fields["cas"] == "537-46-2"


def test_golm_keeps_the_retention_index_among_the_synonyms():
    assert only(msp("Synon: other\nSynon: RI: 986,12")).retention_index == 986.12


def test_jcamp_names():
    assert only(JCAMP.replace("=item", "= 12") + f"##CAS NAME= item\n{TABLE}").name == "item"
    assert only(f"{JCAMP}##.SCAN NUMBER=17\n{TABLE}").name == "item"


def test_an_empty_jcamp_entry_does_not_spoil_its_library():
    empty = JCAMP + "##XFACTOR= 0.00\n##NPOINTS= 0\n##XYDATA= (XY..XY)\n\n##END=\n"
    assert [peaks(one) for one in read(empty + JCAMP + TABLE).spectra] == [[], PEAKS]


def test_two_forms_of_one_jcamp_spectrum_are_not_silently_replicates():
    both = JCAMP + TABLE.replace("##END=", "##NPOINTS=1\n##PEAK TABLE=(XY..XY)\n58,9000\n##END=")
    assert "not replicates" in read(both).warnings[0]


def test_mgf_with_fewer_peaks_than_it_declares():
    assert "declares 5 peaks but lists 3" in only(f"BEGIN IONS\nNum peaks=5\n{LINES}END IONS\n").warnings[0]


def test_chemstation_says_what_it_did_below_the_title():
    spectrum = only(f"Scan 839 (4.100 min): A.D\nModified:subtracted scaled\nm/z\tAbundance\n{TABS}")
    assert (spectrum.extraction, spectrum.has_counts) == ("single scan, background subtracted", False)


def test_a_list_copied_from_xcalibur():
    spectrum = only(
        "item #120-130  RT: 4.05-4.15  AV: 11  SB: 8 3.90-3.95  NL: 9.00E3\nT: + c Full ms [ 40.00-550.00]\n"
        f"m/z\tIntensity\n{TABS}"
    )
    assert (spectrum.retention_time, spectrum.acquisition.scan_range) == (4.1, (40, 550))
    assert spectrum.extraction == "mean of scans, background subtracted"


def test_percent_signs_mark_relative_abundances():
    spectrum = only("m/z,Abundance\n41,3.4%\n58,100%\n")
    assert (peaks(spectrum), spectrum.relative) == ([(41, 3.4), (58, 100)], True)


def test_one_mark_for_decimals_and_for_thousands_needs_an_answer():
    text = "m/z;Abundance\n41,0;310\n58,0;9,000\n91,0;1,200\n"
    with pytest.raises(InputError, match=r'line 3: "9,000" could be 9, .* or 9000'):
        read(text)
    assert only(text, decimal="comma").abundance.tolist() == [310, 9, 1.2]
    assert only("m/z;Abundance\n41,0;3,444\n58,0;100\n").abundance.tolist() == [3.444, 100]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item\n\n\n  2  1  0  0  0  0  0  0  0  0999 V2000\nM  END\n", "structure file"),
        ('{"peaks": [[41, 310]]}', "JSON"),
        ("RT (min),41,58,91\n4.1,310,9000,1200\n4.2,310,9000,1200\n", "table of time by m/z"),
        (MSP + "(41;310) (58;9000) (91;12", "line 3"),
        (MSP + "58;9000;310;91;41;1200\n", "line 3"),
        ("m/z,Abundance\n41,3.4%\n58,9000\n", 'line 2: the abundance "3.4%"'),
    ],
)
def test_refusals_give_the_real_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "count,m/z\n3100,41\n12,91\n5832,Total\n",
        "Ion name,m/z,Count\nallyl,41,3100\ntropylium,91,12\nTotal,5832\n",
        "m/z;count\n41;3\u00a0100\n91;１２\nTotal;5 832\n",
        "m/z,count\n41,3.100E+03\n91,1.200E+01\nTotal,5832\n",
    ],
)
def test_ion_counts_as_spreadsheets_save_them(text):
    assert read_counts(RawFile("counts.csv", text.encode())) == ({41: 3100, 91: 12}, 5832)


@pytest.mark.parametrize("count", ["3.10E+03", "3.1005E+03"])
def test_an_ion_count_that_lost_digits_or_is_not_whole_is_refused(count):
    with pytest.raises(InputError, match="line 1: the count"):
        read_counts(RawFile("counts.csv", f"41,{count}\n".encode()), 5832)


@pytest.mark.parametrize("head", ["Name: item\nNum Peaks: 30\n", "m/z Abundance\n"])
def test_a_long_list_that_may_be_cut_inside_its_last_number_is_flagged(head):
    text = head + "".join(f"{mz} {mz * 31}\n" for mz in range(50, 80))
    for content, flagged in ((text, False), (text[:-3], True), (text[:-3].encode("utf-16"), True)):
        document = read(content)
        assert any("cut short" in one for one in document.warnings + document.spectra[0].warnings) == flagged


def test_a_short_last_record_is_a_cut_unless_the_files_counts_are_mostly_wrong():
    short = f"\nName: last\nNum Peaks: 5\n{LINES}"
    with pytest.raises(InputError, match="cut short"):
        read(MSP + LINES + short)
    assert (
        "declares 5 peaks but lists 3" in read(MSP.replace("3", "2") + LINES + short).spectra[1].warnings[0]
    )


def test_mgf_below_a_title_and_with_decimal_commas():
    document = read("Export of March\nBEGIN IONS\nPEPMASS=150,1\n41,5 310\nEND IONS\n")
    assert (peaks(document.spectra[0]), document.spectra[0].acquisition.ionisation) == (
        [(41.5, 310)],
        "MS/MS",
    )
    assert "Export of March" in document.warnings[0]
