"""Set the tolerance test's two limits from a lab's own injections of known compounds."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import RefusedError
from spectraseal.methods.base import DISTINGUISHABLE, INDISTINGUISHABLE, Context, Note
from spectraseal.methods.series import apart
from spectraseal.methods.settings import Choice, Settings, choose
from spectraseal.methods.sides import bin_standards, peak_bytes, scanned_range, stack_sides
from spectraseal.methods.tolerance.parameters import USUAL_CONFIDENCE, ToleranceParameters
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

LEAST_COMPOUNDS, LEAST_INJECTIONS = 5, 3
HELD = 97.0  # percent of same-compound pairs that the association limit holds
TIGHTEST, LOOSEST = 0.25, 2.0  # association limits
_ROOM = 1.2  # the exclusion limit over the statistic that its share of same-compound pairs reaches
# The highest exclusion limit that a lab's fit may give. The project's own choice.
_LOOSEST_EXCLUSION = 5.0
# How many of its largest ions identify a fitted spectrum, and how many digits of their hash are kept. Stored limits
# carry such digests, so neither may change. The project's own choices.
_DIGEST_IONS, _DIGEST_DIGITS = 8, 10


class Count(Model):
    pairs: int
    associated: int
    excluded: int


class ToleranceFit(Model):
    """`choice` is the test with its limits, for `Settings`. The counts are of single injections, spectra alone."""

    choice: Choice
    same: Count  # each compound's pairs, by limits fitted without that compound
    different: Count  # by the fitted limits, which no such pair had a part in
    confused: tuple[tuple[str, str], ...]  # different compounds that were associated
    notes: tuple[Note, ...]


def fit_tolerance(standards: Mapping[str, Sequence[Spectrum]], name: str, settings: Settings) -> ToleranceFit:
    """Every compound counts equally, however many injections it has."""
    groups = list(standards.values())
    if len(groups) < LEAST_COMPOUNDS:
        raise RefusedError(
            f"Fitting the tolerance test needs at least {LEAST_COMPOUNDS} different compounds, and there are "
            f"{len(groups)}. Add standards, or keep the shipped limits."
        )
    bin_standards(groups, settings.mz_range, settings.bin_boundary, LEAST_INJECTIONS)
    spectra = [spectrum for group in groups for spectrum in group]
    owner = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    low, high = scanned_range(spectra, settings.mz_range)
    sides = [[spectrum] for spectrum in spectra]
    stack, _, context = stack_sides(
        sides, sides, Context(np.arange(low, high + 1), settings.threshold), settings.bin_boundary
    )
    rule = Rule(stack, stack, ToleranceParameters(), context)
    rows, others = np.nonzero(np.triu(owner[:, None] == owner, 1))
    statistics = np.concatenate(
        [np.stack([d.statistic, d.exclusion_statistic], axis=1) for _, d in rule.differences(rows, others)]
    )
    held_out = []
    for compound in range(len(groups)):
        own = owner[rows] == compound
        rule.parameters = _limits(statistics[~own], owner[rows][~own])
        held_out += [rule.verdicts(found) for _, found in rule.differences(rows[own], others[own])]
    rule.parameters = fitted = _limits(statistics, owner[rows])
    codes, different = rule.judge_all()[0], owner[:, None] < owner
    confused = {(owner[i], owner[j]) for i, j in np.argwhere(different & (codes == INDISTINGUISHABLE))}
    names = list(standards)
    described = {
        "fitted_to": f"{name}: {len(groups)} compounds, {len(spectra)} injections",
        "fitted_spectra": " ".join(sorted(map(_digest, spectra))),
    }
    return ToleranceFit(
        choice=choose("tolerance", {**fitted.to_json(), **described}),
        same=_count(np.concatenate(held_out)),
        different=_count(codes[different]),
        confused=tuple((names[i], names[j]) for i, j in sorted(confused)),
        notes=tuple(_notes(groups, fitted)),
    )


def was_fitted_to(settings: Settings, spectra: Iterable[Spectrum]) -> bool:
    """Whether the method's limits rest on any of these spectra, which then cannot validate it."""
    used = {
        part
        for choice in settings.choices
        for part in str(choice.parameters.get("fitted_spectra", "")).split()
    }
    return bool(used) and not used.isdisjoint(map(_digest, spectra))


def _digest(spectrum: Spectrum) -> str:
    """Of the peaks, rounded so that another processor's fit of the same run gives the same."""
    top = np.argsort(-spectrum.abundance, kind="stable")[:_DIGEST_IONS]
    rounded = Spectrum(np.round(spectrum.mz[top]), np.round(spectrum.abundance[top]))
    return hashlib.sha256(peak_bytes(rounded)).hexdigest()[:_DIGEST_DIGITS]


def _limits(statistics: Floats, owner: Ints) -> ToleranceParameters:
    """A few standards cannot show the rare differences, so the exclusion limit never falls under the shipped one."""
    weights = 1 / np.bincount(owner)[owner]
    association = min(max(_quantile(statistics[:, 0], weights, HELD), TIGHTEST), LOOSEST)
    reached = _ROOM * _quantile(statistics[:, 1], weights, USUAL_CONFIDENCE)
    exclusion = min(max(ToleranceParameters().exclusion, reached, association), _LOOSEST_EXCLUSION)
    return ToleranceParameters(association=round(association, 3), exclusion=round(exclusion, 3))


def _quantile(values: Floats, weights: Floats, percent: float) -> float:
    order = np.argsort(values)
    reached = np.cumsum(weights[order]) >= weights.sum() * percent / 100
    return float(values[order][reached.argmax()])


def _count(codes: NDArray[np.int8]) -> Count:
    associated, excluded = (int((codes == code).sum()) for code in (INDISTINGUISHABLE, DISTINGUISHABLE))
    return Count(pairs=codes.size, associated=associated, excluded=excluded)


def _notes(groups: Sequence[Sequence[Spectrum]], fitted: ToleranceParameters) -> Iterable[Note]:
    times = [
        sorted(when for spectrum in group if (when := spectrum.acquisition.acquired)) for group in groups
    ]
    if not any(when and apart({when[0]}, {when[-1]}) for when in times):
        text = (
            "No compound's files show more than one series. Limits from one day's injections are too tight for "
            "routine work, and more results will be inconclusive. Add injections of other days and amounts."
        )
        yield Note(code="one-series", text=text)
    if fitted.association > ToleranceParameters().association:
        text = (
            f"These injections vary more than the shipped limit allows, so the association limit is "
            f"{fitted.association:g}, and more look-alikes will pass. Check the instrument before you use it."
        )
        yield Note(code="wider-than-shipped", text=text)
