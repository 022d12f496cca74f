import struct
from dataclasses import replace

import numpy as np
import pytest

from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from tests.chromatography.builders import Elution, agilent_bytes, alkane, andi_bytes, read, simulate

RUN = simulate([Elution(1.6, alkane(8, 16_000))], end=1.7)
AGILENT = agilent_bytes(RUN)
FIRST_SCAN = 0x2F2
SAMPLE_INFO = "<SampleInfo>{}</SampleInfo>"
FIELD = "<Field><Name>{}</Name><Value>{}</Value></Field>"


def patched(at, form, value):
    data = bytearray(AGILENT)
    struct.pack_into(form, data, at, value)
    return bytes(data)


def test_agilent_abundances_use_every_power_of_eight():
    counts = np.array([16383.0, 16383 * 8, 16383 * 64, 16383 * 512])
    scan = read(
        agilent_bytes(Run(np.ones(1), np.array([0, 4]), np.array([41.05, 43, 57.1, 999.95]), counts))
    ).spectra[0]
    assert (scan.mz.tolist(), scan.abundance.tolist()) == ([41.05, 43, 57.1, 999.95], counts.tolist())


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("08 Aug 23  12:48 am", "2023-08-08T00:48"),
        ("17 SEP 104  10:28", "2004-09-17T10:28"),
        ("10 May 18   5:43 pm -0500", "2018-05-10T17:43-05:00"),
        ("3-Feb-98, 14:02:11", "1998-02-03T14:02:11"),
        ("31 Feb 23  10:00 am", None),
    ],
)
def test_agilent_dates(written, expected):
    assert read(agilent_bytes(RUN, date=written)).run.acquisition.acquired == expected


def test_agilent_variants():
    assert read(agilent_bytes(RUN, file_type="")).run.acquisition.operator == "Demo Analyst"
    assert read(agilent_bytes(RUN, file_type="MSD Spectral File")).run.acquisition.ionisation == "API (LC-MS)"
    assert (
        read(agilent_bytes(RUN, sim=True), "Low Mass : 40\nHigh Mass : 550").run.acquisition.scan_range
        is None
    )
    assert read(agilent_bytes(RUN, sim=True)).spectra[0].acquisition.mode == "sim"


def test_the_method_report_gives_range_source_and_energy():
    report = "Tune File : pcich4.u\nLow Mass : 35,0\nHigh Mass : 550,0\nLow Mass 2 : 40\nHigh Mass 2 : 500\n"
    report += "ENERGY : 69.922"
    found = read(AGILENT, report.encode("utf-16")).run.acquisition
    assert (found.scan_range, found.ionisation, found.electron_energy) == ((40, 500), "CI", 70)


def test_companions_of_another_run_are_set_aside():
    document = read(
        AGILENT, "Low Mass : 100\nHigh Mass : 550", SAMPLE_INFO.format(FIELD.format("Sample Name", "other"))
    )
    assert (document.run.acquisition.scan_range, document.run.acquisition.sample) == (None, "simulated")
    assert len(document.warnings) == 2


def test_sample_details_give_the_offset_and_tell_of_an_aborted_run():
    fields = FIELD.format("AcqTime", "2023-08-09T01:48:26Z") + FIELD.format("RunCompletedFlag", "False")
    document = read(AGILENT, SAMPLE_INFO.format(fields))
    assert document.run.acquisition.acquired == "2023-08-08T20:48:26-05:00"
    assert "not completed" in document.warnings[0]
    assert "were not read" in read(AGILENT, "<SampleInfo><Field>").warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (patched(0x116, ">I", 0), "counts no scans"),
        (patched(0x116, ">I", len(RUN) - 1), "more scans follow"),
        (patched(0x116, ">I", 2**32 - 1), "limit"),
        (patched(0x10A, ">H", 0), "where the scans begin"),
        (patched(FIRST_SCAN + 12, ">H", 1), "scan 1 at byte 754"),
        (patched(FIRST_SCAN + 2, ">I", 5), "own directory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_inconsistent_agilent_files_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_an_altered_abundance_no_longer_fits_the_stored_total():
    assert read(AGILENT).warnings == ()
    assert "first being scan 1," in read(patched(FIRST_SCAN + 20, ">H", 9000)).warnings[0]


def test_andi_applies_scale_factors():
    shifted = replace(RUN, mz=RUN.mz + 0.05)
    assert read(andi_bytes(shifted, mass_factor=0.05)).run.mz == pytest.approx(shifted.mz, rel=1e-12)


def test_andi_keeps_what_it_says_of_the_run():
    attributes = {
        "experiment_title": "item 1",
        "operator_name": "Demo Analyst",
        "experiment_date_time_stamp": "20240131083000+0100",
        "test_ionization_mode": "Chemical Ionization",
        "experiment_type": "Continuum Mass Spectrum",
    }
    ends = {"mass_range_min": np.full(len(RUN), 35.0), "mass_range_max": np.full(len(RUN), 450.0)}
    found = read(andi_bytes(RUN, attributes=attributes, **ends)).run.acquisition
    assert (found.sample, found.operator, found.acquired) == (
        "item 1",
        "Demo Analyst",
        "2024-01-31T08:30:00+01:00",
    )
    assert (found.ionisation, found.mode, found.scan_range) == ("CI", "profile", (35, 450))


def test_sim_is_recognised_whether_or_not_the_export_says_so():
    assert (
        read(
            andi_bytes(RUN, attributes={"test_scan_function": "Selected Ion Detection"})
        ).run.acquisition.mode
        == "sim"
    )
    document = read(andi_bytes(simulate([], background={82: 5000, 182: 4000, 303: 2000})))
    assert (document.run.acquisition.mode, len(document.warnings)) == ("sim", 1)


def test_andi_gaps_between_scans_need_the_totals_to_confirm_them():
    gapped = {
        "mass_values": np.insert(RUN.mz, RUN.offsets[1:], 1.0),
        "intensity_values": np.insert(RUN.abundance, RUN.offsets[1:], 9999.0),
        "scan_index": (RUN.offsets[:-1] + np.arange(len(RUN))).astype("i4"),
    }
    assert read(andi_bytes(RUN, **gapped)).run.abundance.tolist() == RUN.abundance.tolist()
    with pytest.raises(InputError, match="scan 1: scan_index and point_count disagree"):
        read(andi_bytes(RUN, **gapped, total_intensity=None))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mass_values": None, "intensity_values": None}, "only a chromatogram"),
        ({"scan_index": (RUN.offsets[:-1] + 1).astype("i4")}, "lie outside"),
        ({"scan_acquisition_time": RUN.times[::-1]}, "scan 2: its time is earlier"),
        ({"intensity_values": -RUN.abundance}, "scan 1: the abundance .* is negative"),
        ({"intensity_values": np.append(RUN.abundance[:-1], np.nan)}, f"scan {len(RUN)}: .* not a finite"),
        ({"intensity_values": np.append(RUN.abundance[:-1], 9.97e36)}, "above the limit"),
    ],
)
def test_andi_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        read(andi_bytes(RUN, **changes))


def test_netcdf_4_is_refused_with_a_remedy():
    with pytest.raises(InputError, match="nccopy"):
        read(b"\x89HDF\r\n\x1a\n" + bytes(500))


def test_scans_scaled_one_by_one_have_no_counts():
    bases = np.repeat(np.maximum.reduceat(RUN.abundance, RUN.offsets[:-1]), np.diff(RUN.offsets))
    assert not read(andi_bytes(replace(RUN, abundance=RUN.abundance / bases * 5000))).spectra[0].has_counts
