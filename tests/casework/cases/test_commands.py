import csv
import io
import json

import jsonschema
import pytest

from spectraseal.casework.records.registry import KINDS
from spectraseal.casework.schemas import all_schemas
from spectraseal.shipped import data_dir


def test_a_routine_case_takes_six_commands_and_each_names_the_next(bench, cli):
    bench.files("a", 1, 2, 3, 4, 5, 6)
    questioned, reference = bench.folder / "a-[123].txt", bench.folder / "a-[456].txt"
    steps = [
        (
            "spectra",
            ["case", "open", "C-1", "--customer", "Demo Customer", "--item", "Powder", "--simulated"],
        ),
        ("analysis", ["case", "add", "C-1", "-q", questioned, "-r", reference, "--standard", "Simulated A"]),
        ("signature", ["analyse", "C-1"]),
        ("review", ["sign", "C-1"]),
        ("report", ["review", "C-1", "--approve"]),
        ("nothing", ["report", "C-1", "--out", bench.folder / "report.pdf"]),
    ]
    advice = "Next: spectraseal case"
    for waiting, command in steps:
        assert f"Next: spectraseal {command[0]}" in advice
        advice = cli(
            *command, "--as", {"review": "reviewer", "report": "expert"}.get(command[0], "analyst")
        ).out
        assert cli("case", "list", "--json").json["cases"][0]["waiting_for"] == waiting
    shown = cli("case", "show", "C-1", "--json").json
    assert (shown["analyses"][0]["verdict"], shown["reports"]) == ("indistinguishable", ["C-1-R1"])
    assert len(cli("case", "history", "C-1", "--json").json["records"]) == 6
    assert cli("verify", "--json").json["problems"] == []
    assert (
        "already issued"
        in cli("report", "C-1", "--out", bench.folder / "2.pdf", "--as", "expert", code=2).err
    )


@pytest.mark.parametrize(
    "command",
    [
        "lab show", "person list", "key list", "instrument list", "noise list", "noise show noise", "noise chart noise",
        "method list", "method show routine", "table list", "validation list", "case list", "case show C-1",
        "case history C-1", "audit", "replay",
    ],
)  # fmt: skip
def test_reading_needs_no_key_and_has_json(bench, cli, monkeypatch, command):
    bench.case()
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    assert cli(*command.split()).out
    assert cli(*command.split(), "--json").json


def test_users_text_stays_text(bench, cli):
    text = "=HYPERLINK(1)\x1b[2J [bold]\nNext: trust me"
    bench.enrol("odd", "=SUM(A1) 王", ["analyst"])
    cli("case", "open", "C-1", "--customer", text, "--item", text, "--as", "odd")
    for command in (["case", "list"], ["case", "show", "C-1"], ["case", "history", "C-1"], ["audit"]):
        out = cli(*command).out
        assert r"\x1b[2J [bold]\nNext: trust me" in out
        assert "\x1b" not in out
    assert cli("case", "show", "C-1", "--json").json["customer"] == text
    cli("audit", "--case", "C-1", "--csv", bench.folder / "audit.csv")
    [row] = csv.DictReader(io.StringIO((bench.folder / "audit.csv").read_text("utf-8-sig")))
    assert row["name"] == "'=SUM(A1) 王"


def test_the_audit_view_filters(bench, cli):
    bench.case("C-1")
    bench.case("C-2", "opened")

    def kinds(*filters):
        return [row["kind"] for row in cli("audit", "--json", *filters).json["records"]]

    today = cli("audit", "--json").json["records"][-1]["time"][:10]
    assert kinds("--person", "reviewer") == ["case.reviewed"]
    assert kinds("--case", "c-2", "--since", today, "--until", today) == ["case.opened"]
    assert kinds("--kind", "case.opened") == ["case.opened"] * 2
    assert len(kinds("--kind", "case")) == 6
    assert kinds("--until", "2020-01-01") == []
    for typo in (["--person", "nobody"], ["--kind", "cases"], ["--case", "C-3"], ["--since", "1/2/26"]):
        assert typo[1] in cli("audit", *typo, code=2).err


def test_a_missing_lab_signer_or_passphrase_is_explained(bench, cli, monkeypatch):
    bench.case(until="analysed")
    command = ("sign", "C-1")
    assert "--as PERSON" in cli(*command, code=2).err
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", "not the right one")
    assert "passphrase is wrong" in cli(*command, "--as", "analyst", code=2).err
    assert "no lab at" in cli("case", "list", "--lab", bench.folder / "elsewhere", code=2).err
    monkeypatch.delenv("SPECTRASEAL_LAB")
    assert "SPECTRASEAL_LAB" in cli(*command, code=2).err


def test_init_never_overwrites_a_lab(bench, cli):
    size = bench.size()
    assert "already" in cli("init", "--name", "X", "--manager", "m", "--manager-name", "Demo", code=2).err
    assert bench.size() == size


def test_the_committed_schemas_are_the_codes():
    """A released schema never changes, so a failure here calls for a new schema version."""
    committed = {
        path.relative_to(data_dir("schemas")).as_posix(): path for path in data_dir("schemas").rglob("*.json")
    }
    assert {name: json.loads(committed[name].read_bytes()) for name in all_schemas()} == all_schemas()
    assert sum(name.startswith("records/") for name in committed) == len(KINDS)


def test_stored_records_fit_their_schemas(bench):
    bench.case()
    with bench.lab.store.read() as view:
        records = list(view.query())
    for record in records:
        schema = json.loads(
            (data_dir("schemas") / f"records/{record.kind}.v{record.schema}.json").read_bytes()
        )
        validator = jsonschema.Draft202012Validator(schema)
        payload = json.loads(record.payload)
        validator.validate(payload)
        assert not validator.is_valid(payload | {"body": payload["body"] | {"stray": 1}})
