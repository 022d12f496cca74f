"""What must hold for each text format: its numbers, its fields, other encodings, and damage."""

import codecs
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.read import read_document
from tests.formats.samples import PEAKS, TEXTS, only, peaks, read, workbook, xcalibur_run

RESAVED = {
    "as is": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "padded": lambda text: ("\n" + text.replace("\n", " \n") + "\n\n").encode(),
    "double-spaced": lambda text: text.replace("\n", "\r\r\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "code page": lambda text: text.replace("item", "Lösung").encode("cp1252"),
}


@pytest.mark.parametrize("how", RESAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_each_format_is_told_by_content_however_it_is_saved(name, how):
    document = read_document([RawFile("misleading.mzML", RESAVED[how](TEXTS[name]))])
    assert document.format == name
    assert [peaks(one) for one in document.spectra] == [PEAKS]


@pytest.mark.parametrize(
    ("name", "extraction", "stated"),
    [
        ("masshunter", "mean of scans, background subtracted", {"run_name": "item 7.D", "ionisation": "EI"}),
        ("chemstation", "single scan, background subtracted", {"run_name": "ITEM7.D"}),
        ("xcalibur", "mean of scans, not subtracted", {"run_name": "item7.raw", "scan_range": (40, 550)}),
        (
            "shimadzu",
            "single scan, not subtracted",
            {"run_name": "item7.qgd", "acquired": "2026-03-14T13:05:00"},
        ),
        ("massbank", "not stated", {"electron_energy": 70, "ionisation": "EI"}),
        ("amdis-elu", "deconvoluted by AMDIS", {}),
        ("mgf", "not stated", {"ionisation": None}),
    ],
)
def test_what_the_file_says_of_the_measurement_is_kept(name, extraction, stated):
    spectrum = only(TEXTS[name])
    assert (spectrum.retention_time, spectrum.extraction) == (pytest.approx(4.1), extraction)
    assert {key: getattr(spectrum.acquisition, key) for key in stated} == stated


@pytest.mark.parametrize(
    ("name", "old", "new", "key", "value"),
    [
        ("masshunter", "+EI Scan", "+EI SIM", "mode", "sim"),
        ("masshunter", "+EI", "+ESI", "ionisation", "ESI"),
        ("masshunter", "Scan", "Product Ion", "ionisation", "EI MS/MS"),
        ("chemstation", "data.ms", "datasim.ms", "mode", "sim"),
        ("xcalibur", "+ c", "+ p", "mode", "profile"),
        ("xcalibur", "Full", "SIM", "mode", "sim"),
        ("mgf", "PEPMASS=0", "PEPMASS=150.1 2000", "ionisation", "MS/MS"),
        ("mgf", "PEPMASS=0", "PEPMASS=58\nIONIZATION=EI\nMSLEVEL=2", "ionisation", "EI"),
    ],
)
def test_data_that_is_no_full_ei_scan_is_marked(name, old, new, key, value):
    assert getattr(only(TEXTS[name].replace(old, new)).acquisition, key) == value


def test_a_masshunter_export_may_hold_several_spectra():
    assert [peaks(one) for one in read(TEXTS["masshunter"] * 2).spectra] == [PEAKS, PEAKS]


def test_xcalibur_text_of_many_scans_is_a_run():
    run = read(xcalibur_run(12)).run
    assert (len(run), run.times[-1], run.scan(11).base_abundance) == (12, 3.12, 108_000)
    assert (run.acquisition.operator, run.acquisition.ionisation) == ("Demo Analyst", "EI")


def test_a_code_page_is_read_with_a_warning_until_it_is_named():
    data = TEXTS["msp"].replace("item", "Проба").encode("cp1251")
    assert "--encoding" in read(data).warnings[0]
    assert (only(data, encoding="cp1251").name, read(data, encoding="cp1251").warnings) == ("Проба 7", ())
    for name in ("klingon", "zlib"):
        with pytest.raises(InputError, match="not a known text encoding"):
            read(data, encoding=name)


@pytest.mark.parametrize(
    "name", ["msp", "amdis-msl", "amdis-elu", "massbank", "mgf", "shimadzu", "xcalibur-run"]
)
def test_a_format_that_counts_its_peaks_never_reads_a_cut_file_as_whole(name):
    """The one cut that cannot show is inside the last number of a format with no end mark."""
    text = TEXTS[name]
    for end in range(len(text)):
        try:
            found = [peaks(one) for one in read(text[:end]).spectra]
        except InputError:
            continue
        assert found == [PEAKS] or (name == "msp" and text[end:].lstrip("0123456789") == ";\n\n"), text[:end]


@pytest.mark.parametrize("value", ["-9000", "NaN", "inf", "1e999"])
@pytest.mark.parametrize("name", TEXTS)
def test_an_impossible_abundance_is_refused_with_its_line(name, value):
    text = TEXTS[name].replace("9,000", "9000").replace("9000.000000", "9000").replace("9000.0", "9000")
    line = text[: text.index("9000")].count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: "):
        read(text.replace("9000", value))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99), "Thermo .raw.*File Converter"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "GCMS Raw Data\0".encode("utf-16-le"), "Shimadzu .qgd.*ASCII"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "Workbook\0".encode("utf-16-le"), "Save it as .xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "closed vendor format.*netCDF"),
        (b"\x03179" + bytes(99), "only a chromatogram"),
        (b"%PDF-1.7\n41 310\n58 9000\n", "PDF"),
        (bytes(range(256)), "binary format.*netCDF"),
        (b"<html><td>41 310</td></html>", "web page"),
        (b" \r\n", "is empty"),
        (TEXTS["msp"].encode() * 99 + bytes(512), "binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_with_the_export_to_use(data, message):
    with pytest.raises(InputError, match=f"^item.txt.*{message}"):
        read(data)


SAMPLES = {name: text.encode() for name, text in TEXTS.items()} | {
    "replicates": b"Sample,m/z,A,B\nx,41,310,300\nx,58,9000,9100\ny,41,5,6\ny,58,70,80\n",
    "bare": b"41.05 310\n58.1 9000\n91.05 1200\n",
    "xlsx": workbook(A=[("m/z", "Abundance"), *PEAKS]),
}
SCRAPS = [
    *(bytes([byte]) for byte in b'\n\r\t ,;:.()[]"#=-09e\0\xff'),
    b"\n\n",
    b"nan",
    b"9" * 400,
    b"m/z",
    "²٣".encode(),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.sampled_from([0, 1, 2, 9, 40, 9999]), st.sampled_from([b"", *SCRAPS])),
    min_size=1,
    max_size=5,
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(edits=EDITS)
def test_damaged_input_gives_sound_spectra_or_a_clean_error(name, edits):
    data = SAMPLES[name]
    for place, cut, scrap in edits:
        at = place * 37 % (len(data) + 1)
        data = data[:at] + scrap + data[at + cut :]
    try:
        document = read(data)
    except InputError as error:
        assert str(error).startswith("item.txt")
        return
    assert document.spectra
    for one in document.spectra:
        assert one.mz.shape == one.abundance.shape
        assert (one.mz > 0).all() and (np.diff(one.mz) >= 0).all() and (one.abundance >= 0).all()
        json.dumps([peaks(one), one.retention_time, one.retention_index, one.name], allow_nan=False)
