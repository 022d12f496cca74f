"""Every similarity measure, by name.

The default weights are from the NIST11 column of table 1 in Koo, Kim & Zhang 2013. The lengths of the shortlists are
the project's own choices.
"""

from dataclasses import replace
from functools import partial

from spectraseal.errors import InputError
from spectraseal.spectra.similarity import (
    abbreviated,
    aligned,
    composites,
    cosine,
    identity,
    olson,
    pbm,
    semi_partial,
)
from spectraseal.spectra.similarity.base import UNWEIGHTED, Fast, Measure, Plain
from spectraseal.spectra.similarity.table import Weights
from spectraseal.spectra.spectrum import Floats, Ints

_KOO = "Koo, Kim & Zhang 2013"
_DISSERTATION = "Bodnar Willard 2013, 1.2.1"


def _cosine(name: str, title: str, weights: Weights) -> Measure:
    return Measure(
        name,
        title,
        _KOO,
        cosine.weighted_cosine,
        cosine.weighted_cosine_fast,
        symmetric=True,
        weights=weights,
        takes_weights=weights != UNWEIGHTED,
        screen="same order",
        all_pairs=cosine.weighted_cosine_all,
    )


def _composite(name: str, title: str, plain: Plain, fast: Fast, weights: Weights, shortlist: int) -> Measure:
    return Measure(
        name,
        title,
        _KOO,
        plain,
        fast,
        symmetric=False,
        weights=weights,
        takes_weights=True,
        screen="shortlist",
        shortlist=shortlist,
        uses_library=name == "semi-partial",
    )


def _identity(name: str, title: str, *, reverse: bool) -> Measure:
    plain, fast = (
        partial(identity.identity, reverse=reverse),
        partial(identity.identity_fast, reverse=reverse),
    )
    return Measure(name, title, "Samokhin 2024", plain, fast, symmetric=not reverse)


def _index(
    name: str, title: str, plain: Plain, fast: Fast, *, symmetric: bool = True, weighs: bool = False
) -> Measure:
    return Measure(name, title, _DISSERTATION, plain, fast, symmetric, takes_weights=weighs)


def _knock(method: int, rule: abbreviated.Abbreviation, *, ranked: bool) -> Measure:
    plain = partial(abbreviated.knock, rule=rule, ranked=ranked)
    fast = partial(abbreviated.knock_fast, rule=rule, ranked=ranked)
    return _index(f"knock-{method}", f"Knock's method {method}", plain, fast)


_ALL = (
    _cosine("cosine", "cosine", UNWEIGHTED),
    replace(
        _cosine("root-cosine", "cosine of square roots", Weights(0.5, 0.0)),
        source="Moorthy & Sisco 2021",
        takes_weights=False,
    ),
    _cosine("weighted-cosine", "weighted cosine", Weights(0.51, 1.1)),
    _composite(
        "stein-scott",
        "Stein-Scott composite",
        composites.stein_scott,
        composites.stein_scott_fast,
        Weights(0.3, 0.9),
        200,
    ),
    _composite(
        "fourier", "Fourier composite", composites.fourier, composites.fourier_fast, Weights(0.49, 2.0), 200
    ),
    _composite(
        "wavelet", "wavelet composite", composites.wavelet, composites.wavelet_fast, Weights(0.49, 1.4), 200
    ),
    _composite(
        "semi-partial",
        "mixture semi-partial correlation",
        semi_partial.semi_partial,
        semi_partial.semi_partial_fast,
        Weights(0.57, 1.4),
        100,
    ),
    _identity("identity", "identity match factor", reverse=False),
    _identity("identity-reverse", "reverse identity match factor", reverse=True),
    _index("pearson", "Pearson correlation", cosine.pearson, cosine.pearson_fast, weighs=True),
    _index(
        "euclidean",
        "Euclidean distance, as a similarity",
        cosine.euclidean,
        cosine.euclidean_fast,
        weighs=True,
    ),
    _index(
        "absolute", "absolute distance, as a similarity", cosine.absolute, cosine.absolute_fast, weighs=True
    ),
    _index("hertz", "Hertz similarity index", abbreviated.hertz, abbreviated.hertz_fast, symmetric=False),
    _knock(1, abbreviated.KNOCK_WHOLE, ranked=False),
    _knock(2, abbreviated.KNOCK_WHOLE, ranked=True),
    _knock(3, abbreviated.KNOCK_INTERVALS, ranked=False),
    _knock(4, abbreviated.KNOCK_INTERVALS, ranked=True),
    Measure(
        "pbm",
        "probability-based matching",
        _DISSERTATION,
        pbm.pbm,
        pbm.pbm_fast,
        symmetric=False,
        uses_library=True,
    ),
    _index("wan", "Wan's index, as a similarity", abbreviated.wan, abbreviated.wan_fast),
    _index("olson", "Fisher-transformed cosine", olson.olson, olson.olson_fast),
    Measure(
        "aligned",
        "aligned score",
        "this project's own, unpublished",
        aligned.aligned,
        aligned.aligned_fast,
        symmetric=True,
        weights=Weights(0.51, 1.1),
        screen="shortlist",
        shortlist=50,
        published=False,
    ),
)

MEASURES: dict[str, Measure] = {measure.name: measure for measure in _ALL}
KOO_MEASURES = ("weighted-cosine", "stein-scott", "fourier", "wavelet", "semi-partial")


def get_measure(name: str) -> Measure:
    if name not in MEASURES:
        raise InputError(f"There is no similarity measure {name!r}. Choose from: {', '.join(MEASURES)}.")
    return MEASURES[name]


def score_matrix(name: str, a: Floats, b: Floats, mz: Ints) -> Floats:
    """Each row of `a` against each row of `b`, whose columns are the ascending `mz`. Higher is more alike."""
    return get_measure(name).matrix(a, b, mz)
