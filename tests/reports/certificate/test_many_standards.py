"""A mixture under a method of many standards, as its signer and its customer see it. All data is simulated."""

import re
import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from spectraseal import api
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.preview import preview
from spectraseal.casework.account.records import reason_of
from spectraseal.casework.lab import Lab
from spectraseal.cli.casework.case.views import show_previews
from spectraseal.reports.certificate.searched import search_tables
from spectraseal.validation.practice.instrument import SEED, made_up_compounds
from tests.casework.sequences import nights
from tests.reports.labs import finish
from tests.reports.pages import pages_of, text_of

A, E = nights.A, nights.E
ABSENT = made_up_compounds(np.random.default_rng(SEED))[6:19:4]
STATED, UNSTATED = ABSENT[:3], ABSENT[3]


@pytest.fixture(scope="module")
def _mixture(_equipped, tmp_path_factory):
    """The standards are run on one night and the item on the next."""
    folder = tmp_path_factory.mktemp("mixture")
    location = shutil.copytree(_equipped.location, folder / "lab")
    standards = [
        nights.standard(drug, row={"compound": drug.name, "concentration": "0.05 mg/mL" * (drug in STATED)})
        for drug in (A, E, *ABSENT)
    ]
    item = nights.sample("M/1", A, E, weight="12.5", uncertainty="0.0347897")
    with Lab(location) as lab:
        made = replace(_equipped, location=str(location), folder=folder, lab=lab, sessions={})
        nights.equip(made, standards=[drug.name for drug in (A, E, *ABSENT)])
        nights.enter(made, nights.write_night(folder / "standards", [nights.blank(), *standards]))
        vials = [nights.blank(), nights.control(), nights.blank(), item, nights.control()]
        nights.enter(made, nights.write_night(folder / "item", vials, nights.START + timedelta(hours=3)))
        api.conclude(made["analyst"], "M/1", inconclusive=[E.name], as_found=True)
        finish(made, "M/1")
        return made, api.issue_certificate(made["analyst"], "M/1")


@pytest.fixture
def mixture(_mixture, tmp_path):
    made, certificate = _mixture
    location = shutil.copytree(made.location, tmp_path / "lab")
    with Lab(location) as lab:
        yield replace(made, location=str(location), folder=tmp_path, lab=lab, sessions={}), certificate


def test_the_headline_says_what_is_present_and_unresolved_and_a_table_lists_the_rest(mixture):
    _, certificate = mixture
    front, text = pages_of(certificate.pdf)[0], text_of(certificate.pdf)
    assert "Item 1 contains Simulated A. The result for Simulated E is inconclusive." in front
    assert "The 4 other compounds searched for were not detected" in front
    assert all(re.search(rf"{drug.name} ND [\d.]+ µg/mL", text) for drug in STATED)
    assert re.search(rf"{UNSTATED.name} ND [\d.]+%", text)
    assert not re.search(r"\b([WAQR]\d|scheme|Evaluated|survey)\b", text)
    assert "has no address" in " ".join(certificate.warnings)


def test_a_limit_in_the_vial_is_the_standards_concentration_times_the_share_of_its_signal(mixture):
    (item,) = CaseAccount(*mixture[0].lab.case("M/1")).items
    limits = {finding.standard: finding.limit for finding in item.findings}
    for drug in STATED:
        assert limits[drug.name].concentration == pytest.approx(50 * limits[drug.name].share, rel=0.1)
    assert limits[UNSTATED.name].concentration is None
    assert "an estimated" in limits[STATED[0].name].sentence
    assert "an estimated" not in limits[UNSTATED.name].sentence
    assert "the true limit may be several times higher" in text_of(mixture[1].pdf)


def test_a_corrected_weight_is_listed_with_its_old_value_and_nothing_else_is(mixture):
    bench, _ = mixture
    analyst = bench["analyst"]
    api.amend_case(analyst, "M/1", "The weight was mistyped")
    api.record_measurement(analyst, "M/1", weight=api.weight_of("1.25", "0.02"), reason="A slip")
    api.correct_case(analyst, "M/1", "A slip", customer="Other Customer")
    api.conclude(analyst, "M/1", inconclusive=[E.name], as_found=True, reason="The weight changed")
    finish(bench, "M/1")
    said = pages_of(api.issue_certificate(analyst, "M/1").pdf)[0]
    assert (
        "Reason: The weight was mistyped. The customer was “Not stated”, and is now “Other Customer”. The net "
        "weight of item 1 was 12.500 g ± 0.035 g (about 95% confidence, k = 2), and is now 1.25 g ± 0.02 g "
        "(about 95% confidence, k = 2). Item Conclusion"
    ) in said


