"""A lab's life from the command line, on both databases."""

import csv
import re
from pathlib import Path
from urllib.parse import urlsplit

from spectraseal.casework.cases.kinds import Item, ItemAdded
from spectraseal.ledger.record import now
from tests.casework.bench import PASSPHRASE
from tests.casework.proof.labs import force
from tests.casework.proof.tampering import log_of
from tests.ledger.databases import is_postgres

NEW = "another passphrase"


def with_password(url):
    """The address and its password. A server that asks for none is given one all the same."""
    parts = urlsplit(url)
    password = parts.password or "hunter2secret"
    return parts._replace(
        netloc=f"{parts.username}:{password}@{parts.netloc.rpartition('@')[2]}"
    ).geturl(), password


def test_people_over_time(location, cli, monkeypatch, tmp_path):
    address, password = with_password(location) if is_postgres(location) else (location, "no password")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPECTRASEAL_LAB", address)

    def run(line, passphrase=PASSPHRASE, new=PASSPHRASE, code=0):
        monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", passphrase)
        monkeypatch.setenv("SPECTRASEAL_NEW_PASSPHRASE", new)
        ran = cli(*line.split(), code=code)
        assert password not in ran.out + ran.err
        return ran

    founded = run("init --name Lab --manager qm --manager-name Manager").out
    monkeypatch.setenv("SPECTRASEAL_RECOVERY_CODE", re.search(r"Recovery code: (\S+)", founded)[1])
    run("person enrol ana --name Analyst --role analyst --as qm")
    run("key passphrase --as ana", new=NEW)
    assert "passphrase is wrong" in run("case open C-1 --customer X --as ana", code=2).err
    run("case open C-1 --customer X --as ana", NEW)
    run("key rotate --reason Yearly --as ana", NEW)
    run("key recover ana --reason Lost --as qm")
    since = now()
    run("case open C-2 --customer =X --as ana")
    assert "key recover ana" in run(f"key compromised ana --since {since} --reason Stolen --as qm").out
    assert "compromised" in run("case open C-3 --customer X --as ana", code=2).err
    run("person revoke ana --reason Left --as qm")
    assert "only manager" in run("person revoke qm --reason Left --as qm", code=2).err
    assert "lab recover qm" in run(f"key compromised qm --since {now()} --reason Stolen --as qm").out
    run("lab recover qm --name Manager --reason Stolen", new=NEW)
    run("checkpoint --out kept.txt --as qm", NEW)
    run("export C-2 --out bundle.zip --as qm", NEW)
    run("backup copy")
    run("lab show")

    for target in ("", "copy", address):
        warnings = run(f"verify {target} --checkpoint kept.txt --json").json["warnings"]
        assert [text.split(" was signed")[0] for text in warnings] == ["Record 5 (case.opened)"]
    assert "Record 5 (case.opened) was signed" in run("verify bundle.zip").out

    def listed(filters):
        return [row["seq"] for row in run(f"audit {filters} --json").json["records"]]

    assert listed("--person ana") == [2, 3, 5]
    assert listed("--case c-2 --kind case.opened") == [5]
    assert listed("--flagged") == [4, 5, 9]  # with the two keys that were recovered
    assert listed("--kind key") == [3, 4, 6, 8]
    assert listed(f"--since {since[:10]} --until 2999-01-01")[-1] == 11
    assert listed("--until 2001-01-01") == []
    run("audit --person ana --csv audit.csv")
    rows = csv.DictReader(Path("audit.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["flag"] for row in rows] == ["", "", "key compromised"]
    assert not any(password.encode() in record.payload for record in log_of(address))


def test_a_copy_there_and_back_keeps_every_hash(worked, bench, other_location, cli):
    cli("copy", "lab", other_location)
    cli("verify", worked.report, "--lab", other_location)
    assert "already a lab" in cli("copy", "lab", other_location, code=2).err
    cli("backup", "back", "--lab", other_location)
    assert log_of("back") == log_of(other_location) == log_of("lab")


def test_a_lab_that_does_not_verify_is_not_copied(bench, other_location, cli):
    seq = force(bench, "reviewer", ItemAdded(case="C-3", item=Item(id="1", description="Powder"))).seq
    assert cli("restore", "lab", "--lab", other_location, "--json", code=1).json["problems"][0]["seq"] == seq
    assert "no lab at" in cli("verify", "--lab", other_location, code=2).err


def test_no_slip_with_an_address_shows_its_password(worked, bench, postgres_location, cli):
    address, password = with_password(postgres_location)
    slips = [
        ["verify", address],
        ["verify", address.replace("://", ":/")],
        ["verify", worked.report, "--lab", address],
        ["verify", "lab", address],
        ["verify", "lab", "--checkpoint", address],
        ["backup", address, "--lab", "lab"],
        ["restore", address, "--lab", "new"],
        ["restore", "lab", address],
        ["copy", address, "new"],
        ["copy", "lab", address + "x"],
        ["audit", address],
        ["case", "show", address, "--lab", "lab"],
        ["case", "list", f"--labs={address}"],
        [address],
    ]
    shown = [slip for slip in slips if password in (ran := cli(*slip, code=2)).out + ran.err]
    assert shown == []
