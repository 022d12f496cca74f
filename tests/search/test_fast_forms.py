"""The fast form of every measure is held to its plain form."""

import numpy as np
import pytest

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.registry import MEASURES, score_matrix
from spectraseal.spectra.similarity.table import PeakTable, products, to_base_peak, unit_length
from tests.search.made_up import random_rows

every_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=list(MEASURES))


def plainly(measure, queries, library, mz, parameters):
    return [
        [
            measure.pair(query, entry, mz, parameters._replace(context=(library, row)))
            for row, entry in enumerate(library)
        ]
        for query in queries
    ]


@every_measure
@pytest.mark.parametrize(
    ("low", "high", "whole_numbers"),
    [(40, 140, True), (1, 1000, False), (490, 510, True), (400, 1101, False)],
)
def test_fast_form_equals_plain_form(measure, low, high, whole_numbers):
    mz = np.arange(low, high + 1)
    rows = random_rows(11, mz.size, seed=low, whole_numbers=whole_numbers)
    rows[1, [0, -1]] = 9
    queries, library = rows[:3], rows[1:]
    parameters = Parameters(measure.weights, controls=4)
    expected = plainly(measure, queries, library, mz, parameters)
    np.testing.assert_allclose(measure.matrix(queries, library, mz, parameters), expected, atol=1e-9)
    table = PeakTable.from_matrix(to_base_peak(library), mz)
    np.testing.assert_allclose(
        measure.fast(to_base_peak(queries[0]), table, parameters), expected[0], atol=1e-9
    )


@every_measure
def test_odd_spectra(measure):
    """Empty, one ion, no ion shared, flat, repeated, and a mixture of other entries."""
    rows = np.array(
        [[0, 0, 0, 0], [5, 0, 0, 0], [0, 0, 0, 2], [1, 1, 1, 1], [0, 3, 7, 0], [0, 6, 14, 0], [4, 0, 0, 1]],
        float,
    )
    mz = np.arange(50, 54)
    expected = plainly(measure, rows, rows, mz, Parameters(measure.weights))
    np.testing.assert_allclose(score_matrix(measure.name, rows, rows, mz), expected, atol=1e-9)


@every_measure
def test_symmetry_is_as_declared_and_amount_does_not_matter(measure):
    rows, mz = random_rows(12, 100, seed=5), np.arange(40, 140)
    scores = measure.matrix(rows, rows, mz)
    there, back = measure.matrix(rows[:6], rows[6:], mz), measure.matrix(rows[6:], rows[:6], mz)
    assert np.allclose(there, back.T, atol=1e-10, rtol=0) == measure.symmetric
    assert np.allclose(measure.matrix(rows * 1e150, rows * 1e-150, mz), scores)
    assert np.allclose(scores.max(axis=1), scores.diagonal())


def test_products_do_not_depend_on_the_order_of_addition():
    rows = unit_length(random_rows(40, 900, seed=1))
    shuffled = rows[:, np.random.default_rng(0).permutation(900)]
    assert np.array_equal(products(rows, rows), products(shuffled, shuffled))
    np.testing.assert_allclose(products(rows, rows), rows @ rows.T, atol=1e-13, rtol=0)
