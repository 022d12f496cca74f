"""Which records of a weight, of units and of a conclusion are admitted."""

import pytest

from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured, Statement, Units, Weight
from tests.rules.records import DRUG, Records, digest, refused, scheme

WEIGHT, UNITS = Weight(value="1.250", uncertainty="0.004"), Units(received=10, tested=2)
CONTAINS = Statement(compound=DRUG, outcome="contains")
INCONCLUSIVE = Statement(compound=DRUG, outcome="inconclusive")


def measurement(**stated):
    return ItemMeasured(**{"case": "C-1", "item": "1", "weight": None, "units": None} | stated)


def conclusion(records, *statements, **stated):
    usual = {"item": "1", "scheme": records.approve(scheme()), "grounds": records.case.grounds("1")}
    return ItemConcluded(case="C-1", statements=statements or (CONTAINS,), **usual | stated)


@pytest.mark.parametrize(
    ("stated", "why"),
    [
        ({"weight": WEIGHT}, None),
        ({"units": UNITS}, None),
        ({"units": Units(received=2, tested=2)}, None),
        ({}, "Give a weight"),
        ({"weight": WEIGHT, "item": "3"}, "has no item '3'"),
        ({"weight": Weight(value="1", uncertainty="0")}, "must be above 0"),
        ({"weight": Weight(value="1", uncertainty="1.0")}, "below the weight"),
        ({"units": Units(received=2, tested=3)}, "More units cannot be tested"),
    ],
)
def test_a_measurement_must_be_possible(stated, why):
    with refused(why):
        Records().judge(measurement(**stated))


@pytest.mark.parametrize(
    ("earlier", "later", "needs_reason"),
    [
        ({"weight": WEIGHT}, {"weight": WEIGHT, "units": UNITS}, False),
        ({"weight": WEIGHT}, {"weight": Weight(value="1.520", uncertainty="0.004")}, True),
        ({"weight": WEIGHT}, {"units": UNITS}, True),
        ({"units": UNITS}, {"units": Units(received=10, tested=2, at_random=True)}, True),
    ],
)
def test_a_value_on_record_is_changed_or_dropped_only_with_a_reason(earlier, later, needs_reason):
    records = Records()
    records.add(measurement(**earlier))
    with refused("Say why that changes" if needs_reason else None):
        records.judge(measurement(**later))
    records.judge(measurement(**later, reason="Misread"))


def test_nothing_is_measured_or_concluded_in_a_case_that_is_not_open():
    records = Records().survey()
    records.void()
    for body in (measurement(weight=WEIGHT), conclusion(records)):
        with refused("is void"):
            records.judge(body)


@pytest.mark.parametrize(("item", "why"), [("1", None), ("2", "is not analysed"), ("3", "has no item '3'")])
def test_only_an_analysed_item_can_be_concluded(item, why):
    records = Records().survey()
    with refused(why):
        records.judge(conclusion(records, item=item))


@pytest.mark.parametrize(("item", "why"), [("1", "is not analysed"), ("2", None)])
def test_a_run_that_was_never_analysed_stops_the_conclusion_of_its_own_item(item, why):
    records = Records().survey()
    records.spectrum("questioned", item=item)
    with refused(why):
        records.judge(conclusion(records))


@pytest.mark.parametrize(("item", "why"), [("1", "added or rejected after the analysis W1"), ("2", None)])
def test_a_blank_added_after_the_analysis_stops_the_conclusion_of_its_own_item(item, why):
    records = Records().survey().survey(item="2")
    records.spectrum("blank", item=item)
    with refused(why):
        records.judge(conclusion(records))


def test_a_conclusion_needs_an_approved_scheme():
    records = Records().survey()
    with refused("is not approved"):
        records.judge(conclusion(records, scheme=records.govern(scheme(version=2))))


def test_a_conclusion_drafted_before_the_records_changed_is_refused():
    records = Records().survey()
    draft = conclusion(records, INCONCLUSIVE)
    with refused("must answer every finding"):
        records.technique("FTIR").judge(draft)


@pytest.mark.parametrize(
    ("statements", "why"),
    [
        ((CONTAINS, CONTAINS), "must answer every finding"),
        ((Statement(compound="Heroin", outcome="contains"),), "must answer every finding"),
        ((Statement(compound=DRUG, outcome="not-detected"),), "do not support"),
        ((Statement(compound=DRUG, outcome="contains", techniques=("FTIR",)),), "do not follow"),
    ],
)
def test_a_conclusion_says_no_more_than_the_records(statements, why):
    records = Records().survey()
    with refused(why):
        records.judge(conclusion(records, *statements))


def test_a_conclusion_cites_exactly_the_one_that_it_replaces():
    records = Records().survey()
    with refused("must cite the conclusion that it replaces"):
        records.judge(conclusion(records, supersedes=digest("another record")))
    records.add(conclusion(records))
    with refused("must cite the conclusion that it replaces"):
        records.judge(conclusion(records))


@pytest.mark.parametrize(
    ("later", "reason", "why"),
    [(INCONCLUSIVE, None, None), (CONTAINS, None, "say why it changes"), (CONTAINS, "Misread", None)],
)
def test_an_outcome_changes_only_with_a_reason(later, reason, why):
    records = Records().survey()
    earlier = records.add(conclusion(records, INCONCLUSIVE))
    with refused(why):
        records.judge(conclusion(records, later, supersedes=earlier.hash, reason=reason))
