"""A value that a record cannot hold is explained in a chemist's words."""

import pytest

from spectraseal.casework.conclusions.kinds import Units, Weight
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError, RefusedError
from spectraseal.model import parse_options

WEIGHT = {"value": "1.2", "uncertainty": "0.1"}


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        (
            Weight,
            WEIGHT | {"value": "1.1999999999999997"},
            "the value, '1.1999999999999997', is not in a form that can be recorded",
        ),
        (Weight, WEIGHT | {"coverage_factor": 12}, "the coverage factor, 12, must be at most 10"),
        (Weight, WEIGHT | {"unit": "oz"}, "the unit, 'oz', must be 'mg', 'g' or 'kg'"),
        (Weight, {"value": "1.2"}, "the uncertainty is missing"),
        (Weight, WEIGHT | {"colour": "red"}, "there is no such field as 'colour'"),
        (Units, {"received": 20, "tested": "many"}, "the number tested, 'many', must be a whole number"),
        (Units, {"received": 20_000, "tested": 20_000}, "the number tested, 20000, must be at most 10,000"),
    ],
)
def test_no_message_shows_a_pattern_or_a_fields_name(model, values, message):
    with pytest.raises(InputError) as refused:
        model.parse(values, "Item 1")
    assert str(refused.value) == f"Item 1: {message}."


def test_recorded_options_are_checked_by_name_and_type():
    assert parse_options(Extraction, {"scans": "mean", "window": 1}) == Extraction("mean", window=1.0)
    with pytest.raises(RefusedError, match="'smoothing' is not known to this version"):
        parse_options(Extraction, {"smoothing": 3})
    with pytest.raises(RefusedError, match="the window, 'wide', must be a number"):
        parse_options(Extraction, {"window": "wide"})
