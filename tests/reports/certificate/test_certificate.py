"""The certificate, read back from the PDF as its customer would."""

import json
import re

import pytest

from spectraseal import api
from spectraseal.casework.account.wording import seen
from spectraseal.casework.documents.attachment import ATTACHMENT_NAME, read_attachment
from spectraseal.errors import RefusedError
from spectraseal.ledger.pades import check_pdf
from spectraseal.reports import wording
from tests.reports.labs import finish
from tests.reports.pages import pages_of, text_of


def saved(document, folder):
    document.path_in(folder).write_bytes(document.pdf)
    return document.path_in(folder)


def test_it_gives_each_items_conclusion_with_its_grounds_and_limits(certified):
    bench, certificate = certified
    pages = pages_of(certificate.pdf)
    text = " ".join(pages)
    assert certificate.id == "K/1-C1"
    assert len(pages) <= 2
    for said in (
        "Item 1 contains Simulated A and Simulated E.",
        "of the signal. Simulated A and Simulated E were not detected.",
        "Net weight: 1.200 g ± 0.004 g (about 95% confidence, k = 2)",
        "for the one unit tested, and says nothing of the rest",
        "A further compound, which gives",
        "Customer †",
        "1 other injection of the item was set aside",
        "No result. 1 injection of the item was set aside",
    ):
        assert said in pages[0]
    assert re.search(r"could have been missed: .* for Simulated E, [\d.]+% of the standard’s signal", text)
    rates = bench.state("K/1").entries[-1].body.issuance.finding_rates
    for said in (
        f"was detected in {seen(rates.present.reported)} trials",
        f"mistaken for the drug in {seen(rates.isomer_without_standard)} trials",
        "on constructed runs",
        "The statistical test is unpublished",
        "as two techniques; laboratories differ on this",
        wording.FROM_CUSTOMER,
        "is not the whole record",
        "Demo Reviewer reviewed the case and approved it",
        bench.fingerprint,
        "End of certificate K/1-C1",
    ):
        assert said in text
    assert not wording.OVERSTATED.search(text)
    assert "K/2" not in text


def test_it_verifies_alone_with_the_lab_and_in_a_bundle(certified, cli):
    bench, certificate = certified
    path = saved(certificate, bench.folder)
    alone = api.verify_pdf(path, fingerprint=bench.fingerprint)
    assert (alone.ok, alone.about, alone.warnings) == (True, "certificate K/1-C1 of Demo Laboratory", [])
    assert "the conclusion on item 1: contains Simulated A, contains Simulated E" in " ".join(alone.checked)
    assert "The certificate is the one in force" in " ".join(api.verify_pdf(path, bench.lab).checked)
    cli("export", "K/1", "--as", "analyst", "--out", "case.zip")
    assert cli("verify", "case.zip", "--checkpoint", path, "--json").json["ok"]

    path.write_bytes(certificate.pdf.replace(b"/Producer", b"/Produced", 1) + b"\n")
    assert not api.verify_pdf(path).ok


def test_an_attachment_cannot_drop_a_conclusion_or_pass_for_a_report(certified):
    data = json.loads(check_pdf(certified[1].pdf).attachments[ATTACHMENT_NAME])
    with pytest.raises(RefusedError, match="role expert"):
        read_attachment(json.dumps(data | {"document": "report"}).encode())
    del data["records"][-3]
    with pytest.raises(RefusedError, match="not those that record"):
        read_attachment(json.dumps(data).encode())


def test_an_amended_one_names_what_changed_and_every_caution_with_its_override(certified, cli):
    bench, first = certified
    analyst = bench["analyst"]
    api.amend_case(analyst, "K/1", "A second look at item 1")
    api.conclude(analyst, "K/1", item="1", inconclusive=["Simulated E"], as_found=True, reason="Too weak")
    api.withdraw(bench["qm"], "method", "sequences", "Its window was too wide")
    api.override_caution(analyst, "K/1", ["withdrawn"], "A narrower one agrees")
    finish(bench, "K/1")
    made = cli("certificate", "K/1", "--as", "analyst", "--json").json
    front = pages_of((bench.folder / made["file"]).read_bytes())[0]
    for said in (
        "Amended certificate",
        "replaces K/1-C1",
        "A second look at item 1",
        "Simulated E in item 1 was “contains”, and is now “inconclusive”",
        "did not take the result for Simulated E as enough",
        "sequences@1 was withdrawn",
        "Its window was too wide",
        "A narrower one agrees",
    ):
        assert said in front
    assert "Its window was too wide" in api.verify_pdf(bench.folder / made["file"]).warnings[0]
    assert "NO LONGER IN FORCE" in api.verify_pdf(saved(first, bench.folder), bench.lab).warnings[0]
    old = api.reprint_certificate(bench.lab, "K/1", "C1")
    assert (old.pdf, old.warnings) == (first.pdf, ("This certificate was replaced by K/1-C2.",))
    assert cli("certificate", "K/1", "--rebuild", "C1", "--json").json["ok"]


