import shutil

import pytest

from spectraseal.validation.datasets import massbank_records
from spectraseal.validation.datasets.public import check_datasets, load_massbank, read_spectra, with_synonyms
from spectraseal.validation.suite.runner import run_suite

RECORD = """ACCESSION: MSBNK-Demo-D1
CH$NAME: Example
CH$LINK: INCHIKEY AAAAAAAAAAAAAA-UHFFFAOYSA-N
AC$MASS_SPECTROMETRY: IONIZATION_POTENTIAL 70 eV
PK$NUM_PEAK: 2
PK$PEAK: m/z int. rel.int.
  43 40 400
  57 99.9 999
//
"""


def test_an_altered_or_missing_file_is_named_and_its_dataset_is_not_used(data_dir, tmp_path):
    folder = shutil.copytree(
        data_dir / "nist-minmax", tmp_path / "nist-minmax", copy_function=shutil.copyfile
    )
    (folder / "CM1").chmod(0o700)
    spectrum = folder / "CM1" / "28-01.txt"
    spectrum.write_bytes(spectrum.read_bytes().replace(b"\r\n", b"\n"))
    assert [dataset.state for dataset in check_datasets(tmp_path)] == ["verified", *["not supplied"] * 4]

    spectrum.write_bytes(spectrum.read_bytes() + b"500 1\n")
    (folder / "CM1" / "01-02.txt").unlink()
    result = run_suite(tmp_path, only=["fixed-split"])
    checks = {check.id: check for check in result.checks}
    assert result.regressions == ("setup.nist-minmax",)
    assert checks["setup.nist-minmax"].observed == 1438
    assert "failed the checksum (CM1/28-01.txt)" in checks["setup.nist-minmax"].reason
    assert "could not be found (CM1/01-02.txt)" in checks["setup.nist-minmax"].reason
    assert checks["fixed-split.noise"].status == "skipped"


def test_massbank_s_own_files_are_checked_by_content(tmp_path, monkeypatch):
    record = tmp_path / "massbank" / "Demo" / "MSBNK-Demo-D1.txt"
    record.parent.mkdir(parents=True)
    record.write_text(RECORD, encoding="utf-8")
    listing = f"Demo:\nD1 {massbank_records.digest(read_spectra(record)[0])}\n"
    monkeypatch.setattr(massbank_records, "shipped_text", lambda name: listing)
    assert check_datasets(tmp_path)[1].state == "verified"
    assert [spectrum.name for spectrum in load_massbank(tmp_path)] == ["Example"]
    for old, new in (
        ("43 40", "43 41"),
        ("70 eV", "20 eV"),
        ("INCHIKEY A", "INCHIKEY B"),
        ("57 99.9", "57 x"),
    ):
        record.write_text(RECORD.replace(old, new), encoding="utf-8")
        assert check_datasets(tmp_path)[1].altered == ("Demo/MSBNK-Demo-D1.txt",)


def test_both_forms_of_massbank_list_the_same_records(data_dir):
    records = load_massbank(data_dir)
    originals = [read_spectra(path)[0] for path in (data_dir / "formats" / "massbank").glob("MSBNK-*.txt")]
    originals = [
        one for one in originals if "NILU" not in one.fields["id"]
    ]  # the conversion added its InChIKey
    assert len(originals) == 4
    assert set(map(massbank_records.digest, originals)) <= set(map(massbank_records.digest, records))
    used = [r for r in records if r.acquisition.electron_energy == 70 and r.fields.get("inchikey")]
    assert not any("InChIKey_source" in record.fields for record in used)
    assert [massbank_records.digest(record) for record in used] == list(massbank_records.listed().values())


@pytest.mark.parametrize("pair", [("CM3/01", "Isomers/10"), ("CM3/17", "Isomers/14")])
def test_a_thc_in_two_series_is_one_compound(nist, pair):
    cell = tuple(nist.index(code) for code in pair)
    assert nist.cross_series_pairs()[cell]
    assert not nist.different_pairs()[cell]
    assert not nist.hard_pairs((40, 550), 0.649)[cell]
    assert nist.hard_pairs((40, 550), 0.649)[nist.index("CM3/01"), nist.index("CM3/17")]


def test_fub_amb_is_mmb_fubinaca_for_the_error_rates_and_not_for_the_papers(nist):
    cell = nist.index("CM3/27"), nist.index("CM3/34")
    assert with_synonyms(nist).same_pairs()[cell]
    assert nist.different_pairs()[cell]
