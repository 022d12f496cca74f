"""Moorthy and Sisco's evaluation of the min-max and similarity-score tests.

It runs with the authors' two scores, and again with the product's own cosine and identity match factor. Every
score between two of the 1,440 spectra is computed once, and each draw looks its scores up. The first draw is
also put through the registered test, to show that the two agree.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import DISTINGUISHABLE, Context, Plot, Series, Table
from spectraseal.methods.settings import choose
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.draws import REPLICATES, SEED, deal, replicate_order, uniform
from spectraseal.validation.studies.papers import authors_scores
from spectraseal.validation.suite.findings import Inputs, Observations, Value
from spectraseal.validation.suite.materials import Materials

_STEPS = 1000  # thresholds are tried at every 0.001, as the paper prints them
_GRAY_FROM = 0.88  # the paper's lower limit of the gray area
# The thresholds that the paper discusses, in steps, for each test.
_DISCUSSED = {"score": (700, 900), "minmax": (977, 1000)}
_ROUNDING = 1e-9  # keeps a score that is exactly on a threshold from falling to the step below
_PLOT_FALSE, _PLOT_RECALL = 0.05, 0.9  # the corner of the ROC curves that is drawn
_GOALS = ("accuracy", "youden")
_TESTS = {"score": "Score test", "minmax": "Min-max test"}
_SCORES = {
    "cosine": "authors' cosine",
    "identity": "authors' identity",
    "own-cosine": "product's cosine",
    "own-identity": "product's identity",
}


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


def run(inputs: Inputs, materials: Materials) -> Observations:
    standards, (low, high) = materials.nist, inputs["mz_range"]
    stack, mz = standards.stack((low, high), inputs["bin_boundary"]), np.arange(low, high + 1)
    count, replicates, _ = stack.shape
    spectra, roots = stack.reshape(-1, len(mz)), authors_scores.root_spectra(standards)
    same = np.eye(count, dtype=bool)
    same_spectra = np.kron(same, np.ones((replicates, replicates), dtype=bool))
    orders = [replicate_order(standards.sizes, draw) for draw in range(inputs["draws"])]
    scoring: dict[str, Callable[[], Floats]] = {
        "cosine": lambda: authors_scores.cosines(roots),
        "identity": lambda: authors_scores.identities(roots),
        "own-cosine": lambda: score_matrix("cosine", spectra, spectra, mz),
        "own-identity": lambda: score_matrix("identity", spectra, spectra, mz),
    }

    observations, studied, disagreements = Observations(), {}, 0
    found = observations.observed
    for done, (score, compute) in enumerate(scoring.items(), 1):
        scores = compute()
        indices = np.array([_min_max(scores, order) for order in orders])
        studied[score, "score"] = _of_scores(scores, same_spectra)
        studied[score, "minmax"] = Indices(_steps(indices[:, same]), _steps(indices[:, ~same]))
        if score.startswith("own-"):
            test, parameters = choose("minmax", {"score": score.removeprefix("own-")}).resolve()
            sides = deal(stack, orders[0], 0, REPLICATES), deal(stack, orders[0], REPLICATES, REPLICATES)
            verdicts, _ = test.all_pairs(*sides, parameters, Context(mz))
            disagreements += int(
                ((verdicts == DISTINGUISHABLE).ravel() != (_steps(indices[0]) < _STEPS)).sum()
            )
        if score == "cosine":
            highest = scores.reshape(count, replicates, count, replicates).max(axis=(1, 3))
            _gray_area(observations, (indices < 1).mean(axis=0)[(highest >= _GRAY_FROM) & ~same])
        if score == "own-identity":
            fentanyl, acetyl = (replicates * standards.index(code) for code in ("CM1/28", "CM1/09"))
            found["identity.same"] = float(scores[fentanyl, fentanyl + 1])
            found["identity.different"] = float(scores[fentanyl, acetyl])
        materials.progress("Moorthy and Sisco: scoring", done, len(scoring))

    for (score, kind), values in studied.items():
        found |= {f"{score}.{kind}.{key}": value for key, value in _performance(values).items()}
        found["scores" if kind == "score" else "indices"] = len(values.same) + len(values.different)
        if not score.startswith("own-"):
            ranges = _subset_ranges(values, inputs)
            found |= {f"{score}.{kind}.best-{goal}.range": span for goal, span in ranges.items()}
            if (score, kind) == ("cosine", "score"):
                found["cosine.gray.threshold"] = ranges["youden"][0]
    found["agreement"] = disagreements
    observations.tables[:0] = [_table(studied), _best_table(studied)]
    observations.plots.append(
        _plot({key: study for key, study in studied.items() if not key[0].startswith("own-")})
    )
    return observations


def thresholds_from(cosines: Floats, standard: Ints, inputs: Inputs) -> tuple[float, float]:
    """The score test's threshold and the start of its gray area, chosen as the paper chose them.

    `standard` says which standard each row of `cosines` is a spectrum of.
    """
    values = _of_scores(cosines, standard[:, None] == standard)
    best = int(values.measures()["accuracy"].argmax()) / _STEPS
    return best, min(best, _subset_ranges(values, inputs)["youden"][0])


def _of_scores(scores: Floats, same: NDArray[np.bool_]) -> Indices:
    return Indices(_steps(scores[same & ~np.eye(len(same), dtype=bool)]), _steps(scores[~same]))


def _steps(values: Floats) -> Ints:
    return np.clip(np.floor(values.ravel() * _STEPS + _ROUNDING), 0, _STEPS).astype(np.int64)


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


def _gray_area(observations: Observations, told_apart: Floats) -> None:
    """`told_apart` has, for each ordered pair in the gray area, the share of draws that told it apart."""
    kinds = {"every draw": told_apart == 1, "most draws": told_apart > 0.5, "any draw": told_apart > 0}
    observations.observed["cosine.gray.pairs"] = len(told_apart)
    observations.observed["cosine.gray.resolved"] = float(kinds["most draws"].mean())
    observations.tables.append(
        Table(
            f"The gray area: pairs of different compounds, in both orders, with a cosine of {_GRAY_FROM} or more.",
            ("The min-max test tells them apart in", "Pairs"),
            tuple((name, f"{pairs.sum()} of {len(pairs)}") for name, pairs in kinds.items()),
        )
    )


def _performance(values: Indices) -> dict[str, Value]:
    measures = values.measures()
    found: dict[str, Value] = {}
    for suffix, step in (("", 1000), ("-0977", 977), ("-09", 900), ("-07", 700)):
        found |= {name + suffix: series[step].item() for name, series in measures.items()}
    for goal in _GOALS:
        found[f"best-{goal}.threshold"] = int(measures[goal].argmax()) / _STEPS
        found[f"best-{goal}.value"] = float(measures[goal].max())
    return found


def _subset_ranges(values: Indices, inputs: Inputs) -> dict[str, list[float]]:
    """For each goal, the lowest and highest of the thresholds that are best in random subsets."""

    def sample(pool: Ints, size: int, *seed: int) -> Ints:
        return pool[(uniform((size,), SEED, *seed) * len(pool)).astype(np.int64)]

    best: dict[str, list[float]] = {goal: [] for goal in _GOALS}
    for subset in range(inputs["subsets"]):
        same = sample(values.same, inputs["subset_same"], subset, 2)
        part = Indices(same, sample(values.different, inputs["subset_different"], subset, 3)).measures()
        for goal in _GOALS:
            best[goal].append(int(part[goal].argmax()) / _STEPS)
    return {goal: [min(found), max(found)] for goal, found in best.items()}


def _table(studied: dict[tuple[str, str], Indices]) -> Table:
    names = ("accuracy", "recall", "specificity", "precision")
    rows = []
    for (score, kind), values in studied.items():
        measures = values.measures()
        for step in _DISCUSSED[kind]:
            figures = (f"{measures[name][step]:.2%}" for name in names)
            rows.append((_TESTS[kind], _SCORES[score], f"{step / _STEPS:.3f}", *figures))
    header = ("Test", "Score", "Threshold", *(name.capitalize() for name in names))
    return Table("Performance at the thresholds that the paper discusses.", header, tuple(rows))


def _best_table(studied: dict[tuple[str, str], Indices]) -> Table:
    rows = []
    for (score, kind), values in studied.items():
        measures = values.measures()
        best = (f"{measures[goal].argmax() / _STEPS:.3f} ({measures[goal].max():.3f})" for goal in _GOALS)
        rows.append((_TESTS[kind], _SCORES[score], *best))
    return Table(
        "The best threshold and the value that it reaches, as in the paper's Table 2. The paper's thresholds for "
        "the score test do not carry over to other scores.",
        ("Test", "Score", "For accuracy", "For TPR - FPR"),
        tuple(rows),
    )


def _plot(studied: dict[tuple[str, str], Indices]) -> Plot:
    series = []
    for (score, kind), values in studied.items():
        measures = values.measures()
        x, y = 1 - measures["specificity"], measures["recall"]
        shown = (x > 0) & (x < _PLOT_FALSE) & (y >= _PLOT_RECALL)
        points = (tuple(float(f"{100 * value:.5g}") for value in axis[shown]) for axis in (x, y))
        label = f"{_TESTS[kind]}, {score}"
        series.append(Series(label, next(points), next(points), "line" if kind == "minmax" else "dashed"))
    return Plot(
        caption="ROC curves of the two tests under the authors' scores, where recall is 90% or more.",
        x_label="False associations (%)",
        y_label="Recall (%)",
        series=tuple(series),
        log_x=True,
    )
