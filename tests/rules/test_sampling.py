"""The hypergeometric statement, against counts that can be made by hand."""

import pytest

from spectraseal.casework.conclusions.kinds import Sampling
from spectraseal.casework.conclusions.sampling import at_least, sentence


@pytest.mark.parametrize(
    ("received", "tested", "confidence", "least"),
    [
        (10, 2, 95, 3),  # with 2 of 10, 1 of the 45 draws is all positive. With 3, 3 are, which is over 5%
        (100, 1, 95, 6),  # with 5 of 100, the chance is exactly 5%, which is rare enough
        (1000, 1, 99.9, 2),  # likewise, although 99.9 has no exact binary form
        (10, 10, 95, 10),
    ],
)
def test_the_bound_is_the_fewest_units_that_the_draw_does_not_rule_out(received, tested, confidence, least):
    assert at_least(received, tested, confidence) == least


@pytest.mark.parametrize(
    ("tested", "drawn"), [(1, "one was chosen at random, and it"), (2, "2 were chosen at random, and each")]
)
@pytest.mark.parametrize(("least", "percent"), [(899, 89), (900, 90)])
def test_the_sentence_rounds_its_percentage_down(tested, drawn, least, percent):
    assert sentence(Sampling(received=1000, tested=tested, confidence=95, at_least=least), "Cocaine") == (
        f"Of 1,000 units, {drawn} contains Cocaine. At 95% confidence, it is in at least {least} of them "
        f"({percent}%; hypergeometric)."
    )
