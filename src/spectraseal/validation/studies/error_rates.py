"""Error rates of every registered test on the NIST standards.

Each draw deals a standard's ten replicates at random: three for the questioned side, three for the reference,
and three to which that draw's noise model is fitted. A design with one injection takes the first of its three.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import RefusedError
from spectraseal.methods.base import VERDICTS, Context, Plot, Series, Table
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.noise.fit import fit_matrices
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.registry import TESTS
from spectraseal.methods.settings import Choice, Settings, basis_of, choose
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.draws import deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.constructed import outcome
from spectraseal.validation.studies.thresholds import HeldOutThresholds
from spectraseal.validation.suite.findings import Findings, Inputs, Value
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.suite.shipped_rates import counts_of, key_of, load_shipped, same_figures
from spectraseal.validation.tally import Dealt, Design, Tally

_REFERENCE, _NOISE = 3, 6  # where each part starts in a draw's order
_SAMPLED = 6  # pairs of each kind that are also compared one at a time, from their spectra
_CURVES_A_PLOT = 4
_HELD_OUT = ", cross-validated by isomer family"
_DESIGNED = "; the test was designed on these data, so the rates may be optimistic"


class Scorer(Protocol):
    """Verdicts and statistics of every pair. `rows` says which standards the stacks hold, if not all."""

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> tuple[NDArray[np.int8], Floats]: ...


@dataclass(frozen=True)
class Variant:
    choice: Choice
    with_model: bool
    default: bool = True

    @property
    def settings(self) -> Settings:
        return Settings(deciding=self.choice)


@dataclass(frozen=True)
class Draw:
    order: Ints
    model: NoiseModel


def run(inputs: Inputs, materials: Materials) -> Findings:
    standards, defaults = materials.nist, Settings()
    stack = standards.stack(defaults.mz_range, defaults.bin_boundary)
    orders = (replicate_order(standards.sizes, draw) for draw in range(inputs["draws"]))
    draws = [Draw(order, fit_matrices(deal(stack, order, _NOISE, 3), defaults.threshold)) for order in orders]
    designs = [Design(questioned, reference, len(draws)) for questioned, reference in inputs["designs"]]

    findings, curves, disagreements = Findings(), [], 0
    for variant in _variants(inputs):
        score, proviso = _scorer(variant, materials, findings)
        for design in designs if variant.default else designs[:1]:
            try:
                disagreements += _disagreements(standards, variant, design, draws[0])
            except RefusedError:
                continue  # the test cannot work with so few injections
            rates, tally = _measure(materials, variant, score, design, draws)
            rates = rates.model_copy(update={"data": rates.data + proviso})
            materials.rates.append(rates)
            findings.observed[key_of(rates)] = counts_of(rates)
            if variant.default and design == designs[0]:
                curves.append((rates, tally.trade_off()))

    shipped, observed = (
        {key_of(rates): rates for rates in each} for each in (load_shipped().rates, materials.rates)
    )
    findings.observed |= {
        "agreement": disagreements,
        "unmeasured": sorted(set(TESTS) - {rates.basis.test for rates in materials.rates}),
        "shipped": [
            key for key in shipped | observed if not same_figures(shipped.get(key), observed.get(key))
        ],
    }
    findings.observed |= _against_published(materials.rates, designs[0])
    findings.tables.append(
        _noise_table(draws, fit_matrices(stack[:, _NOISE : _NOISE + 3], defaults.threshold))
    )
    findings.plots += [
        _det_plot(curves[at : at + _CURVES_A_PLOT]) for at in range(0, len(curves), _CURVES_A_PLOT)
    ]
    return findings


def _variants(inputs: Inputs) -> Iterator[Variant]:
    """Each test with a noise model if it would use one, and without if it can do without."""
    for name in TESTS:
        choice = choose(name)
        if choice.uses_noise_model(available=True):
            yield Variant(choice, with_model=True)
        if not choice.uses_noise_model(available=False):
            yield Variant(choice, with_model=False)
    for variant in inputs["variants"]:
        choice = choose(**variant)
        yield Variant(choice, choice.uses_noise_model(available=True), default=False)


def _context(variant: Variant, draw: Draw) -> Context:
    low, high = variant.settings.mz_range
    return Context(
        np.arange(low, high + 1), variant.settings.threshold, draw.model if variant.with_model else None
    )


def _sides(standards: Standards, variant: Variant, design: Design, draw: Draw) -> tuple[Floats, Floats]:
    stack = standards.stack(variant.settings.mz_range, variant.settings.bin_boundary)
    return deal(stack, draw.order, 0, design.questioned), deal(
        stack, draw.order, _REFERENCE, design.reference
    )


def _plain_scorer(choice: Choice) -> Scorer:
    test, parameters = choice.resolve()
    return lambda questioned, reference, context, *, rows=None: test.all_pairs(
        questioned, reference, parameters, context
    )


def _scorer(variant: Variant, materials: Materials, findings: Findings) -> tuple[Scorer, str]:
    """With the words that follow the data's name. A default that was fitted on these spectra is cross-validated."""
    if variant.settings.uses_calibration():
        return materials.cross_validated, _HELD_OUT + _DESIGNED
    if variant.choice == choose("score-threshold"):
        thresholds = HeldOutThresholds.choose(materials.nist)
        findings.tables.append(thresholds.table())
        return thresholds, _HELD_OUT
    return _plain_scorer(variant.choice), ""


