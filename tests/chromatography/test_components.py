from dataclasses import replace

import numpy as np
import pytest

from spectraseal.chromatography.components.finding import deconvolve, find_components
from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats.sources.runs import load_run
from spectraseal.spectra.nominal import nominal_errors, nominal_matrix
from spectraseal.spectra.spectrum import Doubt
from tests.chromatography.mixtures import CUT, DRUG, HIGH, SCAN, measured, minutes, mixture, shares, traces

FIT = Extraction(scans="fit")


def only(run):
    (component,) = find_components(run)
    return component


@pytest.mark.parametrize(("sd", "tail"), [(1.0, 0), (1.8, 0), (3, 8), (12, 0)])
@pytest.mark.parametrize("skew", [0.9, 0, -0.9])
def test_a_pure_peak_is_one_component_with_its_true_ratios(sd, tail, skew):
    found = only(measured(traces((DRUG, 200.4, 1e6, sd, tail), skew=skew)))
    assert found.time == pytest.approx(minutes(200.4), abs=SCAN * max(0.3, sd / 3))
    assert shares(found.spectrum, DRUG) == pytest.approx(DRUG, rel=0.03)
    assert found.spectrum.base_abundance == pytest.approx(1e6, rel=0.08)
    assert (found.fit.purity, found.fit.deconvolved, found.spectrum.warnings) == (1, False, ())
    assert (found.fit.tailing > 1.2) == (tail > 0)


def test_area_and_width_are_the_peaks_own():
    fit = only(mixture((DRUG, 200, 1e6))).fit
    assert fit.width == pytest.approx(2.355 * 1.8 * SCAN, rel=0.04)
    assert fit.area == pytest.approx(
        1e6 * sum(DRUG.values()) * 1.8 * np.sqrt(2 * np.pi) * SCAN * 60, rel=0.03
    )


def test_a_sloping_background_is_left_out():
    found = only(measured(traces((DRUG, 200, 1e5), slope=150)))
    assert shares(found.spectrum, DRUG)[44] == pytest.approx(0.3, rel=0.06)
    assert shares(found.spectrum, {182: 1, 207: 0})[207] < 0.01


def test_standard_errors_are_about_the_scatter_between_injections():
    signal, ions = traces((DRUG, 60, 3e4), scans=120), [77, 91, 118, 241, 303]
    spectra = [only(measured(signal, seed)).spectrum for seed in range(30)]
    rows = nominal_matrix(spectra, (0, HIGH))
    scatter = (rows / rows.sum(axis=1, keepdims=True)).std(axis=0, ddof=1) * rows.sum(axis=1).mean()
    stated = np.mean([nominal_errors(component, (0, HIGH))[0] for component in spectra], axis=0)
    assert 0.8 < np.mean(stated[ions] / scatter[ions]) < 1.6


def test_an_ion_that_drops_out_at_the_top_is_fitted_on_the_flanks_and_marked():
    signal = traces((DRUG, 200, 1e6, 4))
    signal[197:204, 154] = 0
    found = only(measured(signal))
    assert shares(found.spectrum, DRUG)[154] == pytest.approx(0.15, rel=0.05)
    assert found.fit.doubtful(Doubt.DROPPED).tolist() == [154]


def test_one_stray_reading_on_a_flank_does_not_become_a_hidden_peaks_ion():
    signal = traces((CUT, 200, 2e6), (DRUG, 196, 1e5))
    signal[199, 181] = 2e4
    drug = extract(measured(signal), minutes(196), FIT)
    assert shares(drug, {182: 1, 181: 0})[181] < 0.01


def test_an_ion_that_crosses_the_edge_of_its_bin_stays_whole_and_is_marked():
    run = mixture((DRUG, 200, 1e6))
    wavering = 241.64 + 0.06 * (-1) ** np.repeat(np.arange(len(run)), np.diff(run.offsets))
    found = only(replace(run, mz=np.where(run.mz == 241, wavering, run.mz)))
    near = np.abs(found.spectrum.mz - 241.5) < 1
    assert found.spectrum.abundance[near] / found.spectrum.base_abundance == pytest.approx([0.25], rel=0.03)
    assert found.fit.doubtful(Doubt.EDGE).tolist() == found.spectrum.mz[near].tolist()


