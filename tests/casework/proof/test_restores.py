"""Backups and restores: no two documents under one id, and no casework in a backup unnoticed."""

from dataclasses import replace

import pytest

from spectraseal import api
from spectraseal.casework.cases import steps as cases
from tests.casework.proof.labs import issue


def report_in(bench, location):
    with api.Lab(location) as lab:
        there = replace(bench, lab=lab, sessions={})
        cases.review_case(there["reviewer"], "C-2", approve=True)
        return issue(there, "C-2")


def test_no_two_reports_pass_under_one_id(bench, cli):
    cli("backup", "backup", "--lab", "lab")
    for place in ("first", "second"):
        cli("restore", "backup", "--lab", place)
    lost, first, second = (report_in(bench, place) for place in ("lab", "first", "second"))
    assert lost.stem == "C-2-R1"
    assert len({lost.stem, first.stem, second.stem}) == 3
    [restore] = cli("audit", "--kind", "lab.restored", "--flagged", "--lab", "first", "--json").json[
        "records"
    ]
    assert first.stem == f"C-2-R1-{restore['hash'][:6]}"
    assert "restored from a backup" in cli("verify", "--lab", "first").out
    cli("verify", first, "--lab", "first")
    cli("verify", lost, "--lab", "first", code=1)


OPEN = ("case", "open", "NEW", "--customer", "Demo Customer", "--item", "Powder", "--as", "analyst", "--lab")


def test_a_backup_takes_no_casework_unnoticed(bench, cli):
    cli("backup", "backup", "--lab", "lab")
    assert cli("lab", "show", "--lab", "backup", "--json").json["origin"]["made_by"] == "backup"
    said = cli(*OPEN, "backup").err
    assert "is a BACKUP" in said
    assert "worked-in-backup" in said
    assert cli("case", "show", "C-1", "--lab", "backup", "--json").json["cautions"] == []
    assert "Case NEW (worked-in-backup)" in cli("verify", "--lab", "backup").out


def test_under_policy_a_backup_must_be_restored_first(bench, cli):
    api.set_policy(bench["qm"], "SOP-01")
    cli("backup", "backup", "--lab", "lab")
    before = (bench.folder / "backup" / "lab.sqlite").read_bytes()
    assert "spectraseal restore" in cli(*OPEN, "backup", code=2).err
    assert (bench.folder / "backup" / "lab.sqlite").read_bytes() == before
    cli("restore", "backup", "--lab", "new")
    assert "Caution" not in cli(*OPEN, "new").err


def test_a_copy_is_recorded_once_on_either_database(bench, other_location):
    assert api.copy_lab(bench.lab, other_location).ok
    with api.Lab(other_location) as lab:
        there = replace(bench, lab=lab, sessions={})
        for person in ("analyst", "reviewer"):
            there[person]
        [entry] = api.audit_entries(lab, kind="lab.restored")
        assert (entry.body.made_by, entry.body.log_size, entry.record.seq) == (
            "copy",
            bench.size(),
            bench.size(),
        )
        assert api.verify_lab(lab).ok


def test_an_unknown_purpose_leaves_no_copy(bench):
    with pytest.raises(api.InputError, match="made by"):
        api.copy_lab(bench.lab, "copy", purpose="archive")
    assert not (bench.folder / "copy").exists()
