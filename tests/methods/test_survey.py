from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.methods.retention import InternalStandard, RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.results import Candidate, Survey
from spectraseal.methods.survey.standards import Standard, standard_peak
from spectraseal.methods.survey.surveying import survey_run
from tests.chromatography import mixtures
from tests.chromatography.mixtures import CUT, DRUG, MARKER, minutes, traces

NAMED = {"instrument": "MSD 1", "method": "DRUGS.M"}
UNNAMED = {"instrument": None, "method": None}
mixture, measured = partial(mixtures.mixture, **NAMED), partial(mixtures.measured, **NAMED)
SETTINGS = Settings(deciding=choose("tolerance"), retention=RetentionRule())
INTERNAL = (MARKER, 60, 2e6)
BLANK = mixture(INTERNAL, seed=7)
STANDARD = Standard("Drug", [standard_peak(mixture(INTERNAL, (DRUG, 200, 5e5), seed=8), [BLANK]).spectrum])


def finding(run, standard=STANDARD, settings=SETTINGS, **more):
    return survey_run(run, [standard], settings, **more).findings[0]


def outcome(*arguments, **more):
    found = finding(*arguments, **more)
    return found.result, found.cause


def test_a_standards_peak_is_the_largest_that_the_blanks_lack():
    assert STANDARD.time == pytest.approx(minutes(200), abs=0.002)
    with pytest.raises(InputError, match="no component that the blanks lack"):
        standard_peak(mixture(INTERNAL), [BLANK])


def test_a_survey_lists_everything_and_finds_the_drug_under_a_cutting_agent():
    def search(spectra):
        return [[Candidate(name=f"base {one.base_mz:.0f}", score=1)] for one in spectra]

    survey = survey_run(
        mixture(INTERNAL, (CUT, 197, 4e6), (DRUG, 200, 2e5)),
        [STANDARD],
        SETTINGS,
        blanks=[BLANK],
        internal_standard=InternalStandard(time=minutes(60), base_mz=140),
        search=search,
    )
    found, (marker, cut, drug) = survey.finding("Drug"), survey.components
    assert (found.result, found.component, found.in_blank) == ("detected", 3, False)
    assert found.amount == pytest.approx(0.4, rel=0.1)
    assert (marker.internal_standard, marker.in_blank, drug.standards) == (True, True, ("Drug",))
    assert survey.unexplained == (cut,)
    assert [len(one.candidates) for one in survey.components] == [0, 1, 0]
    assert Survey.model_validate(survey.to_json()) == survey


@pytest.mark.parametrize("others", [(), ((CUT, 200, 4e6),)])
def test_nothing_above_the_stated_limit_is_ever_not_detected(others):
    absent = finding(mixture(*others))
    assert (absent.result, absent.limit < 0.01) == ("not-detected", True)
    for amount in np.geomspace(0.0005, 0.5, 10):
        found = finding(mixture(*others, (DRUG, 200.5, 5e5 * amount)))
        assert found.result != "not-detected" or (amount < found.limit and amount < absent.limit)


def test_the_same_spectrum_at_another_time_is_not_the_standard():
    later = mixture((DRUG, 300, 5e5))
    in_series = finding(later, replace(STANDARD, same_series=True))
    assert (in_series.result, "like its own lies outside its window" in in_series.reason) == (
        "not-detected",
        True,
    )
    assert outcome(later) == ("inconclusive", "undecided")
    assert outcome(mixture((DRUG, 232, 5e5))) == ("inconclusive", "undecided")
    assert (
        finding(mixture((DRUG, 216, 5e5)), settings=Settings(deciding=choose("tolerance"))).result
        == "inconclusive"
    )


def test_a_look_alike_at_its_time_could_hide_it():
    survey = survey_run(mixture((DRUG | {91: 0.15, 118: 0.4, 241: 0.7}, 200, 5e5)), [STANDARD], SETTINGS)
    assert (survey.findings[0].result, survey.findings[0].cause) == ("inconclusive", "hidden")
    assert len(survey.unexplained) == 1


def test_a_saturated_neighbour_hides_it_only_by_clipping_its_own_ions():
    assert finding(measured(traces((CUT, 200, 4e6, 4)), ceiling=2e6)).result == "not-detected"
    flooded = CUT | dict.fromkeys(DRUG, 0.8) | dict.fromkeys(range(320, 360), 0.3)
    assert finding(measured(traces((flooded, 200, 4e6, 4)), ceiling=2e6)).result == "inconclusive"


