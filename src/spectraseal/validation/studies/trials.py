"""Deal the NIST standards in seeded draws, and count a method's verdicts on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import (
    DISTINGUISHABLE,
    INDISTINGUISHABLE,
    Context,
)
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.pairs import Codes, apply_retention, combine
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Choice, Settings
from spectraseal.progress import Progress
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum
from spectraseal.validation.draws import REPLICATES, deal
from spectraseal.validation.standards import Standards
from spectraseal.validation.tally import Dealt, DrawDesign, Tally

_UNKNOWN = -1
_PAIRED = ("welch", "minmax")  # these are measured both alone and in agreement with each other


class Scorer(Protocol):
    """Verdicts and statistics of every pair. `rows` says which standards the stacks hold, if not all."""

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> tuple[NDArray[np.int8], Floats]: ...


@dataclass(frozen=True)
class Variant:
    settings: Settings
    with_model: bool
    default: bool = True


@dataclass(frozen=True)
class Draw:
    order: Ints
    model: NoiseModel


class DealtStandards:
    """The standards dealt for one design, in every draw. All the methods are measured on these same deals."""

    def __init__(
        self, standards: Standards, design: DrawDesign, draws: list[Draw], rule: RetentionRule
    ) -> None:
        self.standards, self.design, self.draws, self.rule = standards, design, draws, rule
        self._parts = (0, design.questioned), (REPLICATES, design.reference)
        self._stack = standards.stack(DEFAULT_RANGE, DEFAULT_BOUNDARY)
        series = np.array([member.series for member in standards.members])
        self.one_series = series[:, None] == series  # times from two series cannot be compared
        self.dealt = [(Dealt.of(first), Dealt.of(second)) for first, second in map(self.stacks, draws)]
        self._by_time = np.full((len(draws), len(standards), len(standards)), _UNKNOWN, dtype=np.int8)

    def stacks(self, draw: Draw) -> tuple[Floats, Floats]:
        first, second = (deal(self._stack, draw.order, *part) for part in self._parts)
        return first, second

    def spectra(self, draw: Draw, side: int) -> list[list[Spectrum]]:
        start, size = self._parts[side]
        places = draw.order[:, start : start + size].tolist()
        return [
            [member.replicates[k] for k in row]
            for member, row in zip(self.standards.members, places, strict=True)
        ]

    def with_retention(self, number: int, verdicts: Codes) -> Codes:
        """The verdicts of a draw once retention times count too. Each pair's times are checked only
        once, when needed.
        """
        known, open_ = self._by_time[number], (verdicts != DISTINGUISHABLE) & self.one_series
        if (new := open_ & (known == _UNKNOWN)).any():
            sides = (self.spectra(self.draws[number], side) for side in (0, 1))
            alike = np.where(new, INDISTINGUISHABLE, DISTINGUISHABLE).astype(np.int8)
            known[new] = apply_retention(alike, next(sides), next(sides), self.rule)[new]
        return np.where(open_ & (known != INDISTINGUISHABLE), known, verdicts)


def context_of(variant: Variant, draw: Draw) -> Context:
    low, high = variant.settings.mz_range
    return Context(
        np.arange(low, high + 1), variant.settings.threshold, draw.model if variant.with_model else None
    )


def plain_scorer(choice: Choice) -> Scorer:
    test, parameters = choice.resolve()
    return lambda questioned, reference, context, *, rows=None: test.all_pairs(
        questioned, reference, parameters, context
    )


class Judge:
    """Gives a test's verdicts on a draw. Those of the tests in `_PAIRED` are kept, so that none is computed twice."""

    def __init__(self, held_out: dict[str, Callable[[], Scorer]]) -> None:
        """`held_out` makes the cross-validated form of each test whose defaults were chosen on these spectra."""
        self._held_out = held_out
        self._kept: dict[tuple[str, bool, DrawDesign, int], Codes] = {}

    def scorer(self, choice: Choice) -> Scorer:
        return self._held_out[choice.test]() if choice.test in self._held_out else plain_scorer(choice)

    def __call__(
        self,
        choice: Choice,
        trial: DealtStandards,
        number: int,
        stacks: tuple[Floats, Floats],
        context: Context,
    ) -> tuple[Codes, Floats | None]:
        modelled = context.noise_model is not None and choice.uses_noise_model(available=True)
        key = choice.model_dump_json(), modelled, trial.design, number
        if key in self._kept:
            return self._kept[key], None
        score, cross = self.scorer(choice), trial.standards.cross_series_pairs()
        verdicts, statistics = score(*stacks, context)
        if (rows := np.flatnonzero(cross.any(axis=1))).size:
            apart, _ = score(stacks[0][rows], stacks[1][rows], replace(context, same_series=False), rows=rows)
            verdicts[cross] = apart[cross[np.ix_(rows, rows)]]
        if choice.test in _PAIRED:
            self._kept[key] = verdicts
        return verdicts, statistics


def measure(trial: DealtStandards, variant: Variant, judge: Judge, progress: Progress) -> tuple[Tally, Tally]:
    """Count a method's verdicts over all the draws: by the spectra alone, and with retention times."""
    settings = variant.settings
    alone, timed = (Tally(trial.standards, settings.mz_range, settings.bin_boundary) for _ in range(2))
    for number, draw in enumerate(trial.draws):
        context, stacks = context_of(variant, draw), trial.stacks(draw)
        found = [
            judge(choice, trial, number, stacks, context)
            for choice in (settings.deciding, *settings.agreeing)
        ]
        verdicts = combine([codes for codes, _ in found], *stacks, context)
        alone.add(verdicts, *trial.dealt[number])
        timed.add(trial.with_retention(number, verdicts), *trial.dealt[number], among=trial.one_series)
        if (statistics := found[0][1]) is not None:
            alone.add_statistics(statistics)
        progress(f"Error rates: {settings.deciding.test}, {trial.design}", number + 1, len(trial.draws))
    return alone, timed
