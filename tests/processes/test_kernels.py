import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from helpers import literal
from lackoffit.laws import quadratic_form
from lackoffit.laws.spectrum import operator_law
from lackoffit.processes import line_sums
from lackoffit.processes.kernels import NAMED


def points_for(name, n, dimension, spread=1.0):
    points = spread * np.random.default_rng(0).standard_t(3, size=(n, dimension))
    points[:20] = points[20:40]
    return np.arctan(points) * min(spread, 3) if NAMED[name].bounded else points


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize(("dimension", "spread"), [(1, 0.01), (1, 1), (1, 8), (1, 1e5), (2, 1), (3, 1)])
def test_the_fast_product_equals_the_dense_one(name, dimension, spread):
    kernel, points = NAMED[name], points_for(name, 1300, dimension, spread)
    vectors = np.random.default_rng(1).normal(size=(1300, 3))
    dense = kernel.matrix(points, points)
    assert_allclose(kernel.apply(points, vectors), dense @ vectors, atol=1e-10 * dense.max(), rtol=0)
    assert kernel.forms(points, vectors[:, :1]) == pytest.approx(vectors[:, 0] @ dense @ vectors[:, 0], rel=1e-9)
    assert_allclose(kernel.diagonal(points), dense.diagonal(), rtol=1e-11)
    for j in range(1, 40, 7):
        assert dense[0, j] == pytest.approx(literal.leucht_kernel(name, points[0], points[j]), abs=1e-11 * dense.max())


@pytest.mark.parametrize(("name", "width"), [("gauss", 2.0), ("cauchy", 0.8)])
def test_the_interpolation_error_is_within_its_bound(name, width):
    kernel, x = NAMED[name], np.linspace(-3, 3, 1001)
    matrix = line_sums.interpolated(lambda nodes, v: kernel.matrix(nodes, nodes) @ v, x, np.eye(1001), width)
    assert np.abs(matrix - kernel.matrix(x[:, None], x[:, None])).max() < 1e-13 * kernel.peak


def test_threads_do_not_change_a_digit():
    points = points_for("gauss", 2600, 2)
    assert_array_equal(*(NAMED["gauss"].apply(points, points, workers) for workers in (1, 3)))


@pytest.mark.parametrize("name", ["gauss", "picard", "triangular"])
@pytest.mark.parametrize(("dimension", "spread"), [(1, 1), (3, 1), (3, 3), (6, 1)])
def test_the_leading_eigenvalues_give_the_pvalue_within_its_bound(name, dimension, spread):
    points, marks = points_for(name, 900, dimension, spread), np.random.default_rng(2).standard_t(5, 900)
    matrix = marks[:, None] * NAMED[name].matrix(points, points) * marks
    np.fill_diagonal(matrix, 0)
    exact = quadratic_form(np.linalg.eigvalsh(matrix))
    law = operator_law(lambda v: matrix @ v, 900, 0.0)
    levels = np.array([0.01, 0.05, 0.5])
    print(np.abs(law.sf(exact.isf(levels)) - levels).max())
    assert_allclose(law.sf(exact.isf(levels)), levels, atol=2e-3, rtol=0)
