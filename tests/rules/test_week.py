"""Units, preparations and judgements, on records in memory."""

import pytest

from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.kinds import Preparation, RunDescription, RunsDescribed
from spectraseal.casework.conclusions.kinds import Extent
from spectraseal.casework.conclusions.support import statement, why_not
from tests.rules.records import NO_RULE, Records, comparison, scheme

CONCENTRATED = {"preparation": Preparation(change="concentrated")}
DILUTED = {"preparation": Preparation(change="diluted", factor=10)}
UNIT_A, UNIT_B = {"unit": "A"}, {"unit": "B"}


def runs(*causes_and_descriptions):
    records = Records()
    for number, (cause, described) in enumerate(causes_and_descriptions, 1):
        records.survey(cause, held=described.get("held", False), limit=0.01 * number)
        stated = {name: value for name, value in described.items() if name != "held"}
        records.add(RunsDescribed(case="C-1", runs=(RunDescription(spectrum=f"Q{number}", **stated),)))
    return records


def finding_of(records):
    return findings(records.case, "1")[0]


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        (("match", UNIT_A), ("no-peak", UNIT_B), "detected"),
        (("match", UNIT_A), ("no-peak", {"unit": "a"}), "contradicted"),
        (("match", UNIT_A), ("no-peak", {}), "contradicted"),
        (("match", UNIT_A | {"vial": "7"}), ("no-peak", UNIT_B | {"vial": "7"}), "contradicted"),
        (("match", UNIT_A), ("no-peak", {"pooled": True}), "detected"),
        (("no-peak", UNIT_A), ("hidden", UNIT_B), "inconclusive"),
        (("no-peak", UNIT_A), ("no-peak", UNIT_B | {"held": True}), "inconclusive"),
        (("no-peak", {"held": True}), ("no-peak", {}), "not-detected"),
        (("no-peak", {}), ("match", CONCENTRATED), "detected"),
        (("no-peak", {}), ("trace", CONCENTRATED), "inconclusive"),
        (("match", {}), ("no-peak", CONCENTRATED), "contradicted"),
        (("trace", {}), ("no-peak", CONCENTRATED), "contradicted"),
        (("match", {}), ("no-peak", DILUTED), "detected"),
        (("no-peak", {}), ("match", DILUTED), "contradicted"),
        (("match", DILUTED), ("no-peak", DILUTED), "contradicted"),
    ],
)
def test_runs_may_differ_only_by_their_unit_or_their_strength(first, second, result):
    for order in ((first, second), (second, first)):
        finding = finding_of(runs(*order))
        assert ("contradicted" if finding.contradicted else finding.result) == result


@pytest.mark.parametrize(
    ("second", "limit"), [(UNIT_B, 0.02), (UNIT_A | DILUTED, 0.01), (UNIT_A | CONCENTRATED, 0.02)]
)
def test_not_detected_has_the_limit_of_the_worst_unit_in_its_strongest_solution(second, limit):
    assert finding_of(runs(("no-peak", UNIT_A), ("no-peak", second))).surveyed.limit == limit


def test_a_contradiction_within_one_unit_is_not_hidden_by_another():
    assert finding_of(runs(("match", UNIT_A), ("match", UNIT_B), ("no-peak", UNIT_B))).contradicted


@pytest.mark.parametrize(
    ("second", "extent", "sampled"),
    [
        (("match", UNIT_B), None, True),
        (("no-peak", UNIT_B), Extent(detected=1, tested=2), False),
        (("match", UNIT_A), None, False),
        (("match", {"pooled": True}), None, False),
        (("match", {}), None, False),
    ],
)
def test_a_statement_says_how_many_units_held_the_drug(second, extent, sampled):
    records = runs(("match", UNIT_A), second).units(10, 2)
    stated = statement("contains", finding_of(records), scheme(), records.case)
    assert (stated.extent, stated.sampling is not None) == (extent, sampled)


@pytest.mark.parametrize(
    ("cause", "stated", "of_scheme", "words"),
    [
        ("undecided", {}, {}, None),
        ("saturated", {}, {}, None),
        ("undecided", {}, {"judgement": False}, "does not allow"),
        ("undecided", {}, {"gcms_alone": False}, "second technique"),
        ("undecided", {"comparison": comparison("inconclusive", NO_RULE)}, {}, "retention rule"),
        ("undecided", {"held": True}, {}, "failed a quality check"),
        ("undecided", {"in_blank": True}, {}, "also in the blank"),
        ("undecided", {"in_blank": None}, {}, "needs a blank"),
        ("undecided", {"component": None}, {}, "no peak"),
        ("in-blank", {}, {}, "no peak"),
        ("hidden", {}, {}, "no peak"),
        ("no-peak", {}, {}, "only on an inconclusive"),
        ("match", {}, {}, "no judgement is needed"),
    ],
)
def test_a_judgement_replaces_only_the_comparison(cause, stated, of_scheme, words):
    records = Records().survey(
        cause, **{"component": 1, "comparison": comparison("distinguishable", False)} | stated
    )
    why = why_not(
        "contains", finding_of(records), scheme(**{"judgement": True} | of_scheme), records.case, judged=True
    )
    assert why is None if words is None else words in why
