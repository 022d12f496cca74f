from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.engine import compare
from spectraseal.methods.error_rates import Criteria, shortfalls
from spectraseal.methods.noise import published_model
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.reports.validation_report import own_validation_pdf
from spectraseal.spectra.spectrum import Acquisition
from spectraseal.validation.draws import replicate_order
from spectraseal.validation.own import measure
from tests.reports.pages import text_of
from tests.validation.standards import alkanes

MODEL = published_model("alkanes")


def study(groups, settings=None, **options):
    common = {"noise_model": MODEL, "calibration": None, "data": "simulated alkanes", "simulated": True}
    return measure(groups, settings or Settings(), **{**common, "draws": 3, **options})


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
    rates = study(groups, settings, questioned_injections=2, draws=2)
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
        (alkanes((10,)), {}, RefusedError, "fewer than two compounds"),
        (alkanes(injections=5), {}, RefusedError, "C10 has 5 injections"),
        ({**alkanes(), "Twin": alkanes()["C10"]}, {}, RefusedError, "injection 1 of Twin is a copy"),
        (alkanes(), {"draws": 0}, InputError, "draws"),
        (alkanes(), {"questioned_injections": 1, "noise_model": None}, RefusedError, "single injection"),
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
        "The upper bound on false associations is 77.64%, over the limit of 5%.",
        "The study has 4 compounds, and needs at least 5.",
    ]
    signatures = [("Demo <b>Manager", "2026-01-01", "ran the study")]
    text = text_of(own_validation_pdf(rates, strict, facts=[("Validation", "V1")], signatures=signatures))
    for words in ("Not met", "SIMULATED", "77.64%", "Demo <b>Manager", "End of report"):
        assert words in text
