"""Runs that are noisy, broken or overloaded. They are SIMULATED unless they come from `data_dir`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from spectraseal import api
from spectraseal.chromatography.components.finding import deconvolve, find_components
from spectraseal.chromatography.components.purity import purity_in_words
from spectraseal.chromatography.run import Run
from spectraseal.formats.sources.runs import load_run
from spectraseal.validation.studies.overlaps.constructed import overlaps, real_peak, root_cosine
from tests.chromatography.mixtures import CUT, DRUG, HIGH, SCAN, measured, minutes, mixture, shares, traces


@pytest.fixture
def faults(data_dir):
    return data_dir / "faults/runs"


def listed(run, standard=None):
    (found,) = api.list_components(run, {"X": standard} if standard else None)
    return found


def times_of(path):
    return [component.time for component in find_components(load_run(path)[0])]


def has_peaks_at(times, wanted, within):
    return all(min(abs(time - peak) for time in times) <= within for peak in wanted)


def without_scans(run, first, stop):
    scans = np.r_[:first, stop : len(run)]
    points = np.r_[: run.offsets[first], run.offsets[stop] : len(run.mz)]
    offsets = np.r_[0, np.cumsum(np.diff(run.offsets)[scans])]
    return replace(
        run, times=run.times[scans], offsets=offsets, mz=run.mz[points], abundance=run.abundance[points]
    )


def test_a_real_run_with_no_threshold_has_about_as_many_components_as_peaks(faults):
    times = times_of(faults / "threshold-zero.D")
    assert len(times) <= 18
    assert has_peaks_at(times, (4.325, 4.67, 4.85, 5.636, 7.644, 7.886, 8.462, 9.09), 0.01)


@pytest.mark.parametrize("averaged", [1, 3, 5, 8])
def test_noise_that_is_averaged_over_scans_is_no_component(averaged):
    signal = traces((DRUG, 300, 1e5, 2.5), scans=600)[:, 40:] + 300
    noisy = signal + np.random.default_rng(0).normal(size=signal.shape) * np.sqrt(60 * signal)
    counts = uniform_filter1d(np.maximum(noisy, 1), averaged, axis=0)
    offsets = np.arange(len(counts) + 1) * counts.shape[1]
    masses = np.tile(np.arange(40.0, HIGH + 1), len(counts))
    found = deconvolve(Run(minutes(np.arange(len(counts))), offsets, masses, counts.ravel()))
    assert [component.spectrum.base_mz for component in found.components] == [182]
    assert (found.noise.memory > 1) == (averaged > 1)


@pytest.mark.parametrize("name", ["solvents-00.D", "solvents-02.D", "solvents-05.D"])
def test_small_resolved_peaks_after_a_large_one_are_found_in_every_replicate(faults, name):
    assert has_peaks_at(times_of(faults / name), (1.795, 1.814), 0.004)


def test_methylhexane_is_the_standard_and_not_the_cyclohexane_before_it(faults):
    found = listed(faults / "solvents-00.D", f"{faults}/solvents-02.D@1.792")
    finding = found.survey.finding("X")
    assert finding.result == "detected"
    assert found.components[finding.component - 1].time == pytest.approx(1.797, abs=0.003)
    assert any(text.startswith("The standard X:") and "1.750" in text for text in found.warnings)


def test_methylhexane_is_not_excluded_from_itself(faults):
    sides = [
        api.load_spectra(f"{faults}/{name}@1.792", extraction=api.Extraction("fit"))
        for name in ("solvents-02.D", "solvents-05.D")
    ]
    settings = api.Settings(deciding=api.choose("tolerance"))
    assert api.compare(*sides, settings).verdict != "distinguishable"


def test_an_overloaded_acid_is_one_component_and_is_the_standard_rather_than_its_coeluter(faults):
    standard = f"{faults}/ion-trap-1.cdf@16.807"
    (spectrum,) = api.load_spectra(standard, extraction=api.Extraction("fit"))
    assert {60, 131} <= set(np.rint(spectrum.mz[np.argsort(-spectrum.abundance)[:5]]))
    assert listed(faults / "ion-trap-2.cdf", standard).survey.finding("X").result != "not-detected"


def test_a_real_gap_holds_no_component_and_the_finding_is_inconclusive(faults):
    found = listed(faults / "gap-ghost.cdf", f"{faults}/etizolam-standard.cdf@10.26")
    assert found.components == ()
    assert "Scans are missing from 10.00 to 10.50 min" in found.warnings[-1]
    finding = found.survey.finding("X")
    assert (finding.result, finding.cause) == ("inconclusive", "not-covered")


@pytest.mark.parametrize(("first", "stop"), [(150, 203), (197, 250), (196, 204)])
def test_a_peak_with_its_top_in_a_gap_is_no_component_and_its_neighbours_are(first, stop):
    run = without_scans(mixture((CUT, 140, 1e6), (DRUG, 200, 1e6, 3), (CUT, 260, 1e6)), first, stop)
    assert [component.time for component in find_components(run)] == pytest.approx(
        [minutes(140), minutes(260)], abs=SCAN
    )


def test_a_top_that_is_level_by_chance_is_not_saturated(faults):
    run = load_run(faults / "alkene-september.D")[0]
    (alkene,) = (component for component in find_components(run) if abs(component.time - 9.16) < 0.01)
    assert (alkene.saturated, alkene.spectrum.warnings) == (False, ())


@pytest.mark.parametrize("height", [2e7, 1e8, 5e8])
@pytest.mark.parametrize(("sd", "tail"), [(3, 0), (12, -6), (8, 10)])
def test_an_overloaded_and_clipped_peak_is_one_component(height, sd, tail):
    ions = DRUG | {51: 0.01, 65: 0.012, 104: 0.008, 304: 0.006}
    signal = traces((ions, 200, height, sd, abs(tail)))
    (found,) = find_components(measured(signal[::-1] if tail < 0 else signal, ceiling=8_388_096))
    assert (found.saturated, found.fit.purity > 0.95) == (True, True)
    assert shares(found.spectrum, ions) == pytest.approx(ions, rel=0.1)


def test_a_narrow_peak_on_an_overloaded_one_is_found_though_it_has_no_ion_of_its_own():
    trace = {44: 1.0, 77: 0.7, 118: 0.5, 241: 0.6}
    found = find_components(mixture((DRUG, 200, 4e6, 10), (trace, 190, 3e5, 2.2)))
    assert [component.time for component in found] == pytest.approx(
        [minutes(190), minutes(200)], abs=2 * SCAN
    )
    assert shares(found[0].spectrum, trace | {182: 0}) == pytest.approx(trace | {182: 0}, abs=0.15)


@pytest.mark.parametrize(
    "second", [(CUT, 201.2, 1e6, 4), (DRUG, 210.5, 7e5, 4)], ids=["other ions", "same ions"]
)
def test_two_compounds_that_merge_do_not_claim_to_be_pure(second):
    (found,) = find_components(mixture((DRUG, 200, 1e6, 4), second))
    assert found.fit.purity < 0.95
    assert "may be two compounds" in found.spectrum.warnings[-1]


def test_two_compounds_a_fourteenth_of_a_width_apart_are_far_from_pure():
    other = {mz + 3: share for mz, share in DRUG.items()}
    (found,) = find_components(mixture((DRUG, 200, 1e6, 4), (other, 200.67, 7e5, 4)))
    assert found.fit.purity == pytest.approx(1 / 1.7, abs=0.1)


def test_compounds_at_one_time_look_like_one_so_no_purity_is_worded_as_100_percent():
    (found,) = find_components(mixture((DRUG, 200, 1e6, 4), (CUT, 200, 1e6, 4)))
    assert purity_in_words(found.fit.purity) == "no mixture seen"
    assert [purity_in_words(purity) for purity in (0.991, 0.99, 0.561, 0.56)] == [
        "no mixture seen",
        "at most 99%",
        "at most 57%",
        "at most 56%",
    ]


def test_etizolam_is_not_taken_for_a_mixture_because_its_heavy_ions_tail(data_dir):
    found = find_components(load_run(data_dir / "sequences/etizolam/220223014.D")[0])
    (etizolam,) = (component for component in found if 10.1 < component.time < 10.4)
    assert (etizolam.fit.purity > 0.99, etizolam.spectrum.warnings) == (True, ())


@pytest.mark.parametrize(
    ("file", "large", "small", "scans"),
    [
        ("faults/runs/solvents-00.D", 6.05, 1.45, 2.2),
        ("formats/andi_cdf/agilent-gcms.cdf", 4.18, 11.33, 2.3),
    ],
    ids=["a shared ion peaks between the two", "a trace of a third compound seems the purest ion"],
)
def test_a_real_peak_is_not_split_by_a_small_one_that_is_added_to_it(data_dir, file, large, small, scans):
    run = load_run(data_dir / file)[0]
    peaks = real_peak("large", run, large), real_peak("small", run, small)
    overlap = next(overlaps(peaks, 1, 0, [0.05]))
    overlap = replace(overlap, shift=round(peaks[0].apex + scans - peaks[1].apex))
    spectra = [component.spectrum for component in find_components(overlap.build())]
    assert sum(root_cosine(spectrum, peaks[0].spectrum) > 0.85 for spectrum in spectra) == 1
    assert overlap.recovered(spectra) is not None
