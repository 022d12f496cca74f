"""How the account words weights, detection limits and causes."""

from typing import get_args

import pytest

from spectraseal import api
from spectraseal.casework.account.finding import CAUSES
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.weights import reported_weight
from spectraseal.casework.account.wording import minutes
from spectraseal.methods.survey.results import RESULT_OF, Cause


@pytest.mark.parametrize(
    ("typed", "reported"),
    [
        (("12.3456", "0.0347897"), "12.346 g ± 0.035 g (about 95% confidence, k = 2)"),
        (("1.2", "0.004"), "1.200 g ± 0.004 g (about 95% confidence, k = 2)"),
        (("1.25", "0.0201", 3), "1.250 g ± 0.021 g (about 99.7% confidence, k = 3)"),
        (("5.4321", "0.0996", 1), "5.43 g ± 0.10 g (about 68% confidence, k = 1)"),
        (("10234 mg", "151 mg", 4), "10230 mg ± 160 mg (over 99.9% confidence, k = 4)"),
        (("0.084 kg", "0.4 mg", 2.58), "0.0840000 kg ± 0.0000004 kg (about 99% confidence, k = 2.58)"),
    ],
)
def test_a_weight_ends_where_its_uncertainty_does_and_the_uncertainty_is_never_rounded_down(typed, reported):
    assert reported_weight(api.weight_of(*typed)) == reported


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (DetectionLimit(0.00401, 80, 0.2004), "an estimated 0.21 µg/mL in the solution injected"),
        (DetectionLimit(2.5, 5e4, 125), "an estimated 130 µg/mL in the solution injected"),
        (DetectionLimit(0.00401, 80), "0.41% of the standard’s signal"),
        (DetectionLimit(None, 1200), "1,200 counts of the standard’s main ion"),
    ],
)
def test_a_detection_limit_is_rounded_up_in_the_plainest_unit_that_the_records_allow(limit, words):
    assert str(limit) == words


def test_every_cause_of_an_inconclusive_result_has_words_for_the_customer():
    assert set(get_args(Cause)) - RESULT_OF.keys() <= CAUSES.keys()


def test_a_peak_has_one_time_whether_it_is_read_from_the_run_or_from_the_conclusion():
    assert minutes(4.9948) == minutes(round(4.9948, 3))
