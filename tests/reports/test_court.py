"""The court report, read back from the PDF as its readers would."""

import json
import re
from hashlib import sha256
from io import BytesIO

import pytest
from PIL import Image
from pyhanko.pdf_utils.reader import PdfFileReader

from spectraseal.casework import analysis, cases, definitions, libraries, people, resources
from spectraseal.casework.dossier import ATTACHMENT_NAME, issued_report
from spectraseal.casework.kinds.cases import Item
from spectraseal.casework.noise_models import fit_noise
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.settings import Settings, choose
from spectraseal.reports import wording
from spectraseal.reports.court import draft_report, issue_report, rebuild_report, reprint_report
from spectraseal.reports.pades import check_pdf
from tests.reports.pages import pages_of, text_of, tool

FORBIDDEN = re.compile(r"identified as|certain|zero error|type I\b", re.IGNORECASE)


def finish(bench, case="C-1", **signing):
    cases.sign_case(bench["analyst"], case, **signing)
    cases.review_case(bench["reviewer"], case, approve=True)


def test_an_issued_report_is_whole_signed_recorded_and_repeatable(bench, tmp_path):
    bench.case(until="analysed")
    cases.record_technique(bench["analyst"], "C-1", "GC-IR", "agrees with the standard")
    cases.record_custody(bench["analyst"], "C-1", released_by="Demo Store", received_by="Demo Analyst")
    finish(bench)
    report = issue_report(bench["expert"], "C-1", out=tmp_path)
    path, pages = tmp_path / "C-1-R1.pdf", pages_of(report.pdf)
    text, case = " ".join(pages), bench.state()
    body = issued_report(case).body

    assert path.read_bytes() == report.pdf == reprint_report(bench.lab, "C-1").pdf
    assert body.pdf.sha256 == sha256(report.pdf).hexdigest()
    assert "Signature is Valid." in tool("pdfsig", path)
    assert "Total document signed" in tool("pdfsig", path)
    assert json.loads(check_pdf(report.pdf).attachments[ATTACHMENT_NAME])["report_id"] == "C-1-R1"
    assert rebuild_report(bench.lab, "C-1")[1]

    for number, page in enumerate(pages, 1):
        assert all(mark in page for mark in ("C-1-R1", f"Page {number} of {len(pages)}", "SIMULATED"))
    rates = body.issuance.quotes["A1"].rates.false_association
    for said in (
        "item 1 is indistinguishable from that of the reference standard of Simulated A",
        f"{rates.events:,} of {rates.comparisons:,}",
        "not on this laboratory’s instrument",
        "does not mean identical",
        "GC-IR",
    ):
        assert said in pages[0]
    assert "What was compared" not in pages[1]
    result = case.current()[0].body.result
    for said in (
        "from Demo Store to Demo Analyst",
        "99.9% confidence for each ion",
        "Detection limit",
        wording.RMP_CAVEAT,
        result.empirical.text,
        f"× 10−{-int(result.rmp.log10 // 1)}",
        "waiver of validation",
        "claims no general acceptance",
        "No blank was recorded",
        "agrees with the standard",
        "Meaning: reviewed the case and approved it",
        bench.fingerprint,
        body.issuance.checkpoint.splitlines()[2],
        *(spectrum.evidence.files[0].sha256 for spectrum in case.spectra.values()),
    ):
        assert said in text
    assert "End of report C-1-R1" in pages[-1]
    assert "DRAFT" not in text
    assert not FORBIDDEN.search(text)


def test_bookmarks_name_the_eight_parts(bench):
    bench.case(until="opened")
    draft = draft_report(bench.lab, "C-1")
    assert "There is no result yet" in pages_of(draft.pdf)[0]
    entry, titles = PdfFileReader(BytesIO(draft.pdf)).root["/Outlines"]["/First"], []
    while "/Next" in entry:
        entry = entry["/Next"]
        titles.append(entry["/Title"])
    assert [title.split()[0] for title in titles] == list("12345678")


def test_before_review_there_is_only_a_draft(bench):
    bench.case(until="signed", questioned="b")
    size = bench.size()
    with pytest.raises(RefusedError, match="has not passed review"):
        issue_report(bench["expert"], "C-1")
    draft = draft_report(bench.lab, "C-1", paper="a4")
    pages = pages_of(draft.pdf)
    assert all("DRAFT: NOT ISSUED" in page for page in pages)
    assert "item 1 is distinguishable" in pages[0]
    assert "Not applicable: the result is distinguishable" in " ".join(pages)
    assert "no signature" in check_pdf(draft.pdf).problems[0]
    assert bench.size() == size


