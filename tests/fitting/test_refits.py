"""A batch of refits, which may be one compiled search, against the same refits made one by one."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof
from lackoffit.fitting.linear_algebra import largest_root
from lackoffit.models.roots import amplifies

RETURNS = lof.datasets.dem_gbp().to_numpy()[:400]
RANGE = lof.datasets.sp500_range().to_numpy()[:400]
NOISE = np.random.default_rng(0).standard_normal(400)
INPUTS = pd.DataFrame({"x": np.cos(np.arange(400)), "v": np.arange(400) > 150})
RATE = lof.datasets.short_rate()["1964-07":"1989-04"].to_numpy()


def fitted(model, y, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lof.LackOfFitWarning)
        return model.fit(y, **options)


def both_ways(fit, count=12):
    with np.errstate(all="ignore"):
        together = list(fit.refits(np.random.default_rng(1), count))
        return together, [fit.refit(sample) for sample in fit.samples(np.random.default_rng(1), count)]


def assert_same(together, apart):
    assert [refit is None for refit in together] == [refit is None for refit in apart]
    pairs = [pair for pair in zip(together, apart, strict=True) if pair[0] is not None]
    assert pairs
    for one, other in pairs:
        assert_allclose(one.theta, other.theta, rtol=1e-6, atol=1e-9)
        assert_allclose(one.claimed_moments().gradient, other.claimed_moments().gradient, rtol=1e-5, atol=1e-6)
        assert one.moving.tolist() == other.moving.tolist()


@pytest.mark.parametrize(
    ("model", "y", "options"),
    [
        (lof.GARCH(), RETURNS, {}),
        (lof.GARCH(), RETURNS, {"fixed": {"beta1": 0.7}}),
        (lof.GARCH(2, 0, ar=[1, 5], constant=False), RETURNS, {}),
        (lof.GARCH(1, 2, variance_inputs=["v"]), RETURNS, {"exog": INPUTS}),
        (lof.GARCH(ar=1), RETURNS + 1e6, {"exog": INPUTS + 1e7}),
        (lof.GJR(2, 1, o=2, ma=1), RETURNS, {}),
        (lof.GJR(), RETURNS, {"fixed": {"gamma1": -0.05}}),
        (lof.EGARCH(ar=1, variance_inputs=["v"]), RETURNS, {"exog": INPUTS}),
        (lof.ARMA(1, 2), np.convolve(NOISE, [1, -1.5, 0.52], "valid"), {}),
        (lof.ACD(2), RANGE, {}),
        (lof.ACD(1, 1), RANGE, {}),
        (lof.ACD(2, 2), RANGE, {}),
        (lof.LogACD(2), RANGE, {}),
        (lof.LogACD(1, 2), RANGE, {}),
    ],
    ids=lambda value: repr(value) if isinstance(value, lof.Model) else "",
)
def test_the_compiled_search_finds_what_the_plain_one_does(model, y, options, monkeypatch):
    fit = fitted(model, y, **options)
    together, apart = both_ways(fit)
    assert_same(together, apart)
    monkeypatch.setattr(lof.Model, "search", None)
    assert any(fit.refits(np.random.default_rng(1), 12))  # it did not just fall back on the plain one


@pytest.mark.parametrize(("model", "y"), [(lof.GARCH(), NOISE), (lof.GJR(), NOISE), (lof.ACD(1, 1), NOISE**2)])
def test_idle_parameters_are_held_at_zero(model, y):
    together, apart = both_ways(fitted(model, y), 40)
    assert_same(together, apart)
    assert any(refit is not None and not refit.params.filter(regex="alpha|gamma|beta").any() for refit in together)


@pytest.mark.parametrize(("model", "y"), [(lof.GARCH(), RETURNS), (lof.LogACD(1, 1), RANGE), (lof.Diffusion(), RATE)])
def test_a_path_that_broke_down_fails_alone(model, y, monkeypatch):
    fit = fitted(model, y)
    paths = np.array([y, y * np.nan, y * 1e120, y * np.inf, y[::-1]])
    monkeypatch.setattr(type(fit), "resample", lambda *_: paths)
    together, apart = both_ways(fit, 5)
    assert [refit is None for refit in together] == [False, True, True, True, False]
    assert_same(together, apart)


def test_a_subclass_and_another_estimator_keep_their_own_refits():
    class Doubled(lof.ACD):
        def mean_function(self, sample):
            mean = super().mean_function(sample)
            return lambda theta: tuple(2 * each for each in mean(theta))

    class Damped(lof.GARCH):
        def moment_function(self, sample):
            return super().moment_function(replace(sample, y=0.9 * sample.y))

    for fit in fitted(Doubled(), RANGE), fitted(Damped(), RETURNS), lof.minimum_distance_fit(lof.ACD().fit(RANGE)):
        assert_same(*both_ways(fit))


@pytest.mark.parametrize(("drift", "power"), [("linear", 0), ("linear", 1.5), ("hyperbolic", 0), ("ait_sahalia", 0.5)])
def test_a_diffusions_refit_without_a_search_is_its_fit(drift, power):
    model = lof.Diffusion(drift, power, dt=1 / 12)
    fit = fitted(model, RATE)
    assert fit.refits_quickly
    for refit in filter(None, both_ways(fit)[0]):
        assert_allclose(refit.theta, fitted(model, refit.sample.y).theta, rtol=1e-6)


def test_a_diffusions_held_parameter_stays_held():
    fit = fitted(lof.Diffusion(), RATE, fixed={"beta": -0.1})
    assert {refit.params["beta"] for refit in both_ways(fit)[0]} == {-0.1}


def test_a_filter_amplifies_if_its_largest_root_is_above_one():
    rng = np.random.default_rng(2)
    filters = [rng.normal(0, 0.6, rng.integers(1, 7)) for _ in range(300)]
    assert [amplifies(each) for each in filters] == [largest_root(each) > 1 for each in filters]
    assert not amplifies(np.array([0.0, 0.0, 0.0, 1.0]))  # a seasonal difference
