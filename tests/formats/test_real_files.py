import csv
from collections import Counter

import pytest

from spectraseal.errors import InputError
from spectraseal.formats.output.write import write_spectra
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import load_spectra, resolve
from tests.conftest import SHARED_DATA
from tests.formats.samples import peaks, read

EXPECTED = SHARED_DATA / "formats" / "expected.csv"
ROWS = list(csv.DictReader(EXPECTED.read_text("utf-8").splitlines())) if EXPECTED.exists() else []


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_every_listed_file_gives_its_spectra_and_base_peak(data_dir, row):
    (source,) = resolve(data_dir / "formats" / row["file"])
    if row["spectra"] == "0":
        with pytest.raises(InputError, match="only a chromatogram"):
            read_document(source.files)
        return
    try:
        document = read_document(source.files)
    except InputError as error:
        assert "or refuse it with that reason" in row["note"]
        assert "scan_index and point_count disagree" in str(error)
        return
    assert len(document.spectra) == int(row["spectra"])
    assert (document.spectra[0].acquisition.mode == "sim") == ("dataSim" in row["file"])
    assert document.run is None or not document.warnings
    if row["first_base_mz"]:
        assert document.spectra[0].base_mz == pytest.approx(float(row["first_base_mz"]), rel=1e-9)
        assert document.spectra[0].base_abundance == pytest.approx(
            float(row["first_base_abundance"]), rel=1e-9
        )


def test_the_massbank_library_has_its_published_counts(data_dir):
    library = load_spectra([data_dir / "massbank"])
    assert len(library) == 13_285
    assert sum(one.acquisition.electron_energy == 70 for one in library) == 7_854
    assert sum("inchikey" not in one.fields for one in library) == 608
    assert not any(one.warnings for one in library)


def test_masshunter_titles_tell_subtracted_replicates_from_raw_ones(data_dir):
    replicates = load_spectra([data_dir / "nist-minmax" / "CM2" / "23-*.txt"])
    subtracted = Counter(one.extraction.endswith("background subtracted") for one in replicates)
    assert subtracted[True] and subtracted[False] and subtracted.total() == 10
    assert len({one.acquisition.run_name for one in replicates}) == 10


def test_masshunter_csv_reads_the_same_with_and_without_point_numbers(data_dir):
    original, copy = load_spectra(
        [data_dir / "formats/masshunter_csv", data_dir / "nist-minmax/CM1/01-01.txt"]
    )
    assert peaks(original) == peaks(copy)


def test_a_repeated_pair_past_the_count_is_read_once(data_dir):
    (last,) = load_spectra([f"{data_dir}/formats/msp/ForNIST.msp#21"])
    assert last.mz.size == 42
    assert any("NULL" in text for text in last.warnings) and any("twice" in text for text in last.warnings)


@pytest.mark.parametrize("to", ["msp", "csv"])
def test_real_spectra_survive_a_round_trip(data_dir, to):
    patterns = (
        "amdis/*.[Mm][Ss][Ll]",
        "massbank",
        "masshunter_csv",
        "mgf",
        "msp/[FMag]*",
        "typed",
        "jcamp/[1m]*",
    )
    spectra = load_spectra([f"{data_dir}/formats/{pattern}" for pattern in patterns])
    for before, after in zip(spectra, read(write_spectra(spectra, to)).spectra, strict=True):
        assert peaks(after) == peaks(before)
        for key in ("name", "acquisition", "retention_time", "retention_index", "extraction", "relative"):
            assert getattr(after, key) == getattr(before, key)
        assert sorted(after.fields.values()) == sorted(before.fields.values())