def test_a_run_that_does_not_cover_its_ions_or_its_time_shows_nothing():
    signal = traces(INTERNAL)
    dark = signal.copy()
    dark[170:230] = 0
    runs = (
        measured(signal, scan_range=(40, 170)),
        measured(signal[:, :100], scan_range=None),
        measured(signal[:205]),
        measured(signal, mode="sim"),
        measured(dark),
        measured(signal * 0),
    )
    assert {outcome(run) for run in runs} == {("inconclusive", "not-covered")}


def test_a_run_with_no_stated_range_is_judged_by_the_ions_that_it_shows():
    signal = traces(INTERNAL)[:, :230]
    signal[:, 45:90] += 80
    assert finding(measured(signal, scan_range=None)).result == "not-detected"


def test_a_compound_whose_ions_were_partly_unscanned_is_not_denied():
    signal = traces(INTERNAL, (DRUG, 200, 5e5))
    signal[:, 45:90] += 80
    signal[:, [44, 91, 153]] = 0
    assert {finding(measured(signal, scan_range=stated)).result for stated in (None, (40, 400))} == {
        "inconclusive"
    }


def test_selected_ions_that_do_not_say_so_show_nothing():
    signal = traces()
    signal[:, [69, 135, 350]] = 600
    for stated in (None, (40, 400)):
        assert outcome(measured(signal, scan_range=stated)) == ("inconclusive", "not-covered")


def test_a_standard_with_no_time_or_from_another_instrument_decides_nothing():
    (spectrum,) = STANDARD.spectra
    timeless = Standard("Drug", [replace(spectrum, retention_time=None)])
    foreign = Standard("Drug", [replace(spectrum, acquisition=replace(spectrum.acquisition, instrument="B"))])
    for standard in (timeless, foreign):
        for peaks in ((), ((DRUG, 200, 5e5),)):
            assert finding(mixture(*peaks, instrument="A"), standard).result == "inconclusive"


def test_a_failed_injection_is_no_negative():
    named = InternalStandard(time=minutes(60), base_mz=140)
    assert outcome(mixture(), internal_standard=named) == ("inconclusive", "internal-standard")
    assert finding(mixture(INTERNAL), internal_standard=named).result == "not-detected"


def test_the_internal_standard_moves_the_window():
    rule = RetentionRule(internal_standard=InternalStandard(time=minutes(60), base_mz=140))
    late = mixture((MARKER, 85, 2e6), (DRUG, 228, 5e5))
    assert finding(late, settings=SETTINGS.model_copy(update={"retention": rule})).result == "detected"
    assert finding(late).result == "inconclusive"


def test_carry_over_in_the_blank_stops_a_detection():
    found = finding(mixture((DRUG, 200, 5e4)), blanks=[mixture((DRUG, 200, 2e4), seed=3)])
    assert (found.result, found.cause, found.in_blank) == ("inconclusive", "in-blank", True)


def test_one_component_is_not_detected_as_two_standards():
    survey = survey_run(mixture((DRUG, 200, 5e5)), [STANDARD, replace(STANDARD, name="Isomer")], SETTINGS)
    assert [one.result for one in survey.findings] == ["inconclusive"] * 2
    with pytest.raises(InputError, match="one name"):
        survey_run(BLANK, [STANDARD, STANDARD], SETTINGS)


RELATIVE = DRUG | {91: 0.15, 118: 0.4, 241: 0.7}


def test_a_peak_that_one_standard_explains_only_raises_the_limit_of_another():
    relative = Standard("Relative", [standard_peak(mixture((RELATIVE, 203, 5e5), seed=4)).spectrum])
    survey = survey_run(mixture((RELATIVE, 203, 2e6)), [STANDARD, relative], SETTINGS)
    absent, present = survey.findings
    assert (present.result, absent.result, absent.cause) == ("detected", "not-detected", "other-compound")
    assert (absent.neighbour, absent.remedy, absent.limit > 1) == (present.component, None, True)
    assert "(Relative) shares its ions" in absent.reason


def test_an_unknown_neighbour_with_some_of_its_ions_only_raises_the_limit():
    found = finding(mixture((CUT | {182: 0.05, 153: 0.002, 91: 0.2, 303: 0.01, 241: 0.01}, 200, 4e6)))
    assert (found.result, found.cause, found.neighbour) == ("not-detected", "other-compound", 1)


def test_a_drug_that_is_merged_into_a_larger_peak_is_not_denied():
    assert finding(mixture((CUT, 200, 4e6), (DRUG, 200, 2e5))).result == "inconclusive"