def test_what_cannot_be_issued_is_refused_before_any_passphrase(certified, cli, monkeypatch):
    bench, _ = certified
    api.amend_case(bench["analyst"], "K/1", "Again")
    finish(bench, "K/1")
    (bench.folder / "K-1-C2.pdf").write_bytes(b"mine")
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    for case, person, said in (
        ("K/9", "analyst", "no case"),
        ("K/2", "analyst", "has not passed review"),
        ("K/1", "expert", "needs the role analyst"),
        ("K/1", "senior", "only 'analyst' can issue it"),
        ("K/1", "analyst", "already exists"),
    ):
        assert said in cli("certificate", case, "--as", person, code=2).err
    with pytest.raises(RefusedError, match="only 'analyst' can issue it"):
        api.issue_certificate(bench["senior"], "K/1")


def test_a_case_with_no_conclusion_has_no_certificate(bench):
    bench.case()
    with pytest.raises(RefusedError, match="signed with none for item 1"):
        api.issue_certificate(bench["analyst"], "C-1")


def test_a_draft_of_a_held_sample_shows_the_hold_and_the_review_code(certified, cli):
    bench, _ = certified
    size, code = bench.size(), bench.state("K/2").code
    made = cli("certificate", "K/2", "--draft", "--json").json
    text = text_of((bench.folder / made["file"]).read_bytes())
    assert (made["review_code"], bench.size()) == (code, size)
    for said in (code, "DRAFT: NOT ISSUED", "A check of the sequence failed", "No conclusion has been drawn"):
        assert said in text
    assert "detected in item" not in text


def test_a_restored_lab_never_gives_an_id_again(certified, tmp_path):
    bench, _ = certified
    api.amend_case(bench["analyst"], "K/1", "Again")
    finish(bench, "K/1")
    api.copy_lab(bench.lab, tmp_path / "restored", purpose="restore")
    first = api.issue_certificate(bench["analyst"], "K/1")
    with api.Lab(tmp_path / "restored") as lab:
        second = api.issue_certificate(lab.session("analyst", "a test passphrase"), "K/1")
        assert api.reprint_certificate(lab, "K/1", "C2").pdf == second.pdf
    assert first.id == "K/1-C2"
    assert re.fullmatch("K/1-C2-[0-9a-f]{6}", second.id)


def test_thirty_items_fit_on_two_pages_and_no_style_can_hide_a_conclusion(certified):
    bench, _ = certified
    api.amend_case(bench["analyst"], "K/1", "More items")
    for number in range(3, 31):
        api.add_item(bench["analyst"], "K/1", f"Sealed bag {number} of off-white powder, with a paper label")
    api.set_profile(bench["qm"], templates=styled(bench.folder, "h1 { color: #500 }"))
    draft = api.draft_certificate(bench.lab, "K/1")
    assert (draft.pages, draft.warnings) == (2, ())
    assert text_of(draft.pdf).count("Not examined.") == 28

    api.set_profile(bench["qm"], templates=styled(bench.folder, ".items .opinion { color: #edf1f6 }"))
    finish(bench, "K/1")
    with pytest.raises(RefusedError, match="every certificate must show: “Item 1 contains"):
        api.issue_certificate(bench["analyst"], "K/1")


def styled(folder, style):
    (folder / "look").mkdir(exist_ok=True)
    (folder / "look" / "lab.css").write_text(style)
    return folder / "look"


def test_the_closing_small_print_never_has_a_page_to_itself(certified):
    bench, _ = certified
    one_page = api.draft_certificate(bench.lab, "K/2")
    api.set_profile(bench["qm"], templates=styled(bench.folder, ".closing { padding-top: 300pt }"))
    *_, last = pages_of(api.draft_certificate(bench.lab, "K/2").pdf)
    assert one_page.pages == 1
    assert "Page 2 of 2" in last and "Not signed." in last
