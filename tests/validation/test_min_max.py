from dataclasses import replace

import numpy as np
import pytest

from spectraseal.methods.base import INCONCLUSIVE, INDISTINGUISHABLE, Context
from spectraseal.methods.published.score_threshold import ScoreThresholdParameters
from spectraseal.validation.studies import thresholds
from spectraseal.validation.studies.papers import authors_scores
from spectraseal.validation.studies.papers.constructed import spectrum
from spectraseal.validation.studies.papers.min_max import thresholds_from
from spectraseal.validation.suite.protocol import load_protocol
from tests.validation.standards import alkanes, standards_of


def test_the_authors_scores_of_two_worked_spectra():
    first = spectrum({41: 100, 42: 25, 43: 16, 56.8: 9, 57.2: 16})  # roots 10, 5, 4 and 3 + 4
    second = spectrum({41: 100, 42: 100, 43: 64, 71: 4})  # roots 10, 10, 8 and 2
    roots = authors_scores.root_spectra(standards_of({"A": [first, second]}))
    cosine = (100 + 50 + 32) / np.sqrt(190 * 268)
    agreement = (41 * 0.5 + 42 * 1) / (41 + 42)
    assert authors_scores.cosines(roots)[0, 1] == pytest.approx(cosine)
    identity = (2 * agreement + 3 * cosine**2) / 5
    assert authors_scores.identities(roots) == pytest.approx(np.array([[1, identity], [identity, 1]]))


def test_the_real_spectra_give_the_paper_s_threshold(nist):
    cosines = authors_scores.cosines(authors_scores.root_spectra(nist))
    found = thresholds_from(cosines, np.arange(1440) // 10, load_protocol("moorthy-sisco").inputs)
    assert found == (0.984, pytest.approx(0.88, abs=0.01))


def test_no_threshold_judges_a_family_that_it_was_chosen_on(monkeypatch):
    standards, seen = standards_of(alkanes(range(10, 16)), families={"C10": "C11"}), []

    def watched(cosines, standard, inputs):
        seen.append(set(standard.tolist()))
        return 0.9, 0.9

    monkeypatch.setattr(thresholds, "thresholds_from", watched)
    chosen = thresholds.HeldOutThresholds.choose(standards)
    assert [set(range(6)) - used for used in seen] == [{0, 1}, {2}, {3}, {4}, {5}]

    strict = replace(
        chosen, parameters=chosen.parameters | {0: ScoreThresholdParameters(threshold=1, gray_from=0)}
    )
    stack = standards.stack((40, 550), 0.649)
    verdicts, _ = strict(stack[:, :3], stack[:, 3:], Context(np.arange(40, 551)))
    assert verdicts.diagonal().tolist() == [INCONCLUSIVE] * 2 + [INDISTINGUISHABLE] * 4
