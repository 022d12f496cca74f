"""Error rates of every registered test on the NIST standards.

Each draw deals a standard's ten replicates at random: three for the questioned side, three for the reference,
and three to which that draw's noise model is fitted. A design with one injection takes the first of its three.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import RefusedError
from spectraseal.methods.base import (
    VERDICTS,
    Plot,
    Series,
    Table,
)
from spectraseal.methods.engine import compare
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.noise.fit import fit_matrices
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.pairs import combine
from spectraseal.methods.registry import TESTS
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose, published_pair
from spectraseal.progress import Progress
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.validation.datasets.public import with_synonyms
from spectraseal.validation.draws import REPLICATES, deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.thresholds import HeldOutThresholds
from spectraseal.validation.studies.tolerance_folds import HeldOutTolerance
from spectraseal.validation.studies.trials import (
    DealtStandards,
    Draw,
    Judge,
    Variant,
    context_of,
    measure,
    plain_scorer,
)
from spectraseal.validation.suite.findings import Inputs, Observations, Value
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.tally import DrawDesign, Tally
from spectraseal.validation.targets import RECOMMENDED, Scored

_NOISE = 2 * REPLICATES  # where the noise model's replicates start in a draw's order
# These four only shape the study's checks and exhibits, and are the project's own choices.
_TYPICAL_COUNTS = 10_000.0  # the abundance at which noise models are compared
_SAMPLED = 4  # pairs of each kind that are also compared one at a time, from their spectra
_CURVES_A_PLOT = 3
_LAPSES = 10  # compounds listed in a shipped set of rates
_DEVELOPMENT = r"CM1/.*|.*[02468]"  # the first codes of the families on which tolerance was designed
_HELD_OUT = ", cross-validated by isomer family"
_PROVISOS = {
    "score-threshold": _HELD_OUT,
    "calibrated": f"{_HELD_OUT}; the test was designed on these data, so the rates may be optimistic",
    "tolerance": "; the test was tuned with these data in view, so the rates may be optimistic",
}


def run(inputs: Inputs, materials: Materials) -> Observations:
    standards, threshold = with_synonyms(materials.nist), Settings().threshold
    stack, rule = standards.stack(DEFAULT_RANGE, DEFAULT_BOUNDARY), RetentionRule(**inputs["retention"])
    orders = (replicate_order(standards.sizes, draw) for draw in range(inputs["draws"]))
    draws = [Draw(order, fit_matrices(deal(stack, order, _NOISE, REPLICATES), threshold)) for order in orders]
    trials = [
        DealtStandards(standards, DrawDesign(q, r, len(draws)), draws, rule) for q, r in inputs["designs"]
    ]

    thresholds, tolerance = HeldOutThresholds.choose(materials.nist), HeldOutTolerance.choose(standards)
    judge = Judge({"calibrated": lambda: materials.cross_validated, "score-threshold": lambda: thresholds})
    measured, scores, curves, disagreements = [], list[Scored](), [], 0
    for variant in _variants(inputs):
        for trial in trials if variant.default else trials[:1]:
            try:
                disagreements += _disagreements(trial, variant)
            except RefusedError:
                continue  # the test cannot work with so few injections
            alone, timed = measure(trial, variant, judge, materials.progress)
            basis = basis_of(variant.settings, context_of(variant, draws[0]).noise_model)
            basis = basis.model_copy(update={"noise_values": None})  # each draw has its own
            both = alone.rates(basis, trial.design), timed.rates(basis, trial.design, rule)
            measured += [_for_shipping(rates, variant) for rates in both]
            if variant.default and trial is trials[0] and not variant.settings.agree:
                curves.append((both[0], alone.trade_off()))
            if trial.design.questioned == trial.design.reference == 1:
                scores += _scores(basis.label, standards, (alone, timed))

    for trial in trials:
        if trial.design.questioned == trial.design.reference == 1:
            scores += _held_out(trial, tolerance, materials.progress)
    observations = materials.publish(measured, inputs["ships"], scores)
    observations.observed |= _against_published(
        [rates for rates in measured if not rates.retention], trials[0].design
    )
    observations.observed |= {
        "agreement": disagreements,
        "unmeasured": sorted(set(TESTS) - {rates.basis.test for rates in measured}),
    }
    consecutive = fit_matrices(stack[:, _NOISE : _NOISE + REPLICATES], threshold)
    observations.tables += [tolerance.table(), thresholds.table(), _noise_table(draws, consecutive)]
    observations.plots += [
        _det_plot(curves[at : at + _CURVES_A_PLOT]) for at in range(0, len(curves), _CURVES_A_PLOT)
    ]
    return observations


def _variants(inputs: Inputs) -> Iterator[Variant]:
    """Each test with a noise model if it would use one, and without if it can do without."""
    for settings in (*(Settings(deciding=choose(name)) for name in TESTS), published_pair()):
        if settings.uses_noise_model(available=True):
            yield Variant(settings, with_model=True)
        if not settings.uses_noise_model(available=False):
            yield Variant(settings, with_model=False)
    for variant in inputs["variants"]:
        settings = Settings(deciding=choose(**variant))
        yield Variant(settings, settings.uses_noise_model(available=True), default=False)


def _for_shipping(rates: ErrorRates, variant: Variant) -> ErrorRates:
    data = rates.data + ", within each series" * bool(rates.retention)
    data += _PROVISOS.get(variant.settings.deciding.test, "")
    return rates.model_copy(update={"data": data, "lapses": rates.lapses[:_LAPSES]})


def _kinds(standards: Standards) -> list[tuple[str, str, NDArray[np.bool_]]]:
    return [
        ("nist-same", "NIST drugs, same compound", standards.same_pairs()),
        ("nist-different", "NIST drugs, different compounds", standards.different_pairs()),
        ("nist-series", "NIST drugs, same compound in two series", standards.cross_series_pairs()),
    ]


def _scores(test: str, standards: Standards, tallies: tuple[Tally, Tally]) -> list[Scored]:
    scores = [
        Scored.of(key, title, test, *(tally.verdicts_among(cells) for tally in tallies))
        for key, title, cells in _kinds(standards)
    ]
    return scores + _outside_development(standards, tallies) if test == RECOMMENDED else scores


def _held_out(trial: DealtStandards, tolerance: HeldOutTolerance, progress: Progress) -> list[Scored]:
    """Scores of the tolerance test under constants that were chosen without the pair that they judge."""
    variant = Variant(Settings(deciding=choose(RECOMMENDED)), with_model=False)
    tallies = measure(trial, variant, Judge({RECOMMENDED: lambda: tolerance}), progress)
    return [
        Scored.of(
            f"{key}.folds",
            f"{title}, cross-validated",
            RECOMMENDED,
            *(tally.verdicts_among(cells) for tally in tallies),
        )
        for key, title, cells in _kinds(trial.standards)[:2]
    ]


def _outside_development(standards: Standards, tallies: tuple[Tally, Tally]) -> list[Scored]:
    """Scores among the isomer families that were not used in designing the tolerance test."""
    first = {member.family: member.code for member in reversed(standards.members)}
    unseen = np.array([not re.fullmatch(_DEVELOPMENT, first[member.family]) for member in standards.members])
    test, among = (
        f"{RECOMMENDED}, the {unseen.sum()} standards outside its development",
        np.outer(unseen, unseen),
    )
    return [
        Scored.of(key, title, test, *(tally.verdicts_among(cells & among) for tally in tallies))
        for key, title, cells in _kinds(standards)[:2]
    ]


def _disagreements(trial: DealtStandards, variant: Variant) -> int:
    """How often the fast form of a test disagrees with `compare`, on the pairs that are nearest to an error."""
    standards, settings, draw = trial.standards, variant.settings, trial.draws[0]
    context, stacks = context_of(variant, draw), trial.stacks(draw)
    found = [plain_scorer(choice)(*stacks, context) for choice in (settings.deciding, *settings.agreeing)]
    verdicts, statistics = combine([codes for codes, _ in found], *stacks, context), found[0][1]
    same = [(i, i) for i in np.argsort(-statistics.diagonal(), kind="stable")[:_SAMPLED]]
    different = standards.different_pairs() & trial.one_series
    closest = np.argsort(np.where(different, statistics, np.inf), axis=None, kind="stable")
    questioned, reference = trial.spectra(draw, 0), trial.spectra(draw, 1)
    timed = settings.model_copy(update={"retention": trial.rule})
    return sum(
        compare(questioned[i], reference[j], method, noise_model=context.noise_model).verdict
        != VERDICTS[codes[i, j]]
        for method, codes in ((settings, verdicts), (timed, trial.with_retention(0, verdicts)))
        for i, j in [*same, *zip(*np.divmod(closest[:_SAMPLED], len(standards)), strict=True)]
    )


def _against_published(measured: list[ErrorRates], design: DrawDesign) -> dict[str, Value]:
    """The calibrated test beside the published test and setting that makes the fewest errors, of both kinds."""
    rates = [study for study in measured if study.design == str(design)]
    own = next(study for study in rates if study.basis.test == "calibrated")
    published = (
        study
        for study in rates
        if TESTS[study.basis.test].publication != "unpublished" and not study.basis.agreeing
    )
    best = min(published, key=lambda study: study.false_association.events + study.false_exclusion.events)
    return {
        "calibrated.associations": own.false_association.events / max(best.false_association.events, 1),
        "calibrated.exclusions": own.false_exclusion.events - best.false_exclusion.events,
        "calibrated.inconclusive": own.inconclusive_same.rate,
        "calibrated.across-series": own.cross_series_false_exclusion.events
        if own.cross_series_false_exclusion
        else 0,
    }


def _noise_table(draws: list[Draw], consecutive: NoiseModel) -> Table:
    def figures(model: NoiseModel) -> list[float]:
        return [model.slope, model.intercept, float(model.sd(np.array(_TYPICAL_COUNTS)))]

    drawn = np.array([figures(draw.model) for draw in draws])
    rows = {
        "Three at random: lowest of the draws": drawn.min(axis=0),
        "Three at random: median": np.median(drawn, axis=0),
        "Three at random: highest": drawn.max(axis=0),
        "Replicates 7-9, as in the fixed split": np.array(figures(consecutive)),
    }
    return Table(
        "The noise models behind the rates. A model that predicts more scatter lets more differences pass.",
        ("Replicates fitted", "Slope", "Intercept", f"Predicted sd at {_TYPICAL_COUNTS:,.0f} counts"),
        tuple(
            (name, f"{slope:.3f}", f"{intercept:.3f}", f"{sd:.0f}")
            for name, (slope, intercept, sd) in rows.items()
        ),
    )


def _det_plot(curves: list[tuple[ErrorRates, tuple[tuple[float, ...], tuple[float, ...]]]]) -> Plot:
    lines = (Series(rates.basis.label, x, y, "line") for rates, (x, y) in curves)
    working = [(100 * rates.false_association.rate, 100 * rates.false_exclusion.rate) for rates, _ in curves]
    x, y = (tuple(round(point[axis], 5) for point in working if min(point) > 0) for axis in (0, 1))
    return Plot(
        caption="DET curves at 3 against 3: the two errors as a limit on each test's statistic moves, with no "
        "inconclusive result. Lower and further left is better. A triangle marks a test's default setting, "
        "and lies off its curve where the test leaves comparisons inconclusive.",
        x_label="False associations (%)",
        y_label="False exclusions (%)",
        series=(*lines, Series("Default settings", x, y, "marked")),
        log_x=True,
        log_y=True,
    )
