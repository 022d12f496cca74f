"""Stolen keys, set-back clocks, and records that look harmless but would undermine the lab."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.documents.kinds import ReportIssued
from spectraseal.casework.people import kinds
from spectraseal.casework.people import steps as people
from spectraseal.casework.proof.kinds import ReplayRecorded
from spectraseal.casework.proof.trail import flagged_records
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.errors import RefusedError
from spectraseal.ledger import record
from spectraseal.ledger.keys import recovery_key
from spectraseal.ledger.signatures import SigningKey, is_usable_key, to_base64, verify_signature
from tests.casework.bench import PASSPHRASE
from tests.casework.proof.labs import force


def opens(session, case_id):
    return cases.open_case(session, case_id, customer="Demo Customer").record.seq


def test_a_thief_cannot_date_records_back_past_anyone_elses(bench, monkeypatch, cli):
    before, since = record.now(), record.now()
    opens(bench["senior"], "HONEST")
    with monkeypatch.context() as thief:
        thief.setattr(record, "now", lambda: before)
        forged = [opens(bench["analyst"], f"F-{number}") for number in range(3)]
    people.declare_compromised(bench["qm"], "analyst", since, "Laptop stolen")
    result = verify_lab(bench.lab)
    assert [int(text.split()[1]) for text in result.warnings if "compromised" in text] == forged
    assert not any("set the clock back" in text for text in result.not_checked)
    assert [
        row["seq"] for row in cli("audit", "--flagged", "--lab", "lab", "--json").json["records"]
    ] == forged


def test_dates_that_only_the_stolen_key_vouches_for_are_named(bench):
    doubtful = opens(bench["analyst"], "LAST")
    people.declare_compromised(bench["qm"], "analyst", record.now(), "Laptop stolen")
    result = verify_lab(bench.lab)
    assert result.warnings == []
    assert sum(f"from record {doubtful} on" in text for text in result.not_checked) == 1


@pytest.mark.parametrize("only_the_first", [False, True])
def test_a_thief_cannot_launder_a_key_by_rotating_it(bench, only_the_first):
    since, stolen = record.now(), bench["analyst"].identity.key.key_id
    forged = {
        opens(bench["analyst"], "F-1"),
        people.rotate_key(bench["analyst"], PASSPHRASE, "Mine").record.seq,
    }
    forged.add(opens(bench.lab.session("analyst", PASSPHRASE), "F-2"))
    people.declare_compromised(
        bench["qm"], "analyst", since, "Stolen", key=stolen if only_the_first else None
    )
    assert flagged_records(bench.lab).keys() == forged
    assert bench.lab.governance().person("analyst").can_sign == only_the_first


def test_someone_enrolled_with_a_stolen_managers_key_is_in_doubt_too(bench):
    bench.enrol("deputy", "Demo Deputy", ["manager"])
    since = record.now()
    forged = {bench.enrol("puppet", "Demo Puppet", ["analyst"]).record.seq, opens(bench["puppet"], "F-1")}
    people.declare_compromised(bench["deputy"], "qm", since, "Stolen")
    assert flagged_records(bench.lab).keys() == forged


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs to set the time zone")
def test_a_bare_date_covers_the_whole_local_day(bench, monkeypatch):
    with monkeypatch.context() as east:
        east.setenv("TZ", "EAST-10")
        time.tzset()
        [entry] = people.declare_compromised(bench["qm"], "analyst", "2020-03-14", "Stolen")
    time.tzset()
    assert entry.body.since == "2020-03-14T00:00:00+10:00"


def test_a_new_key_cannot_bring_a_new_name(bench):
    borrowed = people.make_key("analyst", "Demo Reviewer", PASSPHRASE)
    for attempt in (
        lambda: bench["analyst"].append(kinds.KeyRotated(credential=borrowed, reason="Yearly")),
        lambda: people.recover_key(bench["qm"], borrowed, "Lost"),
        lambda: people.recover_lab(bench.lab, bench.recovery_code, borrowed, "Lost"),
    ):
        with pytest.raises(RefusedError, match="cannot change a name"):
            attempt()


def test_the_recovery_code_is_always_a_new_and_usable_key(bench):
    people.replace_recovery_code(bench["qm"], "Seen by a leaver")
    anyones = to_base64((1).to_bytes(32, "little"))
    assert verify_signature(anyones, (1).to_bytes(64, "little"), b"any message at all")
    retired = recovery_key(bench.recovery_code).public_key
    for key in ("lost for ever", anyones, retired, bench["analyst"].identity.key.public_key):
        with pytest.raises(RefusedError, match=r"not a usable public key|used in this lab before"):
            bench["qm"].append(kinds.RecoveryReplaced(recovery_key=key, reason="Why not"))
    assert all(is_usable_key(SigningKey.generate().public_key) for _ in range(50))


def test_an_enrolment_with_no_real_key_is_a_problem_and_not_a_crash(bench):
    credential = people.make_key("new", "Demo Newcomer", PASSPHRASE).model_copy(update={"public_key": "none"})
    forced = force(bench, "qm", kinds.PersonEnrolled(credential=credential, granted=("manager",)))
    assert [problem.seq for problem in verify_lab(bench.lab).problems] == [forced.seq]


def test_a_report_cannot_print_another_date_than_it_was_signed_on(bench):
    cases.review_case(bench["reviewer"], "C-2", approve=True)
    issuance = prepare_report(bench["expert"], "C-2", templates={}).issuance
    earlier = issuance.model_copy(update={"issued": (datetime.now(UTC) - timedelta(days=2)).isoformat()})
    body = bench.state().all(ReportIssued)[0].body.model_copy(update={"case": "C-2", "issuance": earlier})
    with pytest.raises(RefusedError, match="date is not that of its record"):
        bench["expert"].append(body)


def test_an_analysis_cannot_drop_the_methods_noise_model(bench):
    cases.amend_case(bench["senior"], "C-2", "Second thoughts")
    [real] = bench.state("C-2").all(AnalysisRecorded)
    changes = {"id": "A2", "supersedes": real.hash, "reason": "Again", "noise_model": None}
    with pytest.raises(RefusedError, match="must use a noise model if"):
        bench["senior"].append(real.body.model_copy(update=changes))


def test_a_replay_cannot_claim_records_that_do_not_exist(bench):
    with pytest.raises(RefusedError, match="more results or records"):
        bench["qm"].append(ReplayRecorded(software="1", log_size=10**6, replayed=5, failures=()))
