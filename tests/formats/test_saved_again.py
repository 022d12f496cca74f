"""Files as an editor, another country's Windows or a failed copy leaves them, and as earlier releases wrote them."""

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.formats.agilent.header import describe_masshunter
from spectraseal.formats.document import RawFile
from spectraseal.formats.output.write import write_spectra
from spectraseal.formats.tables.worklist import read_worklist
from spectraseal.spectra.spectrum import Spectrum
from tests.formats.samples import read

METHOD = b"Run Time  14.667 min\nLow Mass : 40\nHigh Mass : 450\n"
SEQUENCE = (
    '<?xml version="1.0" encoding="{declared}"?><SequenceTableDataSet><Sequence><DataFileName>001</DataFileName>'
    "<SampleType>Blank</SampleType><SampleName>{name}</SampleName></Sequence></SequenceTableDataSet>"
)
SAMPLE_INFO = (
    '<?xml version="1.0" encoding="{declared}"?>'
    "<SampleInfo><Field><Name>Sample Name</Name><Value>{name}</Value></Field></SampleInfo>"
)


def described(*contents):
    return describe_masshunter([RawFile("run.D/file", content) for content in contents])


@pytest.mark.parametrize(
    ("name", "declared", "saved_as"),
    [
        ("Метанол", "windows-1251", "cp1251"),
        ("甲醇", "GBK", "gbk"),
        ("メタノール", "Shift_JIS", "cp932"),
        ("Méthanol", "ISO-8859-1", "latin-1"),
        ("Метанол", "windows-1251", "utf-8"),  # an editor saved it again, and left the declaration
    ],
)
def test_xml_is_read_in_the_encoding_that_it_declares(name, declared, saved_as):
    sequence, info = (
        text.format(declared=declared, name=name).encode(saved_as) for text in (SEQUENCE, SAMPLE_INFO)
    )
    assert read_worklist(RawFile("night.xml", sequence)).rows[0].sample == name
    assert described(info)[0].sample == name


@pytest.mark.parametrize("declared", ["utf-8", "utf-16", "no-such-encoding", "hex"])
def test_a_declaration_that_cannot_be_true_is_ignored_with_a_warning(declared):
    data = SEQUENCE.format(declared=declared, name="Méthanol").encode("cp1252")
    worklist = read_worklist(RawFile("night.xml", data))
    assert worklist.rows[0].sample == "Méthanol"
    assert "Windows-1252" in worklist.warnings[0]


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (b"", "is empty"),
        (bytes(512), "is empty"),
        (b"Some other text\n", None),
        (b"<SequenceTableDataSet><Sequence><Sampl", "sequence.xml"),
    ],
)
def test_a_damaged_file_in_a_run_s_folder_erases_nothing_that_the_method_said(other, warning):
    acquisition, warnings = described(METHOD, other)
    assert (acquisition.planned_minutes, acquisition.scan_range) == (14.667, (40, 450))
    assert [warning in text for text in warnings] == ([True] if warning else [])


def test_no_break_spaces_in_the_method_report_are_spaces():
    acquisition, _ = described(METHOD.decode().replace(" ", "\u00a0").encode())
    assert (acquisition.planned_minutes, acquisition.scan_range) == (14.667, (40, 450))


def test_an_empty_worklist_is_called_empty():
    with pytest.raises(InputError, match=r"night\.xlsx: is empty"):
        read_worklist(RawFile("night.xlsx", b""))


@pytest.mark.parametrize(
    ("extraction", "is_run"),
    [  # every label that releases 1 and 2 wrote, and how they read it back
        ("not stated", True),
        ("single scan, not subtracted", True),
        ("deconvoluted by AMDIS", True),
        ("compound spectrum by MassHunter", True),
        ("single scan, background subtracted", False),
        ("mean of scans, not subtracted", False),
        ("mean of scans, background subtracted", False),
        ("fit of the peak, background subtracted", False),
    ],
)
def test_jcamp_blocks_form_a_run_only_if_they_are_plain_scans(extraction, is_run):
    spectra = [
        Spectrum(
            np.array([41.0, 58 + scan]),
            np.array([310.0, 9000 + scan]),
            f"scan {scan}",
            scan,
            extraction=extraction,
        )
        for scan in range(1, 13)
    ]
    assert (read(write_spectra(spectra, "jcamp")).run is not None) is is_run


@pytest.mark.parametrize(
    ("written", "acquired", "warnings"),
    [("3/4/2026", None, 1), ("4 March 2026", "2026-03-04", 0), ("n/a", None, 0)],
)
def test_only_a_date_that_stays_unknown_draws_a_warning(written, acquired, warnings):
    (spectrum,) = read(f"Name: A\nAcquired: {written}\nNum Peaks: 1\n41 310\n").spectra
    assert (spectrum.acquisition.acquired, len(spectrum.warnings)) == (acquired, warnings)
