"""The choice between two standards that both match a peak. The spectra are made up."""

import numpy as np
import pytest

from spectraseal.methods.isomers.choice import RUNS_NEEDED, Contender, choose
from spectraseal.spectra.spectrum import Spectrum

MZ = np.arange(41.0, 281.0, 6)
ORTHO = 3e5 * np.random.default_rng(1).permutation(0.87 ** np.arange(MZ.size))
PARA = ORTHO * np.random.default_rng(2).lognormal(0, 0.12, MZ.size)


def chosen(peak, second=PARA, *, runs=RUNS_NEEDED, late_by=(None, None), seed=0):
    random = np.random.default_rng(seed)

    def inject(pattern):
        mean = pattern * (MZ / 150) ** random.normal(0, 0.1)
        return Spectrum(
            MZ, random.normal(mean, np.sqrt(22 * mean + (0.012 * mean) ** 2)).clip(0), retention_time=8
        )

    sides = zip(("ortho", "para"), (ORTHO, second), late_by, strict=True)
    contenders = [
        Contender(name, [inject(pattern) for _ in range(runs)], late) for name, pattern, late in sides
    ]
    return choose(inject(peak), *contenders, (40, 550)).chosen


def test_the_ions_choose_either_standard():
    assert (chosen(ORTHO), chosen(PARA / 2)) == ("ortho", "para")


def test_too_few_runs_choose_nothing():
    assert chosen(ORTHO, runs=RUNS_NEEDED - 1) is None


def test_a_mixture_of_both_is_not_given_to_either():
    assert chosen((ORTHO + PARA) / 2) is None


def test_standards_that_do_not_differ_are_never_parted():
    assert {chosen(ORTHO, ORTHO, seed=seed) for seed in range(40)} == {None}


@pytest.mark.parametrize(("late_by", "expected"), [((0.08, 0.0), "para"), ((0.01, -0.01), None)])
def test_time_alone_chooses_only_if_the_standards_are_well_apart(late_by, expected):
    assert chosen(ORTHO, ORTHO, late_by=late_by) == expected


@pytest.mark.parametrize(("runs", "expected"), [(1, None), (2, "para")])
def test_two_runs_of_each_are_enough_for_a_choice_by_time(runs, expected):
    assert chosen(ORTHO, ORTHO, runs=runs, late_by=(0.08, 0.0)) == expected


def test_time_and_ions_that_disagree_choose_nothing():
    assert chosen(ORTHO, late_by=(0.08, 0.0)) is None
