from dataclasses import replace

import numpy as np
import pytest

from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.peak_quality import AGILENT_CEILING
from spectraseal.chromatography.peaks import find_peaks
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from tests.chromatography.builders import AROMATIC, Elution, alkane, scaled, simulate

DODECANE = Elution(2.26, alkane(12))
SEEDS = range(10)


def ions(spectrum):
    return dict(zip(spectrum.mz.tolist(), spectrum.abundance.tolist(), strict=True))


def test_a_peak_is_measured_as_its_gaussian():
    (peak,) = find_peaks(simulate([DODECANE], noise=0))
    total = sum(DODECANE.ions.values())
    assert peak.time == pytest.approx(2.26)
    assert peak.height == pytest.approx(total, rel=0.005)
    assert peak.area == pytest.approx(total * 0.012 * 60 * np.sqrt(2 * np.pi), rel=0.01)
    assert peak.width == pytest.approx(2.355 * 0.012, rel=0.02)


def test_signal_to_noise_is_height_over_the_baselines_standard_deviation():
    run = simulate([Elution(2.26, {57: 50_000})], background={207: 20_000})
    (peak,) = find_peaks(run)
    assert peak.signal_to_noise == pytest.approx(50_000 / (10**0.044 * 20_000**0.69), rel=0.3)


def test_noise_and_spikes_are_not_peaks():
    assert not any(find_peaks(simulate([], seed=seed)) for seed in SEEDS)
    assert not find_peaks(simulate([Elution(2.0, {57: 50_000}, sd=0.0005)]))


@pytest.mark.parametrize("sd", [0.004, 0.012, 0.05])
def test_a_clean_peak_is_one_peak_with_no_warning(sd):
    for seed in SEEDS:
        run = simulate([replace(DODECANE, sd=sd)], seed=seed)
        assert len(find_peaks(run)) == 1
        assert extract(run, 2.26).warnings == ()


def test_a_peak_on_the_solvents_tail_loses_the_solvents_ions():
    run = simulate([Elution(0.5, {49: 900_000, 84: 700_000}, sd=0.8), DODECANE], noise=0)
    (peak,) = find_peaks(run)
    assert peak.end - peak.start < 0.12
    assert ions(extract(run, 2.26, Extraction(background=False)))[49] > 70_000
    assert ions(extract(run, 2.26)).get(49, 0) < 500


def test_background_subtraction_and_averaging():
    run = simulate([DODECANE], noise=0, background={57: 3000, 207: 1200})
    raw = extract(run, 2.28, Extraction(background=False))
    assert (ions(raw)[57], ions(raw)[207], raw.extraction) == (203_000, 1200, "single scan, not subtracted")
    net = extract(run, 2.28)
    assert (ions(net)[57], net.retention_time) == (pytest.approx(200_000, rel=0.002), pytest.approx(2.26))
    assert 207 not in ions(net)
    mean = extract(run, 2.26, Extraction(scans="mean"))
    share = np.exp(-0.5 * (np.arange(-2, 3) * 0.005 / 0.012) ** 2).mean()
    assert ions(mean)[57] == pytest.approx(200_000 * share, rel=0.002)
    assert mean.extraction == "mean of scans, background subtracted"


def test_the_engines_numbers_are_pinned():
    """Cases replay extraction. If these figures must change, so must the engine version."""
    run = simulate([DODECANE, Elution(2.32, AROMATIC)], noise=0)
    figures = [
        extract(run, 2.26, Extraction(*how)).abundance.sum() for how in (("apex", True), ("mean", True))
    ]
    assert figures == pytest.approx([730353.0, 620251.4], rel=1e-9)


def test_no_peak_near_names_the_nearest():
    run = simulate([DODECANE, Elution(3.0, AROMATIC)])
    with pytest.raises(InputError, match=r"nearest peaks are at 2\.260, 3\.000 min"):
        extract(run, 2.6)
    with pytest.raises(InputError, match=r"covers 1\.50 to 3\.50"):
        extract(run, 135.6)
    with pytest.raises(InputError, match="no peak at all"):
        extract(Run(np.arange(20.0), np.zeros(21, dtype=np.int64), np.empty(0), np.empty(0)), 2.26)


def test_a_larger_peak_close_by_is_pointed_out():
    run = simulate([replace(DODECANE, sd=0.005), Elution(2.305, scaled(AROMATIC, 0.1), sd=0.005)])
    spectrum = extract(run, 2.305)
    assert spectrum.base_mz == 91
    assert "larger one is close by, at 2.260" in spectrum.warnings[0]


@pytest.mark.parametrize(
    ("height", "ceiling"), [(9e6, AGILENT_CEILING), (2e6, 1e6)], ids=["ceiling", "flat top"]
)
def test_saturation(height, ceiling):
    run = simulate([Elution(2.26, alkane(12, height)), Elution(3.0, AROMATIC)], ceiling=ceiling)
    assert "saturated" in extract(run, 2.26).warnings[0]
    assert extract(run, 3.0).warnings == ()


@pytest.mark.parametrize("gap", [0.01, 0.02, 0.04], ids=["one maximum", "shoulder", "valley"])
def test_coelution(gap):
    for seed in SEEDS:
        run = simulate([DODECANE, Elution(2.26 + gap, scaled(AROMATIC, 0.5))], seed=seed)
        assert "co-elution" in extract(run, 2.26).warnings[0]


def test_a_neighbour_with_the_same_ions_shows_by_its_valley():
    assert "falls only to" in extract(simulate([DODECANE, replace(DODECANE, time=2.305)]), 2.26).warnings[-1]


@pytest.mark.parametrize("options", [{"scans": "sum"}, {"window": 0}, {"window": float("nan")}])
def test_bad_options(options):
    with pytest.raises(InputError):
        Extraction(**options)
