"""What `verify`, a bundle and the independent verifier show of a sequence, and what they keep to themselves."""

import base64
import json
import shutil
from contextlib import closing
from hashlib import sha256

import pytest

from spectraseal import api
from spectraseal.casework.proof.auditor import Auditor
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.casework.sequences import ties
from spectraseal.casework.sequences.entry import entering
from spectraseal.casework.sequences.stored import stored_sequence
from spectraseal.errors import RefusedError
from spectraseal.ledger.record import parse_record
from tests.casework.proof import independent_verifier, sequence_writers, tampering
from tests.casework.proof.labs import force, with_sequence
from tests.casework.proof.test_bundle import both_refuse, members_of, without
from tests.casework.sequences import nights
from tests.casework.sequences.nights import A, blank, bracketed, sample
from tests.ledger.databases import is_postgres


@pytest.fixture(scope="module")
def routine(worked, tmp_path_factory):
    return with_sequence(worked, tmp_path_factory.mktemp("sequence"))


@pytest.fixture
def lab(routine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy = routine.copy(tmp_path)
    with copy.lab:
        yield copy


def text_of(path):
    """All that a bundle holds, with its records decoded."""
    members = members_of(path)
    payloads = (json.loads(data)["payload"] for name, data in members.items() if name.startswith("records/"))
    return b"\n".join([*map(str.encode, members), *members.values(), *map(base64.b64decode, payloads)])


def next_night(lab, vials):
    return nights.write_night(lab.folder / "next", vials, nights.START.replace(day=12))


def test_a_bundle_holds_what_its_case_relied_on_and_nothing_of_other_cases(routine, lab):
    certificate = api.issue_certificate(lab["analyst"], "K22/009")
    made = api.export_case(lab["expert"], "K22/009", withhold=["licensed"])
    result = api.verify_bundle(made.path)
    assert result.problems == []
    assert "The library candidates of W2, since the library is withheld." in result.not_checked
    assert "Analyses and searches reproduced from their raw files: 2." in result.checked
    assert "No injection of the case's items in the sequence 20250310-2300 is left out." in result.checked
    assert independent_verifier.verify(made.path, lab.fingerprint) == result.records
    held = {sha256(data).hexdigest() for data in members_of(made.path).values()}
    runs = sorted((routine.bench.folder / "night").iterdir())
    assert [int(run.stem[3:]) for run in runs if sha256(run.read_bytes()).hexdigest() in held] == [
        2,
        3,
        4,
        5,
        8,
        9,
        10,
    ]
    assert sha256(certificate.pdf).hexdigest() in held
    everything = text_of(made.path).lower()
    assert b"run009" in everything
    for word in (b"k22/0049", b"k22-0049", b"second customer", b"run007", b"night.csv"):
        assert word not in everything


def test_the_account_cannot_be_left_out_of_a_bundle(routine, lab):
    path = api.export_case(lab["expert"], "K22/009").path
    account = f"records/{stored_sequence(lab.lab).entered.record.seq:08}.json"
    problems = both_refuse(without(routine, path, lab.folder / "cut.zip", [account]), lab.fingerprint)
    assert "account of the sequence 20250310-2300 is missing" in problems[0].text


def test_an_injection_that_a_case_leaves_out_shows_to_every_verifier(lab, monkeypatch):
    night = next_night(lab, bracketed(blank(), sample("K-100"), blank(), sample("K-100", A)))
    night.rows[4] |= {"role": "set-aside", "reason": "It found nothing"}
    prepared, record = nights.prepare(lab, night.save()), entering.kinds.InjectionsRecorded.of
    with monkeypatch.context() as patch:
        patch.setattr(
            entering.kinds.InjectionsRecorded, "of", lambda **values: record(**values | {"set_aside": ()})
        )
        with pytest.raises(
            RefusedError, match=r"Injection 5 of the sequence \S+ is the case's, and is left out"
        ):
            api.enter_sequence(lab["analyst"], prepared)
        patch.setattr(ties.Ties, "take", lambda *_: None)  # as a program of the lab's own could
        api.enter_sequence(lab["analyst"], prepared)
        path = api.export_case(lab["expert"], "K-100").path
    for problems in (both_refuse(path, lab.fingerprint), api.verify_lab(lab.lab).problems):
        assert "Injection 5 of the sequence 20250312-2300 is the case's, and is left out" in problems[0].text


def test_an_injection_that_is_tagged_for_no_case_shows_in_the_lab(lab, monkeypatch):
    night = next_night(lab, bracketed(blank(), sample("K-100"), blank(), sample("K-100", A)))
    night.rows[4] |= {"role": "set-aside", "reason": "It found nothing"}
    prepared, record = nights.prepare(lab, night.save()), entering.kinds.InjectionsRecorded.of
    tag = entering.kinds.tag_of
    with monkeypatch.context() as patch:
        patch.setattr(
            entering.kinds.InjectionsRecorded, "of", lambda **values: record(**values | {"set_aside": ()})
        )
        patch.setattr(entering.kinds, "tag_of", lambda key, at, data: tag("00" if at == 5 else key, at, data))
        patch.setattr(ties.Ties, "take", lambda *_: None)
        api.enter_sequence(lab["analyst"], prepared)
    assert "Injection 5 is not on record in the case" in api.verify_lab(lab.lab).problems[0].text


def test_a_blank_that_bears_another_cases_name_draws_a_warning(lab):
    named = blank(stated={"sample_name": "Blank after K-100"})
    night = next_night(lab, bracketed(blank(), sample("K-100", A), named, sample("K-200", A)))
    nights.enter(lab, night)
    assert [(one.code, one.holds) for one in api.read_sequence(lab.lab).problems] == [("names-a-case", ())]
    assert "run006.cdf, whose own name or sample name gives the case K-100" in " ".join(
        api.export_case(lab["expert"], "K-200").warnings
    )


def test_vendor_folders_are_kept_whole_and_stay_out_of_bundles(lab, data_dir):
    source, folder = data_dir / "sequences" / "etizolam", lab.folder / "real"
    for number in (5, 17, 18):
        shutil.copytree(source / f"220223{number:03}.D", folder / f"220223{number:03}.D")
    rows = (
        "file,role,case,compound\n220223005,standard,,Etizolam\n220223017,blank\n220223018,sample,FL22/0049\n"
    )
    (lab.folder / "real.csv").write_text(rows)
    nights.register(lab["qm"], "Etizolam")
    settings = api.Settings(deciding=api.choose("tolerance"))
    api.define_method(
        lab["analyst"], "real", settings, standards=["etizolam"], routine=api.Routine(controls="none")
    )
    api.approve(lab["qm"], "method", "real", waiver="A test")
    prepared = api.prepare_sequence(lab.lab, folder, lab.folder / "real.csv", method="real")
    api.enter_sequence(lab["analyst"], prepared, whole_folders=True)
    everything = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    assert all(lab.lab.file(sha256(data).hexdigest()) == data for data in everything)
    held = members_of(api.export_case(lab["expert"], "FL22/0049").path).values()
    assert (folder / "220223017.D" / "data.ms").read_bytes() in held
    assert (folder / "220223017.D" / "runstart.txt").read_bytes() not in held


def test_each_broken_rule_of_a_sequence_is_caught_for_its_own_reason(routine, lab, tmp_path):
    for number, (name, (person, body, changes, words)) in enumerate(tampering.sequence_breaks(lab).items()):
        copy = routine.copy(tmp_path / str(number))
        with copy.lab:
            record = force(copy, person, body, **changes)
            problem = api.verify_lab(copy.lab).problems[0]
        assert (problem.seq, words in problem.text) == (record.seq, True), (name, problem)


def test_no_sequence_can_be_entered_in_part(lab):
    account = stored_sequence(lab.lab).entered.body.model_copy(update={"sequence": "S2"})
    with pytest.raises(RefusedError, match="must be entered whole"):
        lab["analyst"].append(account)


def test_tampering_with_a_lab_of_sequences_is_caught_and_named_first(worked, routine, tmp_path):
    foreign = tampering.log_of(worked.bench.location)
    for seed in (seed for seed in range(18) if tampering.WAYS[seed % len(tampering.WAYS)] != "splice"):
        way, places, problems = tampering.trial(routine, foreign, tmp_path / str(seed), str(tmp_path), seed)
        assert problems, (seed, way)
        assert problems[0].seq in places, (seed, way, places, problems)


def test_a_lost_filing_is_named_and_not_its_sound_sequence(lab):
    filing = next(row.seq for row in tampering.log_of(lab.location) if row.kind == "sequence.filed")
    with tampering.unguarded(lab.location) as run:
        run("DELETE FROM log WHERE seq = ?", filing)
    assert verify_lab(lab.lab).problems[0].seq == filing


def test_an_audit_outlasts_the_loss_of_any_one_record(routine):
    """The rules of later records then look for what is not there."""
    log = [parse_record(row.envelope) for row in tampering.log_of(routine.bench.location)]
    invalid = set()
    for lost in range(len(log)):
        problems = []
        with closing(Auditor(log.__getitem__, problems.append)) as auditor:
            assert len(list(auditor.take(log[:lost] + log[lost + 1 :]))) == len(log) - 1
            auditor.finish()
        assert all(problem.seq is None or problem.seq > lost for problem in problems)
        invalid |= {problem.text.partition("not valid. ")[2] for problem in problems}
    assert "It relies on something that the records before it do not contain." in invalid


def test_a_killed_entry_leaves_nothing_and_racing_ones_enter_once(lab, location):
    if is_postgres(location):
        assert api.copy_lab(lab.lab, location).ok
    place = location if is_postgres(location) else lab.location
    sequence_writers.kill_entries(place, lab.folder, 1, seed=1)  # it asserts that all is left, or nothing
    assert sequence_writers.race_entries(place, lab.folder, different=1, each=2) == 1
