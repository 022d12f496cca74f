"""The cosine and its kin: Koo, Kim & Zhang 2013, equations 1-3, and Bodnar Willard 2013, section 1.2.1."""

import math

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.table import PeakTable, products, ratio, unit_length, weighted
from spectraseal.spectra.spectrum import Floats, Ints

# A unit-length spectrum with less variance than this is flat, and correlates with nothing.
FLAT = 1e-10


def cosine(x: Floats, y: Floats) -> float:
    lengths = math.sqrt(math.fsum(x * x) * math.fsum(y * y))
    return math.fsum(x * y) / lengths if lengths else 0.0


def weighted_cosine(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    return cosine(weighted(x, mz, parameters.weights), weighted(y, mz, parameters.weights))


def weighted_cosine_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    query = unit_length(weighted(x, table.axis, parameters.weights))
    return table.sum(query[table.column] * table.unit(parameters.weights))


def weighted_cosine_all(a: Floats, b: Floats, mz: Ints, parameters: Parameters) -> Floats:
    a, b = (unit_length(weighted(side, mz, parameters.weights)) for side in (a, b))
    return np.clip(products(a, b), 0.0, 1.0)


def pearson(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """Over every m/z of the range, absent ions included."""
    x, y = (unit_length(weighted(side, mz, parameters.weights)) for side in (x, y))
    x, y = x - x.mean(), y - y.mean()
    return cosine(x, y) if min(x @ x, y @ y) > FLAT else 0.0


def pearson_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    root_n = math.sqrt(table.axis.size)
    x_level = unit_length(weighted(x, table.axis, parameters.weights)).sum() / root_n
    y_level = table.sum(table.unit(parameters.weights)) / root_n
    x_variance, y_variance = 1 - x_level**2, 1 - y_level**2
    variances = np.where(np.minimum(x_variance, y_variance) > FLAT, x_variance * y_variance, 0)
    return ratio(weighted_cosine_fast(x, table, parameters) - x_level * y_level, np.sqrt(variances))


def euclidean(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """1 minus the distance between the spectra, each scaled to length 1, over the greatest such distance."""
    x, y = (unit_length(weighted(side, mz, parameters.weights)) for side in (x, y))
    return 1 - math.dist(x, y) / math.sqrt(2)


def euclidean_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    query = unit_length(weighted(x, table.axis, parameters.weights))
    facing = query[table.column]
    # The query's ions that the entry lacks. With none, a rounding error of 1e-16 would have a root of 1e-8.
    lacks_some = table.sum(facing > 0) < np.count_nonzero(query)
    lacking = np.maximum(1 - table.sum(facing * facing), 0) * lacks_some
    squares = table.sum((facing - table.unit(parameters.weights)) ** 2) + lacking
    return np.asarray(1 - np.sqrt(np.minimum(squares / 2, 1)))


def absolute(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """1 less the summed differences between the spectra at a total of 1, over their greatest value."""
    x, y = weighted(x, mz, parameters.weights), weighted(y, mz, parameters.weights)
    return 1 - math.fsum(abs(x / x.sum() - y / y.sum())) / 2


def absolute_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    query, unit = weighted(x, table.axis, parameters.weights), table.unit(parameters.weights)
    shares = table.derived(("shares", parameters.weights), lambda: unit / table.sum(unit)[table.row])
    return table.sum(np.minimum((query / query.sum())[table.column], shares))