def test_a_failure_leaves_neither_a_record_nor_a_file(bench, tmp_path, monkeypatch):
    bench.case()
    size, taken, new = bench.size(), tmp_path / "taken.pdf", tmp_path / "out" / "new.pdf"
    taken.write_bytes(b"mine")
    with pytest.raises(InputError, match="already exists"):
        issue_report(bench["expert"], "C-1", out=taken)
    with pytest.raises(RefusedError, match="expert"):
        issue_report(bench["analyst"], "C-1", out=new)

    def refuse(*_):
        raise RefusedError("The store refused.")

    monkeypatch.setattr("spectraseal.casework.lab.Session.append", refuse)
    with pytest.raises(RefusedError, match="store refused"):
        issue_report(bench["expert"], "C-1", out=new)
    assert (taken.read_bytes(), list(new.parent.iterdir()), bench.size()) == (b"mine", [], size)


def test_an_amended_report_says_what_changed_and_hides_nothing(bench):
    bench.case()
    first = issue_report(bench["expert"], "C-1")
    analyst = bench["analyst"]
    cases.amend_case(analyst, "C-1", "The vials were swapped")
    cases.correct_case(analyst, "C-1", "A slip", customer="Other Customer")
    for spectrum in ("Q1", "Q2", "Q3"):
        cases.reject_spectrum(analyst, "C-1", spectrum, "Wrong vial")
    cases.add_spectra(analyst, "C-1", questioned=bench.files("b", 1, 2, 3))
    analysis.analyse(analyst, "C-1", reason="New injections")
    finish(bench)
    people.declare_compromised(bench["qm"], "analyst", "2001-01-01", "Laptop lost")
    second = issue_report(bench["expert"], "C-1")
    pages = pages_of(second.pdf)

    assert second.id == "C-1-R2"
    for said in (
        "Amended report",
        "replaces C-1-R1",
        "The vials were swapped",
        "was indistinguishable, and is now distinguishable",
        "An earlier analysis gave another result",
        "A signing key was compromised",
    ):
        assert said in pages[0]
    for said in ("Before: Demo Customer", "A1: indistinguishable", "Superseded by A2", "Reason: Wrong vial"):
        assert said in " ".join(pages[1:])
    old = reprint_report(bench.lab, "C-1", "R1")
    assert (old.pdf, old.warnings) == (first.pdf, ("This report was replaced by C-1-R2.",))
    assert rebuild_report(bench.lab, "C-1", "R1")[1]


def test_every_test_is_drawn_and_an_unmatched_method_quotes_no_rates(bench):
    others = ("welch", "minmax", "pca", "ion-ratio", "ten-percent", "score-threshold")
    settings = Settings(
        deciding=choose("calibrated", {"confidence": 99.5}),
        supporting=tuple(map(choose, others)),
        normality=True,
    )
    definitions.define_method(bench["qm"], "routine", settings)
    resources.approve(bench["qm"], "method", "routine", waiver="Simulated data")
    library = bench.folder / "library.msp"
    library.write_text("Name: Candidate <one>\nNum Peaks: 2\n41 999\n43 500\n", encoding="utf-8")
    libraries.add_library(bench["qm"], "own", library)
    resources.approve(bench["qm"], "library", "own")
    bench.case(until="analysed")
    libraries.search_case(bench["analyst"], "C-1")

    pages = pages_of(draft_report(bench.lab, "C-1").pdf)
    text = " ".join(pages)
    assert "there is no matching validation" in pages[0]
    assert "The deciding test is unpublished" in pages[0]
    assert "False association" not in text
    assert all(re.search(rf"Figure \d+\. A1, {name}\.", text) for name in ("calibrated", *others))
    assert all(said in text for said in ("Likelihood ratio", "normality of the questioned", "Search S1"))
    assert not FORBIDDEN.search(text)


