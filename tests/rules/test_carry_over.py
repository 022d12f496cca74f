"""How much of the drug a blank may hold before it could be the source of a sample's peak. SIMULATED runs."""

import pytest

from tests.chromatography.mixtures import DRUG, mixture
from tests.methods.test_survey import finding

HEIGHT = 1e6
SAMPLE = mixture((DRUG, 200, HEIGHT))


@pytest.mark.parametrize(
    ("share", "result", "cause"),
    [(0.008, "detected", "match"), (0.0125, "inconclusive", "in-blank"), (0.15, "inconclusive", "in-blank")],
)
def test_a_blank_that_holds_one_percent_of_the_peak_stops_a_detection(share, result, cause):
    found = finding(SAMPLE, blanks=[mixture(seed=2), mixture((DRUG, 200, share * HEIGHT), seed=3)])
    assert (found.result, found.cause, found.in_blank) == (result, cause, True)
    assert "Carry-over or contamination is possible" in found.reason
