"""Raw runs as evidence: from .D folders to a report, and the flags on the way."""

import hashlib

import pytest

from tests.casework.bench import PASSPHRASE, new_bench
from tests.chromatography.builders import (
    AROMATIC,
    Elution,
    agilent_bytes,
    alkane,
    andi_bytes,
    scaled,
    simulate,
)
from tests.reports.pages import text_of

TARGET = Elution(2.26, AROMATIC)
STANDARDS = [Elution(1.7 + 0.3 * step, alkane(10 + step, height=30_000 * 2**step)) for step in range(5)]


@pytest.fixture
def lab(tmp_path, monkeypatch, cli):
    """Runs a command as someone, in a lab with an instrument, a method and the open case C-1."""
    new_bench(tmp_path / "lab", tmp_path / "files").lab.close()
    monkeypatch.setenv("SPECTRASEAL_LAB", str(tmp_path / "lab"))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)

    def run(person, *arguments, code=0):
        return cli(*arguments, "--as", person, code=code)

    run("qm", "instrument", "register", "GCMS-1", "A quadrupole GC-MS")
    run("qm", "method", "define", "routine", "--retention", "standard")
    run("qm", "method", "approve", "routine", "--waiver", "A test of reading")
    run("analyst", "case", "open", "C-1", "--customer", "Demo Customer", "--item", "Mixture")
    return run


def test_dodecane_goes_from_d_folders_to_a_report_and_replays_without_them(data_dir, lab, cli, tmp_path):
    copies = tmp_path / "runs"
    for path in (data_dir / "runs").glob("*.D/**/*.*"):  # the originals are read-only
        copy = copies / path.relative_to(data_dir / "runs")
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(path.read_bytes())
    first, second, third = (f"{copies}/FKB-FA-059-II-{well}.D@2.26" for well in ("C12", "D5", "F12"))
    lab("qm", "noise", "adopt", "borrowed", "alkanes")
    lab("qm", "noise", "approve", "borrowed")
    lab("analyst", "case", "add", "C-1", "-q", first, "-q", second, "-r", third, "--standard", "Dodecane")
    for raw in copies.glob("*.D/data.ms"):
        raw.write_bytes(b"")  # from here on, only the stored bytes can serve
    lab("analyst", "analyse", "C-1")
    lab("analyst", "sign", "C-1")
    lab("reviewer", "review", "C-1", "--approve")
    lab("expert", "report", "C-1", "--out", tmp_path / "report.pdf")

    assert "Reproduced 1 of 1" in cli("replay", "C-1").out
    text = text_of((tmp_path / "report.pdf").read_bytes())
    assert "indistinguishable from that of the reference standard of Dodecane" in text
    assert "2.261 min" in text and "single scan, background subtracted" in text and "chromatograms" in text
    for raw in (data_dir / "runs").glob("*.D/data.ms"):
        assert hashlib.sha256(raw.read_bytes()).hexdigest() in text


def test_a_case_records_every_doubt_that_its_runs_raise(lab, cli, tmp_path):
    def run_file(name, peaks, seed, *, ceiling=float("inf"), day=8, **header):
        header["date"] = f"{day:02} Aug 23  0{seed + 1}:48 pm"
        (tmp_path / name).write_bytes(agilent_bytes(simulate(peaks, seed=seed, ceiling=ceiling), **header))
        return tmp_path / name

    for seed in range(3):
        run_file(f"mix-{seed}.ms", STANDARDS, seed)
    sources = [f"{tmp_path}/mix-*.ms@{peak.time:g}" for peak in STANDARDS]
    lab("qm", "noise", "fit", "own", *sources, "--scans", "mean")
    lab("qm", "noise", "approve", "own")
    item = run_file("item.ms", [TARGET, Elution(2.275, alkane(12, height=60_000))], 4)
    standard = run_file("standard.ms", [TARGET], 5, ceiling=120_000, instrument="GCMS 2", day=9)
    blank = run_file("blank.ms", [Elution(2.26, scaled(AROMATIC, 0.02))], 6)
    lab(
        "analyst",
        "case",
        "add",
        "C-1",
        "-q",
        f"{item}@2.26",
        "-r",
        f"{standard}@2.26",
        "-b",
        blank,
        "--standard",
        "A",
    )
    lab("analyst", "analyse", "C-1")

    (analysis,) = cli("case", "show", "C-1", "--json").json["analyses"]
    notes = analysis["result"]["notes"]
    assert {"other-instrument", "other-day", "extraction-differs-from-model"} <= {
        note["code"] for note in notes
    }
    warnings = " ".join(note["text"] for note in notes if note["code"] == "spectrum-warning")
    assert "saturated" in warnings and "co-elution" in warnings
    (check,) = analysis["blank_checks"]
    assert check["found"] is not False and "together at 2.260 min" in check["text"]


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"test_scan_function": "Selected Ion Detection"}, "SIM"),
        ({"experiment_type": "Continuum Mass Spectrum"}, "profile"),
        ({"test_ionization_mode": "Chemical Ionization"}, "ionised by CI"),
    ],
)
def test_other_data_can_be_inspected_but_not_compared(cli, tmp_path, attributes, cause):
    (tmp_path / "item.cdf").write_bytes(andi_bytes(simulate([TARGET]), attributes=attributes))
    (tmp_path / "standard.cdf").write_bytes(andi_bytes(simulate([TARGET], seed=1)))
    item, standard = f"{tmp_path}/item.cdf@2.26", f"{tmp_path}/standard.cdf@2.26"
    assert cli("inspect", item, "--json").json["spectra"][0]["base_mz"] == 91
    assert cause in cli("compare", "-q", item, "-r", standard, "--noise-model", "alkanes", code=2).err
