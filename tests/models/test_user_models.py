import math

import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose

import lackoffit as lof
from helpers import literal, quiet
from lackoffit.models.single_index import LINKS

RANGE = lof.datasets.sp500_range().to_numpy()


def line(z, theta):
    return theta[0] + theta[1] * z


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    "model",
    [
        lof.MEM(lambda z, theta: theta[0] + z @ theta[1:], [1, 0.1, 0], lags=2),
        lof.SingleIndexMEM(2),
        lof.SingleIndexMEM(2, lambda x: x),
    ],
    ids=repr,
)
def test_a_linear_mean_is_acd_in_any_units(model, scale):
    ours, acd = model.fit(RANGE * scale), lof.ACD(2).fit(RANGE * scale)
    assert ours.converged
    assert_allclose(ours.theta, acd.theta, rtol=1e-7)
    assert_allclose(ours.standard_errors(), acd.standard_errors(), rtol=1e-4)
    assert lof.transform_test(ours).pvalue == pytest.approx(lof.transform_test(acd).pvalue, abs=1e-6)


@pytest.mark.parametrize("link", LINKS)
def test_each_link_recovers_its_parameters_and_has_the_right_gradient(link):
    model = lof.SingleIndexMEM(2, link)
    truth = [0.3, -0.5, -0.2] if link == "exp" else [0.3, 0.2, 0.1]
    y = model.simulate(truth, 20_000, errors=lof.laws.gamma(4), rng=0)
    fit = model.fit(y)
    assert np.all(np.abs(fit.params - truth) < 4 * fit.standard_errors())

    def log_mean(theta):
        return np.log(theta[0] + LINKS[link].value(theta[1] * y[1:-1] + theta[2] * y[:-2]))

    assert_allclose(fit.gradient, literal.jacobian(log_mean, fit.theta), atol=1e-7)
    assert_allclose(lof.SingleIndexMEM(2, LINKS[link].value).fit(y).theta, fit.theta, rtol=1e-6)


def test_squares_give_the_arch_estimates():
    returns = lof.datasets.dem_gbp()
    ours = lof.SingleIndexMEM(2, squares=True).fit(returns)
    theirs = arch_model(returns, mean="Zero", vol="ARCH", p=2, rescale=False).fit(disp="off")
    assert_allclose(ours.params, theirs.params, atol=2e-3)  # arch also counts the first two returns


def test_squares_simulate_returns():
    model = lof.SingleIndexMEM(1, squares=True)
    returns = model.simulate([0.7, 0.3], 20_000, rng=0)
    assert abs(returns.mean()) < 0.03
    assert_allclose(model.fit(returns).params, [0.7, 0.3], atol=0.04)


def test_weights_and_a_function_give_the_same_index():
    weights = np.array([0.5, 0.3, 0.2])
    by_weights = lof.MEM(line, [1, 0.1], lags=3, index=weights).fit(RANGE)
    by_function = lof.MEM(line, [1, 0.1], lags=3, index=lambda past: past @ weights).fit(RANGE)
    assert_allclose(by_weights.index().values, 0.5 * RANGE[2:-1] + 0.3 * RANGE[1:-2] + 0.2 * RANGE[:-3])
    assert_allclose(by_function.theta, by_weights.theta, rtol=1e-8)


def test_a_user_model_simulates_as_the_compiled_one_does():
    ours = lof.MEM(line, [1, 0.1], lags=2, index=[0.75, 0.25]).simulate([0.2, 0.4], 50, rng=1)
    assert_allclose(ours, lof.ACD(2).simulate([0.2, 0.3, 0.1], 50, rng=1))


def test_bounds_hold_and_names_come_from_start():
    with pytest.warns(lof.BoundaryWarning, match="slope = 0.5"):
        fit = lof.MEM(line, {"level": 1, "slope": 0.1}, bounds={"slope": (None, 0.5)}).fit(RANGE)
    assert_allclose(fit.theta, lof.ACD(1).fit(RANGE, fixed={"alpha1": 0.5}).theta, rtol=1e-7)


def test_a_redundant_parameter_is_named_and_does_not_change_the_test():
    with pytest.warns(lof.IdentificationWarning, match="theta1, theta2"):
        fit = lof.MEM(lambda z, theta: theta[0] + (theta[1] + theta[2]) * z, [1, 0.1, 0.2]).fit(RANGE)
    assert np.isinf(fit.standard_errors()).tolist() == [False, True, True]
    assert lof.transform_test(fit).statistic == pytest.approx(lof.transform_test(lof.ACD(1).fit(RANGE)).statistic)


def test_a_function_that_overwrites_its_arguments_does_no_harm():
    def careless(z, theta):
        z *= theta[1]
        theta[1] = 0
        return theta[0] + z

    assert_allclose(lof.MEM(careless, [1, 0.1]).fit(RANGE).theta, lof.ACD(1).fit(RANGE).theta, rtol=1e-7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lof.MEM(line, [-9, 0.1]), "undefined at its starting point"),
        (lambda: lof.MEM(lambda z, theta: theta[0] + math.sqrt(z), [1]), "use NumPy functions"),
        (lambda: lof.MEM(line, [1]), "IndexError"),
        (lambda: lof.MEM(line, [1, 0.1], lags=2), r"must return shape \(5029,\)"),
        (lambda: lof.MEM(line, [1, 0.1], lags=2, index=[1, 2, 3]), "2 finite weights"),
        (lambda: lof.MEM(line, [1, 0.1], index=lambda past: np.log(past[:, 0] - 1)), "not finite"),
        (lambda: lof.MEM(line, [1, 0.1], bounds=[(0, 1)]), "bounds must"),
        (lambda: lof.MEM(line, [1, 0.1], bounds={"theta1": (0.5, 1)}), "outside its range"),
        (lambda: lof.MEM(line, []), "start is empty"),
        (lambda: lof.MEM("line", [1]), "must be a function"),
        (lambda: lof.SingleIndexMEM(1, "logit"), "link must be one of"),
    ],
)
def test_mistakes_in_a_user_model_are_explained(make, message):
    with quiet(), pytest.raises(lof.InputError, match=message):
        make().fit(RANGE)
