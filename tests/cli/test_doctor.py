from spectraseal.errors import SetupError


def statuses(ran):
    return {check["name"]: check["status"] for check in ran.json["checks"]}


def test_a_sound_installation_passes(cli):
    ran = cli("doctor", "--json")
    assert ran.json["ok"]
    assert {statuses(ran)[name] for name in ("Libraries", "Shipped data", "Fonts", "Signed test PDF")} == {
        "ok"
    }


def test_each_fault_is_named_and_the_other_checks_still_run(cli, monkeypatch, tmp_path):
    def no_pango():
        raise SetupError("the system library libpango-1.0-0 is missing")

    (tmp_path / "file").write_bytes(b"")
    monkeypatch.setenv("SPECTRASEAL_KEYS", str(tmp_path / "file" / "keys"))
    monkeypatch.setattr("spectraseal.reports.pdf.typesetting.load_weasyprint", no_pango)
    monkeypatch.setattr("importlib.metadata.requires", lambda _: ["numpy>=999.0", "absent-package>=1"])
    ran = cli("doctor", "--json", code=1)
    failed = {name for name, status in statuses(ran).items() if status == "failed"}
    assert failed == {"Libraries", "Signed test PDF", "Key folder"}
    assert all(
        said in ran.out for said in ("libpango", "999.0 or later", "absent-package", "SPECTRASEAL_KEYS")
    )
