from dataclasses import replace

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.methods.retention import InternalStandard, RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.homologues import homologue_sign
from spectraseal.methods.survey.results import Candidate, Survey
from spectraseal.methods.survey.standards import Standard, standard_peak
from spectraseal.methods.survey.surveying import survey_run
from tests.chromatography.mixtures import CUT, DRUG, MARKER, measured, minutes, mixture, traces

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
    survey = survey_run(mixture((DRUG | {91: 0.05, 118: 0.9, 241: 0.9}, 200, 5e5)), [STANDARD], SETTINGS)
    assert (survey.findings[0].result, survey.findings[0].cause) == ("inconclusive", "hidden")
    assert len(survey.unexplained) == 1


def test_saturation_could_hide_it():
    assert outcome(measured(traces((CUT, 200, 4e6, 4)), ceiling=2e6)) == ("inconclusive", "saturated")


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


def alkane(carbons, molecular_ion):
    ions = {14 * n + 1: 0.6 ** abs(n - 4) for n in range(3, 12)} | {14 * carbons + 2: molecular_ion}
    return standard_peak(mixture((ions, 200, 1e6))).spectrum


@pytest.mark.parametrize(
    ("found", "words"),
    [
        ((14, 0.02), None),
        ((13, 0.02), "lacks the standard's heaviest"),
        ((15, 0.02), "heaviest ion"),
        ((14, 0), "lacks"),
    ],
)
def test_homologues_are_told_by_the_molecular_ion(found, words):
    sign = homologue_sign(alkane(*found), [alkane(14, 0.02)], (40, 400))
    assert sign is None if words is None else words in sign


def test_a_chain_with_no_molecular_ion_could_be_any_homologue():
    assert "steps of 14" in homologue_sign(alkane(14, 0), [alkane(14, 0)], (40, 400))
