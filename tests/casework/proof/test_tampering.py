"""Small seeded versions of benchmarks/log_proof.py, and what shows only against something from outside."""

from pathlib import Path

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.backups import copy_lab
from spectraseal.casework.proof.checkpoints import checkpoint
from spectraseal.casework.proof.kinds import CheckpointSigned
from spectraseal.casework.proof.rules import origin_of
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.ledger import scratch
from spectraseal.ledger.checkpoint import Checkpoint, sign_checkpoint
from tests.casework.bench import new_bench
from tests.casework.proof import tampering, writers
from tests.casework.proof.growth import grow
from tests.casework.proof.labs import force, issue
from tests.casework.proof.tampering import cut
from tests.ledger.databases import fresh_location, unguarded


@pytest.fixture(scope="module")
def foreign(tmp_path_factory, _own_settings):
    folder = tmp_path_factory.mktemp("foreign")
    other = new_bench(folder / "lab", folder)
    other.lab.close()
    return tampering.log_of(other.location)


@pytest.mark.parametrize(("database", "seeds"), [("sqlite", range(36)), ("postgres", (0, 7))])
def test_every_tampering_is_caught_and_named_first(worked, foreign, tmp_path, database, seeds):
    for seed in seeds:
        with fresh_location(database, tmp_path) as place:
            way, places, problems = tampering.trial(worked, foreign, tmp_path / str(seed), place, seed)
        assert problems, (seed, way)
        assert problems[0].seq in places, (seed, way, places, problems)
        assert str(problems[0].seq) in problems[0].text


def test_each_broken_rule_is_caught_for_its_own_reason(worked, bench, tmp_path):
    for number, (name, (person, body, changes, words)) in enumerate(tampering.rule_breaks(bench).items()):
        copy = worked.copy(tmp_path / str(number))
        with copy.lab:
            record = force(copy, person, body, **changes)
            problem = verify_lab(copy.lab).problems[0]
        assert (problem.seq, words in problem.text) == (record.seq, True), (name, problem)


def test_a_damaged_projection_is_not_blamed_on_a_sound_checkpoint(worked, bench):
    with unguarded(bench.location) as run:
        run("UPDATE merkle_node SET hashes = zeroblob(length(hashes)) WHERE seq >= 20")
    result = verify_lab(bench.lab, checkpoints=[worked.checkpoint])
    assert {problem.projection for problem in result.problems} == {True}
    assert any("damaged store" in text for text in result.not_checked)


def test_a_signed_checkpoint_of_other_records_is_caught(bench):
    origin = origin_of(bench.fingerprint)
    note = sign_checkpoint(Checkpoint(origin, 5, bytes(32)), origin, bench["qm"].identity.key)
    seq = bench["qm"].append(CheckpointSigned(note=note)).record.seq
    assert [problem.seq for problem in verify_lab(bench.lab).problems] == [seq]


def test_the_command_names_the_record_and_exits_1(bench, cli):
    assert cli("verify", "--lab", "lab", "--replay", "--json").json["problems"] == []
    with unguarded(bench.location) as run:
        run("DELETE FROM log WHERE seq = 7")
    assert "Problem: Record 7 is missing" in cli("verify", "lab", code=1).out
    Path("lab/lab.sqlite").write_bytes(b"not a database" * 100)
    assert cli("verify", "--lab", "lab", "--json", code=1).json["ok"] is False


def test_a_cut_end_shows_only_against_a_checkpoint_and_verify_says_so(worked, bench):
    size = bench.size() - 2
    cut(bench, size)
    blind = verify_lab(bench.lab)
    assert blind.ok
    assert any("records cut from the end" in text for text in blind.not_checked)
    [problem] = verify_lab(bench.lab, checkpoints=[worked.checkpoint]).problems
    assert (problem.seq, "cut off" in problem.text) == (size, True)


def test_a_report_shows_that_its_own_record_was_cut(worked, bench, cli):
    cli("verify", "lab", "--checkpoint", worked.report)
    cut(bench, bench.state().entries[-1].record.seq)
    assert "no record of issuing" in cli("verify", "lab", "--checkpoint", worked.report, code=1).out
    issue(bench)  # the same id at the same place, by the same person
    assert "no record of issuing" in cli("verify", "lab", "--checkpoint", worked.report, code=1).out


