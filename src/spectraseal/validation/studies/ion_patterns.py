"""How well the independent and the dependent model of ion patterns predict compounds that they did not see.

The library has one record a compound, and is split into folds. Both models are fitted without a fold and
scored on it. A model that gives a pattern the probability p predicts that p × N of the N compounds it was
fitted to have that very pattern. Those predictions are summed and set against the matches that exist.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import InputError
from spectraseal.methods.base import Plot, Series, Table
from spectraseal.methods.matching import empirical
from spectraseal.methods.matching.dependence import MOST_TREES, fit_dependence
from spectraseal.methods.matching.rmp import present_ions
from spectraseal.progress import Progress, silent
from spectraseal.search.trial import STANDARD_EV
from spectraseal.spectra.nominal import DEFAULT_RANGE, nominal_matrix
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum
from spectraseal.validation.draws import SEED, shuffled
from spectraseal.validation.suite.findings import Observations
from spectraseal.validation.suite.shipped_rates import IndependenceFigures

# These two are the project's own choices.
FOLDS = 5
_UNDERSTATES_BY = 3  # a model is said to understate the matches if there are over this many times as many

_MZ = np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)
_MODELS: dict[Literal["independent", "one_tree", "dependent"], str] = {
    "independent": "Independent ions (published)",
    "one_tree": "One Chow-Liu tree",
    "dependent": f"Mixture of {MOST_TREES} trees (the dependent model)",
}


def run(
    library: Sequence[Spectrum], progress: Progress = silent, name: str = "MassBank"
) -> tuple[Observations, IndependenceFigures]:
    """The observations, and the figures that a report's caveat quotes. Uses 70 eV records with an InChIKey."""
    records = defaultdict(list)
    for spectrum in library:
        if (key := empirical.compound_key(spectrum)) and spectrum.acquisition.electron_energy == STANDARD_EV:
            records[key].append(spectrum)
    first = nominal_matrix([spectra[0] for spectra in records.values()])
    # Empty patterns would all collide.
    groups = [spectra for spectra, row in zip(records.values(), first, strict=True) if row.any()]
    first = first[first.any(axis=1)]
    if len(first) < 2 * FOLDS:
        raise InputError(
            f"The study needs {2 * FOLDS} compounds with a 70 eV record and an InChIKey. Give more."
        )
    scores, observed, others = _held_out(present_ions(first, None), progress)

    figures: IndependenceFigures = {"library": name, "compounds": len(first), "folds": FOLDS}
    figures["observed_matches"] = int(observed.sum())
    for model in _MODELS:
        predicted = float(f"{(others * 10.0 ** scores[model]).sum():.2g}")
        figures[model] = {"mean_log10": round(float(scores[model].mean()), 2), "predicted_matches": predicted}
    figures["dependent_likelier"] = round(float((scores["dependent"] > scores["independent"]).mean()), 3)
    figures["text"] = _caveat(figures)

    observations = Observations(tables=[_table(figures)], plots=[_plot(scores)])
    observations.observed = {
        key: figures[key] for key in ("compounds", "observed_matches", "dependent_likelier")
    }
    for model in _MODELS:
        observations.observed |= {
            f"{model}.{key}": figures[model][key] for key in ("mean_log10", "predicted_matches")
        }
    _add_screens(observations, first, groups)
    return observations, figures


def _held_out(patterns: NDArray[np.bool_], progress: Progress) -> tuple[dict[str, Floats], Floats, Floats]:
    """For each compound: its log10 probability under each model, its matches in the other folds,
    and those folds' size.
    """
    folds = shuffled(len(patterns), SEED) % FOLDS
    scores: dict[str, Floats] = {model: np.empty(len(patterns)) for model in _MODELS}
    observed, others = np.empty(len(patterns)), np.empty(len(patterns))
    for fold in range(FOLDS):
        held = folds == fold
        fitted, scored = patterns[~held], patterns[held]
        frequency = np.clip(fitted.sum(axis=0), 1, len(fitted) - 1) / len(fitted)
        scores["independent"][held] = np.where(scored, np.log10(frequency), np.log10(1 - frequency)).sum(
            axis=1
        )
        for model, trees in (("one_tree", 1), ("dependent", MOST_TREES)):
            scores[model][held] = fit_dependence(fitted, int(_MZ[0]), trees).log10_probabilities(
                scored, ~scored
            )
        seen = Counter(row.tobytes() for row in fitted)
        observed[held], others[held] = [seen[row.tobytes()] for row in scored], len(fitted)
        progress("Models of ion patterns", fold + 1, FOLDS)
    return scores, observed, others


