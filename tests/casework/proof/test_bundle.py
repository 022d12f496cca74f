import base64
import json
import random
import subprocess
import sys
import zipfile
from hashlib import sha256
from pathlib import Path

import jsonschema
import pytest
from cryptography.exceptions import InvalidSignature

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSigned
from spectraseal.casework.people import steps as people
from spectraseal.casework.proof.bundle import archive
from spectraseal.casework.proof.bundle.check import verify_bundle
from spectraseal.casework.proof.bundle.export import export_case
from spectraseal.casework.proof.bundle.manifest import signed_bytes
from spectraseal.casework.proof.signed_pdf import read_checkpoint
from spectraseal.errors import InputError
from spectraseal.ledger.signatures import to_base64
from spectraseal.shipped import data_dir as shipped
from tests.casework.bench import PASSPHRASE
from tests.casework.proof import independent_verifier
from tests.casework.proof.labs import SECRET, issue
from tests.casework.proof.tampering import cut, flipped
from tests.ledger.databases import unguarded


@pytest.fixture(scope="module")
def bundle(worked, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    copy = worked.copy(folder)
    with copy.lab:
        return export_case(copy["expert"], "C-1", folder, recipient="<script>Defence</script>").path


def members_of(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def pack(path, members):
    with zipfile.ZipFile(path, "w") as packed:
        for name, data in members.items():
            packed.writestr(name, data)
    return path


def without(worked, bundle, path, unwanted):
    """The bundle that its own exporter could sign, having taken members out."""
    members = members_of(bundle)
    manifest = json.loads(members["manifest.json"])
    for part in ("records", "files"):
        manifest[part] = [member for member in manifest[part] if member["path"] not in unwanted]
    members = {name: data for name, data in members.items() if name not in unwanted}
    members["manifest.json"] = json.dumps(manifest).encode()
    signature = worked.bench["expert"].identity.key.sign(signed_bytes(members["manifest.json"]))
    return pack(path, members | {"manifest.sig": to_base64(signature).encode()})


def both_refuse(path, fingerprint):
    with pytest.raises((ValueError, KeyError, InvalidSignature)):
        independent_verifier.verify(path, fingerprint)
    result = verify_bundle(path, replay=False)
    assert not result.ok
    return result.problems


def test_a_bundle_is_checked_and_replayed_with_no_lab_and_no_key(worked, bundle, cli, monkeypatch, tmp_path):
    monkeypatch.setenv("SPECTRASEAL_KEYS", str(tmp_path / "none"))
    monkeypatch.setenv("SPECTRASEAL_LAB", str(tmp_path / "none"))
    outside = ("--fingerprint", worked.bench.fingerprint, "--checkpoint", worked.report)
    result = cli("verify", bundle, *outside, "--json").json
    assert (result["ok"], result["problems"]) == (True, [])
    assert "Analyses and searches reproduced from their raw files: 2." in result["checked"]
    with zipfile.ZipFile(bundle) as packed:
        packed.extractall(tmp_path / "unpacked")
    (tmp_path / "unpacked" / "Thumbs.db").write_bytes(b"")
    assert cli("verify", tmp_path / "unpacked", *outside, "--json").json == result
    cli("verify", bundle, "--fingerprint", "0" * 64, code=1)


def test_the_manifest_fits_its_schema_and_the_index_links_every_member(bundle):
    members = members_of(bundle)
    manifest, page = json.loads(members["manifest.json"]), members["index.html"].decode()
    jsonschema.validate(manifest, json.loads((shipped("schemas") / "bundle-manifest.v1.json").read_bytes()))
    assert all(f'href="{member["path"]}"' in page for member in manifest["records"] + manifest["files"])
    assert "&lt;script&gt;Defence" in page
    assert "<script" not in page


def test_it_holds_nothing_of_other_cases(worked, bench, bundle):
    members = members_of(bundle)
    payloads = [
        base64.b64decode(json.loads(members[n])["payload"]) for n in members if n.startswith("records/")
    ]
    everything = b"".join([*members.values(), *payloads])
    own = {file for entry in bench.state("C-1").entries for file in entry.record.files}
    theirs = {file for entry in bench.state("C-2").entries for file in entry.record.files} - own
    assert len(theirs) == 3
    for word in (SECRET, '"C-2"', "case/c-2", "case/c-3", *theirs):
        assert word.encode() not in everything
    assert own <= {sha256(data).hexdigest() for data in members.values()}


def test_the_independent_verifier_runs_without_the_package(worked, bundle, tmp_path):
    (tmp_path / "kept.txt").write_bytes(worked.checkpoint.encode())
    blocked = "import runpy, sys; sys.modules['spectraseal'] = None; del sys.argv[0]; "
    command = [sys.executable, "-c", blocked + "runpy.run_path(sys.argv[0], run_name='__main__')"]
    command += [independent_verifier.__file__, bundle, worked.bench.fingerprint, tmp_path / "kept.txt"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == f"{verify_bundle(bundle, replay=False).records} records verify\n", done.stderr


def test_no_record_can_be_left_out_even_by_the_exporter(worked, bundle, tmp_path):
    records = [name for name in members_of(bundle) if name.startswith("records/")]
    assert verify_bundle(without(worked, bundle, tmp_path / "whole.zip", ()), replay=False).ok
    for unwanted in [*([name] for name in records), records[-2:], records[-3:], records[-3:-1]]:
        problems = both_refuse(
            without(worked, bundle, tmp_path / "b.zip", unwanted), worked.bench.fingerprint
        )
        assert problems[0].seq is not None


def test_no_raw_file_can_be_left_out_even_by_the_exporter(worked, bundle, tmp_path):
    names = list(members_of(bundle))
    for word in ("-a-1.txt", "C-1-R1.pdf"):
        short = without(worked, bundle, tmp_path / "b.zip", [name for name in names if name.endswith(word)])
        assert "was left out" in both_refuse(short, worked.bench.fingerprint)[0].text
    short = without(worked, bundle, tmp_path / "b.zip", [name for name in names if name.endswith(".msp")])
    assert "was left out" in verify_bundle(short).problems[0].text


def test_no_member_can_be_changed_added_or_removed(worked, bundle, tmp_path):
    members, rng, path = members_of(bundle), random.Random(7), tmp_path / "b.zip"
    fixed = ["index.html", "checkpoint.txt", "manifest.sig"]
    for name in [*fixed, *rng.sample(sorted(members.keys() - {*fixed, "manifest.json"}), 6)]:
        changed = pack(path, members | {name: flipped(members[name], rng)})
        assert name in both_refuse(changed, worked.bench.fingerprint)[0].text
        fewer = pack(path, {key: data for key, data in members.items() if key != name})
        assert name in both_refuse(fewer, worked.bench.fingerprint)[0].text
    for _ in range(12):
        assert not verify_bundle(
            pack(path, members | {"manifest.json": flipped(members["manifest.json"], rng)})
        ).ok
    assert "../x" in both_refuse(pack(path, members | {"../x": b""}), worked.bench.fingerprint)[0].text


def test_an_index_cannot_be_rewritten_along_with_its_hash(worked, bundle, tmp_path):
    members = members_of(bundle)
    page = members["index.html"].replace(b"In force", b"Disowned")
    hashes = [sha256(data).hexdigest().encode() for data in (members["index.html"], page)]
    edited = members | {"index.html": page, "manifest.json": members["manifest.json"].replace(*hashes)}
    [problem] = both_refuse(pack(tmp_path / "b.zip", edited), worked.bench.fingerprint)
    assert "does not have the signature" in problem.text


def test_a_damaged_zip_file_fails_or_reads_the_same(bundle, tmp_path):
    data, rng, path = bundle.read_bytes(), random.Random(3), tmp_path / "b.zip"
    directory = data.index(b"PK\x01\x02")
    for damaged in [
        data[:-30],
        data[:100],
        *(data[:directory] + flipped(data[directory:], rng) for _ in range(15)),
    ]:
        path.write_bytes(damaged)
        try:
            assert not verify_bundle(path, replay=False).ok or members_of(path) == members_of(bundle)
        except InputError as error:
            assert "the limit for a bundle" in str(error)


@pytest.mark.parametrize("limit", ["MAX_MEMBERS", "MAX_MEMBER", "MAX_TOTAL", "MAX_MANIFEST", "MAX_RECORDS"])
def test_each_limit_refuses_cleanly(bundle, cli, monkeypatch, limit):
    monkeypatch.setattr(archive, limit, 10)
    assert "the limit for a bundle" in cli("verify", bundle, code=2).err


def test_what_is_no_bundle_is_refused(bundle, cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("manifest.json", bytes(100 << 20))
    assert "bytes unpacked" in cli("verify", tmp_path / "bomb.zip", code=2).err
    assert "not a disclosure bundle" in cli("verify", pack(tmp_path / "a.zip", {"a": b""}), code=2).err
    later = {"manifest.json": b'{"format": "spectraseal-bundle/2"}'}
    assert "Upgrade" in cli("verify", pack(tmp_path / "a.zip", later), code=2).err
    assert "malformed" in cli("verify", pack(tmp_path / "a.zip", {"manifest.json": b"[" * 10**5}), code=1).out
    assert "not a PDF or a bundle" in cli("verify", __file__, code=2).err
    assert "nothing.zip" in cli("verify", tmp_path / "nothing.zip", code=2).err
    twice = pack(tmp_path / "twice.zip", members_of(bundle))
    with zipfile.ZipFile(twice, "a") as packed, pytest.warns(UserWarning, match="Duplicate"):
        packed.writestr("index.html", b"another")
    assert "two members" in cli("verify", twice, code=1).out


def test_a_signed_result_that_the_raw_files_do_not_give_fails_the_replay(bench, cli):
    cases.amend_case(bench["senior"], "C-2", "Second thoughts")
    [real] = bench.state("C-2").all(AnalysisRecorded)
    result = real.body.result.model_copy(update={"verdict": "indistinguishable"})
    changes = {"id": "A2", "supersedes": real.hash, "reason": "Again", "result": result}
    false = bench["senior"].append(real.body.model_copy(update=changes)).record
    assert "--replay" in cli("verify", "lab").out
    path = export_case(bench["senior"], "C-2").path
    for target in (["lab", "--replay"], [path]):
        [problem] = cli("verify", *target, "--json", code=1).json["problems"]
        assert (problem["seq"], "verdict" in problem["text"]) == (false.seq, True)


def test_a_withheld_library_is_named_and_can_be_supplied(worked, bench, cli):
    export = ("export", "C-1", "--lab", "lab", "--as", "expert")
    assert "--withhold licensed" in cli(*export).err
    assert "no library 'other'" in cli(*export, "--withhold", "other", code=2).err
    path = cli(*export, "--withhold", "licensed", "--json").json["file"]
    library = worked.bench.folder / "library.msp"
    assert library.read_bytes() not in members_of(path).values()
    assert "S1 was not recomputed" in cli("verify", path).out
    assert "raw files: 2." in cli("verify", path, "--library", library).out
    assert "not a library that the bundle withholds" in cli("verify", path, "--library", path, code=2).err


def test_a_failed_export_records_nothing_and_leaves_nothing(bench, cli):
    size, export = bench.size(), ("export", "C-1", "--lab", "lab")
    Path("taken.zip").write_bytes(b"mine")
    assert "already exists" in cli(*export, "--out", "taken.zip", "--as", "expert", code=2).err
    assert "cannot be written" in cli(*export, "--out", "taken.zip/b.zip", "--as", "expert", code=2).err
    assert "needs the role" in cli(*export, "--as", "reviewer", code=2).err
    with unguarded(bench.location) as run:
        run("UPDATE raw_file SET data = x'00'")
    assert "no longer has that hash" in cli(*export, "--as", "expert", code=2).err
    assert (bench.size(), sorted(path.name for path in Path().iterdir())) == (size, ["lab", "taken.zip"])


def test_a_report_shows_a_bundle_that_is_stale_or_rewritten(worked, bench, bundle):
    cases.amend_case(bench["analyst"], "C-1", "Wrong customer")
    cases.sign_case(bench["analyst"], "C-1")
    cases.review_case(bench["reviewer"], "C-1", approve=True)
    first, second = read_checkpoint(worked.report), read_checkpoint(issue(bench))
    assert "older than the report" in verify_bundle(bundle, checkpoints=[second]).problems[0].text
    result = verify_bundle(
        export_case(bench["expert"], "C-1").path, checkpoints=[first, second], replay=False
    )
    assert result.ok
    assert sum("NO LONGER IN FORCE" in text for text in result.warnings) == 1

    cut(bench, bench.state().all(CaseSigned)[0].record.seq)
    for _ in range(8):
        cases.record_custody(bench["analyst"], "C-1", released_by="Demo Store", received_by="Demo Analyst")
    rewritten = export_case(bench["expert"], "C-1", "rewritten.zip").path
    assert verify_bundle(rewritten, replay=False).ok
    assert "no record of issuing" in verify_bundle(rewritten, checkpoints=[first]).problems[0].text
    assert "cannot be tied" in verify_bundle(rewritten, checkpoints=[worked.checkpoint]).problems[0].text


def test_another_cases_report_is_tied_in_when_the_export_names_it(worked, bench):
    report = read_checkpoint(worked.report)
    assert not verify_bundle(export_case(bench["expert"], "C-3").path, checkpoints=[report]).ok
    tied = export_case(bench["expert"], "C-3", checkpoints=[report]).path
    assert verify_bundle(tied, checkpoints=[report, worked.checkpoint]).ok


def test_a_bundle_shows_keys_over_time_to_both_verifiers(bench):
    people.declare_compromised(bench["qm"], "analyst", "2001-01-01", "Laptop stolen")
    people.recover_lab(
        bench.lab, bench.recovery_code, people.make_key("qm2", "Demo Deputy", PASSPHRASE), "Ill"
    )
    people.recover_key(bench["qm2"], people.make_key("expert", "Demo Expert", PASSPHRASE), "Lost")
    path = export_case(bench.lab.session("expert", PASSPHRASE), "C-1").path
    result = verify_bundle(path, replay=False)
    assert independent_verifier.verify(path, bench.fingerprint) == result.records
    signed = [entry for entry in bench.state().entries if entry.record.signer == "analyst"]
    assert sum("declared compromised" in text for text in result.warnings) == len(signed) + 1  # the method