def test_history_that_the_key_holders_rewrote_shows_against_a_checkpoint(worked, bench):
    cut(bench, bench.state("C-2").signature.record.seq)
    for number in range(8):
        cases.open_case(bench["analyst"], f"N-{number}", customer="Demo Customer")
    assert verify_lab(bench.lab, fingerprint=bench.fingerprint).ok
    [problem] = verify_lab(bench.lab, checkpoints=[worked.checkpoint]).problems
    assert "history was rewritten" in problem.text


def test_an_old_backup_shows_against_a_newer_checkpoint(bench, cli):
    cli("backup", "old", "--lab", "lab")
    cases.open_case(bench["analyst"], "C-4", customer="Demo Customer")
    kept = cli("checkpoint", "--lab", "lab", "--as", "qm", "--json").json["file"]
    assert "old backup" in cli("restore", "old", "--lab", "new", "--checkpoint", kept, code=1).out
    assert not Path("new").exists()
    cli("restore", "old", "--lab", "new", "--fingerprint", bench.fingerprint)
    assert "old backup" in cli("verify", "new", "--checkpoint", kept, code=1).out


def test_what_comes_from_outside_may_be_retyped_but_not_changed(worked, bench, cli):
    spaced = " ".join(bench.fingerprint.upper()[start : start + 8] for start in range(0, 64, 8))
    Path("mailed.txt").write_bytes(worked.checkpoint.replace("\n", "\r\n").encode("utf-8-sig") + b"\r\n")
    result = cli("verify", "lab", "--fingerprint", spaced, "--checkpoint", "mailed.txt", "--json").json
    assert not any("--fingerprint" in text or "--checkpoint" in text for text in result["not_checked"])
    assert "Record 0 is not that lab's" in cli("verify", "lab", "--fingerprint", "0" * 64, code=1).out
    assert "64 hexadecimal" in cli("verify", "lab", "--fingerprint", bench.fingerprint[:12], code=2).err
    Path("junk.txt").write_text("no checkpoint")
    assert (
        "junk.txt: This is not a checkpoint" in cli("verify", "lab", "--checkpoint", "junk.txt", code=2).err
    )
    unsigned = (
        worked.checkpoint[:-20] + ("A" if worked.checkpoint[-20] != "A" else "B") + worked.checkpoint[-19:]
    )
    assert "not signed by any key" in verify_lab(bench.lab, checkpoints=[unsigned]).problems[0].text
    another = worked.checkpoint.replace(bench.fingerprint, "0" * 64)
    assert "another lab" in verify_lab(bench.lab, checkpoints=[another]).problems[0].text


def test_a_log_longer_than_memory_is_checked_as_closely(bench, monkeypatch):
    monkeypatch.setattr(scratch, "IN_MEMORY", 8)
    monkeypatch.setattr("spectraseal.casework.proof.auditor._CASES_IN_MEMORY", 2)
    monkeypatch.setattr("spectraseal.ledger.merkle.RecallingFrontier._RECALL", 4)
    bench.case("C-4")
    issue(bench, "C-4")
    checkpoint(bench["qm"])
    grow(bench, "C-4", 150)
    cases.amend_case(bench["analyst"], "C-1", "Late")
    assert verify_lab(bench.lab).problems == []
    record = force(bench, *tampering.rule_breaks(bench)["own review"][:2])
    assert verify_lab(bench.lab).problems[0].seq == record.seq


@pytest.fixture
def place(worked, location):
    with Lab(worked.bench.location) as lab:
        assert copy_lab(lab, location).ok
    return location


def test_a_killed_writer_loses_no_acknowledged_record(place, tmp_path):
    acknowledged, _ = writers.kill_writers(place, tmp_path, kills=2, seed=1)
    assert acknowledged >= 16


def test_eight_writers_make_one_unbroken_log(place, tmp_path):
    assert writers.race(place, tmp_path, each=4) >= 7


def test_a_full_disk_loses_no_acknowledged_record(bench, tmp_path):
    pytest.importorskip("resource")
    size = Path("lab/lab.sqlite").stat().st_size
    acknowledged, refusal = writers.write_until_full(bench.location, tmp_path, "F", size + 20_000)
    assert acknowledged
    assert "disk" in refusal
    cases.open_case(bench["analyst"], "C-4", customer="Demo Customer")
    assert verify_lab(bench.lab).ok
