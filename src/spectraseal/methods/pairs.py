"""The verdict of `engine.compare` for every pair of many sides at once. Validation measures with these."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, VERDICTS, Context
from spectraseal.methods.engine import SidesToCompare, prepare
from spectraseal.methods.gross import plainly_differ
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.retention import RetentionRule, compare_retention
from spectraseal.methods.series import apart
from spectraseal.methods.settings import Settings
from spectraseal.methods.sides import stack_sides
from spectraseal.methods.verdict import with_retention
from spectraseal.model import JsonObject
from spectraseal.spectra.spectrum import Floats, Spectrum

Sides = Sequence[Sequence[Spectrum]]
Codes = NDArray[np.int8]  # positions in VERDICTS


def judge_stacks(questioned: Floats, reference: Floats, settings: Settings, context: Context) -> Codes:
    """By the spectra alone, for two stacks shaped (side, injection, m/z): the tests, agreement and the guard."""
    by_test = [
        test.all_pairs(questioned, reference, parameters, context)[0]
        for test, parameters in (choice.resolve() for choice in (settings.deciding, *settings.agreeing))
    ]
    return combine(by_test, questioned, reference, context)


def combine(by_test: Sequence[Codes], questioned: Floats, reference: Floats, context: Context) -> Codes:
    """The method's verdicts, from what `all_pairs` gave for each test that must agree, or for its one test."""
    codes = np.where((np.array(by_test) == by_test[0]).all(axis=0), by_test[0], INCONCLUSIVE).astype(np.int8)
    codes[plainly_differ(questioned, reference, context, codes == INDISTINGUISHABLE)] = INCONCLUSIVE
    return codes


def judge_sides(
    questioned: Sides,
    reference: Sides,
    settings: Settings,
    *,
    noise_model: NoiseModel | None = None,
    calibration: JsonObject | None = None,
    same_series: bool | None = None,
) -> Codes:
    """The verdict of each questioned side against each reference side, with the retention rule applied.

    Sides that were acquired alike share a context, so they are judged in a single call.
    """
    codes = np.empty((len(questioned), len(reference)), dtype=np.int8)
    for rows, columns in product(_acquired_alike(questioned), _acquired_alike(reference)):
        first, second = [questioned[i] for i in rows], [reference[j] for j in columns]
        pair = SidesToCompare.of(first[0], second[0], same_series)
        _, _, context, notes = prepare(pair, settings, noise_model, calibration)
        q, r, context = stack_sides(first, second, context, settings.bin_boundary)
        block = judge_stacks(q, r, settings, context)
        if settings.retention is not None:
            one_instrument = all(note.code != "other-instrument" for note in notes)
            block = apply_retention(block, first, second, settings.retention, same_instrument=one_instrument)
        codes[np.ix_(rows, columns)] = block
    return codes


def apply_retention(
    codes: Codes, questioned: Sides, reference: Sides, rule: RetentionRule, *, same_instrument: bool = True
) -> Codes:
    """Verdicts by the spectra alone, with the rule applied. It can overrule all but "distinguishable"."""
    codes = codes.copy()
    for i, j in np.argwhere(codes != DISTINGUISHABLE):
        check = compare_retention(questioned[i], reference[j], rule, same_instrument=same_instrument)
        codes[i, j] = VERDICTS.index(with_retention(VERDICTS[codes[i, j]], "", check)[0])
    return codes


def _acquired_alike(sides: Sides) -> list[list[int]]:
    """The sides in classes, by all that the engine reads from a file to set up a comparison."""
    times = sorted({when for side in sides for spectrum in side if (when := spectrum.acquisition.acquired)})
    one_stretch = not times or not apart({times[0]}, {times[-1]})
    classes = defaultdict(list)
    for number, side in enumerate(sides):
        stated = (
            (
                spectrum.has_counts,
                spectrum.acquisition.scan_range,
                spectrum.acquisition.instrument,
                bool(spectrum.acquisition.acquired) if one_stretch else spectrum.acquisition.acquired,
            )
            for spectrum in side
        )
        classes[len(side), frozenset(stated)].append(number)
    return list(classes.values())
