import shutil
import sqlite3
from contextlib import closing

import pytest

from spectraseal.cli.app import run
from spectraseal.reports.wording import RMP_CAVEAT
from tests.reports.pages import pages_of, tool


@pytest.fixture(scope="module")
def real_demo(data_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert run(["demo", str(folder), "--data", str(data_dir / "nist-minmax")]) == 0
    return folder


def test_the_simulated_demo_shows_its_commands_and_marks_every_page(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_LAB", str(tmp_path / "own-lab"))
    out = cli("demo", tmp_path / "demo").out
    for person in ("qm", "analyst", "reviewer", "expert"):
        assert any(
            line.startswith("$ spectraseal") and line.endswith(f"--as {person}") for line in out.splitlines()
        )
    assert not (tmp_path / "own-lab").exists()
    pages = pages_of((tmp_path / "demo" / "report.pdf").read_bytes())
    assert len(pages) > 1
    assert all("SIMULATED" in page for page in pages)
    assert "not empty" in cli("demo", tmp_path / "demo", code=2).err


def test_the_real_sequence_ends_in_thirteen_certificates_that_verify(cli, data_dir, tmp_path):
    ran = cli("demo", tmp_path, "--sequence", "--data", data_dir / "sequences")
    assert "Caution" not in ran.out + ran.err and "Warning" not in ran.out + ran.err
    lab = ("--lab", tmp_path / "lab", "--json")
    certificates = sorted((tmp_path / "certificates").glob("*.pdf"))
    assert [len(pages_of(one.read_bytes())) for one in certificates] == [1] * 13
    assert all(cli("verify", one, *lab).json["ok"] for one in certificates)
    results = cli("sequence", "results", *lab).json["results"]
    assert [row["case"] for row in results if row["conclusion"] == "not-detected"] == ["FL22/0210"]
    assert [row["conclusion"] for row in results].count("contains") == 14
    assert (
        "Etizolam was not detected" in pages_of((tmp_path / "certificates/FL22-0210-C1.pdf").read_bytes())[0]
    )


def test_a_demo_that_fails_leaves_nothing(cli, tmp_path):
    arguments = ("demo", tmp_path / "demo", "--sequence", "--data", tmp_path)
    assert "is not the sequences folder" in cli(*arguments, code=2).err
    assert "is not the nist-minmax folder" in cli("demo", tmp_path / "demo", "--data", tmp_path, code=2).err
    assert not (tmp_path / "demo").exists()


def test_real_spectra_go_from_files_to_a_signed_report(real_demo, cli):
    """One test, so that the demo runs once however the tests are shared out."""
    lab, report = real_demo / "lab", real_demo / "report.pdf"
    analyses = cli("case", "show", "DEMO-1", "--lab", lab, "--json").json["analyses"]
    assert [(one["standard"], one["verdict"], one["discriminating_mz"]) for one in analyses] == [
        ("Fentanyl", "indistinguishable", []),
        ("Acetyl fentanyl", "distinguishable", [42, 43, 91, 110, 188, 231, 232, 245, 246]),
        ("Phentermine", "distinguishable", [56, 103, 119, 120, 144, 147, 148, 149, 150]),
    ]
    assert cli("verify", "--lab", lab, "--json").json["problems"] == []
    assert cli("verify", report, "--lab", lab, "--json").json["ok"]

    changes = {
        "UPDATE log SET envelope = CAST(replace(CAST(envelope AS TEXT), 'eyJib2R5', 'eyJib2R6') AS BLOB) "
        "WHERE seq = 15": 15,
        "DELETE FROM log WHERE seq = 15": 15,
        "UPDATE log SET seq = 999 WHERE seq = 15; UPDATE log SET seq = 15 WHERE seq = 16;"
        "UPDATE log SET seq = 16 WHERE seq = 999": 15,
        "UPDATE raw_file SET data = zeroblob(9) WHERE instr(CAST(data AS TEXT), '%PDF') = 1": 20,
        "UPDATE record_index SET signer = 'qm' WHERE seq = 15": 15,
    }
    for number, (change, record) in enumerate(changes.items()):
        copy = shutil.copytree(lab, real_demo / f"changed-{number}")
        with closing(sqlite3.connect(copy / "lab.sqlite")) as database:
            for (trigger,) in database.execute(
                "SELECT name FROM sqlite_master WHERE type = 'trigger'"
            ).fetchall():
                database.execute(f"DROP TRIGGER {trigger}")
            database.executescript(change)
        problems = cli("verify", "--lab", copy, "--json", code=1).json["problems"]
        assert record in [problem["seq"] for problem in problems], change

    assert "Signature is Valid" in tool("pdfsig", report)
    front, *rest = pages_of(report.read_bytes())
    assert not any("SIMULATED" in page for page in (front, *rest))
    for said in (
        "99.9% confidence for each ion",
        "measured by this laboratory",
        "False association",
        "False exclusion",
    ):
        assert said in front
    assert "used elsewhere" not in front
    assert all(said in " ".join(rest) for said in ("Random-match probability", RMP_CAVEAT))
    assert " dependent ions" not in " ".join(rest) and "dependence" not in " ".join(rest)
