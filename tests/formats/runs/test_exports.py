"""Runs as different data systems export them, and ladders as people type them."""

import numpy as np
import pytest

from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats.sources.runs import load_ladder
from spectraseal.formats.sources.spectra import load_spectra
from tests.chromatography import builders
from tests.chromatography.builders import AROMATIC, Elution, andi_bytes, read, simulate

RUN = simulate([Elution(1.6, AROMATIC)], end=1.7)
SIM_SCAN = [91.0, 120.0], [5000.0, 2000.0]


def steady(mz, scans=30):
    """A run whose every scan lists these m/z."""
    counts = np.random.default_rng(0).integers(200, 9000, len(mz) * scans).astype(float)
    return Run(1 + np.arange(scans) / 100, len(mz) * np.arange(scans + 1), np.tile(mz, scans), counts)


@pytest.mark.parametrize(
    ("attributes", "ionisation"),
    [
        ({"test_ionization_mode": "Electron Ionization"}, "EI"),
        ({"test_ionization_mode": "EI+"}, "EI"),
        ({"test_ionization_mode": "Unknown"}, None),
        ({"test_ionization_mode": "Thermospray"}, "Thermospray"),
        ({"test_ionization_mode": "Electron Impact", "test_ionization_polarity": "Negative"}, "negative ion"),
    ],
)
def test_andi_sources(attributes, ionisation):
    assert read(andi_bytes(RUN, attributes=attributes)).run.acquisition.ionisation == ionisation


def test_andi_places_for_scans_that_were_never_taken():
    document = read(
        andi_bytes(
            RUN,
            scan_index=np.insert(RUN.offsets[:-1], 5, -1).astype("i4"),
            point_count=np.insert(np.diff(RUN.offsets), 5, 0).astype("i4"),
            scan_acquisition_time=np.insert(RUN.times * 60, 5, -9999),
        )
    )
    assert document.run.times == pytest.approx(RUN.times)
    assert document.run.total_ion_current().tolist() == RUN.total_ion_current().tolist()
    assert "1 scans have neither points nor a time" in document.warnings[0]


def test_a_whole_mzml_file_with_spectra_taken_out_is_read_with_a_warning():
    document = read(builders.mzml_bytes(RUN).replace(b'count="40"', b'count="900"'))
    assert len(document.spectra) == 40
    assert "states 900 spectra but has 40" in document.warnings[0]


@pytest.mark.parametrize("write", [builders.mzml_bytes, builders.jcamp_bytes, andi_bytes])
@pytest.mark.parametrize("scans", [1, 12])
def test_a_profile_is_seen_where_the_file_does_not_say(write, scans):
    assert read(write(steady(np.arange(400, 480) / 10, scans))).spectra[0].acquisition.mode == "profile"


@pytest.mark.parametrize(
    ("mz", "mode"),
    [
        (np.sort(np.random.default_rng(1).uniform(40, 60, 400)), None),  # dense centroids
        (np.arange(40.0, 200), None),  # every nominal mass
        ([44.0, 207.0, 281.0], None),  # a clean blank
        ([82.0, 182.0, 303.0], "sim"),
    ],
)
def test_the_mode_that_the_points_show(mz, mode):
    assert read(andi_bytes(steady(mz))).run.acquisition.mode == mode


@pytest.mark.parametrize("write", [builders.mzml_bytes, andi_bytes])
def test_sim_scans_in_turn_with_full_scans_stay_out_of_the_spectrum(write):
    scans = [
        part for scan in map(RUN.scan, range(len(RUN))) for part in ((scan.mz, scan.abundance), SIM_SCAN)
    ]
    mixed = Run(
        np.repeat(RUN.times, 2) + np.tile([0, 0.002], len(RUN)),
        np.cumsum([0, *(len(mz) for mz, _ in scans)]),
        *map(np.concatenate, zip(*scans, strict=True)),
    )
    document, mean = read(write(mixed)), Extraction("mean")
    assert (len(document.spectra), len(document.run)) == (80, 40)
    assert "40 of the 80 scans" in document.warnings[0]
    assert extract(document.run, 1.6, mean).abundance == pytest.approx(extract(RUN, 1.6, mean).abundance)


def test_options_for_extraction_are_not_silently_ignored(tmp_path):
    (tmp_path / "run.cdf").write_bytes(andi_bytes(RUN))
    (tmp_path / "item.txt").write_text("91 9000\n120 3000\n")
    sources = [f"{tmp_path}/run.cdf@1.6", f"{tmp_path}/run.cdf#20", tmp_path / "item.txt"]
    warned = [bool(one.warnings) for one in load_spectra(sources, extraction=Extraction("mean"))]
    assert warned == [False, True, True]
    assert not any(one.warnings for one in load_spectra(sources))


def typed_ladder(tmp_path, text, encoding="utf-8"):
    (tmp_path / "ladder.csv").write_bytes(text.encode(encoding))
    return load_ladder(tmp_path / "ladder.csv", RUN)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Carbons,Time (min)\n10,1.5\n12,2.5\n", "utf-8"),
        ("Leiter März\r\nRT;Alkane\r\n2,500;C12\r\n\r\n1,500;C10\r\n", "cp1252"),
        ("Carbon number\tRT (s)\tNote\nn-C10\t90\tdecane\nn-C12\t150\n", "utf-16"),
    ],
)
def test_a_typed_ladder(tmp_path, text, encoding):
    ladder = typed_ladder(tmp_path, text, encoding)
    assert (ladder.index(2.0), ladder.index(2.6)) == (1100, None)
    assert "no spectrum confirms" in ladder.warnings[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Carbons,Time\n10,1,5\n12,2,5\n", "line 2"),
        ("Carbons,Time\n10,1.5\n12,n/a\n", "line 3"),
        ("Carbons,Time\n10,2.5\n12,1.5\n", "out of order"),
        ("Carbons,Time\n10,1.5\n", "at least two"),
        ("Carbons,Area\n10,15\n12,25\n", "two columns"),
    ],
)
def test_a_doubtful_ladder_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        typed_ladder(tmp_path, text)
