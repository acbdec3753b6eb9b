import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof
from helpers import literal
from lackoffit.fitting import optimise
from lackoffit.fitting.estimate import Estimate

RANGE = lof.datasets.sp500_range()


def test_the_three_covariances_match_their_definitions():
    y = RANGE.to_numpy()[:600]
    fit = lof.ACD(1, 1).fit(y)

    def terms(theta):
        psi = literal.acd_mean(theta, y, 1, 1)
        return -y / psi - np.log(psi)

    scores = literal.jacobian(terms, fit.theta)
    hessian = -literal.jacobian(lambda theta: literal.jacobian(terms, theta, 1e-5).sum(axis=0), fit.theta, 1e-5)
    bread, meat = np.linalg.inv(hessian), scores.T @ scores
    assert_allclose(fit.covariance("hessian"), bread, rtol=1e-3)
    assert_allclose(fit.covariance("opg"), np.linalg.inv(meat), rtol=1e-5)
    assert_allclose(fit.covariance("sandwich"), bread @ meat @ bread, rtol=2e-3)


def test_sandwich_intervals_cover_when_the_errors_are_not_exponential():
    model, truth, law = lof.ACD(1), np.array([0.5, 0.4]), lof.laws.weibull(0.6)
    fits = [model.fit(model.simulate(truth, 4000, errors=law, rng=seed)) for seed in range(500)]
    sandwich, hessian = (
        np.mean([np.abs(fit.theta - truth) < 1.96 * fit.standard_errors(kind) for fit in fits])
        for kind in ("sandwich", "hessian")
    )
    assert 0.92 < sandwich < 0.98
    assert hessian < 0.8


def test_influence_predicts_the_effect_of_leaving_out_the_end():
    model = lof.ACD(1)
    y = model.simulate([0.5, 0.4], 40_000, rng=0)
    full, part = model.fit(y), model.fit(y[:-400])
    assert_allclose(part.theta - full.theta, full.influence[:-400].mean(axis=0), rtol=0.1)


def test_a_fixed_parameter_is_held_and_left_out_of_the_gradient():
    fit = lof.ACD(1, 1).fit(RANGE, fixed={"omega": 0.2})
    assert fit.params["omega"] == 0.2
    assert fit.gradient.shape == fit.influence.shape == (fit.nobs, 2)
    assert_allclose(fit.scores.mean(axis=0), 0, atol=1e-8)
    assert fit.standard_errors()["omega"] == 0
    assert "held" in fit.summary()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"gamma": 1}}, "parameters are omega, alpha1"),
        ({"fixed": {"omega": -1}}, "outside its range"),
        ({"fixed": {"omega": 0}}, "outside its range"),
        ({"fixed": {"alpha1": np.nan}}, "finite number"),
        ({"fixed": [0.2]}, "map names to values"),
        ({"start": [1.0]}, "must hold 2 values"),
        ({"start": {"omega": 1.0}}, "lacks alpha1"),
        ({"exog": RANGE}, "takes no inputs"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.ACD(1).fit(RANGE, **options)


def test_a_search_that_stops_early_says_so(monkeypatch):
    monkeypatch.setattr(optimise, "MAX_STEPS", 1)
    with pytest.warns(lof.ConvergenceWarning):
        fit = lof.ACD(1, 1).fit(RANGE)
    assert not fit.converged
    assert "did not converge" in lof.transform_test(fit).notes[0]


def test_a_fit_does_not_share_memory_with_its_user():
    y = RANGE.to_numpy().copy()
    fit = lof.ACD(1).fit(y)
    before = lof.transform_test(fit).statistic
    y[:] = 1
    fit.params.to_numpy().base[:] = 0
    fit.marks[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.gradient[:] = 0
    assert lof.transform_test(fit).statistic == before


@pytest.mark.parametrize("model", [lof.ACD(1, 1), lof.SingleIndexMEM(1, "identity", squares=True)], ids=repr)
def test_a_fit_can_be_pickled(model):
    fit = model.fit(RANGE)
    assert_allclose(pickle.loads(pickle.dumps(fit)).marks, fit.marks)


def test_a_name_stays_text_in_html():
    page = lof.ACD(1).fit(RANGE.rename("<script>alert(1)</script>"))._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


def test_simulation_is_seeded_and_takes_parameters_by_name():
    model = lof.ACD(1, 1)
    first = model.simulate([0.1, 0.2, 0.7], 50, rng=3)
    assert np.array_equal(first, model.simulate({"beta1": 0.7, "omega": 0.1, "alpha1": 0.2}, 50, rng=3))
    assert not np.array_equal(first, model.simulate([0.1, 0.2, 0.7], 50, rng=4))
    assert model.simulate(model.fit(RANGE).params, 7, errors=lambda rng, size: rng.gamma(2, 0.5, size)).shape == (7,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": lof.laws.gamma(2).dist(2)}, "needs mean 1"),
        ({"errors": [1.0, 2.0]}, "at least n = 10"),
        ({"errors": -np.ones(10)}, "non-negative"),
        ({"errors": "weibull"}, "must be a law"),
        ({"rng": "seed"}, "rng must be"),
        ({"burn": -1}, "burn must be"),
    ],
)
def test_bad_simulation_options_are_refused(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.ACD(1).simulate([0.5, 0.5], 10, **options)


@pytest.mark.parametrize("model", [lof.AR(40), lof.TAR(3, threshold=1.0)], ids=repr)
def test_the_errors_of_a_linear_fit_need_no_differences(model, monkeypatch):
    fit = model.fit(RANGE)
    differenced = Estimate._differenced_hessian(fit)
    monkeypatch.setattr(type(model), "criterion", lambda *_: pytest.fail("two passes for each parameter"))
    assert np.isfinite(fit.standard_errors()).all()
    assert_allclose(fit._differenced_hessian(), differenced, rtol=1e-6, atol=1e-9)
