import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import lackoffit as lof
from helpers import quiet

RATE = lof.datasets.short_rate()["1964-07":"1989-04"].to_numpy()
DRIFTS = {
    "linear": lambda x, t: t[0] + t[1] * x,
    "hyperbolic": lambda x, t: t[0] * x / np.sqrt(1 + x**2),
    "ait_sahalia": lambda x, t: t[0] + t[1] * x + t[2] / x + t[3] * x**2,
}


@pytest.mark.parametrize("drift", DRIFTS)
@pytest.mark.parametrize("power", [0, 0.8, 1.5])
def test_three_ways_to_write_a_diffusion_agree_with_scipy(drift, power):
    fit = lof.Diffusion(drift, power, 1 / 12).fit(RATE)
    k = len(fit.theta) - 1

    def mean(x, theta):
        return x + DRIFTS[drift](x, theta) / 12

    def variance(x, theta):
        return theta[-1] ** 2 * x ** (2 * power) / 12

    def loss(theta):
        h = variance(RATE[:-1], theta)
        return np.sum(np.log(2 * np.pi * h) + (RATE[1:] - mean(RATE[:-1], theta)) ** 2 / h) / 2

    assert fit.loglik == pytest.approx(-loss(fit.theta))
    assert fit.loglik >= -minimize(loss, [0] * k + [1]).fun - 1e-8
    for other in (
        lof.Diffusion(DRIFTS[drift], power, 1 / 12, start=[0] * k),
        lof.LocationScale(mean, variance, [0] * k + [1]),
    ):
        assert_allclose(other.fit(RATE).resid, fit.resid, atol=1e-6)
        assert_allclose(other.fit(RATE).influence, fit.influence, atol=1e-4 * np.abs(fit.influence).max())


@pytest.mark.parametrize(
    ("drift", "power", "theta", "x0"),
    [
        ("linear", 0, [30, -3, 5], 0.03),
        ("hyperbolic", 0, [5, 5], 3),
        ("linear", 0.5, [1, 4.5, 0.75], 3),
        ("linear", 0.8, [1.5, -1.5, 1.5], 5),
        ("linear", 1.5, [1.5, -1.5, 0.5], 5),
        ("ait_sahalia", 1.5, [1, 15, 0.25, -2, 0.5], 5),
    ],
    ids=["N1", "N2", "N3", "N4", "N5", "N6"],
)
def test_the_papers_designs_follow_the_euler_scheme(drift, power, theta, x0):
    model, shocks = lof.Diffusion(drift, power, 0.002), np.random.default_rng(0).normal(size=500)
    y = model.simulate(theta, 501, errors=shocks, x0=x0)
    assert y[0] == x0
    assert_allclose(
        np.diff(y), DRIFTS[drift](y[:-1], theta) * 0.002 + theta[-1] * y[:-1] ** power * 0.002**0.5 * shocks
    )
    with quiet():
        assert model.fit(y).params["sigma"] == pytest.approx(theta[-1], rel=0.1)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_users_arch_is_the_built_in_one(scale):
    y = lof.datasets.dem_gbp() * scale
    own = lof.LocationScale(lambda z, t: t[0], lambda z, t: t[1] + t[2] * (z[:, 0] - t[0]) ** 2, [0, scale**2, 0.1])
    assert_allclose(own.fit(y).resid, lof.GARCH(1, 0).fit(y).resid, atol=1e-6)
    assert_allclose(own.simulate([0, 1, 0.4], 9, rng=0), lof.GARCH(1, 0).simulate([0, 1, 0.4], 9, rng=0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.Diffusion("linear", 0.5).fit(RATE - 5), "negative value at position 0"),
        (lambda: lof.Diffusion("cubic"), "'linear', 'hyperbolic'"),
        (lambda: lof.Diffusion(DRIFTS["linear"]), "Give start"),
        (lambda: lof.Diffusion("linear", 0.5, dt=0), "dt must be"),
        (lambda: lof.LocationScale(lambda z, t: 0, lambda z, t: t[0], [-1]).fit(RATE), "undefined at its starting"),
        (lambda: lof.GARCH(0, 1), "Raise p"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
