"""How often the upper bounds hold, in simulated studies of populations whose true rates are known.

The populations put their errors where bounds fail: in a few compounds, which a study may happen to lack.
Each is tried over a range of rates and of study sizes, and the worst coverage is the one reported.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import Rate
from spectraseal.spectra.spectrum import Floats
from spectraseal.validation.bounds import compound_rate, pair_rate
from spectraseal.validation.draws import SEED, uniform
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_DRAWS, _MOST_INJECTIONS = 10, 5  # of a simulated study; the project's own choices

# Gives the rate that one simulated study observes. It takes each compound's place in the population (0 to 1), a
# further random number for each compound, and the true rate.
Population = Callable[[Floats, Floats, float], Rate]


def _pairs(confused: Floats, compared: Floats | float = 1.0) -> Rate:
    comparisons = (_DRAWS * compared * (1 - np.eye(len(confused)))).astype(np.int64)
    return pair_rate((confused * comparisons).astype(np.int64), comparisons)


def _hubs(place: Floats, _: Floats, rate: float) -> Rate:
    weak = place < 1 - np.sqrt(1 - rate)
    return _pairs(np.logical_or.outer(weak, weak).astype(float))


def _one_family(place: Floats, _: Floats, rate: float) -> Rate:
    return _pairs(np.outer(place < np.sqrt(rate), place < np.sqrt(rate)).astype(float))


def _kinds(place: Floats, _: Floats, rate: float) -> Rate:
    kind = np.floor(place * round(1 / rate))
    return _pairs((kind[:, None] == kind).astype(float))


def _unequal_hubs(place: Floats, other: Floats, rate: float) -> Rate:
    weak, injections = place < 1 - np.sqrt(1 - rate), np.ceil(_MOST_INJECTIONS * other)
    return _pairs(np.logical_or.outer(weak, weak).astype(float), np.outer(injections, injections))


def _fragile(place: Floats, _: Floats, rate: float) -> Rate:
    return compound_rate(_DRAWS * (place < rate).astype(np.int64), np.full(len(place), _DRAWS))


def _unequal_fragile(place: Floats, other: Floats, rate: float) -> Rate:
    comparisons = np.ceil(_MOST_INJECTIONS * other).astype(np.int64) ** 2
    return compound_rate(comparisons * (place < rate), comparisons)


POPULATIONS: dict[str, tuple[str, Population]] = {
    "hubs": ("A few compounds are confused with all others", _hubs),
    "unequal-hubs": ("The same, with one to five injections a compound", _unequal_hubs),
    "family": ("One family of compounds is confused within itself", _one_family),
    "kinds": ("Every compound has look-alikes", _kinds),
    "fragile": ("A few compounds are always excluded", _fragile),
    "unequal-fragile": ("The same, with one to five injections a compound", _unequal_fragile),
}


def run(inputs: Inputs, materials: Materials) -> Observations:
    observations, rows, settings = Observations(), [], inputs["coverage"]
    for name, (title, population) in POPULATIONS.items():
        found = {}
        for compounds, rate in product(settings["compounds"], settings["rates"]):
            studies = uniform((settings["studies"], 2, compounds), SEED, compounds)
            found[compounds, rate] = float(
                np.mean([population(place, other, rate).upper >= rate for place, other in studies])
            )
        (compounds, rate), worst = min(found.items(), key=lambda item: item[1])
        observations.observed[f"simulated.coverage.{name}"] = worst
        rows.append((title, f"{worst:.1%}", f"{compounds} compounds, true rate {rate:.1%}"))
    caption = (
        f"Simulated: the least share of {settings['studies']:,} studies whose 95% upper bound was at or above the "
        "true rate, over all sizes and rates tried."
    )
    observations.tables.append(Table(caption, ("Population", "Coverage", "Least at"), tuple(rows)))
    return observations