def test_a_clipped_top_is_restored_from_the_flanks_and_marked():
    found = only(measured(traces((DRUG, 200, 2e6, 4)), ceiling=1e6))
    assert shares(found.spectrum, DRUG) == pytest.approx(DRUG, rel=0.04)
    assert found.fit.doubtful(Doubt.CLIPPED).tolist() == [153, 182]
    assert found.saturated
    assert "saturated" in found.spectrum.warnings[0]


@pytest.mark.parametrize("apart", [-4.2, -2.1, 2.1, 4.2])
@pytest.mark.parametrize("size", [0.05, 1])
def test_a_compound_half_a_width_from_a_larger_one_is_parted_from_it(apart, size):
    found = sorted(
        find_components(mixture((CUT, 200, 2e6), (DRUG, 200 + apart, 2e6 * size))),
        key=lambda component: component.spectrum.base_mz,
    )
    drug, cut = found
    assert drug.time == pytest.approx(minutes(200 + apart), abs=SCAN)
    assert shares(cut.spectrum, CUT) == pytest.approx(CUT, abs=0.02)
    own = {mz: share for mz, share in DRUG.items() if mz not in CUT}
    assert shares(drug.spectrum, own) == pytest.approx(own, rel=0.06)
    assert shares(drug.spectrum, {182: 1, 194: 0})[194] < 0.1
    assert drug.fit.deconvolved


def test_ions_that_a_larger_neighbour_also_has_are_marked():
    drug = extract(mixture((CUT, 200, 2e6), (DRUG, 203, 1e5)), minutes(203), FIT)
    assert {44, 77, 194} <= set(drug.fit.doubtful(Doubt.SHARED).tolist())
    assert not {91, 182, 303} & set(drug.fit.doubtful().tolist())
    assert drug.fit.purity < 0.2


def test_close_compounds_with_nearly_one_spectrum_have_every_ion_in_doubt():
    found = find_components(
        mixture(
            (DRUG | {55: 0.1, 67: 0.1, 109: 0.1}, 200, 1e6), (DRUG | {56: 0.1, 84: 0.1, 98: 0.1}, 203, 1e6)
        )
    )
    assert [bool((component.fit.doubt & Doubt.SHARED).all()) for component in found] == [True, True]


def test_a_neighbours_spectrum_is_never_given_without_a_word():
    both, alone = mixture((CUT, 200, 2e6), (DRUG, 203, 1e5)), mixture((CUT, 200, 2e6))
    assert "a larger one is close by" in extract(both, 6.015, FIT).warnings[0]
    assert "No component has its top at 6.015 min" in extract(alone, 6.015, FIT).warnings[0]
    assert extract(alone, 6.0, FIT).warnings == ()
    with pytest.raises(InputError, match="no chromatographic peak within"):
        extract(alone, 6.5, FIT)


def test_a_peak_of_one_ion_is_no_component_but_can_be_asked_for():
    run = mixture(({91: 1}, 200, 1e5))
    assert find_components(run) == ()
    spectrum = extract(run, 6.0, FIT)
    assert spectrum.base_abundance == pytest.approx(1e5, rel=0.05)
    assert "Too few ions" in spectrum.warnings[0]


def test_a_fit_always_takes_off_the_background():
    with pytest.raises(InputError, match="--no-background"):
        Extraction(scans="fit", background=False)


def test_noise_and_spikes_are_no_components():
    signal = traces()
    signal[:, 50:150] += 400
    signal[100, 60:70] = 1e5
    assert find_components(measured(signal)) == ()


@pytest.mark.parametrize("scans", [0, 1, 4, 5, 9])
@pytest.mark.parametrize("level", [0.0, 1000.0])
def test_a_run_that_is_short_empty_or_flat_has_none(scans, level):
    run = Run(np.arange(scans) * SCAN, np.arange(scans + 1), np.full(scans, 57.0), np.full(scans, level))
    assert find_components(run) == ()


