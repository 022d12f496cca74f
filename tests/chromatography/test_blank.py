from dataclasses import replace

import numpy as np
import pytest

from spectraseal.chromatography.blank import check_blank
from spectraseal.chromatography.extraction import extract
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum
from tests.chromatography.builders import AROMATIC, Elution, alkane, scaled, simulate

TARGET = extract(simulate([Elution(2.26, AROMATIC)]), 2.26)


def spectrum(ions, **fields):
    return Spectrum(
        np.array(sorted(ions), float), np.array([ions[mz] for mz in sorted(ions)], float), **fields
    )


@pytest.mark.parametrize("share", [1, 0.1, 0.005])
def test_carry_over_is_found_and_sized(share):
    finding = check_blank(simulate([Elution(2.27, scaled(AROMATIC, share))], seed=1), TARGET)
    assert (finding.found, finding.ratio) == (True, pytest.approx(share, rel=0.3))


def test_carry_over_under_another_compounds_peak_is_found():
    assert check_blank(
        simulate([Elution(2.26, alkane(12)), Elution(2.26, scaled(AROMATIC, 0.01))]), TARGET
    ).found


@pytest.mark.parametrize(
    "peaks",
    [[], [Elution(2.5, AROMATIC)], [Elution(2.26, alkane(12))], [Elution(2.26, {91: 90_000, 106: 40_000})]],
    ids=["empty", "at another time", "another compound", "only the base peak is shared"],
)
def test_a_clean_blank(peaks):
    assert [check_blank(simulate(peaks, seed=seed), TARGET).found for seed in range(5)] == [False] * 5


@pytest.mark.parametrize(
    ("blank", "target", "why"),
    [
        (simulate([], start=3.0), TARGET, "it covers 3.00 to 3.50 min"),
        (simulate([]), replace(TARGET, retention_time=None), "no retention time"),
        (replace(simulate([]), acquisition=Acquisition(mode="sim")), TARGET, "full-scan"),
        (replace(simulate([]), acquisition=Acquisition(scan_range=(100, 500))), TARGET, "leaves out"),
        (simulate([], background={}), TARGET, "no signal at all"),
        (simulate([], background=scaled(AROMATIC, 0.5)), TARGET, "in its background"),
        (spectrum(AROMATIC, retention_time=3.0), TARGET, "is from 3.000 min"),
        (spectrum({91: 160, 207: 900}), TARGET, "too weak"),
    ],
)
def test_a_blank_that_cannot_tell_says_so(blank, target, why):
    finding = check_blank(blank, target)
    assert finding.found is None
    assert why in finding.text


def test_a_blank_given_as_one_spectrum():
    found = check_blank(spectrum(scaled(AROMATIC, 0.02) | {207: 9000}), TARGET)
    assert (found.found, found.ratio) == (True, pytest.approx(0.02, rel=0.1))
    assert check_blank(spectrum({44: 900, 207: 1200}), TARGET).found is False
    relative = check_blank(spectrum(scaled(AROMATIC, 999 / 200_000)), TARGET)
    assert (relative.found, relative.ratio) == (True, None)


@pytest.mark.parametrize(
    ("stated", "found", "words"),
    [
        ({"method": "BAKE_OUT.M"}, None, "by another method (BAKE_OUT.M"),
        ({"instrument": "GCMS 2"}, None, "on another instrument (GCMS 2"),
        ({"acquired": "2026-03-01T10:00"}, False, "But it was run on 2026-03-01"),
        ({"method": "DRUGS_SCREEN_SPLIT_", "instrument": "gcms 1"}, False, "shows no peak"),
    ],
)
def test_a_clean_blank_vouches_only_for_its_own_series(stated, found, words):
    own = Acquisition(instrument="GCMS 1", method="DRUGS_SCREEN_SPLIT_20.M", acquired="2026-03-14T10:00")
    target, other = replace(TARGET, acquisition=own), replace(own, **stated)
    finding = check_blank(replace(simulate([]), acquisition=other), target)
    assert finding.found is found and words in finding.text
    assert check_blank(replace(simulate([Elution(2.26, AROMATIC)]), acquisition=other), target).found


def test_carry_over_of_one_component_of_a_mixed_peak_is_not_called_absent():
    mixed = extract(simulate([Elution(2.26, AROMATIC), Elution(2.26, alkane(12, height=80_000))]), 2.26)
    finding = check_blank(simulate([Elution(2.26, scaled(AROMATIC, 0.02))]), mixed)
    assert finding.found is None and "m/z 91, 120 rise together" in finding.text
