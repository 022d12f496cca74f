"""Signs that a component is two compounds that were too close in time to be parted."""

import numpy as np

from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.components.regression import Solution, Stretch
from spectraseal.chromatography.components.shapes import Shape

# These are judgements. They were checked on the development runs, where they leave the known pure peaks pure.
_ION_PLAY = 0.04  # of its height, by which an ion of a pure peak may stray from the common shape
_FOOT = 0.02  # of the height, where the peak is taken to begin and end
_BEYOND_NOISE = 2.0  # times the noise, as a root mean square across the peak
_UPPER_PART = 0.2  # of the height. Below this a real peak's tail bends outwards, as a shoulder does
_NOTCH, _NOTCH_SDS = 0.1, 4.0  # a notch must be this share of the signal deep, and this far beyond the noise
# A notch is sought between scans that are the peak's width divided by this apart. The project's own choice.
_NOTCH_STEPS = 4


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