@pytest.mark.parametrize("scale", [1e-4, 1 + 1e-13, 1e3])
def test_the_detectors_unit_and_the_last_bits_change_nothing(scale):
    run = mixture((CUT, 200, 2e6), (DRUG, 203, 1e5))
    for component, other in zip(
        find_components(run),
        deconvolve(replace(run, abundance=run.abundance * scale)).components,
        strict=True,
    ):
        assert other.time == pytest.approx(component.time, rel=1e-10)
        assert other.spectrum.abundance == pytest.approx(component.spectrum.abundance * scale, rel=1e-10)


def test_run_018_shows_its_four_main_compounds_once_each(data_dir):
    found = find_components(load_run(data_dir / "sequences/etizolam/220223018.D")[0])
    for time, base in ((6.51, 140), (7.43, 305), (7.80, 201), (10.26, 342)):
        (component,) = (component for component in found if abs(component.time - time) < 0.04)
        assert (round(component.spectrum.base_mz), component.bleed) == (base, False)


def test_the_ion_that_drops_out_of_run_012_is_marked(data_dir):
    spectrum = extract(load_run(data_dir / "sequences/etizolam/220223012.D")[0], 10.268, FIT)
    assert 154 in np.rint(spectrum.fit.doubtful(Doubt.DROPPED))
    assert 0.01 < shares(spectrum, {342: 1, 154: 0})[154] < 0.04


def test_an_ion_that_drops_out_on_the_way_up_does_not_split_etizolam(data_dir):
    found = find_components(load_run(data_dir / "sequences/etizolam/220223038.D")[0])
    assert [round(component.spectrum.base_mz) for component in found if 10.1 < component.time < 10.5] == [342]


def test_the_siloxanes_of_a_blank_are_bleed(data_dir):
    found = find_components(load_run(data_dir / "sequences/etizolam/220223023.D")[0])
    assert [round(component.time, 1) for component in found if component.bleed][:3] == [3.5, 4.2, 4.8]
    assert [round(component.spectrum.base_mz) for component in found if not component.bleed] == [140]


@pytest.mark.parametrize("seed", range(3))
def test_a_small_relative_in_front_of_a_large_peak_keeps_the_ions_that_they_share(seed):
    common = {
        42: 0.1,
        55: 0.3,
        77: 0.15,
        91: 0.25,
        96: 0.1,
        105: 0.2,
        118: 0.08,
        132: 0.1,
        146: 0.45,
        189: 0.15,
    }
    small, large = common | {231: 1.0, 232: 0.15}, common | {243: 1.0}
    found, _ = find_components(mixture((small, 190, 3e4, 2.5), (large, 200, 6e5, 3.5), seed=seed))
    assert shares(found.spectrum, small)[146] == pytest.approx(0.45, rel=0.2)


AMINE = {42: 0.05, 65: 0.06, 86: 1.0, 87: 0.06, 149: 0.05}
SMALL_AMINE, LARGE_AMINE = AMINE | {57: 0.03, 58: 0.08, 100: 0.02, 164: 0.02}, AMINE | {71: 0.1, 121: 0.04}


@pytest.mark.parametrize(("apex", "tail"), [(182, 4), (178, 8)])
def test_a_relative_far_out_on_a_large_peaks_flank_keeps_its_base_peak(apex, tail):
    found, _ = find_components(
        measured(traces((SMALL_AMINE, 200, 6e5), (LARGE_AMINE, apex, 7e6, 3, tail))[::-1])
    )
    assert found.spectrum.base_abundance == pytest.approx(6e5, rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_a_relative_on_the_front_of_an_overloaded_peak_keeps_its_width(seed):
    signal, scans = traces((SMALL_AMINE | {44: 0.17}, 200, 6e5, 1.5), skew=0), np.arange(400)
    overloaded = np.interp(scans, [198, 219], [0, 1]) ** 2 * np.exp(-(np.maximum(scans - 219, 0) ** 2) / 18)
    for mz, share in (LARGE_AMINE | {44: 0.02}).items():
        signal[:, mz] += 7e6 * share * overloaded
    found, _ = find_components(measured(signal, seed))
    assert found.fit.width == pytest.approx(2.355 * 1.5 * SCAN, rel=0.1)