def test_a_signer_sees_what_needs_thought_above_one_row_for_the_item(mixture, capsys):
    show_previews([preview(*mixture[0].lab.case("M/1"))])
    thought, table = capsys.readouterr().out.split("\n\n")[:2]
    assert "did not take the result for Simulated E as enough" in " ".join(thought.split())
    (row,) = (line for line in table.splitlines() if line.startswith("M/1"))
    assert "12.500 g ± 0.035 g" in row
    assert row.endswith("contains Simulated A; Simulated E inconclusive; 4 not detected")


def test_a_saturated_peak_is_disclosed_and_the_customer_gets_no_advice_for_the_bench(mixture):
    (item,) = CaseAccount(*mixture[0].lab.case("M/1")).items
    model = next(finding for finding in item.findings if finding.limit)
    survey = model.found.survey
    peaks = [peak.model_copy(update={"saturated": A.name in peak.standards}) for peak in survey.components]
    hidden = model.found.surveyed.model_copy(
        update={"result": "inconclusive", "cause": "saturated", "remedy": "dilute"}
    )
    found = replace(
        model.found,
        result="inconclusive",
        surveyed=hidden,
        survey=survey.model_copy(update={"components": peaks}),
    )
    changed = replace(item, findings=[replace(model, found=found, statement=None)], concluded=None)
    customer, bench = " ".join(changed.details), " ".join(part.bench for part in changed.sentences)
    assert "min (Simulated A) was too strong for the detector (saturated)" in customer
    assert hidden.advice in bench
    assert hidden.advice not in customer


def test_a_labs_copy_of_the_second_releases_template_still_lists_every_limit(mixture):
    bench, _ = mixture
    api.set_profile(
        bench["qm"], address="1 Example Road", templates=Path(__file__).parents[1] / "court/second-templates"
    )
    draft = api.draft_certificate(bench.lab, "M/1")
    assert draft.warnings == ()
    assert all(
        said in text_of(draft.pdf) for said in ("1 Example Road", *(f"{drug.name} ND" for drug in ABSENT))
    )


def test_the_table_does_not_call_an_isomer_present_that_the_conclusion_leaves_open(mixture):
    (item,) = CaseAccount(*mixture[0].lab.case("M/1")).items
    present, *rest = item.findings
    left_open = present.statement.model_copy(
        update={"not_ruled_out": ("Simulated B",), "reported_as": "A or B"}
    )
    (table,) = search_tables([item])
    (qualified,) = search_tables([replace(item, findings=[replace(present, statement=left_open), *rest])])
    assert (dict(table.rows)[A.name], dict(qualified.rows)[A.name]) == ("Present", "See conclusion")


def test_a_limit_above_the_standards_own_signal_is_called_weak_wherever_it_is_given(mixture):
    (item,) = CaseAccount(*mixture[0].lab.case("M/1")).items
    absent = item.with_outcome("not-detected")
    firm = next(finding for finding in absent if finding.standard == UNSTATED.name)
    beside_isomer = firm.found.surveyed.model_copy(update={"limit": 2.5, "cause": "other-compound"})
    weak = replace(firm, found=replace(firm.found, surveyed=beside_isomer))
    said = "This is a weak result: even an amount that gives 250% of the standard’s signal could have been missed"
    assert "weak" not in " ".join((item.opinion(), *item.details))

    mixed = replace(item, findings=[weak if finding is firm else finding for finding in item.findings])
    (for_signer,) = (part for part in mixed.sentences if said in part.text)
    assert for_signer.text.startswith(f"{UNSTATED.name} was not detected.") and not for_signer.routine
    assert dict(next(search_tables([mixed])).rows)[UNSTATED.name] == "ND 250% (weak result)"
    assert said in reason_of(beside_isomer)

    alone = replace(item, findings=[weak])
    assert f"The result for {UNSTATED.name} is weak" in alone.opinion()
    assert " ".join(alone.details).count("250%") == 1
