"""Student's t distribution, two-tailed."""

import numpy as np
from numpy.typing import ArrayLike

from spectraseal.spectra.spectrum import Floats


def critical_t(df: ArrayLike, confidence: float) -> Floats:
    """The value that |t| passes by chance in 100 - `confidence` percent of trials."""
    from scipy.special import stdtrit

    return np.asarray(-stdtrit(np.asarray(df, dtype=np.float64), (100 - confidence) / 200))


def p_value(t: ArrayLike, df: ArrayLike) -> Floats:
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(np.asarray(df, dtype=np.float64), -np.abs(np.asarray(t, dtype=np.float64))))