def test_a_finding_states_facts_and_keeps_its_advice_apart():
    weak = finding(mixture((DRUG, 200, 2500)))
    assert (weak.result, weak.remedy) == ("inconclusive", "more-sample")
    assert "inject" in weak.advice.lower() and "inject" not in weak.reason.lower()
    for height in (0, 150, 300, 450):  # its ions rise a little
        assert "do not rise" not in finding(mixture((DRUG, 200, height))).reason


def test_files_that_name_no_instrument_or_method_need_other_evidence_of_being_alike():
    (spectrum,) = STANDARD.spectra
    unnamed = Standard("Drug", [replace(spectrum, acquisition=replace(spectrum.acquisition, **UNNAMED))])
    assert finding(mixture((CUT, 100, 5e5)), unnamed).blind == "unknown-method"
    assert finding(mixture((DRUG, 380, 8e5)), unnamed).result == "inconclusive"
    assert finding(mixture(INTERNAL), unnamed).result == "not-detected"  # by the peak that both runs hold
    assert finding(mixture(), replace(unnamed, same_series=True)).result == "not-detected"


def test_with_no_method_named_the_whole_run_is_searched():
    assert finding(mixture((CUT, 100, 5e5), method=None)).result == "not-detected"
    for height in np.geomspace(200, 8e5, 8):
        found = finding(mixture((DRUG, 380, height), method=None))
        assert found.result == "inconclusive" or found.limit_counts > height


def test_a_time_from_another_method_excludes_nothing_and_agrees_only_with_a_second_peak():
    other = {"method": "FAST.M"}
    assert finding(mixture(INTERNAL, **other)).blind == "other-method"
    assert finding(mixture(INTERNAL, (DRUG, 300, 5e5), **other)).result == "inconclusive"
    assert finding(mixture((DRUG, 200, 5e5), **other)).result == "inconclusive"
    assert finding(mixture(INTERNAL, (DRUG, 200, 5e5), **other)).result == "detected"


def test_a_chain_with_no_molecular_ion_is_detected_at_its_time():
    chain = {14 * carbons + 1: 0.6 ** abs(carbons - 4) for carbons in range(3, 12)}
    standard = Standard("Alkane", [standard_peak(mixture((chain, 200, 1e6), seed=2)).spectrum])
    assert finding(mixture((chain, 200, 1e6)), standard).result == "detected"


def test_a_drug_that_is_merged_into_the_internal_standard_is_not_denied():
    named = InternalStandard(time=minutes(200), base_mz=140)
    assert finding(mixture((MARKER, 200, 2e6)), internal_standard=named).result == "not-detected"
    for height in (4e4, 1e6):
        merged = mixture((MARKER, 200, 2e6), (DRUG, 200, height))
        assert finding(merged, internal_standard=named).result == "inconclusive"


def test_a_peak_of_the_blank_at_the_drugs_own_time_does_not_prevent_a_match():
    septum = ({237: 1.0, 223: 0.5, 325: 0.4}, 200, 6e4)
    sample, blank = mixture((DRUG, 200, 3e5), septum), mixture(septum, seed=3)
    assert outcome(sample, blanks=[BLANK]) == ("inconclusive", "undecided")
    found = finding(sample, blanks=[blank])
    assert found.result == "detected"
    assert found.comparison.deciding.details["in_doubt"] == [223, 237, 325]


def test_a_peak_of_the_blank_excuses_only_its_own_ions():
    septum = ({237: 1.0, 223: 0.5, 325: 0.4}, 200, 6e4)
    look_alike = DRUG | {118: 0.4, 241: 0.7}
    assert finding(mixture((look_alike, 200, 3e5), septum), blanks=[mixture(septum)]).result == "inconclusive"


def test_each_standard_gets_the_finding_that_it_would_get_alone():
    compounds = {
        "Cut": (CUT, 120),
        "Absent": ({77: 1.0, 105: 0.8, 210: 0.3, 51: 0.2, 182: 0.1}, 203),
        "Two": ({58: 1.0, 91: 0.1}, 330),
    }
    standards = [STANDARD] + [
        Standard(name, [standard_peak(mixture((shares, scan, 5e5), seed=scan)).spectrum])
        for name, (shares, scan) in compounds.items()
    ]
    run = mixture((CUT, 120, 4e6), (DRUG, 200, 2e5))
    together = survey_run(run, standards, SETTINGS).findings
    assert [found.result for found in together] == ["detected", "detected", "not-detected", "not-detected"]
    assert list(together) == [finding(run, standard) for standard in standards]
