"""A lab of the first release carries on, and learns which of its verdicts today's engine would not give."""

import shutil

from spectraseal import api
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.computation import compute
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.conclusions.support import why_not
from spectraseal.casework.intake import Reader
from spectraseal.casework.proof.replay import inputs_of
from spectraseal.casework.resources.kinds import NoiseModelAdded
from spectraseal.casework.resources.steps import add_version
from tests.casework.proof.test_lab_v1 import FIXTURE, PASSPHRASE


def test_a_released_lab_goes_on_with_its_method_and_is_told_what_to_validate(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_LAB", str(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")))
    monkeypatch.setenv("SPECTRASEAL_KEYS", str(FIXTURE / "keys"))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    with api.Lab(tmp_path / "lab") as lab:
        case = lab.case("SIM-1")[1]
    scheme = SchemeDefined(name="drugs", version=1, gcms_alone=True, needs_blank=False)
    assert "Run it again" in why_not("contains", findings(case)[0], scheme, case)
    ran = cli("analyse", "SIM-2", "--method", "routine", "--reason", "Upgraded", "--as", "analyst", "--json")
    assert ran.json["analyses"][0]["result"]["engine"] == 2
    assert "validation repeat V1" in ran.err
    cli("sign", "SIM-2", "--as", "analyst")
    replayed = cli("replay", "--changed", "--json").json
    assert (replayed["ok"], replayed["changed"]) == (True, [])
    assert {one["engine"] for one in replayed["replayed"]} == {1, 2}
    assert cli("verify", "--json").json["problems"] == []


def test_a_gross_association_of_engine_1_replays_and_is_listed(bench, cli):
    old = bench.lab.governance().all(NoiseModelAdded)[0].body
    noisy = old.to_json() | {"model": old.model.to_json() | {"slope": 1.0, "intercept": 0.5}, "groups": []}
    add_version(
        bench["qm"],
        NoiseModelAdded,
        noisy.pop("name"),
        api.Intake(),
        **{k: v for k, v in noisy.items() if k != "version"},
    )
    api.approve(bench["qm"], "noise", "noise")
    today = bench.case(until="analysed", questioned="b").current()[0]
    then = compute(inputs_of(today.body), *bench.lab.case("C-1"), Reader(bench.lab.file), engine=1)
    changes = vars(then) | {"id": "A2", "supersedes": today.hash, "reason": "As engine 1 made it"}
    bench["analyst"].append(AnalysisRecorded(**vars(today.body) | changes))

    (changed,) = cli("replay", "--changed", "--json").json["changed"]
    assert (changed["id"], changed["recorded"], changed["today"]) == (
        "A2",
        "indistinguishable",
        "inconclusive",
    )
    assert "add --changed" in cli("replay").out
    assert "UPGRADED" in cli("sign", "C-1", "--as", "analyst").out
