from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.engine import compare
from spectraseal.methods.error_rates import Criteria, shortfalls
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.methods.tolerance.fit import fit_tolerance
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.validation.bounds import pair_rate, units_for
from spectraseal.validation.draws import replicate_order
from spectraseal.validation.own.size import out_of_reach
from spectraseal.validation.own.study import measure
from spectraseal.validation.tally import DrawDesign
from tests.validation.standards import alkanes, standards_of

MODEL = published_model("alkanes")


def study(groups, settings=None, design=(3, 3, 3), noise_model=MODEL, **relations):
    standards = standards_of(groups, **relations)
    return measure(standards, settings or Settings(), DrawDesign(*design), noise_model=noise_model)


def untidy():
    """Standards as a lab has them: on two days, one over a short range, one weak, one with a stray time."""
    groups = alkanes((10, 11, 12), injections=7, base_peak=60_000) | alkanes((13,), base_peak=3000)
    for place, (name, spectra) in enumerate(groups.items()):
        groups[name] = [
            replace(
                spectrum,
                retention_time=5.0 + place // 2 + (0.2 if (place, number) == (0, 0) else 0),
                acquisition=Acquisition(
                    acquired=f"2026-01-0{1 + (number == 5)}", scan_range=(40, 90) if name == "C12" else None
                ),
            )
            for number, spectrum in enumerate(spectra)
        ]
    return groups


@pytest.mark.parametrize(
    "settings",
    [
        Settings(),
        Settings(retention=RetentionRule()),
        Settings(deciding=choose("calibrated")),
        Settings(deciding=choose("tolerance"), retention=RetentionRule()),
        Settings(supporting=(choose("minmax"),), agree=True),
        Settings(deciding=choose("minmax"), supporting=(choose("pca"),)),
    ],
)
def test_the_counts_are_those_of_single_comparisons(settings):
    groups, seen = untidy(), Counter()
    replicates = [groups[name] for name in sorted(groups)]
    for draw, i, j in product(range(2), range(4), range(4)):
        order = replicate_order([len(each) for each in replicates], draw)
        sides = [replicates[i][k] for k in order[i, :2]], [replicates[j][k] for k in order[j, 2:5]]
        seen[i == j, compare(*sides, settings, noise_model=MODEL).verdict] += 1
    rates = study(groups, settings, design=(2, 3, 2))
    assert rates.basis == basis_of(settings, MODEL)
    assert rates.false_association.events == seen[False, "indistinguishable"]
    assert rates.false_exclusion.events == seen[True, "distinguishable"]
    assert rates.inconclusive_same.events == seen[True, "inconclusive"]
    assert rates.inconclusive_different.events == seen[False, "inconclusive"]


def test_the_order_of_the_manifest_s_compounds_does_not_matter():
    groups = alkanes(base_peak=100_000)
    assert study(groups) == study(dict(reversed(groups.items())))


def test_isomers_join_the_hard_pairs():
    plain, related = (study(alkanes(), families=families) for families in (None, {"C10": "a", "C14": "a"}))
    assert related.hard_false_association.comparisons == plain.hard_false_association.comparisons + 2 * 3


@pytest.mark.parametrize(
    ("groups", "options", "error", "words"),
    [
        (alkanes(injections=5), {}, RefusedError, "C10 has 5 injections"),
        ({**alkanes(), "Twin": alkanes()["C10"]}, {}, RefusedError, "injection 1 of Twin is a copy"),
        (alkanes(), {"design": (3, 3, 0)}, InputError, "draws"),
        (alkanes(), {"design": (1, 3, 1), "noise_model": None}, RefusedError, "single injection"),
    ],
)
def test_a_study_that_would_mislead_is_refused(groups, options, error, words):
    with pytest.raises(error, match=words):
        study(groups, **options)


def test_criteria_judge_the_bound_and_not_the_observed_rate():
    rates = study(alkanes(base_peak=2_000_000))
    assert rates.false_association.events == rates.false_exclusion.events == 0
    assert not shortfalls(
        Criteria(false_association=0.8, false_exclusion=0.6, inconclusive=0, compounds=4), rates
    )
    strict = Criteria(false_association=0.05, false_exclusion=0.6, inconclusive=0, compounds=5)
    assert shortfalls(strict, rates) == [
        "The upper bound on false associations is 77.64%, over the limit of 5%. "
        "There was no such error: the study has too few compounds for this limit.",
        "The study has 4 compounds, and needs at least 5.",
    ]


@pytest.mark.parametrize("limit", [0.01, 0.05, 0.25])
def test_a_plan_is_warned_of_just_the_limits_that_no_flawless_study_could_meet(limit):
    def flawless(compounds):
        pairs = 1 - np.eye(compounds, dtype=np.int64)
        return pair_rate(0 * pairs, pairs).upper

    enough = 2 * units_for(limit)
    assert flawless(enough) <= limit < flawless(enough - 1)
    criteria = Criteria(false_association=limit, false_exclusion=limit, inconclusive=0, compounds=enough)
    assert not out_of_reach(criteria)
    [sentence] = out_of_reach(criteria.model_copy(update={"compounds": enough - 1}))
    assert f"no false associations at all, a study needs {enough} compounds" in sentence


def test_a_compound_in_two_series_is_counted_apart_and_the_test_is_told():
    groups = alkanes((10, 11)) | {"C10 again": alkanes((13,))["C13"]}  # as if the tune had changed it
    rates = {
        test: study(groups, Settings(deciding=choose(test)), same={"C10 again": "C10"})
        for test in ("welch", "calibrated")
    }
    assert (rates["welch"].compounds, rates["welch"].false_exclusion.events) == (2, 0)
    apart = rates["welch"].cross_series_false_exclusion
    assert (apart.events, apart.comparisons, apart.units) == (6, 6, 1)
    told = compare(
        groups["C10"][:3], groups["C10 again"][3:], Settings(deciding=choose("calibrated")), same_series=False
    )
    assert rates["calibrated"].cross_series_inconclusive.events == 6 * (told.verdict == "inconclusive")


def test_tolerances_are_never_validated_on_the_injections_that_they_were_fitted_to():
    groups = alkanes(range(10, 22), injections=3)
    fitted = Settings(deciding=fit_tolerance(groups, "own", Settings(deciding=choose("tolerance"))).choice)
    with pytest.raises(RefusedError, match="fitted to some of these injections"):
        study(groups, fitted, design=(1, 1, 9))
    assert study(alkanes(base_peak=90_000), fitted, design=(1, 1, 99)).draws == 1
