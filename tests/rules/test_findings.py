"""How an item's surveys and analyses become one finding for each standard."""

from dataclasses import FrozenInstanceError

import pytest

from spectraseal.casework.cases.findings import findings
from spectraseal.methods.survey.results import ListedComponent
from tests.rules.records import BASIS, DRUG, FAILED_CONTROL, NO_RULE, Records, evidence


def finding(records):
    (found,) = findings(records.case)
    return found


@pytest.mark.parametrize(
    ("verdict", "result"),
    [("indistinguishable", "detected"), ("distinguishable", "differs"), ("inconclusive", "inconclusive")],
)
def test_a_picked_peak_is_reported_in_the_words_of_its_comparison(verdict, result):
    found = finding(Records().pick(verdict))
    assert (found.key, found.result, found.words, found.questioned) == ("A1", result, verdict, ("Q1",))
    assert found.basis is BASIS


def test_a_survey_gives_a_finding_for_each_standard_with_that_standards_spectra():
    records = Records()
    records.spectrum("reference", standard="Heroin")
    assert [
        (found.key, found.words, found.reference) for found in findings(records.survey("no-peak").case)
    ] == [
        (f"W1/{DRUG}", "not detected", ("R1",)),
        ("W1/Heroin", "not detected", ("R2",)),
    ]


def test_a_finding_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        finding(Records().survey("trace")).result = "detected"


def test_items_are_kept_apart_and_in_the_cases_order():
    case = Records().survey("no-peak", item="2").survey(item="1").case
    assert [(found.item, found.result) for found in findings(case)] == [
        ("1", "detected"),
        ("2", "not-detected"),
    ]
    assert [found.item for found in findings(case, "2")] == ["2"]


@pytest.mark.parametrize(("cause", "alone"), [("match", "detected"), ("no-peak", "not detected")])
def test_a_held_run_is_inconclusive_whatever_it_showed(cause, alone):
    found = finding(Records().survey(cause, held=True))
    assert (found.result, found.holds) == ("inconclusive", (FAILED_CONTROL,))
    assert found.reason == f"Its run is on hold. A control failed. Taken alone, the run gave: {alone}."


@pytest.mark.parametrize(
    ("held", "repeated"), [("match", "no-peak"), ("trace", "no-peak"), ("match", "hidden")]
)
def test_a_repeat_injection_decides_in_place_of_a_held_run(held, repeated):
    found = finding(Records().survey(held, held=True).survey(repeated))
    assert (found.key, found.reason, len(found.others)) == (f"W2/{DRUG}", "As surveyed.", 1)


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        ("match", "match", "detected"),
        ("match", "trace", "detected"),
        ("match", "no-peak", "inconclusive"),
        ("no-peak", "no-peak", "not-detected"),
        ("no-peak", "hidden", "not-detected"),
        ("no-peak", "trace", "inconclusive"),
        ("no-peak", "undecided", "inconclusive"),
    ],
)
def test_two_runs_that_contradict_each_other_are_inconclusive_in_either_order(first, second, result):
    for records in (Records().survey(first).survey(second), Records().survey(second).survey(first)):
        found = finding(records)
        assert (found.result, "results disagree" in found.reason) == (result, result == "inconclusive")


@pytest.mark.parametrize(
    ("cause", "verdict", "retention", "result"),
    [
        ("match", "distinguishable", False, "detected"),  # the peak is another compound of the mixture
        ("match", "distinguishable", True, "inconclusive"),
        ("match", "distinguishable", None, "inconclusive"),
        ("match", "distinguishable", NO_RULE, "inconclusive"),
        ("match", "inconclusive", True, "detected"),
        ("no-peak", "distinguishable", True, "not-detected"),
        ("no-peak", "inconclusive", True, "inconclusive"),
        ("no-peak", "indistinguishable", True, "inconclusive"),
    ],
)
def test_a_picked_peak_can_contradict_a_survey(cause, verdict, retention, result):
    assert finding(Records().survey(cause).pick(verdict, retention=retention)).result == result


def test_a_picked_peak_that_differs_does_not_contradict_another_that_matches():
    found = finding(Records().pick("distinguishable").pick())
    assert (found.key, found.result) == ("A2", "detected")


@pytest.mark.parametrize(("number", "taken"), [(1, ("fit",)), (2, ("deconvolved", "fit")), (None, ("fit",))])
def test_a_finding_says_whether_its_own_component_was_deconvolved(number, taken):
    listed = [ListedComponent.model_construct(number=at, deconvolved=at == 2) for at in (1, 2)]
    found = finding(Records().survey(components=listed, component=number))
    assert (found.component and found.component.number, found.taken) == (number, taken)


@pytest.mark.parametrize(
    ("run", "scans_open", "taken"),
    [
        ({"is_run": False}, False, ("exported", "fit")),
        ({"time": 5.0}, True, ("fit",)),
        ({"time": 5.0}, False, ("apex", "fit")),
        ({"time": 5.0, "extraction_options": {"scans": "mean"}}, False, ("fit", "mean")),
    ],
)
def test_a_finding_says_how_the_standards_spectra_were_taken(run, scans_open, taken):
    records = Records()
    records.spectrum("reference", evidence("again", **run), standard=DRUG, scans_open=scans_open)
    assert finding(records.survey()).taken == taken


def test_an_analysis_that_does_not_say_how_its_spectra_were_taken_took_them_as_added():
    assert finding(Records().pick(taken=("fit",))).taken == ("fit",)
    assert finding(Records().pick()).taken == ("apex",)