def _measure(
    materials: Materials, variant: Variant, score: Scorer, design: Design, draws: list[Draw]
) -> tuple[ErrorRates, Tally]:
    standards, settings = materials.nist, variant.settings
    basis = basis_of(settings, _context(variant, draws[0]).noise_model)
    tally, cross = Tally(standards, settings.mz_range, settings.bin_boundary), standards.cross_series_pairs()
    rows = np.flatnonzero(cross.any(axis=1))
    for done, draw in enumerate(draws, 1):
        context, (questioned, reference) = _context(variant, draw), _sides(standards, variant, design, draw)
        verdicts, statistics = score(questioned, reference, context)
        if rows.size:
            apart, _ = score(
                questioned[rows], reference[rows], replace(context, same_series=False), rows=rows
            )
            verdicts[cross] = apart[cross[np.ix_(rows, rows)]]
        tally.add(verdicts, Dealt.of(questioned), Dealt.of(reference))
        tally.add_statistics(statistics)
        materials.progress(f"Error rates: {basis.test}, {design}", done, len(draws))
    return tally.rates(basis, design), tally


def _disagreements(standards: Standards, variant: Variant, design: Design, draw: Draw) -> int:
    """Put the least alike same-compound pairs and the most alike different ones through a single comparison."""
    context = _context(variant, draw)
    verdicts, statistics = _plain_scorer(variant.choice)(*_sides(standards, variant, design, draw), context)
    same = [(i, i) for i in np.argsort(-statistics.diagonal(), kind="stable")[:_SAMPLED]]
    closest = np.argsort(np.where(standards.different_pairs(), statistics, np.inf), axis=None, kind="stable")
    count = 0
    for i, j in [*same, *zip(*np.divmod(closest[:_SAMPLED], len(standards)), strict=True)]:
        questioned, reference = (
            [standards.members[row].replicates[k] for k in draw.order[row, start : start + size]]
            for row, start, size in ((i, 0, design.questioned), (j, _REFERENCE, design.reference))
        )
        result = outcome(questioned, reference, variant.settings, context.noise_model)
        count += result.verdict != VERDICTS[verdicts[i, j]]
    return count


def _against_published(measured: list[ErrorRates], design: Design) -> dict[str, Value]:
    """The calibrated test beside the published test and setting that makes the fewest errors, of both kinds."""
    rates = [one for one in measured if one.design == str(design)]
    own = next(one for one in rates if one.basis.test == "calibrated")
    published = (one for one in rates if TESTS[one.basis.test].publication != "unpublished")
    best = min(published, key=lambda one: one.false_association.events + one.false_exclusion.events)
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
        return [model.slope, model.intercept, float(model.sd(np.array(10_000.0)))]

    drawn = np.array([figures(draw.model) for draw in draws])
    rows = {
        "Three at random: lowest of the draws": drawn.min(axis=0),
        "Three at random: median": np.median(drawn, axis=0),
        "Three at random: highest": drawn.max(axis=0),
        "Replicates 7-9, as in the fixed split": np.array(figures(consecutive)),
    }
    return Table(
        "The noise models behind the rates. A model that predicts more scatter lets more differences pass.",
        ("Replicates fitted", "Slope", "Intercept", "Predicted sd at 10,000 counts"),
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
        "as on page 1, and lies off its curve where the test leaves comparisons inconclusive.",
        x_label="False associations (%)",
        y_label="False exclusions (%)",
        series=(*lines, Series("Default settings", x, y, "marked")),
        log_x=True,
        log_y=True,
    )
