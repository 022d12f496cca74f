"""Are an ion's abundances normally distributed across replicates? The checks of Bodnar Willard 2014.

Shapiro-Wilk's P-value is scipy's. The other three have no exact form, and their usual approximations are
poor at the sizes that labs run, so theirs come from a fixed set of simulated normal samples.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pydantic import Field

from spectraseal.errors import RefusedError
from spectraseal.methods.base import ROUNDING, Confidence, MzList, Note, Plot, Series, Table
from spectraseal.methods.sides import bin_standards
from spectraseal.methods.wording import mz_list, probability
from spectraseal.model import Model
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

CHECKS = {
    "shapiro-wilk": "Shapiro-Wilk W",
    "anderson-darling": "Anderson-Darling A²",
    "lilliefors": "Lilliefors D",
    "jarque-bera": "Jarque-Bera JB",
}
# Numbers of replicates. Shapiro-Wilk's test needs three, and the other two numbers are the project's own choices.
FEWEST, ADVISED, MOST = 3, 20, 500
# How many normal samples are simulated to find a p-value, and their seed. Both are the project's own choices.
_SIMULATED = 19_999
_SEED = 2014


class NormalityParameters(Model):
    confidence: Confidence = Field(default=95.0, le=99.9)
    ions: int = Field(default=4, ge=1, le=100)  # the largest
    mz: MzList = ()  # named ions, checked instead of the largest


class Check(Model):
    statistic: float
    p: float


class IonNormality(Model):
    mz: int
    mean: float
    sd: float
    deviates: tuple[float, ...]  # (x - mean) / sd, ascending
    slope: float  # of the probability plot
    r_squared: float
    checks: dict[str, Check]
    passed: bool  # all four


class Normality(Model):
    replicates: int
    confidence: float
    ions: tuple[IonNormality, ...]
    passed: bool
    text: str
    notes: tuple[Note, ...] = ()

    def plot(self) -> Plot:
        expected = tuple(_quantiles(self.replicates).tolist())
        ends = (expected[0], expected[-1])
        points = (Series(f"m/z {ion.mz}", expected, ion.deviates) for ion in self.ions)
        return Plot(
            caption=f"Normal probability plot of {self.replicates} replicates. Normal data lie "
            "along the line.",
            x_label="Expected standard deviate",
            y_label="Observed standard deviate",
            series=(*points, Series("Normal", ends, ends, "dashed")),
        )

    def table(self) -> Table:
        rows = tuple(
            (
                str(ion.mz),
                f"{ion.mean:,.0f} ± {ion.sd:,.0f}",
                *(f"{ion.checks[name].statistic:.3f} ({probability(ion.checks[name].p)})" for name in CHECKS),
                f"{ion.r_squared:.3f}",
                "passes" if ion.passed else "fails",
            )
            for ion in self.ions
        )
        return Table(
            "Each check's statistic, with its P-value in brackets",
            ("m/z", "Counts", *CHECKS.values(), "Plot r²", "Result"),
            rows,
            frozenset(row for row, ion in enumerate(self.ions) if not ion.passed),
        )


def check_normality(
    replicates: Sequence[Spectrum],
    parameters: NormalityParameters | None = None,
    mz_range: tuple[int, int] = DEFAULT_RANGE,
    boundary: float = DEFAULT_BOUNDARY,
) -> Normality:
    """Check the raw counts of replicate injections of one solution."""
    parameters = parameters or NormalityParameters()
    if not FEWEST <= len(replicates) <= MOST:
        raise RefusedError(
            f"The normality checks take {FEWEST} to {MOST} replicates, and there are {len(replicates)}. "
            f"Give {ADVISED} or more injections of one solution."
        )
    (group,) = bin_standards([replicates], mz_range, boundary, FEWEST)
    columns = _columns(group.matrix, group.mz, parameters)
    ions = tuple(check_ion(int(group.mz[c]), group.matrix[:, c], parameters.confidence) for c in columns)

    level = f"at {parameters.confidence:g}% confidence"
    if failing := [ion.mz for ion in ions if not ion.passed]:
        text = (
            f"At least one check rejects a normal distribution {level} for {mz_list(failing)}. "
            f"Among {len(CHECKS) * len(ions)} checks, some can fail by chance."
        )
    else:
        text = f"No check rejects a normal distribution {level} for {mz_list([ion.mz for ion in ions])}."
    notes = []
    if len(replicates) < ADVISED:
        few = (
            f"With only {len(replicates)} replicates these checks miss most departures, so a "
            "pass says little."
        )
        notes.append(Note(code="few-replicates", text=few))
    return Normality(
        replicates=len(replicates),
        confidence=parameters.confidence,
        ions=ions,
        passed=not failing,
        text=text,
        notes=tuple(notes),
    )


def check_ion(mz: int, counts: Floats, confidence: float) -> IonNormality:
    from scipy.stats import shapiro

    deviates, expected = _deviates(counts), _quantiles(len(counts))
    w, p = shapiro(deviates)
    checks = {"shapiro-wilk": Check(statistic=float(w), p=float(p))}
    for name, value in _statistics(deviates).items():
        as_large = np.count_nonzero(_null(len(counts))[name] >= value - ROUNDING)
        checks[name] = Check(statistic=float(value), p=(as_large + 1) / (_SIMULATED + 1))
    return IonNormality(
        mz=mz,
        mean=float(counts.mean()),
        sd=float(counts.std(ddof=1)),
        deviates=deviates.tolist(),
        slope=float(deviates @ expected / (expected @ expected)),
        r_squared=float(np.corrcoef(deviates, expected)[0, 1] ** 2),
        checks=checks,
        passed=all(check.p >= (100 - confidence) / 100 for check in checks.values()),
    )


def _columns(matrix: Floats, mz: Ints, parameters: NormalityParameters) -> Ints:
    mean = matrix.mean(axis=0)
    varies = matrix.std(axis=0) > ROUNDING * mean
    if unusable := [ion for ion in parameters.mz if ion not in mz[varies]]:
        raise RefusedError(
            f"There is nothing to check at {mz_list(unusable)}: absent, outside the range, or equal in every "
            "replicate. Name other ions."
        )
    if parameters.mz:
        return np.searchsorted(mz, parameters.mz)
    if not varies.any():
        raise RefusedError("No ion in the range varies between the replicates. Give separate injections.")
    order = np.argsort(-mean, kind="stable")
    return np.sort(order[varies[order]][: parameters.ions])


def _deviates(samples: Floats) -> Floats:
    centred = np.sort(samples, axis=-1) - samples.mean(axis=-1, keepdims=True)
    return np.asarray(centred / samples.std(axis=-1, ddof=1, keepdims=True))


def _quantiles(n: int) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri((np.arange(n) + 0.5) / n))


def _statistics(deviates: Floats) -> dict[str, Floats]:
    """The normality statistics of deviates sorted along the last axis. Larger means further from normal."""
    from scipy.special import log_ndtr

    n = deviates.shape[-1]
    rank = np.arange(1, n + 1)
    below, above = log_ndtr(deviates), log_ndtr(-deviates[..., ::-1])
    share, squares = np.exp(below), deviates * deviates
    m2, m3, m4 = ((squares * factor).mean(axis=-1) for factor in (1, deviates, squares))
    return {
        "anderson-darling": -n - ((2 * rank - 1) * (below + above)).mean(axis=-1),
        "lilliefors": np.maximum(rank / n - share, share - (rank - 1) / n).max(axis=-1),
        "jarque-bera": n / 6 * (m3**2 / m2**3 + (m4 / m2**2 - 3) ** 2 / 4),
    }


@lru_cache(maxsize=8)
def _null(n: int) -> dict[str, Floats]:
    """The statistics of simulated normal samples.

    They are made from the generator's raw bits, which NumPy promises not to change between its releases.
    """
    from scipy.special import ndtri

    bits = np.random.PCG64(_SEED).random_raw(_SIMULATED * n).reshape(_SIMULATED, n)
    return _statistics(_deviates(ndtri(((bits >> np.uint64(12)) + 0.5) / 2.0**52)))
