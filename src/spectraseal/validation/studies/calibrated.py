"""The calibrated test, cross-validated: no standard is scored with a calibration that saw its isomer family.

Standards are split into folds of whole families. A pair is judged by a calibration that was fitted without
the folds of both its standards: one fold for a standard against itself or an isomer, and otherwise two.
"""

from collections import Counter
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
from spectraseal.methods.calibrated.statistic import Borrowing, Pairing
from spectraseal.methods.settings import Settings
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.bounds import compound_rate
from spectraseal.validation.draws import deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.suite.findings import Findings

FOLDS = 5
RATIO_DESIGNS = ((3, 3), (1, 3))  # two single injections get no likelihood ratio

# By the number of folds left out. Fewer than a real fit takes, to keep the suite short. Only different
# compounds are judged without two folds, and the common tails that decide them need fewer draws.
_FIT_DRAWS = {1: 30, 2: 10}
_REFERENCE = 3  # where the reference side starts in a draw's order


def family_folds(families: Ints, count: int = FOLDS) -> Ints:
    """A fold for each standard: whole families, the largest first, each to the fold that holds fewest."""
    filled, folds = [0] * count, np.empty(len(families), dtype=np.int64)
    for family, size in Counter(families.tolist()).most_common():
        folds[families == family] = fold = filled.index(min(filled))
        filled[fold] += size
    return folds


@dataclass(frozen=True)
class CrossValidated:
    """Called like `all_pairs`. `rows` says which standards the two stacks hold, if not all."""

    settings: Settings
    folds: Ints
    calibrations: dict[frozenset[int], Calibration]  # each fitted without the folds that are its key

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> tuple[NDArray[np.int8], Floats]:
        parameters = CalibratedParameters.model_validate(self.settings.deciding.parameters)
        folds = self.folds if rows is None else self.folds[rows]
        first, second = measure_sides(questioned, reference, context)
        verdicts = np.empty((len(questioned), len(reference)), dtype=np.int8)
        statistics = np.empty(verdicts.shape)
        held, ions = {fold: np.flatnonzero(folds == fold) for fold in set(folds)}, np.arange(len(context.mz))
        for row_fold, column_fold in product(held, repeat=2):
            sides = first.take(held[row_fold], ions), second.take(held[column_fold], ions)
            rule = rule_for(sides, parameters, context, self.calibrations[frozenset((row_fold, column_fold))])
            block = np.ix_(held[row_fold], held[column_fold])
            verdicts[block], statistics[block] = rule.judge_all()
        return verdicts, statistics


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
    standards: Standards, score: CrossValidated, progress: Progress = silent, draws: int = 100
) -> Findings:
    """Each standard against itself and against the most similar other compound, in every draw."""
    findings, rows = Findings(), []
    for design in RATIO_DESIGNS:
        same, different = _log10_ratios(standards, score, design, draws, progress)
        key, label = f"{design[0]}v{design[1]}", f"{design[0]} against {design[1]}"
        costs = [round(cost(same.ravel(), different.ravel()), 4) for cost in (cllr, least_cllr)]
        misleading = [
            compound_rate(_by_compound(standards, wrong), _by_compound(standards, np.ones_like(wrong)))
            for wrong in (same < 0, different > 0)
        ]
        findings.observed |= {
            f"cllr.{key}": costs[0],
            f"least-cllr.{key}": costs[1],
            f"misleading-same.{key}": misleading[0].events,
            f"misleading-different.{key}": misleading[1].events,
        }
        shares = (
            f"{r.events:,} of {r.comparisons:,} ({r.rate:.2%}; at most {r.upper:.1%})" for r in misleading
        )
        rows.append((label, f"{costs[0]:.3f}", f"{costs[1]:.3f}", *shares))
        findings.plots.append(_tippett(same.ravel(), different.ravel(), label))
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
    findings.tables.append(Table(caption, header, tuple(rows)))
    return findings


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
        sides = deal(stack, order, 0, design[0]), deal(stack, order, _REFERENCE, design[1])
        first, second = (measure(side, settings.threshold) for side in sides)
        pairing = Pairing(first, second, mz, Borrowing(np.zeros(3)))  # the reference lends its curve
        found[:, draw] = pairing.statistics(rows, rows), pairing.statistics(rows, nearest)
        progress(f"Likelihood ratios, {design[0]} against {design[1]}", draw + 1, draws)
    for kind, row in product(range(2), rows):
        calibration = score.calibrations[frozenset(score.folds[[row, nearest[row] if kind else row]])]
        found[kind, :, row] = calibration.limits_for(*design).likelihood.log10_ratio(found[kind, :, row])
    return found[0], found[1]


def _by_compound(standards: Standards, marked: NDArray[np.bool_]) -> Ints:
    return np.bincount(standards.compounds, weights=marked.sum(axis=0)).astype(np.int64)


def _tippett(same: Floats, different: Floats, label: str) -> Plot:
    grid = np.linspace(-1, 1, 121) * (max(np.abs(same).max(), np.abs(different).max()) + 0.1)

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