def test_long_and_hostile_looking_text_prints_as_typed(bench, tmp_path):
    typed = "<b>x</b> {{ 7*7 }} {% endblock %} &amp; Фёдор"
    long = " ".join(f"word{number}" for number in range(1500))
    Image.new("RGB", (900, 60), "navy").save(tmp_path / "logo.png")
    resources.set_profile(bench["qm"], name=typed, accreditation=long[:900], logo=tmp_path / "logo.png")
    analyst = bench["analyst"]
    items = [Item(id="1", description=long), Item(id="2", description=typed)]
    cases.open_case(analyst, "X/1", customer=typed, items=items)
    sides = {"questioned": bench.files("a", 1, 2, 3), "reference": bench.files("a", 4, 5, 6)}
    cases.add_spectra(analyst, "X/1", item="1", standard=typed, **sides)
    analysis.analyse(analyst, "X/1")
    finish(bench, "X/1", remarks="It was identified as such.")

    report = issue_report(bench["expert"], "X/1", out=tmp_path)
    pages = pages_of(report.pdf)
    assert pages[0].count(typed) >= 3
    assert "Item 2: not compared" in pages[0]
    assert "signatures in part 8" in pages[0]
    assert set(long.split()) <= set(" ".join(pages).split())
    assert "SIMULATED" not in " ".join(pages)
    assert "'identified as'" in report.warnings[0]
    assert re.search(r"^\s+1\s+0 image\s+900", tool("pdfimages", "-list", tmp_path / "X-1-R1.pdf"), re.M)


def test_a_lab_can_restyle_its_reports_and_the_templates_are_recorded(bench):
    templates = {
        "lab.css": b"h1, h2, h3 { color: #500 } html { font-size: 10.5pt }",
        "letterhead.html": b'{% include "shipped/letterhead.html" %}<p>Our own line</p>',
    }
    resources.set_profile(bench["qm"], templates=templates)
    bench.case()
    text = text_of(issue_report(bench["expert"], "C-1").pdf)
    recorded = issued_report(bench.state()).body.issuance.templates
    assert "Our own line" in text
    for name, data in templates.items():
        assert recorded[name] == sha256(data).hexdigest()
        assert recorded[name] in text
    assert "report.html" in recorded


@pytest.mark.parametrize(
    ("name", "template", "error", "message"),
    [
        ("lab.css", ".callout { color: white }", RefusedError, "random-match probability is not an error"),
        ("lab.css", ".summary table { display: none }", RefusedError, "False association"),
        ("lab.css", "@page { @top-right { content: none } }", RefusedError, "SIMULATED"),
        ("report.html", "<p>{{ summary.result }}</p>", RefusedError, "does not mean identical"),
        ("letterhead.html", "<p>We are certain.</p>", InputError, "overstates"),
        ("letterhead.html", "{{ summary.dossier.lab.cases() | list }}", InputError, "unsafe"),
    ],
)
def test_no_template_can_drop_the_caveats_or_error_rates(bench, name, template, error, message):
    resources.set_profile(bench["qm"], templates={name: template.encode()})
    bench.case()
    with pytest.raises(error, match=message):
        issue_report(bench["expert"], "C-1")
    assert bench.state().status == "approved"


def test_tests_that_disagree_on_real_isomers_are_on_page_1(bench, data_dir):
    nist, manager, analyst = data_dir / "nist-minmax" / "CM1", bench["qm"], bench["analyst"]
    fit_noise(manager, "noise", [nist / f"{number:02}-0[789].txt" for number in (1, 2, 3, 9, 28)])
    resources.approve(manager, "noise", "noise")
    definitions.define_method(manager, "routine", Settings(supporting=(choose("pca"),)))
    resources.approve(manager, "method", "routine", waiver="Public data")
    cases.open_case(analyst, "C-1", customer="Demo Customer", items=[Item(id="1", description="Powder")])
    sides = {"questioned": [nist / "04-0[123].txt"], "reference": [nist / "14-0[456].txt"]}
    cases.add_spectra(analyst, "C-1", standard="FIBF", **sides)
    analysis.analyse(analyst, "C-1")
    front = pages_of(draft_report(bench.lab, "C-1").pdf)[0]
    assert "could not tell them apart, but another test disagrees" in front
    assert "first principal component found them distinguishable" in front
    assert re.search(r"confused FIBF with p-\s?Fluorobutyryl Fentanyl", front)


def test_a_run_is_shown_as_a_chromatogram_and_a_dirty_blank_is_on_page_1(bench, data_dir):
    runs = sorted((data_dir / "runs").glob("*.D"))
    bench.case(until="opened")
    cases.add_spectra(
        bench["analyst"],
        "C-1",
        questioned=[f"{runs[0]}@2.26"],
        reference=[f"{runs[1]}@2.26"],
        blank=[runs[2]],
        standard="Dodecane",
    )
    analysis.analyse(bench["analyst"], "C-1")
    pages = pages_of(draft_report(bench.lab, "C-1").pdf)
    assert "The blank was not clean" in pages[0]
    assert "a single injection" in pages[0]
    assert "A1: chromatograms" in " ".join(pages)
