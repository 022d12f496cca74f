"""The mixture semi-partial correlation: Koo, Kim & Zhang 2013, equations 15-19.

It asks how well the query follows the part of an entry that the other leading entries do not explain.
So a score depends on the rest of the library. Spectra are weighted, and centred over the m/z range.
"""

import math

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import FLAT, cosine, weighted_cosine, weighted_cosine_fast
from spectraseal.spectra.similarity.table import (
    PeakTable,
    products,
    ratio,
    to_base_peak,
    unit_length,
    weighted,
)
from spectraseal.spectra.spectrum import Floats, Ints

MIXTURE = 0.1  # the weight w of Koo et al. 2013
# These are the project's own choices, and only deal with rounding error.
_DECIMALS = 12  # the leading entries are ranked to this many decimals
_RANK_CUTOFF, _LEAST_PART = 1e-8, 1e-6  # under these, a control adds nothing new, and is no part of another


def semi_partial(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    library, own = parameters.context or (y[None], 0)
    library = to_base_peak(library)
    scores = [weighted_cosine(x, entry, mz, parameters) for entry in library]
    leading = sorted(np.flatnonzero(library.any(axis=1)), key=lambda i: -round(scores[i], _DECIMALS))
    del leading[parameters.controls :]

    def centred(spectrum: Floats) -> Floats:
        unit = unit_length(weighted(spectrum, mz, parameters.weights))
        return unit - float(unit.mean())

    query, residual = centred(x), centred(y)
    if controls := [centred(library[i]) for i in leading if i != own]:
        z = np.array(controls).T
        residual = residual - z @ np.linalg.lstsq(z, residual, rcond=_RANK_CUTOFF)[0]
    correlation = cosine(query, residual) if min(query @ query, residual @ residual) > FLAT else 0.0
    return (1 - MIXTURE) * scores[own] + MIXTURE * correlation


def semi_partial_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    """One elimination over the controls serves every entry, in place of one regression an entry."""
    scores = weighted_cosine_fast(x, table, parameters)
    leading = np.argsort(-scores.round(_DECIMALS), kind="stable")[: parameters.controls]
    unit, query = table.unit(parameters.weights), unit_length(weighted(x, table.axis, parameters.weights))
    root_n = math.sqrt(table.axis.size)
    level, query_level = table.sum(unit) / root_n, query.sum() / root_n
    if 1 - query_level**2 <= FLAT:
        return (1 - MIXTURE) * scores

    rows = table.dense(unit, int(table.column.max()) + 1)
    rows = rows[:, rows[leading].any(axis=0)]
    covariance = products(rows[leading], rows) - np.outer(level[leading], level)
    with_query = scores - query_level * level
    correlation = _correlations(covariance, leading, with_query, 1 - level**2)
    return (1 - MIXTURE) * scores + MIXTURE * correlation / math.sqrt(1 - query_level**2)


def _correlations(covariance: Floats, leading: Ints, with_query: Floats, variance: Floats) -> Floats:
    """The query's covariance with each entry's residual, over that residual's length.

    `covariance` is that of each control with each entry. This is Gram-Schmidt on the controls, written
    out because LAPACK's last digits may depend on its threads.
    """
    k, entries = covariance.shape
    # Row j ends as the j-th orthonormal direction's product with every entry and with the query, and
    # then its make-up from the controls.
    work = np.hstack((covariance, with_query[leading, None], np.eye(k)))
    redundant = np.zeros(k, bool)
    for j, entry in enumerate(leading.tolist()):
        row = work[j]
        row -= np.einsum("i,ij->j", work[:j, entry], work[:j])
        if row[entry] > FLAT:
            row /= math.sqrt(row[entry])
        else:
            # This control is a mixture of earlier ones. Each of those is then a mixture of the rest too.
            redundant |= abs(row[entries + 1 :]) > _LEAST_PART
            row[:] = 0
    along, query_along, make_up = work[:, :entries], work[:, entries, None], work[:, entries + 1 :]

    left = variance - (along * along).sum(axis=0)
    correlation = ratio(with_query - (along * query_along).sum(axis=0), np.sqrt(left * (left > FLAT) + 0.0))
    # A control is regressed on the other controls only. The inverse covariance gives that for all at once.
    precision = (make_up * make_up).sum(axis=0)
    defined = ~redundant & (precision * FLAT < 1)
    correlation[leading] = ratio((make_up * query_along).sum(axis=0), np.sqrt(precision * defined))
    return correlation
