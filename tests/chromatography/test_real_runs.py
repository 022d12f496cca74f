"""Files as instruments wrote them."""

import pytest

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.extraction import extract
from spectraseal.chromatography.peak_list import list_peaks
from spectraseal.chromatography.retention_index import find_ladder
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.runs import load_run
from spectraseal.formats.sources.spectra import resolve
from spectraseal.spectra.acquisition import Acquisition

MIXTURES = [f"runs/FKB-FA-059-II-{well}.D" for well in ("C12", "D5", "F12")]


@pytest.fixture(scope="module")
def ladder_run(data_dir):
    return load_run(data_dir / "runs/FKB-FA-060-RI.mzML")[0]


def test_a_d_folder_describes_its_run(data_dir):
    assert load_run(data_dir / MIXTURES[0])[0].acquisition == Acquisition(
        sample="FKB-FA-059-II-C12",
        instrument="GCMS 4",
        method="110_20_320_2_1,4_MINSD.M",
        acquired="2023-08-08T20:48:26+02:00",
        scan_range=(37, 550),
        ionisation="EI",
        electron_energy=70,
        mode="scan",
        vial="12",
        data_name="FKB-FA-059-II-C12.D",
        finished=True,
        planned_minutes=12.5,
        tune_file="atune.u",
    )


def test_an_energy_series_keeps_each_energy(data_dir):
    spectra = read_document(resolve(data_dir / "formats/jcamp/1-propanol_ms.jdx")[0].files).spectra
    assert [one.acquisition.electron_energy for one in spectra] == [70, 20, 14, 13, 11.5, 11.2]


def test_observed_extremes_are_not_a_scan_range(data_dir):
    assert load_run(data_dir / "formats/andi_cdf/agilent-gcms.cdf")[0].acquisition.scan_range is None


def test_dodecane_is_a_clean_peak_at_index_1200(data_dir, ladder_run):
    ladder = find_ladder(ladder_run)
    assert [alkane.carbons for alkane in ladder.alkanes] == list(range(10, 35))
    for name in MIXTURES:
        spectrum = extract(load_run(data_dir / name)[0], 2.26)
        assert (round(spectrum.base_mz), spectrum.warnings) == (57, ())
        assert 170 in spectrum.mz.round()
        assert ladder.index(spectrum.retention_time) == pytest.approx(1200, abs=2)


def test_a_ladder_with_gaps_is_numbered_by_its_molecular_ions(data_dir):
    ladder = find_ladder(load_run(data_dir / "formats/agilent_d/gcms_alkanes.D")[0])
    assert [alkane.carbons for alkane in ladder.alkanes] == [16, 17, 18, 19, 20, 22, 24, 26]


def test_pure_standards_draw_no_warning(data_dir, ladder_run):
    others = ("formats/agilent_d/gcms_alkanes.D", "formats/andi_cdf/HP_CENTSCNH.CDF")
    runs = [ladder_run, *(load_run(data_dir / name)[0] for name in others)]
    standards = [peak for run in runs for peak in list_peaks(run) if peak.height > 100_000]
    assert len(standards) == 37
    assert not any(peak.warnings for peak in standards)


def test_benzene_among_the_alkanes_of_petrol_is_flagged(data_dir):
    spectrum = extract(load_run(data_dir / "formats/andi_cdf/agilent-gcms.cdf")[0], 2.68)
    assert round(spectrum.base_mz) == 78
    assert "co-elution" in spectrum.warnings[0]


def test_another_mixture_as_a_blank(data_dir):
    first, second = (load_run(data_dir / name)[0] for name in MIXTURES[:2])
    shared = check_blank(second, extract(first, 2.26))
    assert (shared.found, shared.ratio) == (True, pytest.approx(1, abs=0.1))
    assert check_blank(second, extract(first, 6.006)).found is False


def test_dodecane_compares_across_the_three_runs(data_dir, cli):
    first, second, third = (f"{data_dir / name}@2.26" for name in MIXTURES)
    result = cli("compare", "-q", first, "-q", second, "-r", third, "--noise-model", "alkanes", "--json").json
    assert result["verdict"] == "indistinguishable"
