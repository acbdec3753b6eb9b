import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from lackoffit.fitting.optimise import TOLERANCE, minimise


def least_squares(theta, data):
    design, target = data
    error = design @ theta - target
    return error @ error / 2, design.T @ error, design.T @ design


@pytest.mark.parametrize("seed", range(20))
def test_a_bounded_quadratic_matches_scipy_in_any_units(seed):
    rng = np.random.default_rng(seed)
    design, target = rng.normal(size=(12, 6)) + rng.normal(size=(12, 1)), rng.normal(size=12)
    lower, upper, units = np.full(6, -0.1), np.full(6, 0.2), 10.0 ** rng.integers(-9, 9, 6)
    data = design / units, target
    theta, _, converged = minimise(least_squares, data, np.zeros(6), lower * units, upper * units, TOLERANCE)
    assert converged
    assert_allclose(theta / units, lsq_linear(design, target, (lower, upper), method="bvls").x, atol=1e-8)


def test_rosenbrocks_valley():
    def valley(theta, _):
        error = np.array([10 * (theta[1] - theta[0] ** 2), 1 - theta[0]])
        slope = np.array([[-20 * theta[0], 10], [-1, 0]])
        return error @ error / 2, slope.T @ error, slope.T @ slope

    wide = np.full(2, np.inf)
    theta, _, converged = minimise(valley, None, np.array([-1.2, 1.0]), -wide, wide, TOLERANCE)
    assert converged
    assert_allclose(theta, [1, 1], atol=1e-7)


def test_a_wrong_gradient_is_not_called_convergence():
    def misleading(theta, _):
        return theta @ theta, -2 * theta, 2 * np.eye(1)

    assert not minimise(misleading, None, np.ones(1), np.full(1, -9.0), np.full(1, 9.0), TOLERANCE)[2]
