"""A lab of the first release carries on under today's."""

import shutil

from spectraseal import api
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.conclusions.support import why_not
from spectraseal.version import ENGINE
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
    assert ran.json["analyses"][0]["result"]["engine"] == ENGINE
    assert "validation repeat V1" in ran.err
    cli("sign", "SIM-2", "--as", "analyst")
    replayed = cli("replay", "--changed", "--json").json
    assert (replayed["ok"], replayed["changed"]) == (True, [])
    assert {one["engine"] for one in replayed["replayed"]} == {1, ENGINE}
    assert cli("verify", "--json").json["problems"] == []
