"""Moorthy and Sisco's evaluation of the min-max and similarity-score tests.

Every score between two of the 1,440 spectra is computed once, and each draw looks its scores up. The first
draw is also put through the registered test, to show that the two agree.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import DISTINGUISHABLE, Context, Plot, Series, Table
from spectraseal.methods.settings import choose
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.draws import SEED, deal, replicate_order, uniform
from spectraseal.validation.findings import Findings, Inputs, Value
from spectraseal.validation.materials import Materials

_STEPS = 1000  # thresholds are tried at every 0.001, as the paper prints them
_GRAY_FROM = 0.88
_TESTS = {"score": "Score test", "minmax": "Min-max test"}


@dataclass(frozen=True)
class Indices:
    """A test's values for same-compound and different-compound comparisons, as the highest threshold passed."""

    same: Ints
    different: Ints

    def measures(self) -> dict[str, Floats]:
        """Each measure of performance at every threshold."""
        true, false = (
            np.bincount(v, minlength=_STEPS + 1)[::-1].cumsum()[::-1] for v in (self.same, self.different)
        )
        recall, specificity = true / len(self.same), 1 - false / len(self.different)
        return {
            "accuracy": (true + len(self.different) - false) / (len(self.same) + len(self.different)),
            "recall": recall,
            "specificity": specificity,
            "precision": true / np.maximum(true + false, 1),
            "youden": recall + specificity - 1,
            "missed": len(self.same) - true,
        }


def run(inputs: Inputs, materials: Materials) -> Findings:
    standards, (low, high) = materials.nist, inputs["mz_range"]
    stack, mz = standards.stack((low, high), inputs["bin_boundary"]), np.arange(low, high + 1)
    count, replicates, _ = stack.shape
    spectra, same = stack.reshape(-1, len(mz)), np.eye(count, dtype=bool)
    same_spectra = np.kron(same, np.ones((replicates, replicates), dtype=bool))
    orders = [replicate_order(standards.sizes, draw) for draw in range(inputs["draws"])]

    found: dict[str, Value] = {}
    studied: dict[tuple[str, str], Indices] = {}
    disagreements = 0
    for done, score in enumerate(("cosine", "identity")):
        materials.progress("Moorthy and Sisco: scoring", done, 2)
        scores = score_matrix(score, spectra, spectra, mz)
        indices = np.array([_min_max(scores, order) for order in orders])
        studied[score, "score"] = _of_scores(scores, same_spectra)
        studied[score, "minmax"] = Indices(_steps(indices[:, same]), _steps(indices[:, ~same]))
        test, parameters = choose("minmax", {"score": score}).resolve()
        verdicts, _ = test.all_pairs(
            deal(stack, orders[0], 0, 3), deal(stack, orders[0], 3, 3), parameters, Context(mz)
        )
        disagreements += int(
            ((verdicts == DISTINGUISHABLE) != (_steps(indices[0]) < _STEPS).reshape(same.shape)).sum()
        )
        if score == "cosine":
            found |= _gray_area(
                scores.reshape(count, replicates, count, replicates).max(axis=(1, 3)), indices
            )
        else:
            fentanyl, acetyl = (replicates * standards.index(code) for code in ("CM1/28", "CM1/09"))
            found["identity.same"] = float(scores[fentanyl, fentanyl + 1])
            found["identity.different"] = float(scores[fentanyl, acetyl])
    materials.progress("Moorthy and Sisco: scoring", 2, 2)

    for (score, kind), values in studied.items():
        found |= {f"{score}.{kind}.{key}": value for key, value in _performance(values, inputs).items()}
        found["scores" if kind == "score" else "indices"] = len(values.same) + len(values.different)
    youden = found["cosine.score.best-youden.range"]
    assert isinstance(youden, list)
    found |= {"cosine.gray.threshold": youden[0], "agreement": disagreements}
    roots = np.sqrt(spectra * mz)
    weightings = {
        "Counts (the product's cosine)": studied["cosine", "score"],
        "Square root of m/z × counts": _of_scores(score_matrix("cosine", roots, roots, mz), same_spectra),
    }
    return Findings(found, [_table(studied), _weightings_table(weightings)], [_plot(studied)])


def _of_scores(scores: Floats, same: NDArray[np.bool_]) -> Indices:
    return Indices(_steps(scores[same & ~np.eye(len(same), dtype=bool)]), _steps(scores[~same]))


