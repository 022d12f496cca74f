"""A tune report's own date and its words of failure. These reports are constructed."""

import pytest

from spectraseal.formats.document import RawFile
from spectraseal.formats.tune_report import read_tune_report


def report(text, encoding="utf-8"):
    return read_tune_report(RawFile("tune.txt", text.encode(encoding)))


@pytest.mark.parametrize(
    ("text", "dates", "is_named"),
    [
        ("Tune timestamp: 2021-06-01 09:12\nPrinted 2022-02-23", ["2021-06-01T09:12"], True),
        ("Tune timestamp: 2/23/2022 2:12 PM (UTC+11:00)   GCMS", ["2022-02-23T14:12+11:00"], True),
        ("Tune date 3/4/2022", ["2022-03-04", "2022-04-03"], True),
        ("Tuning Date : 23.02.2022 14:12:05", ["2022-02-23T14:12:05"], True),
        ("5975 Autotune\nWed Feb 23 14:12:33 2022   Instrument: GCMS", ["2022-02-23T14:12:33"], False),
        ("Date: February 23, 2022\nNext service due 2022-09-01", ["2022-02-23"], False),
        ("Firmware 6.00.21 of 08-Sep-2014\n23 Feb 2022   2:12 pm", ["2022-02-23T14:12"], False),
        ("Mass 69.00 Ab 512000 Pw50 0.60\nScan 10.00-701.00", [], False),
    ],
)
def test_its_date(text, dates, is_named):
    found = report(text, "utf-16")
    assert (list(found.dates), found.names_its_date) == (dates, is_named)


@pytest.mark.parametrize(
    "line",
    [
        "Air and water: FAIL",
        "Pass/Fail: Fail",
        "Tune FAILED.",
        "219 / 69  12.0  Out of range",
        "Failures: 2",
        "502 0 Fail",
    ],
)
def test_a_failure_is_quoted(line):
    assert report(f"Autotune\n{line}\nMass 69: pass").failure == " ".join(line.split())


@pytest.mark.parametrize(
    "line",
    [
        "Mass  Limit  Pass/Fail",
        "12 passed, 0 failed",
        "Failures: 0",
        "No failures",
        "Fail if above 20%",
        "All OK",
    ],
)
def test_a_heading_or_a_criterion_is_no_failure(line):
    assert report(f"Autotune\n{line}\nMass 69: pass").failure == ""


def test_a_pdf_is_read_and_a_damaged_one_has_no_text():
    from weasyprint import HTML

    pdf = HTML(string="<p>Tune timestamp: 2021-06-01 09:12</p><p>Air and water: FAIL</p>").write_pdf()
    found = read_tune_report(RawFile("tune.pdf", pdf))
    assert (found.dates, found.failure) == (("2021-06-01T09:12",), "Air and water: FAIL")
    assert not read_tune_report(RawFile("tune.pdf", pdf[:200])).has_text


def test_padding_and_old_code_pages_hide_no_failure_and_a_picture_has_no_text():
    assert report("Air et eau : échec\0\0\0\n", "cp1252").failure == "Air et eau : échec"
    assert not read_tune_report(RawFile("tune.png", b"\x89PNG" + bytes(range(256)) * 9)).has_text
