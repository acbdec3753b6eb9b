"""Adding a number to a series changes no test of a model with a constant."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.BoundaryWarning")
Y = lof.GARCH(ar=1, ma=1).simulate([0, 0.5, 0.3, 0.1, 0.1, 0.8], 400, rng=0)
FEW = {"n_resamples": 19, "rng": 0, "workers": 1}
MODELS = [
    "ar(2)",
    "ar([1,5])",
    "arma(1,1)",
    "ma(1)",
    "garch(1,1)",
    "arma(1,1)-garch(1,1)",
    "ar(1)-gjr(1,1)",
    "vasicek",
    "star(1)",
    "tar",
]


def fitted(name, shift):
    return (lof.TAR(1, threshold=shift) if name == "tar" else lof.parse_model(name)).fit(Y + shift)


def outcomes(fit):
    results = [lof.check(fit, **FEW), lof.joint_test(fit, **FEW), lof.kernel_test(fit, method="wild", **FEW)]
    results += [lof.transform_test(fit), lof.joint_test(fit, method="khmaladze"), lof.lm_test(fit)]
    return [(each.statistic, each.pvalue) for each in results]


@pytest.mark.parametrize("shift", [3.0, -1e4, 1e7])
@pytest.mark.parametrize("name", MODELS)
def test_the_level_does_not_matter(name, shift):
    near, far = fitted(name, 0.0), fitted(name, shift)
    assert_allclose(far.fitted - shift, near.fitted, atol=1e-5)
    assert_allclose(outcomes(far), outcomes(near), rtol=1e-4, atol=1e-6)
    slopes = [name for name in near.params.index if name.startswith(("phi", "ma", "beta"))]
    assert_allclose(far.standard_errors()[slopes], near.standard_errors()[slopes], rtol=1e-4)


@pytest.mark.parametrize("shift", [3.0, 1e7])
@pytest.mark.parametrize("model", [lof.AR(1, exog_lags=1), lof.ARMA(1, 1), lof.GARCH(ar=1), lof.TAR(1)], ids=str)
def test_nor_does_the_level_of_an_input(model, shift):
    x = np.random.default_rng(1).normal(size=(len(Y), 2))
    near, far = (model.fit(Y + x @ [0.5, -0.2], exog=x + np.array([s, 0])) for s in (0, shift))
    assert_allclose(far.fitted, near.fitted, atol=1e-5)
    assert_allclose(outcomes(far), outcomes(near), rtol=1e-4, atol=1e-6)
    assert_allclose(far.standard_errors().iloc[1:], near.standard_errors().iloc[1:], rtol=1e-4)


def test_the_constant_and_its_error_are_in_the_users_terms():
    near, far = fitted("ar(2)", 0.0), fitted("ar(2)", 1e7)
    weights = np.array([1, -1e7, -1e7])
    assert far.params["const"] == pytest.approx(1e7 + weights @ near.params, rel=1e-8)
    assert far.standard_errors()["const"] ** 2 == pytest.approx(weights @ near.covariance() @ weights, rel=1e-6)


def test_each_series_of_a_vector_has_its_own_level():
    two = np.column_stack([Y[:200], Y[200:]])
    near, far = (lof.check(lof.AR(1).fit(two + shift), **FEW) for shift in (0, np.array([1e7, -3e6])))
    assert (far.statistic, far.pvalue) == pytest.approx((near.statistic, near.pvalue), rel=1e-4)


def test_held_parameters_and_a_start_are_honoured():
    near, far = (lof.ARMA(1, 1).fit(Y + s, fixed={"ma1": 0.3}, start=[0.5 * s, 0.5, 0.3, 1]) for s in (0, 1e7))
    assert far.params["ma1"] == 0.3
    assert_allclose(far.resid, near.resid, atol=1e-5)
    assert lof.AR(1).fit(Y + 1e7, fixed={"const": 5e6}).params.tolist() == pytest.approx([5e6, 0.5], abs=1e-6)
