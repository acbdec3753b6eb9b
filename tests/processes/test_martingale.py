import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from helpers import literal
from lackoffit.processes.martingale import transform
from lackoffit.processes.ordering import order_by
from lackoffit.processes.smoothing import inverse_gamma_smooth

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)
cases = {"seed": st.integers(0, 999), "k": st.integers(0, 4), "digits": st.sampled_from([0, 1, 12])}


def draw(seed, k, digits, n=60):
    rng = np.random.default_rng(seed)
    return rng.normal(size=n), rng.normal(size=(n, k)), rng.normal(size=n).round(digits)


@seeded
@given(**cases)
def test_equals_formula_9(seed, k, digits):
    r, g, z = draw(seed, k, digits)
    ordering = order_by(z)
    ours = transform(r, g, ordering)[0][np.searchsorted(ordering.values, z)] / np.sqrt(len(r))
    assert_allclose(ours, literal.kps_process(r, g, z), atol=1e-10, rtol=0)


@seeded
@given(**cases)
def test_ignores_row_order_units_and_any_multiple_of_the_gradient(seed, k, digits):
    r, g, z = draw(seed, k, digits)
    rng = np.random.default_rng(seed + 1)
    shuffle, units = rng.permutation(len(r)), 10.0 ** rng.integers(-20, 20, k)
    moved = r + g @ rng.normal(size=k)
    assert_allclose(
        transform(moved[shuffle], (g * units)[shuffle], order_by(1e-6 * z[shuffle])),
        transform(r, g, order_by(z)),
        atol=1e-9,
    )


@seeded
@given(**cases)
def test_increments_are_uncorrelated_with_the_stated_variance(seed, k, digits):
    _, g, z = draw(seed, k, digits)
    operator = np.array([transform(unit, g, order_by(z))[0] for unit in np.eye(len(z))])
    variances = transform(z, g, order_by(z))[1]
    assert_allclose(operator.T @ operator, np.minimum.outer(variances, variances), atol=1e-9)


@pytest.mark.parametrize("extra", ["copy", "zero", "lower half", "noisy copy"])
def test_a_singular_tail_matrix(extra):
    r, _, z = draw(0, 0, 12, n=120)
    g = np.column_stack([np.ones(120), z])
    column = {"zero": 0 * z, "lower half": z * (z < 0)}.get(extra, 0.3 - 0.7 * z)
    noise = 1e-12 * np.random.default_rng(1).normal(size=120) * (extra == "noisy copy")
    ours = transform(r, np.column_stack([g, column + noise]), order_by(z))[0] / np.sqrt(120)
    assert_allclose(ours, literal.kps_process(r, np.column_stack([g, column]), z)[np.argsort(z)], atol=1e-9)


def test_a_nearly_singular_tail_matrix_keeps_its_accuracy():
    # The two gradients span the same space, but the second's tail matrix has a condition number above 1e12.
    r, _, z = draw(0, 0, 2, n=2000)
    well, badly = np.column_stack([np.ones(2000), z]), np.column_stack([np.ones(2000), 1 + 1e-5 * z])
    assert_allclose(transform(r, badly, order_by(z))[0], transform(r, well, order_by(z))[0], atol=1e-6)


def test_rounding_does_not_break_a_tie():
    assert order_by(np.array([0.1 + 0.2, 0.3, 0.3 + 1e-12])).counts.tolist() == [2, 3]


@pytest.mark.parametrize("kappa", [0.5, 20, 2000])
@pytest.mark.parametrize("spread", [0.05, 1, 4])
def test_the_smoother_equals_the_full_kernel_sum(kappa, spread):
    rng = np.random.default_rng(0)
    z = rng.lognormal(0, spread, 1200)
    z[:200] = z[200:400]
    values = np.column_stack([rng.exponential(size=1200), z * rng.exponential(size=1200)])
    expected = literal.inverse_gamma_regression(values, z, kappa)
    assert_allclose(inverse_gamma_smooth(values, order_by(z), kappa), expected, rtol=1e-10)