def _caveat(figures: IndependenceFigures) -> str:
    independent, dependent = (figures[model]["predicted_matches"] for model in ("independent", "dependent"))
    text = (
        f"This was measured on {figures['compounds']:,} {figures['library']} compounds, a fifth held out at a time. A "
        f"held-out compound had exactly the ion pattern of another compound {figures['observed_matches']:,} times. "
        f"Independent ions predicted {independent:g} such matches, and the model with dependent ions {dependent:g}."
    )
    if _UNDERSTATES_BY * max(independent, dependent) < figures["observed_matches"]:
        text += " So both models understate the chance of a coincidental match."
    return text


def _table(figures: IndependenceFigures) -> Table:
    rows = tuple(
        (
            title,
            f"{figures[model]['mean_log10']:.2f}",
            f"{figures[model]['predicted_matches']:g}",
            f"{figures['observed_matches']:,}",
        )
        for model, title in _MODELS.items()
    )
    return Table(
        f"Ion patterns of {figures['compounds']:,} {figures['library']} compounds over m/z {_MZ[0]}-{_MZ[-1]}, in "
        f"{FOLDS} folds. A match is a held-out compound and a fitted one with the same pattern.",
        ("Model", "Mean log10 probability (higher is better)", "Matches predicted", "Matches observed"),
        rows,
    )


def _plot(scores: dict[str, Floats]) -> Plot:
    shares = np.linspace(5, 100, 96)

    def curve(model: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return tuple(np.percentile(scores[model], shares).round(2).tolist()), tuple(shares.round().tolist())

    return Plot(
        caption="The probability that each model gave to the ion patterns of held-out compounds. Further right is "
        "better. The least probable 5% are not drawn.",
        x_label="log10 of the pattern's probability",
        y_label="Compounds at or under it (%)",
        series=(
            Series("Independent ions", *curve("independent"), "dashed"),
            Series("Dependent ions", *curve("dependent"), "line"),
        ),
    )


def _add_screens(observations: Observations, first: Floats, groups: Sequence[Sequence[Spectrum]]) -> None:
    """Test whether each criterion finds a compound from its own second record. If not, it misses look-alikes too."""
    own = np.array([row for row, spectra in enumerate(groups) for _ in spectra[1:]], dtype=np.int64)
    if not own.size:
        return
    queries = nominal_matrix([spectrum for spectra in groups for spectrum in spectra[1:]])
    digests = [empirical.leading_digest(row, _MZ) for row in first]
    wanted = (empirical.matching_digests(query, _MZ) for query in queries)
    screens = {
        "leading-ions": np.array([[digest in each for digest in digests] for each in wanted]),
        "weighted-cosine": score_matrix("weighted-cosine", queries, first, _MZ) >= empirical.LEAST_COSINE,
    }
    rows = []
    for criterion, matched in screens.items():
        found = matched[np.arange(len(own)), own]
        alike = matched.sum(axis=1) - found
        observations.observed[f"{criterion}.finds_itself"] = round(float(found.mean()), 3)
        rows.append((criterion, f"{found.mean():.1%}", f"{(alike > 0).mean():.1%}", f"{np.median(alike):g}"))
    caption = (
        f"The criteria of the empirical match, tried with {len(own):,} further records of the same compounds."
    )
    header = ("Criterion", "Finds the compound itself", "Finds another compound", "Median count of others")
    observations.tables.append(Table(caption, header, tuple(rows)))
