"""The report's sentences, without the cost of typesetting them."""

from dataclasses import replace

import pytest

from spectraseal.casework.account.case import weaknesses
from spectraseal.casework.account.warnings import of_results
from spectraseal.casework.account.wording import brief, when
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.error_rates import Confusion
from spectraseal.methods.retention import RetentionCheck
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.wording import percent
from spectraseal.reports.findings.compared import compared_of
from spectraseal.reports.findings.rates import QuotedRates
from spectraseal.reports.pdf.markup import polished
from spectraseal.reports.wording import OVERSTATED, one_in
from tests.reports.labs import use_method


@pytest.mark.parametrize(
    ("share", "nearest", "bound"),
    [
        (0.00491, "0.49%", "0.5%"),
        (0.029, "2.9%", "2.9%"),
        (0.9949, "99%", "100%"),
        (3.01e-7, "0.00003%", "0.000031%"),
    ],
)
def test_an_upper_bound_is_never_rounded_down(share, nearest, bound):
    assert (percent(share), percent(share, up=True)) == (nearest, bound)


def test_small_phrases():
    assert (one_in(101 / 20592), one_in(1e-6)) == ("1 in 200", "1 in 1,000,000")
    assert brief("one two three four", 12) == "one two […]"
    assert when("2026-03-14T09:30:05.123456Z") == "2026-03-14 09:30:05 UTC"
    assert when("2026-03-14T09:30:00-05:00") == "2026-03-14 09:30:00-05:00"
    assert OVERSTATED.search("a reasonable degree of scientific certainty")
    assert not OVERSTATED.search("measurement uncertainty")


@pytest.mark.parametrize(
    ("plain", "printed"),
    [
        ("P is 6.0e-08.", "P is 6.0\u00a0×\u00a010<sup>−8</sup>."),
        ("the ion's t is -0.5", "the ion’s t is −0.5"),
        ("4'-methyl U-47700 in 1e-05.txt <b>", "4&#39;-methyl U-47700 in 1e-05.txt &lt;b&gt;"),
    ],
)
def test_polishing_sets_numbers_and_leaves_names_alone(plain, printed):
    assert polished(plain) == printed


@pytest.fixture
def finding(bench):
    use_method(bench, Settings(deciding=choose("minmax")))
    bench.case(until="analysed")
    return compared_of(Dossier.current(bench.lab, "C-1").account.results)[0]


def with_result(finding, **changes):
    return replace(
        finding, found=replace(finding.found, comparison=finding.result.model_copy(update=changes))
    )


def test_a_difference_in_retention_is_not_passed_off_as_one_in_the_spectra(finding):
    overruled = with_result(
        finding, verdict="distinguishable", retention=RetentionCheck(passed=False, text="t")
    )
    overruled = replace(overruled, found=replace(overruled.found, result="differs"))
    assert "retention time" in overruled.conclusion
    assert "mass spectrum" not in overruled.conclusion


def test_whatever_weakens_the_quoted_rates_is_said_beside_them(finding):
    quote, plain = finding.quote, QuotedRates([finding], finding.quote)
    simulated = quote.rates.model_copy(update={"simulated": True})
    weakened = {
        "did not meet": replace(plain, quote=quote.model_copy(update={"source": "lab", "passed": False})),
        "fewer injections": replace(plain, quote=quote.model_copy(update={"same_injections": False})),
        "used simulated spectra": replace(plain, quote=quote.model_copy(update={"rates": simulated})),
        "was not so here": replace(plain, findings=[with_result(finding, same_series=False)]),
    }
    for said, rates in weakened.items():
        assert said in rates.whose
        assert said not in plain.whose


def test_no_errors_seen_is_never_a_rate_of_zero(finding):
    quote = finding.quote
    none = quote.rates.false_association.model_copy(update={"events": 0, "upper": 0.041})
    rates = QuotedRates([finding], with_rates(finding, false_association=none))
    assert rates.headline.rows[0][2:] == ("none seen", "", "4.1%")
    assert "cannot rule out rates of up to 4.1% for false associations" in rates.plainly


def with_rates(finding, **changes):
    quote = finding.quote
    return quote.model_copy(update={"rates": quote.rates.model_copy(update=changes)})


def test_a_test_that_seldom_decides_does_not_pass_for_one_that_seldom_errs(finding):
    apart = finding.quote.rates.cross_series_false_exclusion
    quote = with_rates(
        finding,
        cross_series_false_exclusion=apart.model_copy(update={"events": 0}),
        cross_series_inconclusive=apart.model_copy(update={"events": apart.comparisons}),
    )
    rates = QuotedRates([finding], quote)
    assert rates.headline.rows[-1][0].endswith("(100% were inconclusive)")
    assert "100% were inconclusive" in rates.sentence


def test_page_1_names_each_look_alike_beside_its_own_standard(finding):
    confused = tuple(
        Confusion(first=f"Simulated {first}", second=f"{second} (code)", events=events, comparisons=200)
        for first, second, events in (
            ("B", "Near B", 150),
            ("C", "Near C", 90),
            ("A", "Near A", 20),
            ("A", "Far", 1),
        )
    )
    finding = replace(finding, quote=with_rates(finding, confused=confused))
    other = replace(finding, found=replace(finding.found, standard="Simulated B"))
    assert dict(of_results([finding, other]))[
        "Other compounds can give this result for Simulated A and Simulated B in item 1."
    ] == (
        "On known samples, this test confused Simulated B with Near B in 150 of 200 trials, and Simulated A "
        "with Near A in 20 of 200 trials. The study found 1 more such pair."
    )


def test_a_look_alike_from_the_other_public_study_is_named_too(finding):
    pair = Confusion(first="Simulated A", second="Near A", events=3, comparisons=4)
    other = finding.quote.rates.model_copy(update={"confused": (pair,)})
    finding = replace(finding, quote=finding.quote.model_copy(update={"beside": (other,)}))
    assert "Near A in 3 of 4 trials" in finding.confused_with


def test_page_1_says_when_another_confidence_level_gives_another_result(bench):
    bench.case(until="analysed")
    (finding,) = compared_of(Dossier.current(bench.lab, "C-1").account.results)

    def limits(*verdicts):
        levels = [
            {"confidence": confidence, "verdict": verdict, "discriminating_ions": 0}
            for confidence, verdict in zip((95, 99, 99.9), verdicts, strict=True)
        ]
        details = finding.result.deciding.details | {"levels": levels}
        changed = with_result(
            finding, deciding=finding.result.deciding.model_copy(update={"details": details})
        )
        return weaknesses(finding.case, [changed])

    assert "at the 99% confidence level" in limits("distinguishable", "distinguishable", "indistinguishable")
    assert "confidence level" not in limits(*["indistinguishable"] * 3)
