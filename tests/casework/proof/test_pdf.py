"""`verify X.pdf`: every kind of PDF gets a true answer, with the lab and without."""

import io
import json
from pathlib import Path

import jsonschema
import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.documents.attachment import ATTACHMENT_NAME, endorse, read_attachment
from spectraseal.casework.documents.kinds import Qualifications, StatementSigned
from spectraseal.casework.people import steps as people
from spectraseal.casework.people.kinds import KeyRecovered, KeyRotated
from spectraseal.casework.proof.signed_pdf import verify_pdf
from spectraseal.errors import RefusedError
from spectraseal.ledger.keys import Identity
from spectraseal.ledger.pades import PdfSigner, check_pdf, sign_pdf
from spectraseal.ledger.signatures import from_base64
from spectraseal.reports.pdf.sealing import file_suite_report, seal
from spectraseal.shipped import data_dir as shipped
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.proof.labs import blank_pdf, issue
from tests.ledger.databases import unguarded


def stranger(name="Demo Expert"):
    identity = Identity.generate(name, "Demo Laboratory")
    return PdfSigner(identity.pdf_key, from_base64(identity.certificate))


def attachment_in(path):
    return check_pdf(path.read_bytes()).attachments[ATTACHMENT_NAME]


def test_a_report_verifies_alone_and_says_what_it_could_not_check(worked, cli):
    result = cli("verify", worked.report, "--fingerprint", worked.bench.fingerprint, "--json").json
    assert result["about"] == "report C-1-R1 of Demo Laboratory"
    assert "item 1 against Simulated A: indistinguishable" in " ".join(result["checked"])
    assert ["amended since" in text for text in result["not_checked"]] == [True]
    assert "No lab fingerprint was given" in cli("verify", worked.report).out
    assert "not that lab's" in cli("verify", worked.report, "--fingerprint", "0" * 64, code=1).out
    assert "need the --lab" in cli("verify", worked.report, "--replay", code=2).err
    schema = json.loads((shipped("schemas") / "report-attachment.v2.json").read_bytes())
    jsonschema.validate(json.loads(attachment_in(worked.report)), schema)


def test_the_lab_says_whether_a_report_is_still_in_force(worked, bench, cli):
    def said():
        return cli("verify", worked.report, "--lab", "lab").out

    assert "the one in force" in said()
    assert "raw files: 2." in cli("verify", worked.report, "--lab", "lab", "--replay").out
    cases.amend_case(bench["analyst"], "C-1", "Wrong customer")
    assert "NO LONGER IN FORCE" in said()
    assert "Wrong customer. No report has replaced it yet" in said()
    cases.sign_case(bench["analyst"], "C-1")
    cases.review_case(bench["reviewer"], "C-1", approve=True)
    assert verify_pdf(issue(bench), bench.lab).warnings == []
    assert "The newest report is C-1-R2" in said()
    assert "since amended" in said().splitlines()[0]
    people.declare_compromised(bench["qm"], "expert", "2001-01-01", "Laptop stolen")
    assert "(report.issued) was signed with a key of Demo Expert that is declared compromised" in said()


def test_a_report_fails_against_another_lab_or_a_damaged_case(worked, bench, tmp_path):
    with new_bench(tmp_path / "other", tmp_path).lab as other:
        assert "is not of the lab at" in verify_pdf(worked.report, other).problems[0].text
    with unguarded(bench.location) as run:
        run("UPDATE raw_file SET data = x'00' WHERE sha256 = ?", bench.state().entries[1].record.files[0])
    assert "no longer has that hash" in verify_pdf(worked.report, bench.lab).problems[0].text


def incrementally_updated(pdf):
    from pyhanko.pdf_utils.generic import pdf_string
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

    writer, out = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    writer.root["/Lang"] = pdf_string("fr")
    writer.update_root()
    writer.write(out)
    return out.getvalue()


