"""Isomers and unknown peaks in a survey of a SIMULATED run."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from spectraseal.methods.isomers.identity import Known
from spectraseal.methods.isomers.library import LookAlikeLibrary
from spectraseal.methods.isomers.naming import Naming, SetAside
from spectraseal.methods.isomers.unknowns import is_same_unknown, likely
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.results import Candidate, ListedComponent
from spectraseal.methods.survey.standards import Standard, standard_peak
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.spectra.spectrum import Spectrum
from tests.chromatography import mixtures
from tests.chromatography.mixtures import CUT, DRUG

mixture = partial(mixtures.mixture, instrument="MSD 1", method="DRUGS.M")
SETTINGS = Settings(deciding=choose("tolerance"), retention=RetentionRule())
IONS = {
    "para": DRUG,
    "ortho": DRUG | {91: 0.52, 153: 0.52, 241: 0.29},
    "meta": DRUG | {77: 0.23, 303: 0.26},
}
LIBRARY = LookAlikeLibrary(
    [
        Spectrum(np.array(list(ions), float), np.array(list(ions.values())), name)
        for name, ions in IONS.items()
    ],
    SETTINGS.mz_range,
)


@cache
def standard(name, runs=1, scan=200):
    peaks = (
        standard_peak(mixture((IONS[name], scan, 5e5), seed=len(name) * 10 + run)) for run in range(runs)
    )
    return Standard(name, [peak.spectrum for peak in peaks])


def survey(ions, *standards, scan=200, **more):
    return survey_run(mixture((ions, scan, 4e5)), standards, SETTINGS, **more)


def states(finding):
    return {compound.name: compound.status for compound in finding.look_alikes.compounds}


def test_an_isomer_that_passes_as_the_standard_is_named():
    (found,) = survey(IONS["ortho"], standard("para"), naming=Naming(LIBRARY)).findings
    assert (found.result, {compound.name for compound in found.not_ruled_out}) == (
        "detected",
        {"ortho", "meta"},
    )
    assert survey(IONS["ortho"], standard("para")).findings[0].look_alikes is None


def test_look_alikes_are_ruled_out_by_their_standards_or_set_aside():
    naming = Naming(LIBRARY, [Known("Ours", ("ortho",))], [SetAside("para", "meta", "It is not sold.")])
    elsewhere = replace(standard("ortho", scan=300), name="Ours")
    found = survey(DRUG, standard("para"), elsewhere, naming=naming).finding("para")
    assert (states(found), found.not_ruled_out) == ({"ortho": "other-time", "meta": "set-aside"}, ())


@pytest.mark.parametrize(("item", "other"), [("para", "ortho"), ("ortho", "para")])
def test_five_runs_of_each_standard_break_a_tie(item, other):
    surveyed = survey(IONS[item], standard("para", 5), standard("ortho", 5), naming=Naming(LIBRARY))
    won, lost = surveyed.finding(item), surveyed.finding(other)
    assert (won.result, states(won)) == ("detected", {other: "other-spectrum", "meta": "not-ruled-out"})
    assert lost.result == "not-detected"
    assert lost.limit > 0.5, "the winner's peak could hide much of it"


@pytest.mark.parametrize(
    ("runs", "same_series", "words"),
    [(4, None, "takes 5 runs of each"), (5, False, "the sample's own sequence")],
)
def test_otherwise_it_is_inconclusive_between_them_by_name(runs, same_series, words):
    standards = (replace(standard(name, runs), same_series=same_series) for name in ("para", "ortho"))
    findings = survey(DRUG, *standards).findings
    assert [(found.result, found.rivals) for found in findings] == [
        ("inconclusive", ("ortho",)),
        ("inconclusive", ("para",)),
    ]
    assert words in findings[0].reason


def test_the_choice_never_makes_a_match():
    surveyed = survey(DRUG | {91: 0.02, 118: 0.9, 153: 0.05}, standard("para", 5), standard("ortho", 5))
    assert "detected" not in {found.result for found in surveyed.findings}


@pytest.mark.parametrize(
    ("ions", "scan", "has_peak"), [(DRUG, 200, True), (DRUG, 80, True), (CUT, 200, False)]
)
def test_retention_across_a_column_change_proves_nothing(ions, scan, has_peak):
    parted = replace(standard("para"), column_change="GC-1 had its column changed (2025-01-01)")
    (found,) = survey(ions, parted, scan=scan).findings
    assert (found.result, found.component is not None) == ("inconclusive", has_peak)
    assert "retention proves nothing" in found.reason


def test_a_large_peak_is_unknown_unless_the_blank_accounts_for_it():
    run = mixture((DRUG, 200, 5e5), (CUT, 100, 2e5))

    def unknowns(in_blank, **more):
        blank = mixture((CUT, 100, in_blank), seed=3)
        return survey_run(run, [standard("para")], SETTINGS, blanks=[blank], **more).unknowns

    (unknown,) = unknowns(0)
    assert unknown.mz[0] == 194
    assert [len(found) for found in (unknowns(8e3), unknowns(2e5), unknowns(0, unknown_share=0.5))] == [
        1,
        0,
        0,
    ]
    others = (survey(ions, scan=scan).unknowns[0] for ions, scan in ((CUT, 101), (CUT, 200), (DRUG, 100)))
    assert [is_same_unknown(unknown, other) for other in others] == [True, False, False]


def test_a_likely_candidate_is_named_once_and_not_as_its_salt():
    hits = {"Eutylone HCl": 0.99, "Eutylone-d5": 0.98, "Eutylone": 0.97, "Pentylone": 0.9, "Strychnine": 0.6}
    unknown = ListedComponent.model_construct(candidates=[Candidate(name=n, score=hits[n]) for n in hits])
    assert [candidate.name for candidate in likely(unknown)] == ["Eutylone", "Pentylone"]


def test_a_peak_that_just_matches_one_standard_and_just_misses_another_is_neither():
    def standard_with(name, share):
        return Standard(name, [standard_peak(mixture((DRUG | {118: share}, 200, 5e5), seed=5)).spectrum])

    passes, misses = standard_with("passes", 0.205), standard_with("misses", 0.25)
    assert [survey(DRUG, alone).findings[0].result for alone in (passes, misses)] == [
        "detected",
        "inconclusive",
    ]
    together = survey(DRUG, passes, misses).findings
    assert [(found.result, found.rivals) for found in together] == [
        ("inconclusive", ("misses",)),
        ("inconclusive", ("passes",)),
    ]


@pytest.mark.parametrize("runs", [1, 5])
def test_a_standard_that_does_not_win_its_nearest_peak_is_found_in_another(runs):
    # The ortho peak is nearest to both standards. The para peak is in time for the para standard alone.
    standards = standard("ortho", runs, scan=192), standard("para", runs, scan=200)
    run = mixture((IONS["ortho"], 195, 4e5), (IONS["para"], 210, 4e5))
    ortho, para = survey_run(run, standards, SETTINGS).findings
    assert (para.result, para.component, para.rivals) == ("detected", 2, ())
    assert (ortho.component, ortho.result) == (1, "detected" if runs == 5 else "inconclusive")


def test_a_standard_that_wins_its_peak_leaves_a_second_like_it_unexplained():
    surveyed = survey_run(mixture((DRUG, 197, 4e5), (DRUG, 210, 4e5)), [standard("para")], SETTINGS)
    assert [peak.standards for peak in surveyed.components] == [("para",), ()]
