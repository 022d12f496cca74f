from datetime import UTC, datetime, timedelta

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.people import steps as people
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.errors import RefusedError
from spectraseal.ledger import record
from spectraseal.ledger.keys import new_recovery_code
from tests.casework.bench import PASSPHRASE

NEW = "another passphrase"


def opens_a_case(session, case_id="C-9"):
    return cases.open_case(session, case_id, customer="Demo Customer").record


def test_a_changed_passphrase_keeps_the_key(bench, tmp_path):
    credential = people.make_key("new", "Demo Newcomer", PASSPHRASE)
    people.enrol(bench["qm"], credential, ["analyst"])
    people.change_passphrase(bench["new"], NEW)
    with pytest.raises(RefusedError, match="passphrase is wrong"):
        bench.lab.session("new", PASSPHRASE)
    assert bench.lab.session("new", NEW).identity.key.public_key == credential.public_key


def test_after_rotation_the_old_key_signs_nothing_and_its_work_stands(bench):
    bench.case()
    old = bench["analyst"]
    people.rotate_key(old, NEW, "Yearly")
    with pytest.raises(RefusedError, match="signature does not match"):
        opens_a_case(old)
    assert opens_a_case(bench.lab.session("analyst", NEW)).key_id != old.identity.key.key_id
    result = verify_lab(bench.lab)
    assert (result.problems, result.warnings) == ([], [])


def test_a_leavers_signatures_stand(bench):
    bench.case()
    session = bench["analyst"]
    people.revoke(bench["qm"], "analyst", "Left")
    with pytest.raises(RefusedError, match="revoked"):
        opens_a_case(session)
    assert verify_lab(bench.lab).ok
    assert cautions(*bench.lab.case("C-1")) == []


def test_a_key_bound_by_a_manager_is_disclosed_in_the_case(bench):
    people.recover_key(bench["qm"], people.make_key("analyst", "Demo Analyst", PASSPHRASE), "Passphrase lost")
    bench.case()
    [note] = cautions(*bench.lab.case("C-1"))
    assert note.code == "key-recovered"
    assert "replaced by Demo Manager" in note.text


def test_only_signatures_from_the_compromise_on_are_flagged(bench):
    bench.case("C-1")
    since = record.now()
    late = opens_a_case(bench["analyst"], "C-2")
    people.declare_compromised(bench["qm"], "analyst", since, "Laptop stolen")
    result = verify_lab(bench.lab)
    assert result.ok
    assert [f"Record {late.seq} " in warning for warning in result.warnings] == [True]
    assert cautions(*bench.lab.case("C-1")) == []
    assert [note.code for note in cautions(*bench.lab.case("C-2"))] == ["key-compromised"]
    with pytest.raises(RefusedError, match="compromised"):
        opens_a_case(bench["analyst"])


def test_a_colleague_cannot_disown_someone_elses_key(bench):
    with pytest.raises(RefusedError, match="Only a manager, or the key's owner"):
        people.declare_compromised(bench["reviewer"], "analyst", "2026-01-01", "Spite")


def test_a_clock_that_runs_backwards_is_flagged(bench, monkeypatch):
    yesterday = (datetime.now(UTC) - timedelta(days=1)).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    monkeypatch.setattr(record, "now", lambda: yesterday)
    early = opens_a_case(bench["analyst"])
    [warning] = verify_lab(bench.lab).warnings
    assert f"Record {early.seq} " in warning
    assert "clock ran backwards" in warning


def test_the_last_manager_cannot_go(bench):
    with pytest.raises(RefusedError, match="only manager"):
        people.revoke(bench["qm"], "qm", "Retired")
    with pytest.raises(RefusedError, match="only manager"):
        people.set_roles(bench["qm"], "qm", ["analyst"], "Stepped down")
    bench.enrol("deputy", "Demo Deputy", ["manager"])
    people.revoke(bench["deputy"], "qm", "Retired")
    assert bench.lab.governance().person("qm").revoked


def test_the_recovery_code_appoints_a_manager_once(bench):
    def recover(code, person):
        return people.recover_lab(
            bench.lab, code, people.make_key(person, "Demo Deputy", PASSPHRASE), "Manager lost"
        )

    with pytest.raises(RefusedError, match="not this lab's current recovery code"):
        recover(new_recovery_code(), "deputy")
    second = recover(bench.recovery_code.lower(), "deputy")
    people.revoke(bench["deputy"], "qm", "Cannot be reached")
    with pytest.raises(RefusedError, match="not this lab's current recovery code"):
        recover(bench.recovery_code, "intruder")
    people.replace_recovery_code(bench["deputy"], "Seen by a visitor")
    with pytest.raises(RefusedError, match="not this lab's current recovery code"):
        recover(second, "intruder")
    assert verify_lab(bench.lab).ok


def test_a_request_cannot_be_altered_or_used_twice(bench):
    credential = people.make_key("new", "Demo Newcomer", PASSPHRASE)
    with pytest.raises(RefusedError, match="not signed by its own key"):
        people.enrol(bench["qm"], credential.model_copy(update={"name": "Demo Impostor"}), ["analyst"])
    people.enrol(bench["qm"], credential, ["analyst"])
    with pytest.raises(RefusedError, match="used in this lab before"):
        people.recover_key(bench["qm"], credential, "Lost")


def test_a_refused_enrolment_leaves_no_key_file(bench, cli, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_NEW_PASSPHRASE", NEW)
    before = set(bench["qm"].keys.path.iterdir())
    ran = cli("person", "enrol", "analyst", "--name", "Demo Twin", "--role", "analyst", "--as", "qm", code=2)
    assert "already enrolled" in ran.err
    assert set(bench["qm"].keys.path.iterdir()) == before


def test_the_managers_passphrase_is_never_taken_for_someone_elses(bench, cli):
    ran = cli("person", "enrol", "new", "--name", "Demo Newcomer", "--role", "analyst", "--as", "qm", code=2)
    assert "SPECTRASEAL_NEW_PASSPHRASE" in ran.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_passphrase_may_come_from_a_file(bench, cli, monkeypatch, encoding):
    (bench.folder / "secret").write_text(PASSPHRASE + "\r\n", encoding=encoding)
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE_FILE", str(bench.folder / "secret"))
    cli("case", "open", "C-1", "--customer", "Demo Customer", "--as", "analyst")
    assert bench.state().status == "open"
