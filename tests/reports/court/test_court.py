"""The court report, read back from the PDF as its readers would."""

import json
import re
from hashlib import sha256
from io import BytesIO
from types import SimpleNamespace

import pytest
from PIL import Image
from pyhanko.pdf_utils.reader import PdfFileReader

from spectraseal import api
from spectraseal.casework.cases import analysis
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.documents.attachment import ATTACHMENT_NAME
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.people import steps as people
from spectraseal.casework.resources import definitions, libraries
from spectraseal.casework.resources import steps as resources
from spectraseal.casework.resources.noise_models import fit_noise
from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger.pades import check_pdf
from spectraseal.methods.settings import Settings, choose
from spectraseal.reports import wording
from spectraseal.reports.court import report as court
from spectraseal.reports.court.report import draft_report, issue_report, reprint_report
from spectraseal.reports.court.required import omissions
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.pdf.markup import polished
from tests.reports.labs import finish, use_method, validate
from tests.reports.pages import issued_report, pages_of, tool

FORBIDDEN = re.compile(r"identified as|certain|zero error|type I\b", re.IGNORECASE)


def test_an_issued_report_is_whole_signed_and_recorded(reported):
    bench, report = reported
    path, pages = bench.folder / report.file_name, pages_of(report.pdf)
    path.write_bytes(report.pdf)
    text, case = " ".join(pages), bench.state()
    body = issued_report(case).body

    assert report.pdf == reprint_report(bench.lab, "C-1").pdf
    assert body.pdf.sha256 == sha256(report.pdf).hexdigest()
    assert "Signature is Valid." in tool("pdfsig", path)
    assert "Total document signed" in tool("pdfsig", path)
    assert json.loads(check_pdf(report.pdf).attachments[ATTACHMENT_NAME])["report_id"] == "C-1-R1"

    for number, page in enumerate(pages, 1):
        assert all(mark in page for mark in ("C-1-R1", f"Page {number} of {len(pages)}", "SIMULATED"))
    rates = body.issuance.quotes["A1"].rates.false_association
    for said in (
        "item 1 is indistinguishable from that of the reference standard of Simulated A",
        f"{rates.events:,} of {rates.comparisons:,}",
        "same test, settings and instrument",
        "does not mean identical",
        "GC-IR",
        "99.9% confidence for each ion",
        "without comparing retention times",
        "Each line is one ion",
    ):
        assert said in pages[0]
    assert "What was compared" not in pages[1]
    result = case.current()[0].body.result
    for said in (
        "from Demo Store to Demo Analyst",
        "99.9% confidence for each ion",
        "Detection limit",
        wording.RMP_CAVEAT,
        polished(result.empirical.text).striptags(),
        polished(body.issuance.independence["text"]).striptags().replace("\u00a0", " ")[:80],
        f"{wording.in_words(rates)}; see part 4",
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


def test_bookmarks_name_the_eight_parts(reported):
    entry, titles = PdfFileReader(BytesIO(reported[1].pdf)).root["/Outlines"]["/First"], []
    while "/Next" in entry:
        entry = entry["/Next"]
        titles.append(entry["/Title"])
    assert [title.split()[0] for title in titles] == list("12345678")


def test_a_signed_report_has_what_pdf_a_3_asks_for(reported):
    pdf = reported[1].pdf
    reader = PdfFileReader(BytesIO(pdf))
    root = reader.root
    assert re.search(r'part(="|>)3.*conformance(="|>)B', tool("pdfinfo", "-meta", "-", data=pdf), re.S)
    assert root["/OutputIntents"][0]["/DestOutputProfile"]["/N"] == 3
    assert re.search(r"PDF version: +1.7", tool("pdfinfo", "-", data=pdf))
    assert "/ID" in reader.trailer and "/Encrypt" not in reader.trailer
    (attached,) = (file.get_object() for file in root["/AF"])
    assert (attached["/AFRelationship"], attached["/EF"]["/F"]["/Subtype"]) == (
        "/Source",
        "/application/json",
    )
    fonts = tool("pdffonts", "-", data=pdf).splitlines()[2:]
    assert fonts and all(font.split()[-5:-2] == ["yes"] * 3 for font in fonts)  # embedded, subset, Unicode
    pages = (page.get_object() for page in root["/Pages"]["/Kids"])
    annotations = [one.get_object() for page in pages if "/Annots" in page for one in page["/Annots"]]
    assert annotations and all(one["/F"] & 0b100111 == 0b100 for one in annotations)  # printed, never hidden


@pytest.mark.parametrize(
    ("comparisons", "room", "layout", "plot_height"),
    [
        (1, {"plain": 130, "tight": 200}, "plain", 82),
        (1, {"plain": 60, "tight": 130}, "tight", 82),
        (1, {"plain": 10, "tight": 80}, "plain", 0),
        (10, {"plain": -1, "tight": 200}, "tight", 0),
        (30, {"plain": -1, "tight": -1}, "tight split", 0),
    ],
)
def test_page_1_gives_up_its_plot_and_then_its_table_to_stay_one_page(comparisons, room, layout, plot_height):
    def trial(values):
        left = room[values["layout"]]
        return SimpleNamespace(pages=[None] * (1 + (left < 0)), room_left=left)

    assert court._front_page(comparisons, trial, splits=comparisons > 1) == {
        "layout": layout,
        "plot_height": plot_height,
    }


def test_a_case_with_no_analysis_has_a_draft_that_claims_nothing(bench):
    bench.case(until="opened")
    front = pages_of(draft_report(bench.lab, "C-1").pdf)[0]
    assert "There is no result yet" in front
    assert "Item 1: not compared" in front


def test_a_failure_leaves_neither_a_record_nor_a_file(bench, tmp_path, monkeypatch, one_line_reports):
    bench.case(until="signed")
    with pytest.raises(RefusedError, match="has not passed review"):
        issue_report(bench["expert"], "C-1")
    cases.review_case(bench["reviewer"], "C-1", approve=True)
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


def test_an_amended_report_says_what_changed_and_hides_nothing(reported, cli):
    bench, first = reported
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
        "rejected 3 spectra",
    ):
        assert said in pages[0]
    for said in (
        "Before: Demo Customer",
        "Item 1 against Simulated A: indistinguishable",
        "Superseded by A2",
        "Reason: Wrong vial",
        "Not applicable: the result is distinguishable",
    ):
        assert said in " ".join(pages[1:])
    old = reprint_report(bench.lab, "C-1", "R1")
    assert (old.pdf, old.warnings) == (first.pdf, ("This report was replaced by C-1-R2.",))
    assert cli("report", "C-1", "--rebuild", "R1", "--lab", bench.location, "--json").json["ok"]