def test_a_changed_pdf_a_draft_and_a_forgery_all_fail(worked, bench, cli):
    pdf, copied = worked.report.read_bytes(), blank_pdf(attachment_in(worked.report))
    forger = stranger()
    borrowed = endorse(bench["analyst"].identity.key, forger.certificate, copied)
    attempts = [
        ("changed after it was signed", pdf.replace(b"[0 0 9 9]", b"[0 0 9 8]")),
        ("added after signing", incrementally_updated(pdf)),
        ("added after signing", pdf + b"\n"),
        ("damaged", pdf[: len(pdf) // 2]),
        ("a draft has none", blank_pdf()),
        ("neither holds nor endorsed", sign_pdf(copied, forger, name="x", reason="x")),
        ("neither holds nor endorsed", sign_pdf(copied, forger, name="x", reason="x", endorsement=borrowed)),
    ]
    for words, data in attempts:
        Path("x.pdf").write_bytes(data)
        assert words in cli("verify", "x.pdf", code=1).out
        assert not verify_pdf("x.pdf", bench.lab).ok
        assert "gives no checkpoint" in cli("verify", "lab", "--checkpoint", "x.pdf", code=2).err


def test_pages_that_the_issuer_signed_but_never_filed_fail_with_the_lab(worked, bench):
    identity = bench["expert"].identity
    signer = PdfSigner(identity.pdf_key, from_base64(identity.certificate))
    pages = blank_pdf(attachment_in(worked.report)).replace(b"[0 0 9 9]", b"[0 0 9 8]")
    Path("x.pdf").write_bytes(sign_pdf(pages, signer, name="x", reason="x"))
    assert "no record of issuing" in verify_pdf("x.pdf", bench.lab).problems[0].text


def test_an_agencys_certificate_counts_through_the_issuers_endorsement(bench):
    cases.review_case(bench["reviewer"], "C-2", approve=True)
    result = verify_pdf(issue(bench, "C-2", signer=stranger("Demo Agency")), fingerprint=bench.fingerprint)
    assert result.ok
    assert "Demo Agency" in result.checked[1]


def test_the_attachment_leads_back_through_any_history_of_keys_and_roles(bench):
    def again(person):
        bench.sessions.pop(person)

    people.rotate_key(bench["qm"], PASSPHRASE, "Yearly")
    again("qm")
    code = people.replace_recovery_code(bench["qm"], "Seen")
    people.recover_lab(bench.lab, code, people.make_key("qm2", "Demo Deputy", PASSPHRASE), "Ill")
    people.enrol(bench["qm2"], people.make_key("late", "Demo Newcomer", PASSPHRASE), ["analyst"])
    people.set_roles(bench["qm"], "late", ["reviewer"], "Qualified")
    cases.review_case(bench["late"], "C-2", approve=True)
    people.revoke(bench["qm2"], "late", "A private matter")
    people.recover_key(bench["qm2"], people.make_key("expert", "Demo Expert", PASSPHRASE), "Lost")
    again("expert")
    report = issue(bench, "C-2")
    assert verify_pdf(report, fingerprint=bench.fingerprint).problems == []
    carried = {record["seq"] for record in json.loads(attachment_in(report))["records"]}
    kinds = {e.record.kind for e in bench.lab.governance().entries.values() if e.record.seq in carried}
    assert "person.revoked" not in kinds


@pytest.mark.parametrize("kind", [KeyRecovered, KeyRotated])
def test_an_analyst_cannot_make_themselves_the_issuer_in_a_private_copy(bench, monkeypatch, kind):
    cases.review_case(bench["reviewer"], "C-2", approve=True)
    with monkeypatch.context() as no_rules:
        no_rules.setattr("spectraseal.casework.records.reading.judge", lambda *_: None)
        credential = people.make_key("expert", "Demo Expert", PASSPHRASE)
        bench["analyst"].append(kind(credential=credential, reason="Mine now"))
        bench.sessions.pop("expert")
        report = issue(bench, "C-2")
    [problem] = verify_pdf(report, fingerprint=bench.fingerprint).problems
    assert "needs the role manager" in problem.text or "only their own key" in problem.text


def test_no_record_can_be_taken_from_an_attachment(worked):
    values = json.loads(attachment_in(worked.report))
    for position in range(len(values["records"])):
        fewer = values["records"][:position] + values["records"][position + 1 :]
        with pytest.raises(RefusedError):
            read_attachment(json.dumps(values | {"records": fewer}).encode())


def test_a_statement_and_a_validation_report_need_the_lab(bench, cli):
    supplied = Qualifications(qualifications=("MSc",), publications=(), testimony=())
    values = {"case": "C-1", "report": bench.state().entries[-1].hash, "supplied": supplied}
    seal(bench["expert"], blank_pdf(), "C-1-R1-S1.pdf", StatementSigned, values, out=Path("statement.pdf"))
    Path("suite.pdf").write_bytes(file_suite_report(bench["qm"], b'{"ok": true}', blank_pdf()))
    for name, words in (("statement.pdf", "witness statement C-1-R1-S1"), ("suite.pdf", "validation report")):
        assert "nothing ties it to a lab" in cli("verify", name).out
        assert "--lab" in cli("verify", name, "--fingerprint", bench.fingerprint, code=1).out
        assert words in cli("verify", name, "--lab", "lab", "--fingerprint", bench.fingerprint).out
    cases.amend_case(bench["analyst"], "C-1", "Wrong customer")
    assert "NO LONGER IN FORCE" in cli("verify", "statement.pdf", "--lab", "lab").out
    Path("other.pdf").write_bytes(sign_pdf(blank_pdf(), stranger(), name="x", reason="x"))
    assert "No record of the lab files this PDF" in cli("verify", "other.pdf", "--lab", "lab", code=1).out
