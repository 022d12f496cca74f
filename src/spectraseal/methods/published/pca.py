"""A t-test on the first principal component (Samokhin & Revelsky)."""

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods import wording
from spectraseal.methods.base import (
    ROUNDING,
    ComparisonTest,
    Confidence,
    Context,
    Explanation,
    Note,
    Outcome,
    Plot,
    Series,
    Table,
    finite,
    require_injections,
)
from spectraseal.methods.published.student import critical_t, p_value
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

# The table lists this many ions, if their weights are above rounding error. Weights are ranked to this many decimals.
_LOADINGS, _LEAST_LOADING, _LOADING_DECIMALS = 10, 1e-6, 9
_SIDES = ("questioned", "reference")
# Samokhin and Revelsky ask for at least three injections on each side, of about the same amount.
_LEAST_INJECTIONS = 3
_UNEQUAL_AMOUNTS = 2  # a larger ratio between amounts draws a warning; the project's own choice
# Power iteration, with this many steps, replaces the full solver where one entry has this share of the trace. The
# project's own choice, for speed.
_DOMINANT, _POWER_STEPS = 0.95, 9


class PcaParameters(Model):
    confidence: Confidence = 99.9


class _Loadings(Model):
    mz: list[int]
    weight: list[float]


class PcaDetails(Model):
    t: float | None  # None stands for infinity
    df: int
    limit: float
    p: float
    scores: dict[str, list[float]]  # under each of `_SIDES`
    variance_share: float | None
    loadings: _Loadings
    amount_ratio: float | None


