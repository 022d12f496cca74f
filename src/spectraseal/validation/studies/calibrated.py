"""The calibrated test, cross-validated: no standard is scored with a calibration that saw its isomer family.

Standards are split into folds of whole families. A pair is judged by a calibration that was fitted without
the folds of both its standards: one fold for a standard against itself or an isomer, and otherwise two.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import Context, Plot, Series, Table
from spectraseal.methods.calibrated.calibration import Calibration
from spectraseal.methods.calibrated.fit import fit_calibration, nearest_other
from spectraseal.methods.calibrated.likelihood import ALTERNATIVE, cllr, least_cllr
from spectraseal.methods.calibrated.rule import CalibratedParameters, measure_sides, rule_for
from spectraseal.methods.calibrated.scatter import measure
from spectraseal.methods.calibrated.statistic import Borrowing, SidePairing
from spectraseal.methods.settings import Settings
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.bounds import compound_rate
from spectraseal.validation.draws import REPLICATES, deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.suite.findings import Observations

FOLDS = 5  # the project's own choice
RATIO_DESIGNS = ((3, 3), (1, 3))  # two single injections get no likelihood ratio

# The draws of a fit, by the number of folds that it leaves out. They are fewer than in a real fit, to keep the suite
# short. Two folds are left out only for different compounds, whose verdicts depend less on rare values.
_FIT_DRAWS = {1: 30, 2: 10}
_PLOT_POINTS, _PLOT_MARGIN = 121, 0.1


def family_folds(families: Ints, count: int = FOLDS) -> Ints:
    """A fold for each standard: whole families, the largest first, each to the fold that holds fewest."""
    filled, folds = [0] * count, np.empty(len(families), dtype=np.int64)
    for family, size in Counter(families.tolist()).most_common():
        folds[families == family] = fold = filled.index(min(filled))
        filled[fold] += size
    return folds


Verdicts = tuple[NDArray[np.int8], Floats]  # the verdict and the statistic of every pair


def judge_by_folds(
    folds: Ints, rows: Ints | None, judge: Callable[[Ints, Ints, int, int], Verdicts]
) -> Verdicts:
    """Judge every pair of standards, one pair of folds at a time. `rows` limits this to some of the standards.

    `judge` gets the places of the questioned and of the reference standards, and then their two folds.
    """
    folds = folds if rows is None else folds[rows]
    verdicts, statistics = np.empty((len(folds),) * 2, dtype=np.int8), np.empty((len(folds),) * 2)
    for fold, other in product(np.unique(folds).tolist(), repeat=2):
        first, second = np.flatnonzero(folds == fold), np.flatnonzero(folds == other)
        block = np.ix_(first, second)
        verdicts[block], statistics[block] = judge(first, second, fold, other)
    return verdicts, statistics


@dataclass(frozen=True)
class CrossValidated:
    """Called like `all_pairs`. `rows` says which standards the two stacks hold, if not all."""

    settings: Settings
    folds: Ints
    calibrations: dict[frozenset[int], Calibration]  # each fitted without the folds that are its key

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> Verdicts:
        parameters = CalibratedParameters.model_validate(self.settings.deciding.parameters)
        sides, ions = measure_sides(questioned, reference, context), np.arange(len(context.mz))

        def judge(first: Ints, second: Ints, *folds: int) -> Verdicts:
            taken = sides[0].take(first, ions), sides[1].take(second, ions)
            return rule_for(taken, parameters, context, self.calibrations[frozenset(folds)]).judge_all()

        return judge_by_folds(self.folds, rows, judge)


def scorer(standards: Standards, settings: Settings, progress: Progress = silent) -> CrossValidated:
    """Fit without each fold and each two folds, for 1 against 1, 1 against 3 and 3 against 3 injections."""
    folds, calibrations = family_folds(standards.families), {}
    left_out = [frozenset(pair) for pair in combinations_with_replacement(np.unique(folds).tolist(), 2)]
    for done, without in enumerate(left_out, 1):
        kept = [member for member, own in zip(standards.members, folds, strict=True) if own not in without]
        calibrations[without] = fit_calibration(
            [member.replicates for member in kept],
            [member.compound for member in kept],
            name=f"Without folds {sorted(without)}",
            threshold=settings.threshold,
            mz_range=settings.mz_range,
            boundary=settings.bin_boundary,
            draws=_FIT_DRAWS[len(without)],
            designs=RATIO_DESIGNS,
        )
        progress("Calibrating by fold", done, len(left_out))
    return CrossValidated(settings, folds, calibrations)


def likelihood_ratios(
    standards: Standards, score: CrossValidated, progress: Progress = silent, *, draws: int
) -> Observations:
    """Each standard against itself and against the most similar other compound, in every draw."""
    observations, rows = Observations(), []
    for design in RATIO_DESIGNS:
        same, different = _log10_ratios(standards, score, design, draws, progress)
        key, label = f"{design[0]}v{design[1]}", f"{design[0]} against {design[1]}"
        costs = [round(cost(same.ravel(), different.ravel()), 4) for cost in (cllr, least_cllr)]
        misleading = [
            compound_rate(_by_compound(standards, wrong), _by_compound(standards, np.ones_like(wrong)))
            for wrong in (same < 0, different > 0)
        ]
        observations.observed |= {
            f"cllr.{key}": costs[0],
            f"least-cllr.{key}": costs[1],
            f"misleading-same.{key}": misleading[0].events,
            f"misleading-different.{key}": misleading[1].events,
        }
        shares = (
            f"{r.events:,} of {r.comparisons:,} ({r.rate:.2%}; at most {r.upper:.1%})" for r in misleading
        )
        rows.append((label, f"{costs[0]:.3f}", f"{costs[1]:.3f}", *shares))
        observations.plots.append(_tippett(same.ravel(), different.ravel(), label))
    caption = (
        f"Likelihood ratios of the calibrated test, cross-validated. The alternative is {ALTERNATIVE}. "
        "Cllr is 0 for perfect ratios and 1 for useless ones. Bounds are one-sided 95%, by compound."
    )
    header = (
        "Injections",
        "Cllr",
        "Least Cllr",
        "Same compound, ratio under 1",
        "Other compound, ratio over 1",
    )
    observations.tables.append(Table(caption, header, tuple(rows)))
    return observations


def _log10_ratios(
    standards: Standards, score: CrossValidated, design: tuple[int, int], draws: int, progress: Progress
) -> tuple[Floats, Floats]:
    """Two arrays shaped (draw, standard)."""
    settings = score.settings
    stack = standards.stack(settings.mz_range, settings.bin_boundary)
    mz, rows = np.arange(settings.mz_range[0], settings.mz_range[1] + 1), np.arange(len(standards))
    nearest = nearest_other(stack.sum(axis=1), standards.compounds)
    found = np.empty((2, draws, len(standards)))
    for draw in range(draws):
        order = replicate_order(standards.sizes, draw)
        sides = deal(stack, order, 0, design[0]), deal(stack, order, REPLICATES, design[1])
        first, second = (measure(side, settings.threshold) for side in sides)
        pairing = SidePairing(first, second, mz, Borrowing(np.zeros(3)))  # the reference lends its curve
        found[:, draw] = pairing.statistics(rows, rows), pairing.statistics(rows, nearest)
        progress(f"Likelihood ratios, {design[0]} against {design[1]}", draw + 1, draws)
    for kind, row in product(range(2), rows):
        calibration = score.calibrations[frozenset(score.folds[[row, nearest[row] if kind else row]])]
        found[kind, :, row] = calibration.limits_for(*design).likelihood.log10_ratio(found[kind, :, row])
    return found[0], found[1]


def _by_compound(standards: Standards, marked: NDArray[np.bool_]) -> Ints:
    return np.bincount(standards.compounds, weights=marked.sum(axis=0)).astype(np.int64)


def _tippett(same: Floats, different: Floats, label: str) -> Plot:
    grid = np.linspace(-1, 1, _PLOT_POINTS) * (
        max(np.abs(same).max(), np.abs(different).max()) + _PLOT_MARGIN
    )

    def at_least(ratios: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
        shares = 100 * (1 - np.searchsorted(np.sort(ratios), grid) / len(ratios))
        return tuple(grid.round(3).tolist()), tuple(shares.round(2).tolist())

    return Plot(
        caption=f"Tippett plot at {label} injections, cross-validated. Evidence misleads where the solid line is "
        "under 100% at the centre, and where the dashed line is over 0% there. The steps at both ends are the "
        "bound on the ratio.",
        x_label="log10 of the likelihood ratio",
        y_label="Comparisons with at least this ratio (%)",
        series=(
            Series("Same compound", *at_least(same), "line"),
            Series("Most similar other compound", *at_least(different), "dashed"),
        ),
        x_lines=((0.0, "ratio of 1"),),
    )
