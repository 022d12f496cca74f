"""Signs that a component is two compounds that were too close in time to be parted.

A sign can lower a purity, but the lack of a sign proves nothing: two compounds that leave the column at the very same
time give exactly the scans that one compound would. So a purity is an upper limit, and is worded as one.
"""

import math

import numpy as np

from spectraseal.chromatography.components.noise import Noise, weighted_quantile
from spectraseal.chromatography.components.regression import Solution, Stretch
from spectraseal.chromatography.components.shapes import Shape
from spectraseal.chromatography.components.traces import Flags
from spectraseal.spectra.spectrum import Floats

# These are judgements. They were checked on the development runs, where they leave the known pure peaks pure.
_ION_PLAY = 0.04  # of its height, by which an ion of a pure peak may stray from the common shape
_BEYOND_NOISE = (
    2.0  # it may stray by this many times the noise besides, as a root mean square across the peak
)
_FOOT = 0.02  # of the height, where the peak is taken to begin and end
_UPPER_PART = 0.2  # of the height. Below this a real peak's tail bends outwards, as a shoulder does
_NOTCH, _NOTCH_SDS = 0.1, 4.0  # a notch must be this share of the signal deep, and this far beyond the noise
# A notch is sought between scans that are the peak's width divided by this apart. The project's own choice.
_NOTCH_STEPS = 4
# Two ions are of different compounds if they peak this many widths apart, and these standard errors besides.
_TIME_PLAY, _TIME_ERRORS = 0.05, 2.0
_TIMED = 5.0  # standard errors above zero, for an ion to be timed
_FEWEST_TIMED = 3  # ions. A trend with mass would pass through any two
_LEAST_TIME_ERROR = 0.01  # widths. It keeps the tallest ions from setting that trend alone
NO_SIGN = 0.99  # a purity above this rounds up to 100%, which is no limit


def purity_in_words(purity: float) -> str:
    """For a screen or a page. It never says 100%, which no run can show."""
    return "no mixture seen" if purity > NO_SIGN else f"at most {math.ceil(round(100 * purity, 6))}%"


def off_time(
    shape: Shape, stretch: Stretch, solution: Solution, weights: Floats, mz: Floats, own: Flags
) -> float:
    """The height of the ions that peak earlier or later than most of the signal. Only those marked `own` count.

    Moving a peak a little adds a multiple of its slope to it. So the slope's share in an ion's misfit gives that
    ion's delay, far more finely than its maximum does. A steady trend of delay with mass is left out, because the
    heavy ions of a single tailing compound come later than its light ions.
    """
    timed = np.flatnonzero(own & (solution.amounts[:, 0] > _TIMED * solution.errors))
    if len(timed) < _FEWEST_TIMED:
        return 0.0
    heights, values, weights = solution.amounts[timed, 0], stretch.values[timed], weights[timed]
    slope = np.gradient(stretch.terms[0]) * shape.width
    precision = weights @ slope**2
    delays = (weights * (solution.fitted[timed] - values) * (values > 0)) @ slope / precision / heights
    errors = 1 / np.sqrt(precision) / heights
    trust = 1 / (errors**2 + _LEAST_TIME_ERROR**2)
    masses = mz[timed] - trust @ mz[timed] / trust.sum()
    delays -= masses * (trust @ (masses * delays)) / (trust @ masses**2)
    apart = np.abs(delays - weighted_quantile(delays, heights))
    return float(heights[apart > _TIME_PLAY + _TIME_ERRORS * errors].sum())


def out_of_step(stretch: Stretch, solution: Solution, noise: Noise) -> float:
    """The signal of the ions that rise earlier or later than the shape, and that no neighbour explains.

    It is given as a height, so that it can be set against the component's own.
    """
    profile = stretch.terms[0]
    across = np.sqrt(profile)  # a second compound shows most on the flanks, so they count for more than usual
    residuals = (stretch.values - solution.fitted) * (stretch.measured & (stretch.values > 0))
    heights = solution.fitted @ profile / (profile @ profile)
    allowed = (_ION_PLAY * heights) ** 2 + _BEYOND_NOISE**2 * noise.variance(
        solution.fitted.clip(0)
    ) @ across / across.sum()
    astray = residuals**2 @ across / across.sum() > allowed
    # Where an ion is mostly a neighbour's or the background's, its misfit is theirs.
    own_share = solution.amounts[astray, 0] / np.maximum(heights[astray], noise.least)
    return float(np.minimum(own_share, 1) @ np.abs(residuals[astray]) @ (profile > _FOOT) / profile.sum())


def second_hump(shape: Shape, noise: Noise) -> float:
    """The share of the shape that lies beyond a notch in its upper part, or 0 if there is no notch.

    Two compounds with one spectrum, such as isomers, show in no ion's timing. But the logarithm of a single
    peak bends only downwards, whether it tails or fronts, so a notch is a second peak.
    """
    values, step = shape.values, max(1, round(shape.width / _NOTCH_STEPS))
    before, middle, after = values[: -2 * step], values[step:-step], values[2 * step :]
    bridge = np.sqrt(before * after)
    needed = _NOTCH * bridge + _NOTCH_SDS * noise.sd(shape.height * bridge) / shape.height
    depth = np.where(np.minimum(before, after) > _UPPER_PART, bridge - middle - needed, 0)
    if depth.max(initial=0) <= 0:
        return 0.0
    notch = step + int(depth.argmax())
    earlier = float((values[:notch].sum() + values[notch] / 2) / values.sum())
    return min(earlier, 1 - earlier)