class Pca(ComparisonTest[PcaParameters]):
    name = "pca"
    title = "t-test on the first principal component"
    summary = (
        "Each injection is reduced to one number, along the direction in which the injections differ most. "
        "The spectra are distinguishable if the two sides lie further apart than their scatter explains."
    )
    source = (
        "A. S. Samokhin and I. A. Revelsky, Identification of unknown organic compounds based on comparison of "
        "electron ionization mass spectra (presentation slides, Lomonosov Moscow State University)"
    )
    publication = "not peer-reviewed"
    parameters = PcaParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: PcaParameters, context: Context
    ) -> Outcome:
        require_injections(self.name, _LEAST_INJECTIONS, questioned, reference)
        n1, n2 = len(questioned), len(reference)
        df = n1 + n2 - 2
        spectra = np.vstack([questioned, reference])
        centred = _shares(spectra) - _shares(spectra).mean(axis=0)
        _, singular, axes = np.linalg.svd(centred, full_matrices=False)
        axis = axes[0] if singular[0] > ROUNDING else np.zeros_like(axes[0])
        axis = axis * np.sign((centred[:n1].mean(axis=0) @ axis) or 1.0)  # the questioned side scores higher
        scores = centred @ axis
        first, second = scores[:n1], scores[n1:]
        between = (first.mean() - second.mean()) ** 2 * n1 * n2 / (n1 + n2)
        t = float(_t(between, first.var() * n1 + second.var() * n2, df))
        limit = float(critical_t(df, parameters.confidence))

        counted = [context.questioned_has_counts] * n1 + [context.reference_has_counts] * n2
        totals = spectra.sum(axis=1)
        ratio = float(totals.max() / totals.min()) if all(counted) else None
        notes = []
        if ratio is not None and ratio > _UNEQUAL_AMOUNTS:
            text = (
                f"The injections differ {ratio:.1f}-fold in total signal. The pca test assumes about equal "
                "amounts, because a spectrum changes with the amount injected."
            )
            notes.append(Note(code="unequal-amounts", text=text))
        heaviest = np.sort(np.argsort(-np.abs(axis).round(_LOADING_DECIMALS), kind="stable")[:_LOADINGS])
        heaviest = heaviest[np.abs(axis[heaviest]) > _LEAST_LOADING]
        return Outcome(
            test=self.name,
            verdict="distinguishable" if t > limit else "indistinguishable",
            reason=f"On the first principal component t is {wording.statistic(finite(t))}, "
            f"{'over' if t > limit else 'within'} the limit of {limit:.2f} at "
            f"{parameters.confidence:g}% confidence.",
            statistic=finite(t),
            details=PcaDetails(
                t=finite(t),
                df=df,
                limit=limit,
                p=float(p_value(t, df)),
                scores={"questioned": first.tolist(), "reference": second.tolist()},
                variance_share=float(singular[0] ** 2 / (singular**2).sum()) if axis.any() else None,
                loadings=_Loadings(mz=context.mz[heaviest].tolist(), weight=axis[heaviest].tolist()),
                amount_ratio=ratio,
            ).to_json(),
            notes=tuple(notes),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: PcaParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        """The same t, from each pair's small Gram matrix of orthonormal contrasts.

        Row 0 is the difference of the means, and the others span the scatter within the sides. The leading
        eigenvector then splits the first component's variance into between and within.
        """
        require_injections(self.name, _LEAST_INJECTIONS, questioned, reference)
        (a, n1, width), (b, n2, _) = questioned.shape, reference.shape
        (m1, w1), (m2, w2) = _contrasts(questioned), _contrasts(reference)
        scale, df = np.sqrt(n1 * n2 / (n1 + n2)), n1 + n2 - 2
        flat1, flat2 = w1.reshape(-1, width), w2.reshape(-1, width)
        gram = np.zeros((df + 1, df + 1, a, b))
        for i, mean in enumerate(m1):
            gap = m2 - mean
            gram[0, 0, i] = scale**2 * np.einsum("bm,bm->b", gap, gap)
        own1, own2 = np.einsum("aim,am->ia", w1, m1), np.einsum("bim,bm->ib", w2, m2)
        gram[1:n1, 0] = scale * (own1[:, :, None] - (flat1 @ m2.T).reshape(a, -1, b).transpose(1, 0, 2))
        gram[n1:, 0] = scale * ((flat2 @ m1.T).reshape(b, -1, a).transpose(1, 2, 0) - own2[:, None, :])
        gram[n1:, 1:n1] = (flat2 @ flat1.T).reshape(b, n2 - 1, a, n1 - 1).transpose(1, 3, 2, 0)
        gram[1:n1, n1:] = gram[n1:, 1:n1].swapaxes(0, 1)
        gram[0, 1:] = gram[1:, 0]
        gram[1:n1, 1:n1] = np.einsum("aim,ajm->ija", w1, w1)[..., None]
        gram[n1:, n1:] = np.einsum("bim,bjm->ijb", w2, w2)[:, :, None, :]
        value, vector = _leading(gram.reshape(df + 1, df + 1, -1))
        t = _t(value * vector[0] ** 2, value * (vector[1:] ** 2).sum(axis=0), df).reshape(a, b)
        return (t > critical_t(df, parameters.confidence)).astype(np.int8), t

    def explain(self, outcome: Outcome, parameters: PcaParameters) -> Explanation:
        setting = f"{parameters.confidence:g}% confidence on the first principal component"
        meaning = (
            "The level sets how far apart the sides must lie. It is not the probability that the conclusion is "
            "right. The component is chosen from the same injections that are then tested, so the level and the "
            "P-value are approximate."
        )
        if not outcome.details:
            return Explanation(setting, meaning, ())
        details = PcaDetails.model_validate(outcome.details)
        share = details.variance_share
        facts = (
            ("t", f"{wording.statistic(details.t)} (limit {details.limit:.2f}, df {details.df})"),
            ("P-value", wording.probability(details.p)),
            ("Variance on the component", "the injections do not vary" if share is None else f"{share:.1%}"),
        )
        scores = [tuple(100 * score for score in details.scores[side]) for side in _SIDES]
        names = tuple(side.capitalize() for side in _SIDES)
        plot = Plot(
            caption="Each injection's score on the first principal component.",
            x_label="",
            y_label="Score (% of total ion current)",
            series=tuple(Series(names[x], (float(x),) * len(y), y) for x, y in enumerate(scores)),
            x_categories=names,
        )
        loadings = zip(details.loadings.mz, details.loadings.weight, strict=True)
        rows = tuple((str(mz), f"{weight:+.3f}") for mz, weight in loadings)
        table = Table("The ions that weigh most in the component", ("m/z", "Loading"), rows)
        return Explanation(setting, meaning, facts, (plot,), (table,))


def _shares(spectra: Floats) -> Floats:
    return np.asarray(spectra / spectra.sum(axis=-1, keepdims=True))


def _t(between: Floats, within: Floats, df: int) -> Floats:
    """The pooled t from sums of squares. With no scatter it is 0 for equal sides and else infinite."""
    scatter = np.sqrt(np.maximum(within, ROUNDING**2) / df)
    t = np.where(within <= ROUNDING**2, np.inf, np.sqrt(np.abs(between)) / scatter)
    return np.where(between <= ROUNDING**2, 0.0, t)


def _contrasts(stack: Floats) -> tuple[Floats, Floats]:
    """Each side's mean, and the Helmert contrasts of its replicates."""
    shares = _shares(stack)
    k = np.arange(1, stack.shape[1])[:, None]
    return shares.mean(axis=1), (shares.cumsum(axis=1)[:, :-1] - k * shares[:, 1:]) / np.sqrt(k * (k + 1))


def _leading(gram: Floats) -> tuple[Floats, Floats]:
    """The leading eigenvalue and eigenvector of each matrix along the last axis.

    Where the first diagonal entry is over 95% of the trace, power iteration gains more than a digit a step.
    That covers nearly all pairs of different compounds, at a fraction of the full solver's cost.
    """
    plain = gram[0, 0] > np.maximum(_DOMINANT * np.trace(gram), ROUNDING**2)
    value, vector = np.empty(gram.shape[-1]), np.empty(gram.shape[1:])
    easy = gram.compress(plain, axis=-1)
    guess = easy[0]
    for _ in range(_POWER_STEPS):
        guess = np.einsum("ijp,jp->ip", easy, guess / guess[0])
    value[plain], vector[:, plain] = guess[0], guess / np.linalg.norm(guess, axis=0)
    values, vectors = np.linalg.eigh(gram[..., ~plain].transpose(2, 0, 1))
    value[~plain], vector[:, ~plain] = values[:, -1], vectors[..., -1].T
    return value, vector
