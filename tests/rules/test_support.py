"""What an item's records let an analyst conclude."""

import pytest

from spectraseal.casework.cases.findings import findings
from spectraseal.casework.conclusions.kinds import ItemMeasured, Sampling, Statement, Weight
from spectraseal.casework.conclusions.support import statement, strongest, why_no_sampling, why_not
from tests.rules.records import DRUG, NO_RULE, Records, evidence, scheme


def grounds(records, **of_scheme):
    (finding,) = findings(records.case, "1")
    return finding, scheme(**of_scheme), records.case


def obstacle(outcome, records, **of_scheme):
    return why_not(outcome, *grounds(records, **of_scheme))


def sampling(records, **of_scheme):
    return statement("contains", *grounds(records, **of_scheme)).sampling


def why_not_sampled(records):
    return why_no_sampling(findings(records.case, "1")[0], records.case)


@pytest.mark.parametrize(
    ("cause", "supported"),
    [
        ("match", {"contains", "inconclusive"}),
        ("no-peak", {"not-detected", "inconclusive"}),
        ("trace", {"inconclusive"}),
    ],
)
def test_a_finding_supports_its_own_outcome_and_inconclusive(cause, supported):
    records = Records().survey(cause)
    for outcome in ("contains", "not-detected", "inconclusive"):
        why = obstacle(outcome, records)
        assert why is None if outcome in supported else why.startswith("The finding is")


def test_a_picked_peak_that_differs_supports_neither_contains_nor_not_detected():
    records = Records().pick("distinguishable")
    assert obstacle("contains", records) == "The finding is: distinguishable. As compared."
    assert "Only a picked peak was compared" in obstacle("not-detected", records)


def test_an_analysis_from_before_the_check_for_gross_differences_must_be_run_again():
    assert "Run it again" in obstacle("contains", Records().pick(engine=1))
    assert obstacle("contains", Records().pick(engine=2)) is None


@pytest.mark.parametrize("needs_blank", [True, False])
def test_contains_is_refused_when_the_blank_holds_the_drug_whatever_else_supports_it(needs_blank):
    for records in (Records().survey(in_blank=True), Records().pick(blanks=(False, True))):
        records.technique("FTIR", DRUG)
        assert "also in the blank" in obstacle("contains", records, needs_blank=needs_blank)


@pytest.mark.parametrize("blanks", [(), (None,)], ids=["no blank", "a blank that cannot tell"])
def test_contains_needs_a_clean_blank_only_where_the_scheme_asks(blanks):
    records = Records().pick(blanks=blanks)
    assert "needs a blank that shows the compound to be absent" in obstacle("contains", records)
    assert obstacle("contains", records, needs_blank=False) is None


@pytest.mark.parametrize("retention", [NO_RULE, None, False], ids=["no rule", "not made", "failed"])
def test_gcms_alone_is_not_enough_without_a_passed_retention_check(retention):
    for records in (Records().pick(retention=retention), Records().survey(retention=retention)):
        assert "needs a method with a retention rule, or a second technique." in obstacle("contains", records)
        assert obstacle("contains", records.technique("FTIR", DRUG)) is None


def test_a_passed_retention_check_is_not_enough_where_the_scheme_wants_two_techniques():
    assert "needs a second technique." in obstacle("contains", Records().survey(), gcms_alone=False)


@pytest.mark.parametrize(
    ("technique", "showed", "item", "counts"),
    [
        ("FTIR", DRUG, "1", True),
        ("ftir", DRUG.upper(), "1", True),
        ("Marquis", DRUG, "1", False),
        ("FTIR", "Heroin", "1", False),
        ("FTIR", DRUG, "2", False),
    ],
)
def test_a_second_technique_must_be_accepted_and_show_this_drug_in_this_item(technique, showed, item, counts):
    records = Records().survey().technique(technique, showed, item=item)
    given = grounds(records, gcms_alone=False, techniques=("FTIR", "Raman"))
    why = why_not("contains", *given)
    assert why is None if counts else "a second technique (FTIR or Raman)" in why
    assert statement("contains", *given).techniques == ((technique,) if counts else ())


def test_not_detected_is_refused_when_any_technique_showed_the_drug():
    records = Records().survey("no-peak").technique("Marquis", DRUG)
    assert obstacle("not-detected", records, techniques=("FTIR",)) == "Marquis is on record as showing it."


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (0.01, None),
        (0.05, None),
        (0.0501, "only more than 5.1% of the standard, and the scheme drugs@1 needs 5% or less"),
        (None, "no stated amount"),
    ],
)
def test_not_detected_needs_a_detection_limit_within_the_schemes(limit, words):
    records = Records().survey("no-peak", limit=limit)
    why = obstacle("not-detected", records, highest_limit=0.05)
    assert why is None if words is None else words in why
    assert obstacle("not-detected", records) is None


def test_the_strongest_outcome_is_the_findings_own_unless_something_stands_in_its_way():
    assert strongest(*grounds(Records().survey())) == ("contains", None)
    assert strongest(*grounds(Records().survey("no-peak"))) == ("not-detected", None)
    for records, words in (
        (Records().survey(in_blank=True), "also in the blank"),
        (Records().pick("distinguishable"), "Only a picked peak"),
    ):
        outcome, why = strongest(*grounds(records))
        assert outcome == "inconclusive"
        assert words in why


def test_only_contains_cites_techniques_and_sampling():
    given = grounds(Records().survey().technique("FTIR", DRUG).units(10, 1))
    assert statement("inconclusive", *given) == Statement(compound=DRUG, outcome="inconclusive")


def test_a_run_of_each_randomly_drawn_unit_supports_a_statement_at_the_schemes_confidence():
    records = Records().survey().survey().units(10, 2)
    assert sampling(records) == Sampling(received=10, tested=2, confidence=95, at_least=3)
    assert sampling(records, sampling_confidence=50).at_least == 8


def test_no_sampling_statement_is_needed_where_no_unit_is_untested():
    weighed = Records().survey()
    weighed.add(ItemMeasured(case="C-1", item="1", weight=Weight(value="2", uncertainty="1"), units=None))
    for records in (Records().survey(), weighed, Records().survey().units(1, 1)):
        assert (why_not_sampled(records), sampling(records)) == ("", None)


def test_units_that_were_not_drawn_at_random_say_nothing_of_the_rest():
    records = Records().survey().survey().units(10, 2, at_random=False)
    assert "not chosen at random" in why_not_sampled(records)
    assert sampling(records) is None


@pytest.mark.parametrize(
    "second_run",
    [None, {"held": True}, {"cause": "trace"}, {"run": evidence("Q1")}],
    ids=["missing", "held", "inconclusive", "the first file again"],
)
def test_two_tested_units_need_the_drug_detected_in_two_runs(second_run):
    records = Records().survey().units(10, 2)
    if second_run:
        records.survey(**second_run)
    assert "a separate vial of each of the 2 tested units" in why_not_sampled(records)
    assert sampling(records) is None


def test_a_held_run_that_was_repeated_does_not_spoil_the_sampling_statement():
    assert sampling(Records().survey(held=True).survey().survey().units(10, 2)).tested == 2
