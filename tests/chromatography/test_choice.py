"""Which peak a typed time means, in SIMULATED runs. Scan 200 is at 6 min, and a scan takes 0.005 min."""

import re

import pytest

from spectraseal.chromatography.choice import Candidate, PeakInDoubtError, choose_peak, list_candidates
from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.methods.survey.standards import standard_peak
from tests.chromatography.mixtures import CUT, DRUG, MARKER, mixture

FIT = Extraction(scans="fit")
BLEED = {73: 1.0, 147: 0.5, 221: 0.3, 281: 0.4, 355: 0.3}
EITHER_WAY = pytest.mark.parametrize("extraction", [FIT, Extraction()], ids=["fit", "apex"])


def offered(run, time, extraction=FIT):
    """The base peak that each time in the error leads to."""
    with pytest.raises(PeakInDoubtError) as error:
        extract(run, time, extraction)
    times = re.findall(r"([\d.]+) min \(m/z", str(error.value))
    return [extract(run, float(time), extraction).base_mz for time in times]


@EITHER_WAY
def test_bleed_at_the_typed_time_gives_way_to_the_drug(extraction):
    run = mixture((BLEED, 200.6, 2e4, 1.0), (DRUG, 211, 2e6, 1.2))
    assert extract(run, 6.01, extraction).base_mz == 182


@EITHER_WAY
def test_bleed_is_not_taken_when_the_drug_lies_just_outside_the_window(extraction):
    run = mixture((BLEED, 201, 8e3, 1.2), (DRUG, 215, 2e6))
    assert offered(run, 6.0, extraction) == [73, 182]


def test_bleed_with_nothing_beside_it_is_taken_with_a_warning():
    assert "bleed" in extract(mixture((BLEED, 201, 8e3, 1.2)), 6.0, FIT).warnings[0]


@EITHER_WAY
def test_a_rounded_time_on_a_small_neighbour_stops_and_each_offered_time_names_its_peak(extraction):
    run = mixture((CUT, 200.6, 4e4, 1.0), (DRUG, 209, 2e6, 1.0))
    assert offered(run, 6.0 if extraction is FIT else 6.01, extraction) == [194, 182]


def test_a_time_read_from_the_run_takes_a_small_resolved_peak_with_a_warning():
    spectrum = extract(mixture((CUT, 200.6, 4e4, 1.0), (DRUG, 209, 2e6, 1.0)), 6.005, FIT)
    assert spectrum.base_mz == 194
    assert "a larger one is close by" in spectrum.warnings[0]


def test_a_listed_time_names_its_peak_though_it_ends_in_zeros_unless_the_peak_is_bleed():
    for small, taken in ((CUT, 194), (BLEED, 182)):
        run = mixture((small, 200.05, 4e4, 1.0), (DRUG, 208, 2e6, 1.0))
        assert extract(run, 6.000, FIT).base_mz == taken


def test_a_time_between_two_peaks_of_like_size_stops():
    run = mixture((CUT, 196, 1e6), (DRUG, 205, 1e6))
    assert offered(run, 6.0) == [194, 182]
    assert (extract(run, 5.98, FIT).base_mz, extract(run, 6.02, FIT).base_mz) == (194, 182)


def test_a_small_coeluter_is_taken_only_by_its_own_time():
    run = mixture((DRUG, 200, 1e6, 10), (CUT, 208.5, 1.5e5))
    assert extract(run, 6.02, FIT).base_mz == 182
    assert offered(run, 6.04) == [182, 194]


def test_a_peak_that_is_no_component_is_not_replaced_by_its_neighbour():
    run = mixture(({91: 1}, 201, 1e5, 1.0), (CUT, 209, 1e6, 1.0))
    assert extract(run, 6.005, FIT).base_mz == 91


def test_with_no_time_two_new_peaks_of_like_size_stop():
    blank = mixture((MARKER, 100, 1e6))
    with pytest.raises(PeakInDoubtError, match=r"m/z 182, .*m/z 194, "):
        standard_peak(mixture((MARKER, 100, 1e6), (DRUG, 200, 1e6), (CUT, 300, 1e6)), [blank])
    impure = mixture((MARKER, 100, 1e6), (DRUG, 200, 1e6), (CUT, 300, 1e5))
    assert standard_peak(impure, [blank]).spectrum.base_mz == 182


def test_of_two_components_with_the_typed_time_the_larger_is_meant():
    small, large = (
        Candidate(time, 7.49, 7.51, height, (109,), bleed=False)
        for time, height in ((7.5009, 2e4), (7.5013, 1e6))
    )
    assert choose_peak([small, large], 7.501, 0.05, 0.005)[0] is large
    assert choose_peak([small, large], 7.5009, 0.05, 0.005)[0] is small


def test_the_time_of_a_large_peaks_top_scan_does_not_take_a_trace_under_it():
    trace = Candidate(7.501028, 7.48, 7.525, 1.5e4, (253,), False)
    drug = Candidate(7.5023, 7.49, 7.514, 1.3e6, (109,), False)
    chosen, (warning,) = choose_peak([trace, drug], 7.501, 0.05, 0.0048)
    assert chosen is drug
    offered = float(re.search(r"small peak at ([\d.]+) min", warning)[1])
    assert choose_peak([trace, drug], offered, 0.05, 0.0048)[0] is trace


def test_a_listed_time_names_a_trace_at_the_top_of_a_large_peak():
    trace = Candidate(7.501028, 7.48, 7.525, 1.5e4, (253,), False)
    drug = Candidate(7.5023, 7.49, 7.514, 1.3e6, (109,), False)
    times = re.findall(r"([\d.]+) min \(m/z", list_candidates([trace, drug]))
    assert [choose_peak([trace, drug], float(time), 0.05, 0.0048)[0] for time in times] == [trace, drug]
