import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.analysis import analyse
from spectraseal.casework.proof.replay import differences, replay
from spectraseal.errors import RefusedError
from spectraseal.spectra import nominal


@pytest.mark.parametrize(
    ("recorded", "found", "differs"),
    [
        ({"t": 2.0}, {"t": 2.0 + 1e-6}, False),
        ({"t": 2.0}, {"t": 2.0 + 1e-5}, True),
        ({"t": 2}, {"t": 2.0}, False),
        ({"t": None}, {"t": 0}, True),
        ({"passed": True}, {"passed": 1}, True),
        ({"mz": [42, 43]}, {"mz": [42]}, True),
        ({"verdict": "distinguishable"}, {"verdict": "inconclusive"}, True),
        ({"reason": "Old wording"}, {"reason": "New wording"}, False),
        ({"t": 1}, {"t": 1, "added": 2}, False),
        ({"t": 1, "lost": 2}, {"t": 1}, True),
    ],
)
def test_what_counts_as_a_difference(recorded, found, differs):
    assert bool(list(differences(recorded, found))) is differs


def test_replay_needs_only_the_store(bench, cli):
    bench.case()
    for path in bench.folder.glob("*.txt"):
        path.unlink()
    assert "Reproduced 1 of 1" in cli("replay", "C-1", "a1").out


def test_a_changed_engine_fails_replay_and_the_outcome_is_recorded(bench, cli, monkeypatch):
    analysis = bench.case().current()[0]
    honest = nominal.nominal_mz
    monkeypatch.setattr(nominal, "nominal_mz", lambda *arguments: honest(*arguments) + 1)
    assert cli("replay", "--record", "--as", "qm", "--json", code=1).json["ok"] is False
    [row] = cli("audit", "--kind", "replay", "--json").json["records"]
    assert "1 differ" in row["what"]
    with bench.lab.store.read() as view:
        assert view.head().body["failures"][0]["record"] == analysis.hash


def test_a_signed_but_false_result_does_not_pass_review(bench):
    honest = bench.case(until="analysed", questioned="b").current()[0]
    result = honest.body.result.model_copy(update={"verdict": "indistinguishable", "discriminating_mz": ()})
    changes = {"id": "A2", "result": result, "supersedes": honest.hash, "reason": "Again"}
    bench["analyst"].append(honest.body.model_copy(update=changes))
    cases.sign_case(bench["analyst"], "C-1")
    assert [bool(outcome.differences) for outcome in replay(bench.lab)] == [False, True]
    with pytest.raises(RefusedError, match="A2 does not follow from its raw files"):
        cases.review_case(bench["reviewer"], "C-1", approve=True)


def test_a_false_account_of_a_spectrum_fails_replay(bench):
    """Else one injection could pass for two, by a changed fingerprint and file position."""
    case = bench.case(until="added")
    twin = case.spectra["Q1"]
    evidence = twin.evidence.model_copy(update={"fingerprint": "0" * 64, "index": None})
    body = case.added_by["Q1"].body
    bench["analyst"].append(
        body.model_copy(update={"spectra": (twin.model_copy(update={"id": "Q4", "evidence": evidence}),)})
    )
    analyse(bench["analyst"], "C-1")
    assert replay(bench.lab)[0].differences[0].startswith("Q4.fingerprint")