def test_a_draft_draws_every_test_and_quotes_no_rates_for_an_unmatched_method(bench):
    others = ("welch", "minmax", "pca", "ion-ratio", "ten-percent", "score-threshold")
    settings = Settings(
        deciding=choose("calibrated", {"confidence": 99.5}),
        supporting=tuple(map(choose, others)),
        normality=True,
    )
    use_method(bench, settings)
    library = bench.folder / "library.msp"
    library.write_text("Name: Candidate <one>\nNum Peaks: 2\n41 999\n43 500\n", encoding="utf-8")
    libraries.add_library(bench["qm"], "own", library)
    resources.approve(bench["qm"], "library", "own")
    bench.case(until="analysed")
    api.search_case(bench["analyst"], "C-1")

    size = bench.size()
    draft = draft_report(bench.lab, "C-1", paper="a4")
    pages = pages_of(draft.pdf)
    text = " ".join(pages)
    assert all("DRAFT: NOT ISSUED" in page for page in pages)
    assert "no signature" in check_pdf(draft.pdf).problems[0]
    assert bench.size() == size
    assert "a pass says little" in text
    assert "ranked first a record named “Candidate <one>”" in text
    assert "there is no matching validation" in pages[0]
    assert "The statistical test is unpublished" in pages[0]
    assert "Upper bound" not in text
    assert all(re.search(rf"Figure \d+\. A1, {name}\.", text) for name in ("calibrated", *others))
    assert all(said in text for said in ("Likelihood ratio", "normality of the questioned", "Search S1"))
    assert not FORBIDDEN.search(text)


