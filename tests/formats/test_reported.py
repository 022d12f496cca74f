"""Files that were misread or wrongly refused, each with its right value."""

import shutil

import numpy as np
import pytest

from spectraseal import api
from spectraseal.errors import InputError, SpectrasealError
from spectraseal.formats.sources.runs import load_run, read_ladder


@pytest.fixture
def reported(data_dir):
    return data_dir / "formats" / "reported"


@pytest.mark.parametrize(
    ("name", "cause"), [("counts-percent.csv", "never taken as counts"), ("counts-first-row.csv", "line 2")]
)
def test_doubtful_counts(reported, name, cause):
    with pytest.raises(InputError, match=cause):
        api.import_table(reported / name, "Own")


@pytest.mark.parametrize(
    ("name", "time"),
    [("secs.csv", 1.857), ("carbon-hash.csv", 1.856), ("name-and-carbons.csv", 1.856), ("amdis.cal", 1.856)],
)
def test_ladders(reported, name, time):
    first = read_ladder(reported / f"ladder-{name}")[0].alkanes[0]
    assert (first.carbons, round(first.time, 3)) == (11, time)


@pytest.mark.parametrize(
    ("name", "count", "base_mz"),
    [
        ("jcamp-with-molfile.jdx", 1, 82),
        ("jcamp-annotated.jdx", 1, 82.0651),
        ("ctrl-z.msp", 3, 104.05),
        ("no-scan-index.cdf", 840, 52.005943),
        ("no-v2000.sdf", 1, 82),
        ("full-duration.mzXML", 1, 43),
        ("no-peaks-count.mzXML", 1, 43),
    ],
)
def test_files_that_were_refused(reported, name, count, base_mz):
    spectra = api.inspect(reported / name)["spectra"]
    assert (len(spectra), spectra[0]["base_mz"]) == (count, pytest.approx(base_mz))
    if name.endswith("mzXML"):
        assert (spectra[0]["retention_time"], spectra[0]["peak_count"]) == (pytest.approx(2.26), 2)


def test_what_the_files_state_is_kept(reported):
    def one(name):
        return api.load_spectra(reported / name)[0]

    assert one("shimadzu-analyzed.txt").acquisition.acquired == "2025-10-22T13:07:50"
    table = one("chemstation-spectab.csv")
    assert (table.acquisition.acquired, table.acquisition.sample) == ("2026-03-14T09:30", "item 1")
    assert table.extraction == "mean of scans, subtraction not stated"
    assert one("jcamp-mass-range.jdx#1").acquisition.scan_range == (40, 450)
    assert not one("leco-998.msp").has_counts
    tagged = one("massbank-tags.msp")
    assert (tagged.name, tagged.retention_time, tagged.retention_index) == ("made-up amine", 8.31, 1120.9)
    assert tagged.fields == {"inchikey": "ZPUCINDJVBIVPJ-LJISPDSOSA-N", "formula": "C17H21NO4"}


def test_a_ci_spectrum_is_not_compared(reported):
    spectra = api.load_spectra(reported / "xcalibur-ci-q1ms.txt")
    assert (spectra[0].acquisition.ionisation, spectra[0].acquisition.scan_range) == ("CI", (40, 550))
    with pytest.raises(SpectrasealError, match="ionised by CI"):
        api.compare(spectra, api.load_spectra(reported / "chemstation-spectab.csv"))


def test_a_time_does_not_choose_among_samples(reported):
    with pytest.raises(InputError, match=r'#1 for "item-1.qgd \(item-1, 2025-[^)]*\)", #2 for "standard.qgd'):
        api.load_spectra(f"{reported / 'shimadzu-batch.txt'}@6.57")


def test_saturation_is_named_where_it_is(reported):
    found = api.inspect(reported / "saturated-5977B.D")
    assert found["files"][0]["run"]["saturated_scans"] == [1, 2, 3, 4, 5, 6, 7, 12]
    assert "saturated in scans 1-7, 12" in found["warnings"][0] and "altered" not in str(found)
    assert not api.load_spectra(f"{reported / 'saturated-5977B.D'}#100")[0].warnings
    [peak] = api.load_spectra(f"{reported / 'xcalibur-run-saturated.txt'}@2.33")
    assert any("saturated" in text for text in peak.warnings)


def test_an_mz_under_1_draws_a_warning_in_msp(reported, tmp_path):
    first, second = api.convert(reported / "mz-under-1.msp", tmp_path / "out.msp")
    assert "Lib2NIST" in first.warnings[0] and not second.warnings


@pytest.mark.parametrize("number", ["005", "017", "018"])
def test_acqdata_holds_the_same_run_as_data_ms(data_dir, tmp_path, number):
    whole = data_dir / "sequences" / "etizolam" / f"220223{number}.D"
    copy = shutil.copytree(whole, tmp_path / "run.D", ignore=shutil.ignore_patterns("data.ms"))
    (old, _), (new, warnings) = load_run(whole), load_run(copy)
    assert np.allclose(new.times, old.times, atol=2e-5) and not warnings
    for index in range(0, len(old), 7):
        assert np.allclose(new.scan(index).mz, old.scan(index).mz, atol=0.026)
        assert np.allclose(new.scan(index).abundance, old.scan(index).abundance, rtol=5e-4)
    assert new.acquisition == old.acquisition


def test_acqdata_that_does_not_fit_its_list_of_scans_is_refused(data_dir, tmp_path):
    source = data_dir / "sequences" / "etizolam" / "220223017.D" / "AcqData"
    folder = tmp_path / "run.D" / "AcqData"
    folder.mkdir(parents=True)
    for name in ("MSScan.bin", "MSScan.xsd"):
        (folder / name).write_bytes((source / name).read_bytes())
    peaks = (source / "MSPeak.bin").read_bytes()
    for changed in (peaks[:-8], peaks[:68] + bytes(8) + peaks[68:]):
        (folder / "MSPeak.bin").write_bytes(changed)
        with pytest.raises(InputError, match="cut short, or its peaks are not those"):
            load_run(folder.parent)


def test_a_runs_part_in_its_sequence(data_dir):
    found = load_run(data_dir / "sequences" / "etizolam" / "220223018.D")[0].acquisition
    assert (found.vial, found.sample_type, found.data_name) == ("13", "Sample", "220223018.D")
    assert (found.finished, found.planned_minutes) == (True, 14.667)
    assert (found.tune_file, found.tuned) == ("stune.u", "2022-02-23T14:12")
