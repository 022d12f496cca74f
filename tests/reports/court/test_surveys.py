"""The full report and the witness's papers, for cases that were surveyed in a sequence."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from spectraseal import api
from spectraseal.casework.account.limits import finding_limits
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.reports import wording
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.findings.surveyed import NO_CANDIDATE
from tests.casework.sequences.nights import OTHER
from tests.reports.pages import pages_of, text_of


def test_the_analyst_who_is_an_expert_reports_item_by_item_and_testifies(certified):
    bench, _ = certified
    api.set_roles(bench["qm"], "analyst", ["analyst", "expert"], "Qualified")
    analyst = bench["analyst"]
    pages = pages_of(api.issue_report(analyst, "K/1").pdf)
    rest = " ".join(pages[1:])
    for said in (
        "In the analyst’s opinion, item 1 contains Simulated A and Simulated E.",
        "of the signal. Simulated A and Simulated E were not detected.",
        "signatures in part 8",
    ):
        assert said in pages[0]
    assert "detection limits could have been missed: for Simulated A, " in " ".join(pages[:2])
    for said in (
        "W1: the whole run, with a mark under each of its 4 components",
        "unknown peaks, which no standard, blank or column bleed explains",
        NO_CANDIDATE,
        f"{OTHER.name} (",
        "No component matches it from",
        "Simulated A passed in injection 4 (before) and 11 (after)",
        "Demo Supplier, lot L1",
        "Passed, as the analyst states: 2025-03-10 (tune.txt)",
        "Reason: The needle bent",
        "authenticated by Demo Manager",
        "(unpublished)",
        "Issued the certificate K/1-C1",
    ):
        assert said in rest
    assert len(pages) <= 9

    supplied = api.Qualifications(qualifications=("MSc",), publications=(), testimony=())
    statement = text_of(api.sign_statement(analyst, "K/1", supplied).pdf)
    assert "In my opinion, item 1 contains Simulated A and Simulated E." in statement
    assert "I ran the comparisons" in statement
    sheet = text_of(api.preparation_sheet(bench.lab, "K/1").pdf)
    assert all(
        said in sheet for said in ("What else is in the item?", "Was the instrument working that day?")
    )
    assert "Item 2: It contains a compound that was not identified." in sheet
    (exhibit,) = pages_of(api.jury_exhibit(bench.lab, "K/1", "w2").pdf)
    assert "Item 2 contains a compound" in exhibit and "were not detected" in exhibit
    assert "Simulated E expected" in exhibit
    assert not wording.OVERSTATED.search(rest + statement + sheet + exhibit)


@pytest.mark.parametrize("templates", ["first-templates", "second-templates"])
def test_a_lab_that_copied_an_earlier_releases_templates_can_still_report(certified, templates):
    bench, _ = certified
    api.set_profile(bench["qm"], templates=Path(__file__).with_name(templates))
    front = pages_of(api.issue_report(bench["expert"], "K/1").pdf)[0]
    assert "item 1 contains Simulated A and Simulated E" in front
    assert api.draft_certificate(bench.lab, "K/1").warnings == ()


def test_items_with_one_result_share_a_sentence_and_a_long_list_is_counted(certified):
    dossier = Dossier.current(certified[0].lab, "K/1")
    first, second = dossier.account.examined
    dossier.account.items[1] = replace(first, item=second.item)
    assert FrontPage(dossier, dossier.account.results).result.startswith(
        "In the analyst’s opinion, items 1 and 2 contain Simulated A and Simulated E."
    )
    model = second.findings[0]
    absent = [replace(model, found=replace(model.found, standard=name)) for name in "PQRST"]
    many = replace(first, findings=[first.findings[0], *absent])
    assert many.opinion().startswith("Item 1 contains Simulated A. A further compound")
    assert "not detected" not in many.opinion()
    assert "The 5 other compounds searched for were not detected" in " ".join(many.details)
    assert (
        replace(second, findings=absent)
        .opinion()
        .endswith("None of the 5 compounds searched for was detected.")
    )
    assert (
        replace(first, concluded=None)
        .headline()
        .startswith("Simulated A and Simulated E were detected in item 1.")
    )
    (limit,) = finding_limits(second.findings[0].found.surveyed)
    assert re.search(
        r"does not mean absent.*detection limit, [\d.]+% of the standard’s signal, could have been", limit
    )