def test_long_and_hostile_looking_text_prints_as_typed_in_a_labs_own_style(bench, tmp_path):
    typed = "<b>x</b> {{ 7*7 }} {% endblock %} &amp; Фёдор"
    long = " ".join(f"word{number}" for number in range(1000))
    Image.new("CMYK", (900, 60), "navy").save(tmp_path / "logo.jpg")
    templates = {
        "lab.css": b"h1, h2, h3 { color: #500 } html { font-size: 10.5pt }",
        "letterhead.html": b'{% include "shipped/letterhead.html" %}<p>Our own line</p>',
    }
    resources.set_profile(
        bench["qm"], name=typed, accreditation=long[:900], logo=tmp_path / "logo.jpg", templates=templates
    )
    analyst = bench["analyst"]
    items = [Item(id="1", description=long), Item(id="2", description=typed)]
    cases.open_case(analyst, "X/1", customer=typed, items=items)
    sides = {"questioned": bench.files("a", 1, 2, 3), "reference": bench.files("a", 4, 5, 6)}
    cases.add_spectra(analyst, "X/1", item="1", standard=typed, **sides)
    cases.add_spectra(analyst, "X/1", reference=bench.files("b", 4, 5, 6), standard="Simulated B")
    analysis.analyse(analyst, "X/1")
    finish(bench, "X/1", remarks="It was identified as such.")
    cases.record_custody(analyst, "X/1", released_by="Demo Analyst", received_by="Demo Store")

    report = issue_report(bench["expert"], "X/1", out=tmp_path)
    pages = pages_of(report.pdf)
    assert pages[0].count(typed) >= 2
    assert f"the reference standard of {typed}" in " ".join(pages)
    assert "Item 2: not compared" in pages[0]
    assert (
        "no difference was found. It is distinguishable from the reference standard of Simulated B"
        in pages[0]
    )
    assert "signatures in part 8" in pages[0]
    assert set(long.split()) <= set(" ".join(pages).split())
    assert "SIMULATED" not in " ".join(pages)
    assert "'identified as'" in report.warnings[0]
    assert "Recorded after the case was signed, by Demo Analyst on" in " ".join(pages)
    images = tool("pdfimages", "-list", tmp_path / "X-1-R1.pdf")
    assert re.search(r"^ +1 +0 image +900 +60 +rgb .* no ", images, re.M)  # PDF/A: not CMYK, not smoothed

    recorded = issued_report(bench.state("X/1")).body.issuance.templates
    assert "Our own line" in pages[0]
    assert "report.html" in recorded
    for name, data in templates.items():
        assert recorded[name] == sha256(data).hexdigest()
        assert recorded[name] in " ".join(pages)


def test_no_style_can_hide_the_caveats_or_error_rates(bench, monkeypatch):
    found = []
    monkeypatch.setattr(court, "omissions", lambda *page: found.extend(omissions(*page)) or iter(found))
    style = (
        b".callout { color: white } .summary table { display: none } @page { @top-right { content: none } }"
    )
    resources.set_profile(bench["qm"], templates={"lab.css": style})
    validate(bench)
    bench.case()
    with pytest.raises(RefusedError, match=r"\(lab.css\) leave out or hide .*False association"):
        issue_report(bench["expert"], "C-1")
    assert {wording.RMP_CAVEAT, "SIMULATED"} <= set(found)
    assert wording.RATES_SCOPE not in found
    assert bench.state().status == "approved"


@pytest.mark.parametrize(
    ("name", "template", "error", "message"),
    [
        ("report.html", "<p>{{ summary.result }}</p>", RefusedError, "does not mean identical"),
        ("letterhead.html", "<p>We are certain.</p>", InputError, "overstates"),
        ("letterhead.html", "{{ summary.dossier.lab.cases() | list }}", InputError, "unsafe"),
        ("letterhead.html", "{{ results[0].lab.elsewhere }}", InputError, "unsafe"),
    ],
)
def test_no_template_can_drop_the_caveats_overstate_or_reach_other_cases(
    bench, name, template, error, message
):
    resources.set_profile(bench["qm"], templates={name: template.encode()})
    bench.case()
    with pytest.raises(error, match=message):
        issue_report(bench["expert"], "C-1")
    assert bench.state().status == "approved"


def test_tests_that_disagree_on_real_isomers_are_on_page_1(bench, data_dir):
    nist, manager, analyst = data_dir / "nist-minmax" / "CM1", bench["qm"], bench["analyst"]
    groups = sorted(nist.parent.glob("*/*-07.txt"))[::4]
    fit_noise(manager, "noise", [path.with_name(path.name.replace("-07", "-0[789]")) for path in groups])
    resources.approve(manager, "noise", "noise")
    definitions.define_method(manager, "routine", Settings(supporting=(choose("pca"),)))
    resources.approve(manager, "method", "routine", waiver="Public data")
    cases.open_case(analyst, "C-1", customer="Demo Customer", items=[Item(id="1", description="Powder")])
    sides = {"questioned": [nist / "04-0[123].txt"], "reference": [nist / "14-0[456].txt"]}
    cases.add_spectra(analyst, "C-1", standard="FIBF", **sides)
    analysis.analyse(analyst, "C-1")
    dossier = Dossier.current(bench.lab, "C-1")
    summary = FrontPage(dossier, dossier.account.results)
    front = " ".join((summary.result, *map(" ".join, summary.warnings)))
    assert "could not tell them apart, but another test disagrees" in front
    assert "first principal component found them distinguishable" in front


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
    assert re.search(r"library found \d+ compounds with a similar spectrum", pages[0])
    assert "A1: chromatograms" in " ".join(pages)
