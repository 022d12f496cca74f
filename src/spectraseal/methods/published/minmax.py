"""The min-max test (Moorthy & Sisco 2021): are replicates more alike than the two sides are?"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.methods.base import (
    ROUNDING,
    ComparisonTest,
    Context,
    Explanation,
    Outcome,
    Plot,
    Series,
    Table,
    require_injections,
)
from spectraseal.methods.published.scores import MOORTHY_SISCO, SymmetricScore
from spectraseal.model import Model
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats, Ints

_SETS = {"questioned": "Within questioned", "reference": "Within reference", "between": "Between the sides"}
_PRINTS_AS_ONE = 0.999999  # an index from here up needs more than six decimals


class MinMaxParameters(Model):
    score: SymmetricScore = "cosine"
    within: Literal["min", "median"] = "min"  # which of the scores among a side's own replicates is used
    threshold: float = Field(default=1.0, gt=0, le=1)


class _MinMaxDetails(Model):
    scores: dict[str, list[float]]  # under the keys of `_SETS`
    within: float
    between: float
    delta: float
    index: float


class MinMax(ComparisonTest[MinMaxParameters]):
    name = "minmax"
    title = "min-max test"
    summary = (
        "Every two injections get a similarity score. The spectra are distinguishable if each side's own "
        "replicates are more alike than any questioned injection is to any reference injection."
    )
    source = MOORTHY_SISCO
    publication = "peer-reviewed"
    parameters = MinMaxParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: MinMaxParameters, context: Context
    ) -> Outcome:
        require_injections(self.name, 2, questioned, reference)
        own = [_own_scores(side, parameters.score, context.mz) for side in (questioned, reference)]
        between = score_matrix(parameters.score, questioned, reference, context.mz).ravel()
        within = min(float(_typical(scores, parameters)) for scores in own)
        delta = float(_delta(np.asarray(within), between.max()))
        index = 1 - max(0.0, delta)
        differ = index < parameters.threshold
        scores = {"questioned": own[0].tolist(), "reference": own[1].tolist(), "between": between.tolist()}
        details = _MinMaxDetails(
            scores=scores, within=within, between=float(between.max()), delta=delta, index=index
        )
        position = "under" if differ else "not under"
        return Outcome(
            test=self.name,
            verdict="distinguishable" if differ else "indistinguishable",
            reason=f"The min-max index is {_index(index)}, {position} the threshold of "
            f"{parameters.threshold:g}.",
            statistic=delta,
            details=details.to_json(),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: MinMaxParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        require_injections(self.name, 2, questioned, reference)
        first, second = (
            _typical(
                np.array([_own_scores(side, parameters.score, context.mz) for side in stack]), parameters
            )
            for stack in (questioned, reference)
        )
        rows, columns = (stack.reshape(-1, len(context.mz)) for stack in (questioned, reference))
        scores = score_matrix(parameters.score, rows, columns, context.mz)
        between = scores.reshape(*questioned.shape[:2], *reference.shape[:2]).max(axis=1).max(axis=2)
        delta = _delta(np.minimum.outer(first, second), between)
        return (1 - np.maximum(0, delta) < parameters.threshold).astype(np.int8), delta

    def explain(self, outcome: Outcome, parameters: MinMaxParameters) -> Explanation:
        word = "lowest" if parameters.within == "min" else "lower median"
        setting = f"min-max index of {parameters.score} scores, threshold {parameters.threshold:g}"
        setting += ", median variant" if parameters.within == "median" else ""
        meaning = (
            "The index is 1 when some questioned injection matches a reference injection at least as well as the "
            f"{word} score within a side, and falls as the sides move apart. It is not a probability. "
            "One poor replicate can make different compounds indistinguishable."
        )
        if not outcome.details:
            return Explanation(setting, meaning, ())
        details = _MinMaxDetails.model_validate(outcome.details)
        facts = (
            (f"{word.capitalize()} score within a side", f"{details.within:.6f}"),
            ("Highest score between the sides", f"{details.between:.6f}"),
            ("Index", _index(details.index)),
        )
        sets = [(title, details.scores[key]) for key, title in _SETS.items()]
        plot = Plot(
            caption="Similarity scores within each side and between the sides.",
            x_label="",
            y_label=f"Score ({parameters.score})",
            series=tuple(Series(title, (float(x),) * len(y), tuple(y)) for x, (title, y) in enumerate(sets)),
            y_lines=((details.within - (1 - parameters.threshold), "limit"),),
            x_categories=tuple(_SETS.values()),
        )
        rows = tuple(
            (title, str(len(y)), f"{min(y):.6f}", f"{np.median(y):.6f}", f"{max(y):.6f}") for title, y in sets
        )
        table = Table("Similarity scores", ("Scores", "Pairs", "Lowest", "Median", "Highest"), rows)
        return Explanation(setting, meaning, facts, (plot,), (table,))


def _own_scores(side: Floats, score: str, mz: Ints) -> Floats:
    return np.asarray(score_matrix(score, side, side, mz)[~np.tri(len(side), dtype=bool)])


def _typical(scores: Floats, parameters: MinMaxParameters) -> Floats:
    return np.asarray(scores.min(axis=-1) if parameters.within == "min" else np.median(scores, axis=-1))


def _delta(within: Floats, between: Floats) -> Floats:
    return np.where(np.abs(within - between) <= ROUNDING, 0.0, within - between)


def _index(index: float) -> str:
    """With enough digits that an index under 1 never prints as 1."""
    return f"{index:.6f}" if index < _PRINTS_AS_ONE or index == 1 else f"{index:.12f}"
