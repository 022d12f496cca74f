"""What a similarity measure is.

Each measure has two forms. The plain one takes two nominal spectra and reads like its definition.
The fast one takes a spectrum and a whole `PeakTable`. Both get spectra scaled to a base peak of 1,
and a higher score always means more alike.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from spectraseal.spectra.similarity.table import PeakTable, Weights, to_base_peak
from spectraseal.spectra.spectrum import Floats, Ints

UNWEIGHTED = Weights(1.0, 0.0)
DEFAULT_CONTROLS = 50  # the k of the semi-partial correlation; the project's own choice


class Parameters(NamedTuple):
    """All that a score may depend on besides the two spectra. Each measure reads only what it needs."""

    weights: Weights = UNWEIGHTED
    controls: int = DEFAULT_CONTROLS  # semi-partial: how many of the best entries are held constant
    context: tuple[Floats, int] | None = None  # semi-partial, plain form: the library, and the entry's row
    uniqueness: Floats | None = None  # pbm: bits for each m/z, counted in the library


Plain = Callable[[Floats, Floats, Ints, Parameters], float]
Fast = Callable[[Floats, PeakTable, Parameters], Floats]


@dataclass(frozen=True, slots=True)
class Measure:
    name: str
    title: str
    source: str
    plain: Plain
    fast: Fast
    symmetric: bool
    weights: Weights = UNWEIGHTED
    takes_weights: bool = False
    # How it relates to the weighted cosine at its weights, which is what an index computes quickly:
    # "same order" ranks exactly as that does, "shortlist" re-ranks its best, "none" scores every entry.
    screen: Literal["same order", "shortlist", "none"] = "none"
    shortlist: int = 0  # the default length
    uses_library: bool = False  # a score depends on the library's other entries
    published: bool = True
    all_pairs: Callable[[Floats, Floats, Ints, Parameters], Floats] | None = None

    def with_weights(self, weights: tuple[float, float]) -> "Measure":
        return replace(self, weights=Weights(*weights))

    def pair(self, query: Floats, entry: Floats, mz: Ints, parameters: Parameters | None = None) -> float:
        """The score by the plain form. An empty spectrum scores 0."""
        if not (query.any() and entry.any()):
            return 0.0
        parameters = parameters or Parameters(self.weights)
        return self.plain(to_base_peak(query), to_base_peak(entry), mz, parameters)

    def matrix(self, a: Floats, b: Floats, mz: Ints, parameters: Parameters | None = None) -> Floats:
        """Each row of `a` as the query against each row of `b` as the library."""
        parameters = parameters or Parameters(self.weights)
        a, b = to_base_peak(a), to_base_peak(b)
        if self.all_pairs:
            return self.all_pairs(a, b, mz, parameters)
        scores = np.zeros((len(a), len(b)))
        filled = b.any(axis=1)
        if filled.any():
            table = PeakTable.from_matrix(b[filled], mz)
            for row in np.flatnonzero(a.any(axis=1)):
                scores[row, filled] = self.fast(a[row], table, parameters)
        return scores
