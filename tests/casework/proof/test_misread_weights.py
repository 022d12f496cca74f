"""A lab of release 2 is told which of its signed weights came from a cell that showed something else."""

from spectraseal import api
from tests.casework.bench import PASSPHRASE
from tests.casework.proof.release_2 import Release2
from tests.casework.sequences import nights
from tests.formats.worklists.tables import workbook

WRITE_LAB = """
import sys
from pathlib import Path
from spectraseal import api
from spectraseal.ledger import keys
from tests.casework.bench import new_bench
from tests.casework.sequences import nights

keys.SCRYPT_LOG_N = 4
home = Path(sys.argv[1])
bench = new_bench(home / "lab", home / "files")
api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
nights.equip(bench)
nights.enter(bench, nights.Night(home / "first", home / "first.xlsx", []))
nights.conclude(bench), nights.review(bench)
api.issue_certificate(bench["analyst"], "K-101", out=home / "certificate.pdf")
own = api.Wording({"weight": "Amount"})
nights.enter(bench, nights.Night(home / "second", home / "second.csv", []), wording=own)
api.record_measurement(bench["analyst"], "K-202", weight=api.weight_of("1.002 kg", "4 g"), reason="It was in kg")
"""
# Each case's cells: its id, its weight and its uncertainty.
CELLS = {
    "K-101": ("K-101", (512, '0" mg"'), (4, '0" mg"')),
    "K-102": ("K-102", "12.40 g", (0.02, "0%")),
    "20260012": ((20260012, r"0000\-0000"), (12, "0.00"), (0.02, "0.00")),
    "K-104": ("K-104", 1.25, 0.004),
}
ROWS = {
    "K-201": {"Amount": "512", "uncertainty": "4", "Unit": "mg"},
    "K-202": {"Amount": "1.002", "uncertainty": "0.004", "Unit": "kg"},
    "K-203": {"Amount": "3.3", "uncertainty": "0.1", "Unit": "g", "Basis": "gross"},
    "K-204": {"Amount": "1.250", "uncertainty": "0.004", "Unit": "g"},
}


def night(folder, rows, day):
    samples = ((nights.blank(), nights.sample(case, nights.A, **row)) for case, row in rows.items())
    vials = nights.bracketed(*(vial for pair in samples for vial in pair))
    return nights.write_night(folder, vials, nights.START.replace(day=day))


def test_replay_lists_each_weight_that_its_worklist_showed_otherwise(tmp_path, cli, monkeypatch):
    first = night(tmp_path / "first", {case: {} for case in CELLS}, 10)
    rows = [
        (row["file"], row["role"], row.get("compound"), *CELLS.get(row.get("case"), ())) for row in first.rows
    ]
    headings = ("file", "role", "compound", "case", "weight", "uncertainty")
    (tmp_path / "first.xlsx").write_bytes(workbook(headings, *rows).data)
    night(tmp_path / "second", ROWS, 12)
    Release2(tmp_path, tmp_path, PASSPHRASE).python("-c", WRITE_LAB, tmp_path)
    for name in ("first.xlsx", "second.csv"):
        (tmp_path / name).unlink()  # the lab's own copies are read

    with api.Lab(tmp_path / "lab") as lab:
        changes = [change for change in api.changed_verdicts(lab) if change.kind == "weight"]
        [due] = [due for due in api.to_conclude(lab, "20250312-2300").due if due.case.id == "K-201"]
    assert any("Today's gives '512 mg" in text for _, text in due.preview.attention)
    assert {change.case: (change.recorded, change.today, change.stands) for change in changes} == {
        "K-101": ("512 g ± 4 g (k = 2)", "512 mg ± 4 mg (k = 2)", True),
        "K-102": ("12.40 g ± 0.02 g (k = 2)", "12.40 g ± 0.248 g (k = 2)", True),
        "20260012": ("12 g ± 0.02 g (k = 2)", "12.00 g ± 0.02 g (k = 2)", True),
        "K-201": ("512 g ± 4 g (k = 2)", "512 mg ± 4 mg (k = 2)", True),
        "K-202": ("1.002 g ± 0.004 g (k = 2)", "1.002 kg ± 0.004 kg (k = 2)", False),
        "K-203": ("3.3 g ± 0.1 g (k = 2)", "refused", True),
    }
    assert [change.case for change in changes if change.documents] == ["K-101"]
    printed = cli("replay", "K-101", "--changed", "--lab", tmp_path / "lab").out
    assert "K-101, item 1: signed as 512 g ± 4 g (k = 2). The amount differs" in printed
    assert "cell E6" in printed
