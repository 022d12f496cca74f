"""The score test, cross-validated.

Its default thresholds are those that Moorthy and Sisco chose on the NIST standards, so they must not be scored
on them. They are chosen again, in the paper's way, without each fold of isomer families. A comparison is judged
by the thresholds that never saw the questioned standard's family.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spectraseal.methods.base import Context, Table
from spectraseal.methods.published.score_threshold import ScoreThreshold, ScoreThresholdParameters
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.calibrated import Verdicts, family_folds, judge_by_folds
from spectraseal.validation.studies.papers import authors_scores
from spectraseal.validation.studies.papers.min_max import thresholds_from
from spectraseal.validation.suite.protocol import load_protocol


@dataclass(frozen=True)
class HeldOutThresholds:
    """Called like `all_pairs`. `rows` says which standards the two stacks hold, if not all."""

    folds: Ints
    parameters: dict[int, ScoreThresholdParameters]  # each chosen without the fold that is its key

    @classmethod
    def choose(cls, standards: Standards) -> Self:
        folds, inputs = family_folds(standards.families), load_protocol("moorthy-sisco").inputs
        cosines = authors_scores.cosines(authors_scores.root_spectra(standards))
        standard, parameters = np.repeat(np.arange(len(standards)), standards.sizes), {}
        for fold in np.unique(folds).tolist():
            kept = folds[standard] != fold
            threshold, gray_from = thresholds_from(cosines[np.ix_(kept, kept)], standard[kept], inputs)
            parameters[fold] = ScoreThresholdParameters(threshold=threshold, gray_from=gray_from)
        return cls(folds, parameters)

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> Verdicts:
        def judge(first: Ints, second: Ints, fold: int, _: int) -> Verdicts:
            return ScoreThreshold().all_pairs(
                questioned[first], reference[second], self.parameters[fold], context
            )

        return judge_by_folds(self.folds, rows, judge)

    def table(self) -> Table:
        chosen = {f"Without fold {fold + 1}": parameters for fold, parameters in self.parameters.items()}
        chosen["The product's defaults, from the paper"] = ScoreThresholdParameters()
        return Table(
            "The thresholds behind the rates of score-threshold, each chosen without the standards that it judged.",
            ("Chosen", "Threshold", "Start of the gray area"),
            tuple(
                (name, f"{parameters.threshold:.3f}", f"{parameters.gray_from:.3f}")
                for name, parameters in chosen.items()
            ),
        )
