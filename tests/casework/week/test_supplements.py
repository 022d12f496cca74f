"""More items for a signed case, through the commands."""

import pytest

from spectraseal import api
from tests.casework.sequences.nights import OTHER, A, sample
from tests.casework.week.conftest import ANALYST, REVIEWER, text_of

WITHDRAWN = "NO LONGER IN FORCE"


@pytest.fixture
def reopened(desk):
    """K1-C1 reports item 1, and item 2 was entered afterwards."""
    desk.enter(desk.inject(sample("K1", A, description="First powder")))
    desk.finish()
    night = desk.inject(sample("K1", OTHER, item="2", description="Second powder"), sample("K2", A))
    assert "Still in force: certificate K1-C1" in desk.enter(night)
    return desk


def standing(desk, *certificates):
    return [
        WITHDRAWN not in desk.run("verify", f"out/K1-{name}.pdf", "--lab", desk.bench.location)
        for name in certificates
    ]


def certify_again(desk):
    desk.run("sign", "K1", *ANALYST)
    code = desk.bench.state("K1").code
    desk.run("review", "K1", "--approve", "--code", code, *REVIEWER)
    desk.run("certificate", "K1", "--out", "out", *ANALYST)


def test_the_first_certificate_stays_in_force_beside_the_supplementary_one(reopened):
    desk = reopened
    assert "add: --item ID" in desk.run("amend", "K1", "--reason", "Out of habit", *ANALYST, code=2)
    assert standing(desk, "C1") == [True]
    for change in (("case", "correct", "K1", "--customer", "Another"), ("case", "reject", "K1", "Q1")):
        assert "amend K1 --item 1" in desk.run(*change, "--reason", "A slip", *ANALYST, code=2)
    assert "still in force: certificate K1-C1" in desk.conclude()
    desk.review()
    text = desk.issue()["K1-C2"]
    assert "Supplementary certificate" in text and "which stays in force for item 1" in text
    assert "Second powder" in text and "First powder" not in text and "no longer" not in text
    assert standing(desk, "C1", "C2") == [True, True]
    assert "replaced" not in desk.run("certificate", "K1", "--reprint", "C1", "--out", "copy.pdf")
    first_night = desk.cli("sequence", "list", "--json").json["sequences"][1]["sequence"]
    assert [row["certificate"] for row in api.sequence_results(desk.bench.lab, first_night)] == ["K1-C1"]
    desk.run("export", "K1", "--out", "K1.zip", *ANALYST)
    checked = desk.run("verify", "K1.zip", "--checkpoint", "out/K1-C1.pdf")
    assert "K1-C1 stays in force" in checked and WITHDRAWN not in checked
    assert desk.cli("verify", "--json").json["problems"] == []


def test_an_amendment_withdraws_only_the_certificates_that_it_must(reopened):
    desk = reopened
    desk.finish("--without", "K2")
    assert "K1-C1 stays in force" in desk.run("amend", "K1", "--reason", "Mistyped", *ANALYST)
    desk.run(
        "case", "correct", "K1", "--item", "2", "--description", "Tablet", "--reason", "Mistyped", *ANALYST
    )
    certify_again(desk)
    text = text_of("out/K1-C3.pdf")
    assert "Amended supplementary certificate" in text and "replaces K1-C2," in text
    assert "was “Second powder”" in text and "First powder" not in text
    assert standing(desk, "C1", "C2", "C3") == [True, False, True]

    desk.run("amend", "K1", "--item", "1", "--reason", "Mistyped", *ANALYST)
    desk.run(
        "case", "correct", "K1", "--item", "1", "--description", "Resin", "--reason", "Mistyped", *ANALYST
    )
    certify_again(desk)
    text = text_of("out/K1-C4.pdf")
    assert all(words in text for words in ("Amended certificate", "K1-C1,", "K1-C3,", "Resin", "Tablet"))
    assert standing(desk, "C1", "C3", "C4") == [False, False, True]


def test_a_case_with_no_certificate_yet_is_reopened_and_its_reviewer_stays_independent(desk):
    api.set_roles(desk.bench["qm"], "reviewer", ["reviewer", "analyst"], "Short of staff")
    desk.enter(desk.inject(sample("K1", A)))
    desk.conclude()
    desk.review()
    assert "amend K1 --reason" in desk.enter(desk.inject(sample("K1", A)), code=2)
    assert "has no certificate yet" in desk.enter(desk.inject(sample("K1", A, item="2")), by="reviewer")
    desk.run("conclude", "K1", "--as-found", *ANALYST)
    desk.run("sign", "K1", *ANALYST)
    code = desk.bench.state("K1").code
    assert "their own work" in desk.run("review", "K1", "--approve", "--code", code, *REVIEWER, code=2)
    text = desk.draft("K1")
    assert "Supplementary" not in text and "Item 1 contains" in text and "Item 2 contains" in text


def test_an_item_that_is_added_by_itself_leaves_the_first_result_as_it_is(desk):
    night = desk.inject(sample("K1", A), sample("K1", A, item="2"))
    desk.run("case", "open", "K1", "--customer", "Demo Customer", "--item", "First powder", *ANALYST)
    (desk.folder / "out").mkdir()
    for item, run in (("1", 5), ("2", 7)):
        if item == "2":
            assert "--supplement" in desk.run("case", "item", "K1", "Second powder", *ANALYST, code=2)
            desk.run("amend", "K1", "--supplement", "--reason", "A second submission", *ANALYST)
            desk.run("case", "item", "K1", "Second powder", *ANALYST)
        standard = ("-r", night.file(2), "--standard", A.name) * (item == "1")
        desk.run(
            "case",
            "add",
            "K1",
            "--item",
            item,
            "-q",
            night.file(run),
            "--blank",
            night.file(run - 1),
            *standard,
            *ANALYST,
        )
        desk.run("analyse", "K1", "--method", "sequences", *ANALYST)
        desk.run("conclude", "K1", "--as-found", *ANALYST)
        certify_again(desk)
    assert "First powder" not in text_of("out/K1-C2.pdf")
    assert standing(desk, "C1", "C2") == [True, True]
