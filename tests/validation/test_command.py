import json

import numpy as np
import pytest

from spectraseal.reports.validation.suite import suite_pdf
from spectraseal.validation.draws import uniform
from spectraseal.validation.suite.runner import run_suite
from spectraseal.validation.suite.shipped_rates import load_shipped
from tests.reports.pages import pages_of, text_of

QUICK = ("--only", "samokhin-revelsky")


@pytest.fixture(scope="module")
def without_data():
    return run_suite(None).to_json()


def test_with_no_datasets_the_worked_numbers_and_simulations_run(cli, tmp_path, without_data):
    ran = cli("validate", "--out", tmp_path, "--json")
    assert ran.json == without_data == json.loads((tmp_path / "validation.json").read_bytes())
    assert ran.json["ok"]
    assert "nist-minmax was not supplied" in ran.err
    checks = {check["id"]: check for check in ran.json["checks"]}
    assert all({"id", "status", "expected", "observed"} <= set(check) for check in checks.values())
    for name, status in {
        "bodnar-willard.p-79-up": "reproduced",
        "bodnar-willard.p-79-down": "differs",
        "bodnar-willard.simulated.slope": "reproduced",
        "bodnar-willard.table-2": "not-replayable",
        "koo.nist.wavelet": "not-replayable",
        "moorthy-sisco.indices": "skipped",
    }.items():
        assert checks[name]["status"] == status
    assert all(check["reason"] for check in checks.values() if check["status"] != "reproduced")
    assert all(check["simulated"] == (".simulated." in name) for name, check in checks.items())
    outcomes = {requirement["id"]: requirement["outcome"] for requirement in ran.json["requirements"]}
    assert (outcomes["binning"], outcomes["welch"], outcomes["rates"]) == (
        "met",
        "partly tested",
        "not tested",
    )

    pages = pages_of((tmp_path / "validation.pdf").read_bytes())
    for words in ("The run is incomplete", "unsigned", "No error rate was measured"):
        assert words in pages[0]
    assert "(simulated data)" in " ".join(pages)


def test_the_report_leads_with_a_failure_and_with_the_rates(without_data):
    failed = {**without_data["checks"][3], "status": "differs", "regression": True, "reason": "<i>Why</i>."}
    result = without_data | {
        "ok": False,
        "regressions": [failed["id"]],
        "checks": [failed],
        "sections": [],
        "requirements": [],
        "error_rates": [load_shipped().rates[0].to_json()],
    }
    text = text_of(suite_pdf(json.dumps(result).encode()))
    rate = load_shipped().rates[0].false_association
    for words in ("FAILED", failed["id"], "<i>Why</i>.", f"{rate.events:,} of {rate.comparisons:,}"):
        assert words in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--data", "nowhere"], "is not a folder"),
        (["--only", "kooo"], "no protocol 'kooo'"),
        (["--replicates", "a.msp"], "--library"),
        (["--library", "a.msp"], "a.msp: cannot be read"),
        (["--write-rates", "rates.json"], "needs a whole run"),
        (["--as", "qm"], "Say which lab"),
    ],
)
def test_bad_options_are_refused_before_the_run(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert words in cli("validate", "--out", "out", *arguments, code=2).err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_quality_manager_gets_a_signed_and_recorded_report(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", "a long enough passphrase")
    lab, out = ("--lab", tmp_path / "lab"), ("--out", tmp_path / "out")
    cli("init", *lab, "--name", "Demo Lab", "--manager", "qm", "--manager-name", "Demo Manager")
    assert "signed by Demo Manager" in cli("validate", *QUICK, *out, *lab, "--as", "qm").out
    pdf = (tmp_path / "out" / "validation.pdf").read_bytes()
    assert b"/ByteRange" in pdf
    assert "Demo Manager, Demo Lab" in pages_of(pdf)[0]
    assert "validation.suite" in cli("audit", *lab, "--json").out
    assert cli("verify", *lab, "--json").json["ok"]
    assert "is a signed report" in cli("validate", *QUICK, *out, code=2).err

    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", "not the right passphrase")
    monkeypatch.setattr("spectraseal.validation.suite.runner.run_suite", None)  # it must not start
    cli("validate", "--out", tmp_path / "other", *lab, "--as", "qm", code=2)


def test_koo_s_protocol_runs_on_a_lab_s_own_export(cli, tmp_path):
    def export(name, noise):
        records = []
        for number in range(40):
            sizes = 999 * uniform((12,), number) ** 3 * (1 + noise * uniform((12,), number, 7))
            peaks = "".join(
                f"{mz} {size + 1:.0f}; " for mz, size in zip(np.arange(41, 53), sizes, strict=True)
            )
            records.append(f"Name: {name} {number}\nCAS#: {100 + number}-00-0\nNum Peaks: 12\n{peaks}\n\n")
        (tmp_path / name).write_text("".join(records), encoding="utf-8")
        return tmp_path / name

    files = "--library", export("main.msp", 0), "--replicates", export("replicates.msp", 0.1)
    result = cli("validate", "--out", tmp_path, "--only", "koo", *files, "--json").json
    check = next(check for check in result["checks"] if check["id"] == "koo.nist.weighted-cosine")
    assert (check["observed"], check["status"], check["regression"]) == (1.0, "differs", False)
    assert "40 compounds, 40 queries" in text_of((tmp_path / "validation.pdf").read_bytes())
