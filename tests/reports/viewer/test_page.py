import base64
import json
import re
import shutil
import zlib

import pytest

from spectraseal import api
from tests.casework.proof.test_lab_v1 import FIXTURE


def all_text(html):
    """The page with its blocks unpacked."""
    blocks = re.findall(rb'type="application/octet-stream" id="[\w-]+">([^<]+)<', html)
    assert blocks
    return html + b"".join(zlib.decompress(base64.b64decode(block)) for block in blocks)


def index_of(html):
    return json.loads(re.search(rb'id="page">([^<]+)<', html)[1])


def test_a_cases_page_holds_nothing_of_other_cases(signed):
    with api.Lab(signed / "lab") as lab:
        own, whole = (all_text(api.view(name, lab=lab).html) for name in ("K1", None))
    for secret in (b"SECRET-2", b"Second Customer", b"run007"):
        assert secret in whole
        assert secret not in own
        assert secret not in all_text(api.view(signed / "bundle.zip").html)


def test_a_released_labs_cases_show(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")) as lab:
        pages = [index_of(api.view(summary["case"], lab=lab).html) for summary in list(lab.cases())]
    assert "indistinguishable" in {one["result"] for page in pages for one in page["panels"][0]["findings"]}


def test_a_recorded_sequence_is_shown_before_a_folder_of_its_name(signed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with api.Lab(signed / "lab") as lab:
        name = api.read_sequence(lab).id
        (tmp_path / name).mkdir()
        assert "NOT ON RECORD" not in index_of(api.view(name, lab=lab).html)["marks"]


def test_an_earlier_page_is_replaced_and_no_other_file(cli, signed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = signed / "night" / "run005.cdf"
    first, again = (cli("view", run, "--json").json["file"] for _ in range(2))
    assert first == again == "run-run005-cdf.html"
    (tmp_path / "own.html").write_text("mine")
    assert "spectraseal did not write it" in cli("view", run, "--out", "own.html", code=2).err
    assert (tmp_path / "own.html").read_text() == "mine"


def test_it_opens_in_the_browser_only_when_that_is_wanted(cli, signed, tmp_path, monkeypatch):
    addresses = []
    monkeypatch.setattr("webbrowser.open", lambda address: addresses.append(address))
    arguments = ("view", signed / "night" / "run005.cdf", "--out", tmp_path / "a.html")
    cli(*arguments)
    assert "No browser could be started" in cli(*arguments, "--open").err
    assert addresses == [(tmp_path / "a.html").resolve().as_uri()]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "Say what to show"),
        ("K9 --lab lab", "K9: there is no such file or folder, and no case or sequence of this lab"),
        ("K1", "give --lab"),
        ("K1 --lab lab --method welch", "a case takes no method"),
        ("-q night/run005.cdf@2.0", "Give both -q and -r"),
        ("night/run005.cdf -q a -r b", "Give either"),
        ("night/run005.cdf --fingerprint 00", "a run takes no fingerprint"),
        ("night/run005.cdf --out page.pdf", "must end in .html"),
    ],
)
def test_a_slip_is_named(cli, signed, monkeypatch, arguments, said):
    monkeypatch.chdir(signed)
    assert said in cli("view", *arguments.split(), code=2).err
    assert not list(signed.glob("*.html"))
