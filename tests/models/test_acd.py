import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import lackoffit as lof
from helpers import literal, outside_data, quiet

RANGE = lof.datasets.sp500_range()
ORDERS = [(1, 0), (3, 0), (1, 1), (2, 1), (1, 2), (2, 2)]


def params(p, q):
    return np.array([0.1, *[0.25 / p] * p, *[0.6 / max(q, 1)] * q])


@pytest.mark.parametrize("family", [lof.ACD, lof.LogACD])
@pytest.mark.parametrize(("p", "q"), ORDERS)
def test_recursion_and_gradient_match_plain_python(family, p, q):
    model, theta, y = family(p, q), params(p, q), RANGE.to_numpy()[:200]
    psi, derivatives = model.mean_function(model.read(y, None))(theta)

    def plain(theta):
        return literal.acd_mean(theta, y, p, q, log=family is lof.LogACD)

    assert_allclose(psi, plain(theta), rtol=1e-13)
    assert_allclose(derivatives.T, literal.jacobian(plain, theta), atol=1e-7)


@pytest.mark.parametrize("family", [lof.ACD, lof.LogACD])
@pytest.mark.parametrize(("p", "q"), ORDERS)
def test_filtering_a_simulated_path_returns_its_errors(family, p, q):
    model, errors = family(p, q), np.random.default_rng(0).exponential(size=600)
    y = model.simulate(params(p, q), 600, errors=errors)
    fit = model.fit(y, fixed=dict(zip(model.names, params(p, q), strict=True)))
    assert_allclose(fit.resid[-300:], errors[-300:], rtol=1e-10)


@pytest.mark.parametrize("family", [lof.ACD, lof.LogACD])
@pytest.mark.parametrize(("p", "q"), ORDERS)
def test_scipy_finds_no_higher_likelihood(family, p, q):
    y = RANGE.to_numpy()[:1000]
    with quiet():
        fit = family(p, q).fit(y)

    def loss(theta):
        psi = literal.acd_mean(theta, y, p, q, log=family is lof.LogACD)
        return np.sum(y[-len(psi) :] / psi + np.log(psi))

    bounds = [(1e-6, 5)] + [(0, 1)] * (p + q) if family is lof.ACD else None
    with np.errstate(all="ignore"):
        best = minimize(loss, params(p, q), method="SLSQP", bounds=bounds, tol=1e-12)
    assert fit.converged
    assert fit.loglik == pytest.approx(-loss(fit.theta), abs=1e-9)
    assert fit.loglik >= -best.fun - 1e-7


def test_agrees_with_acdm():
    # ACDm 1.1.0, whose own search is good to 3e-5.
    y = outside_data("acdm_durations.csv")["adjDur"]
    fit = lof.ACD(1, 1).fit(y)
    assert_allclose(fit.params, [0.0127225, 0.0586781, 0.9294777], atol=3e-5)
    assert fit.loglik == pytest.approx(-33300.77579, abs=1e-5)
    assert_allclose(fit.standard_errors("hessian"), [0.0013944, 0.0029416, 0.0038477], rtol=2e-3)
    short = lof.ACD(1, 1).fit(y[:1000])
    assert_allclose(short.params, [0.0778534, 0.0883033, 0.8350992], atol=3e-5)
    assert short.loglik == pytest.approx(-982.36810, abs=1e-5)


@pytest.mark.parametrize("scale", [1e-6, 1e3, 1e6])
def test_parameters_and_errors_follow_the_units(scale):
    fit, scaled = lof.ACD(1, 1).fit(RANGE), lof.ACD(1, 1).fit(RANGE * scale)
    assert_allclose(scaled.params, fit.params * [scale, 1, 1], rtol=1e-8)
    assert_allclose(scaled.standard_errors(), fit.standard_errors() * [scale, 1, 1], rtol=1e-6)


@pytest.mark.parametrize("model", [lof.ACD(1, 1), lof.ACD(2, 2), lof.ACD(3, 0)], ids=repr)
def test_short_series_converge(model):
    with quiet():
        for seed in range(200):
            y = lof.ACD(1, 1).simulate([0.1, 0.1, 0.8], 100, rng=seed)
            assert model.fit(y).converged


def test_a_likelihood_that_rises_towards_an_unstable_filter_is_not_called_converged():
    with quiet(), pytest.warns(lof.ConvergenceWarning):
        fit = lof.LogACD(2, 2).fit(RANGE[:400], start=[0.05, 0.17, 0.07, -0.15, 0.8])
    assert np.abs(np.roots([1, *-fit.theta[3:]])).max() == pytest.approx(1)


def test_an_explosive_start_reaches_the_same_estimate():
    y = RANGE[:100]
    with quiet():
        far, usual = lof.ACD(1, 1).fit(y, start=[0.5, 0.6, 0.9]), lof.ACD(1, 1).fit(y)
    assert far.converged
    assert far.loglik == pytest.approx(usual.loglik, abs=1e-8)


def test_a_boundary_estimate_is_named_and_has_standard_errors():
    with pytest.warns(lof.BoundaryWarning, match="alpha1 = 0") as caught:
        fit = lof.ACD(1, 0).fit(lof.datasets.geyser())
    assert caught[0].filename == __file__
    assert fit.params["omega"] == pytest.approx(fit.observed.mean())
    assert np.all(np.isfinite(fit.standard_errors("hessian")))


def test_beta_is_zero_when_alpha_is():
    with pytest.warns(lof.BoundaryWarning, match="alpha1 = 0, beta1 = 0"):
        fit = lof.ACD(1, 1).fit(lof.datasets.geyser())
    assert fit.index().label.startswith("last value")
    assert not fit.standard_errors().isna().any()


def test_a_trend_is_reported():
    y = np.exp(np.arange(300) / 30) * np.random.default_rng(0).gamma(50, 1 / 50, 300)
    with pytest.warns(lof.LackOfFitWarning) as caught:
        lof.ACD(1, 0).fit(y)
    assert lof.StationarityWarning in [warning.category for warning in caught]


@pytest.mark.parametrize(("model", "theta"), [(lof.ACD(1), [1, 50]), (lof.LogACD(1), [-1, 1.5])])
def test_an_explosive_path_is_refused(model, theta):
    with pytest.raises(lof.ExplosiveError):
        model.simulate(theta, 500, rng=0)
