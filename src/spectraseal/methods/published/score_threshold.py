"""The plain similarity-score test, with the gray area of Moorthy & Sisco 2021."""

from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from spectraseal.methods.base import (
    DISTINGUISHABLE,
    INCONCLUSIVE,
    INDISTINGUISHABLE,
    ROUNDING,
    VERDICTS,
    ComparisonTest,
    Context,
    Explanation,
    Outcome,
    Plot,
    Series,
    Table,
)
from spectraseal.methods.published.scores import MOORTHY_SISCO, SymmetricScore
from spectraseal.model import Model
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats


class ScoreThresholdParameters(Model):
    """The defaults are the paper's for its cosine: the most accurate threshold and the gray area's start."""

    score: SymmetricScore = "root-cosine"
    threshold: float = 0.984
    gray_from: float = 0.88

    @model_validator(mode="before")
    @classmethod
    def _own_threshold(cls, values: object) -> object:
        """If the user gives a threshold but no `gray_from`, leave no inconclusive range below the threshold."""
        if not isinstance(values, dict):
            return values
        if "threshold" in values:
            return {"gray_from": values["threshold"], **values}
        if values.get("score", "root-cosine") != "root-cosine":
            raise ValueError("only root-cosine has a default threshold, so give one with this score")
        return values

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.gray_from > self.threshold:
            raise ValueError("gray_from must not be above the threshold")
        if self.score != "olson" and not 0 < self.threshold <= 1:
            raise ValueError("scores go up to 1, so the threshold must be above 0 and at most 1")
        return self


class _ScoreDetails(Model):
    score: float


class ScoreThreshold(ComparisonTest[ScoreThresholdParameters]):
    name = "score-threshold"
    title = "similarity-score threshold"
    summary = (
        "The two mean spectra get one similarity score, which is compared with a fixed threshold. "
        "A score in the gray area just under the threshold decides nothing."
    )
    source = MOORTHY_SISCO
    publication = "peer-reviewed"
    parameters = ScoreThresholdParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: ScoreThresholdParameters, context: Context
    ) -> Outcome:
        means = questioned.mean(axis=0, keepdims=True), reference.mean(axis=0, keepdims=True)
        score = float(score_matrix(parameters.score, *means, context.mz).item())
        code = int(_codes(np.asarray(score), parameters))
        where = {
            INDISTINGUISHABLE: f"at or above the threshold of {parameters.threshold:g}",
            DISTINGUISHABLE: f"under the limit of {parameters.gray_from:g}",
            INCONCLUSIVE: f"in the gray area from {parameters.gray_from:g} to {parameters.threshold:g}, "
            "where a score alone cannot decide",
        }[code]
        return Outcome(
            test=self.name,
            verdict=VERDICTS[code],
            reason=f"The {parameters.score} score is {score:.5f}, {where}.",
            statistic=-score,
            details=_ScoreDetails(score=score).to_json(),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: ScoreThresholdParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        scores = score_matrix(parameters.score, questioned.mean(axis=1), reference.mean(axis=1), context.mz)
        return _codes(scores, parameters), -scores

    def explain(self, outcome: Outcome, parameters: ScoreThresholdParameters) -> Explanation:
        low, high = parameters.gray_from, parameters.threshold
        setting = f"{parameters.score} score of at least {high:g}" + (
            f", gray area from {low:g}" if low < high else ""
        )
        meaning = (
            "The score says how alike two spectra look. It is not a probability, it takes no account of the "
            "instrument's scatter, and different compounds can score above any fixed threshold."
        )
        if not outcome.details:
            return Explanation(setting, meaning, ())
        score = _ScoreDetails.model_validate(outcome.details).score
        gray = low < high
        plot = Plot(
            caption="The score of the two mean spectra against the threshold.",
            x_label="",
            y_label=f"Score ({parameters.score})",
            series=(
                Series(
                    "Score", (0.0,), (score,), "marked" if outcome.verdict == "distinguishable" else "points"
                ),
            ),
            y_lines=((high, "threshold"), (low, "start of the gray area"))[: 1 + gray],
            x_categories=("Questioned against reference",),
        )
        bands = [(f"{high:g} or more", "indistinguishable"), (f"under {low:g}", "distinguishable")]
        bands[1:1] = [(f"{low:g} to under {high:g}", "inconclusive")] if gray else []
        rows = tuple((*band, f"{score:.5f}" if band[1] == outcome.verdict else "") for band in bands)
        table = Table("What each score means", ("Score", "Result", "Found"), rows)
        return Explanation(setting, meaning, (("Score", f"{score:.5f}"),), (plot,), (table,))


def _codes(scores: Floats, parameters: ScoreThresholdParameters) -> NDArray[np.int8]:
    reached = [scores + ROUNDING >= parameters.threshold, scores + ROUNDING >= parameters.gray_from]
    return np.select(reached, [INDISTINGUISHABLE, INCONCLUSIVE], DISTINGUISHABLE).astype(np.int8)
