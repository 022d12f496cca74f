"""The report's sentences, without the cost of typesetting them."""

from dataclasses import replace

import pytest

from spectraseal.casework.dossier import Dossier
from spectraseal.casework.kinds.base import Entry
from spectraseal.methods.retention import RetentionCheck
from spectraseal.reports.finding import Finding, findings_of
from spectraseal.reports.rates import Rates
from spectraseal.reports.wording import OVERSTATED, brief, one_in, percent, when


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


@pytest.fixture
def finding(bench):
    bench.case(until="analysed")
    return findings_of(Dossier.current(bench.lab, "C-1"))[0]


def with_result(finding, **changes):
    body = finding.analysis.model_copy(update={"result": finding.result.model_copy(update=changes)})
    return Finding(finding.dossier, Entry(finding.entry.record, body))


def test_a_difference_in_retention_is_not_passed_off_as_one_in_the_spectra(finding):
    overruled = with_result(
        finding, verdict="distinguishable", retention=RetentionCheck(passed=False, text="t")
    )
    assert "retention time" in overruled.conclusion
    assert "mass spectrum" not in overruled.conclusion
    assert "leave out the check of retention" in Rates([overruled], finding.quote).whose


def test_whatever_weakens_the_quoted_rates_is_said_beside_them(finding):
    quote, plain = finding.quote, Rates([finding], finding.quote)
    simulated = quote.rates.model_copy(update={"simulated": True})
    weakened = {
        "did not meet": replace(plain, quote=quote.model_copy(update={"source": "lab", "passed": False})),
        "fewer injections": replace(plain, quote=quote.model_copy(update={"same_injections": False})),
        "are simulated": replace(plain, quote=quote.model_copy(update={"rates": simulated})),
        "was not so here": replace(plain, findings=[with_result(finding, same_series=False)]),
    }
    for said, rates in weakened.items():
        assert said in rates.whose
        assert said not in plain.whose


def test_no_errors_seen_is_never_a_rate_of_zero(finding):
    quote = finding.quote
    none = quote.rates.false_association.model_copy(update={"events": 0, "upper": 0.041})
    rates = Rates(
        [finding],
        quote.model_copy(update={"rates": quote.rates.model_copy(update={"false_association": none})}),
    )
    assert rates.headline.rows[0][2:] == ("none seen", "4.1%")
    assert "could be up to 4.1%" in rates.plainly
