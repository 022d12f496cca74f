"""Turn a statistic into a likelihood ratio, and measure how good such ratios are.

The ratio says how much more probable the statistic is for one compound than for two similar compounds.
"""

import math

import numpy as np
from pydantic import Field

from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

ALTERNATIVE = "a calibration standard and the other standard most like it"

_SMALLEST_STATISTIC = 1e-6  # keeps the logarithm finite for identical spectra
_SLOPE_PENALTY = 0.005  # see `fit_curve`; the project's own choice
_LEVEL_PENALTY = 1e-9  # only keeps the equations solvable
_FIT_STEPS, _LONGEST_STEP = 50, 2  # of Newton's method; the project's own choices
_DECIMALS = 4  # the curve is rounded, so that a platform's last bits do not reach a signed record


class LikelihoodCurve(Model):
    """`log10 LR = intercept + slope × log10(statistic)`, cut off at `bound` on either side."""

    intercept: float
    slope: float = Field(le=0)
    bound: float = Field(gt=0)

    def log10_ratio(self, statistic: Floats) -> Floats:
        line = self.intercept + self.slope * np.log10(np.maximum(statistic, _SMALLEST_STATISTIC))
        return np.asarray(np.clip(line, -self.bound, self.bound))


def fit_curve(same: Floats, different: Floats, compounds: int) -> LikelihoodCurve:
    """Logistic regression with the two classes weighted equally, so that its odds are a likelihood ratio.

    N compounds cannot show that an error is rarer than about 1 in N + 1, however often they are drawn.
    The ratio is therefore limited to N + 1. A penalty, which shrinks as N grows, keeps the slope finite if the two
    classes do not overlap.
    """
    x = np.log10(np.maximum(np.concatenate([same, different]), _SMALLEST_STATISTIC))
    truth = np.repeat([1.0, 0.0], [len(same), len(different)])
    weight = np.where(truth, 0.5 / len(same), 0.5 / len(different))
    centre = float(weight @ x)
    design = np.stack([np.ones_like(x), x - centre], axis=1)
    penalty = np.array([_LEVEL_PENALTY, _SLOPE_PENALTY / compounds])
    fitted = np.zeros(2)
    for _ in range(_FIT_STEPS):
        chance = 0.5 + 0.5 * np.tanh(design @ fitted / 2)
        curvature = design.T @ (design * (weight * chance * (1 - chance))[:, None]) + np.diag(penalty)
        step = np.linalg.solve(curvature, design.T @ (weight * (truth - chance)) - penalty * fitted)
        fitted = fitted + step / max(1.0, np.abs(step).max() / _LONGEST_STEP)
    level, slope = fitted / math.log(10) if fitted[1] < 0 else (0.0, 0.0)
    return LikelihoodCurve(
        intercept=round(float(level - slope * centre), _DECIMALS),
        slope=round(float(slope), _DECIMALS),
        bound=round(math.log10(compounds + 1), _DECIMALS),
    )


def cllr(same: Floats, different: Floats) -> float:
    """The log-likelihood-ratio cost of log10 ratios: 0 is perfect, and always answering 1 costs 1."""
    costs = (np.logaddexp(0, sign * math.log(10) * x).mean() for sign, x in ((-1, same), (1, different)))
    return float(sum(costs) / (2 * math.log(2)))


def least_cllr(same: Floats, different: Floats) -> float:
    """Cllr after the best order-keeping recalibration of these very ratios. The rest is miscalibration."""
    from scipy.optimize import isotonic_regression

    _, place = np.unique(np.concatenate([same, different]), return_inverse=True)
    first, second = (
        np.bincount(part, minlength=place.max() + 1) / len(part) for part in np.split(place, [len(same)])
    )
    chance = isotonic_regression(first / (first + second), weights=first + second).x
    costs = first * np.log2(np.where(first > 0, chance, 1)) + second * np.log2(
        np.where(second > 0, 1 - chance, 1)
    )
    return float(-costs.sum() / 2) + 0.0


def describe_ratio(log10_ratio: float, bound: float) -> str:
    """The ratio in words that keep it a statement about the statistic, and not about the case's compounds."""
    sides = ["between injections of one compound", f"between {ALTERNATIVE}"][:: 1 if log10_ratio >= 0 else -1]
    times = 10 ** abs(log10_ratio)
    amount = f"{times:,.0f}" if times >= 10 else f"{times:.1f}"
    capped = ", the most that the number of standards supports" if abs(log10_ratio) >= bound else ""
    return (
        f"such a statistic is {amount} times as probable {sides[0]} as {sides[1]}{capped}. "
        "Against one particular close isomer the ratio can be about 1"
    )