def _steps(values: Floats) -> Ints:
    return np.clip(np.floor(values.ravel() * _STEPS + 1e-9), 0, _STEPS).astype(np.int64)


def _min_max(scores: Floats, order: Ints) -> Floats:
    """The paper's equation 2, transformed, for every pair of standards in one draw."""
    count, replicates = order.shape
    rows = order + replicates * np.arange(count)[:, None]
    questioned, reference = rows[:, :3], rows[:, 3:6]
    first, second = (
        scores[side[:, [0, 0, 1]], side[:, [1, 2, 2]]].min(axis=1) for side in (questioned, reference)
    )
    between = (
        scores[np.ix_(questioned.T.ravel(), reference.T.ravel())].reshape(3, count, 3, count).max(axis=(0, 2))
    )
    return np.asarray(1 - np.maximum(0, np.minimum.outer(first, second) - between))


def _gray_area(highest: Floats, indices: Floats) -> dict[str, Value]:
    gray = np.triu(highest >= _GRAY_FROM, 1)
    told_apart = (indices < 1).mean(axis=0)
    return {
        "cosine.gray.pairs": int(gray.sum()),
        "cosine.gray.resolved": float(np.mean((told_apart + told_apart.T)[gray] > 1)),
    }


def _performance(values: Indices, inputs: Inputs) -> dict[str, Value]:
    measures = values.measures()
    found: dict[str, Value] = {}
    for suffix, step in (("", 1000), ("-0977", 977), ("-09", 900), ("-07", 700)):
        found |= {name + suffix: series[step].item() for name, series in measures.items()}

    def sample(pool: Ints, size: int, *seed: int) -> Ints:
        return pool[(uniform((size,), SEED, *seed) * len(pool)).astype(np.int64)]

    best = []
    for subset in range(inputs["subsets"]):
        same = sample(values.same, inputs["subset_same"], subset, 2)
        part = Indices(same, sample(values.different, inputs["subset_different"], subset, 3)).measures()
        best.append({goal: int(part[goal].argmax()) / _STEPS for goal in ("accuracy", "youden")})
    for goal in ("accuracy", "youden"):
        found[f"best-{goal}.threshold"] = int(measures[goal].argmax()) / _STEPS
        found[f"best-{goal}.value"] = float(measures[goal].max())
        found[f"best-{goal}.range"] = [min(one[goal] for one in best), max(one[goal] for one in best)]
    return found


def _table(studied: dict[tuple[str, str], Indices]) -> Table:
    names = ("accuracy", "recall", "specificity", "precision")
    rows = []
    for (score, kind), values in studied.items():
        measures = values.measures()
        for step in (700, 900) if kind == "score" else (977, 1000):
            figures = (f"{measures[name][step]:.2%}" for name in names)
            rows.append((_TESTS[kind], score, f"{step / _STEPS:.3f}", *figures))
    header = ("Test", "Score", "Threshold", *(name.capitalize() for name in names))
    return Table("Performance at the thresholds that the paper discusses.", header, tuple(rows))


def _weightings_table(weightings: dict[str, Indices]) -> Table:
    rows = []
    for name, values in weightings.items():
        goals = [values.measures()[goal] for goal in ("accuracy", "youden")]
        rows.append((name, *(f"{goal.argmax() / _STEPS:.3f} ({goal.max():.3f})" for goal in goals)))
    return Table(
        "Weightings of the cosine: the score test's best threshold, with the value that it reaches.",
        ("Cosine of", "For accuracy", "For TPR - FPR"),
        tuple(rows),
    )


def _plot(studied: dict[tuple[str, str], Indices]) -> Plot:
    series = []
    for (score, kind), values in studied.items():
        measures = values.measures()
        x, y = 1 - measures["specificity"], measures["recall"]
        shown = (x > 0) & (x < 0.05) & (y >= 0.9)
        points = (tuple(float(f"{100 * value:.5g}") for value in axis[shown]) for axis in (x, y))
        label = f"{_TESTS[kind]}, {score}"
        series.append(Series(label, next(points), next(points), "line" if kind == "minmax" else "dashed"))
    return Plot(
        caption="ROC curves of the two tests under each score, where recall is 90% or more.",
        x_label="False associations (%)",
        y_label="Recall (%)",
        series=tuple(series),
        log_x=True,
    )
