import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy import stats

import lackoffit as lof
from helpers import literal, outside_data, quiet

DEM, SP500 = lof.datasets.dem_gbp(), lof.datasets.sp500_returns()
SHAPES = [
    ("GARCH", 1, 0, 1, 0, 0),
    ("GARCH", 2, 0, 0, 1, 0),
    ("GARCH", 2, 0, 2, 2, 2),
    ("GJR", 1, 1, 1, 0, 1),
    ("GJR", 1, 2, 2, 1, 0),
    ("EGARCH", 1, 1, 1, 0, 0),
    ("EGARCH", 2, 1, 2, 1, 1),
]


def build(kind, p, o, q, ar, ma):
    model = getattr(lof, kind)(p, q, ar=ar, ma=ma, **({"o": o} if o else {}))
    theta = [0.05, *[0.3 / max(ar, 1)] * ar, *[0.2] * ma, 0.1, *[0.15 / p] * p, *[0.05] * o, *[0.7 / max(q, 1)] * q]
    return model, np.array(theta)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_recursions_and_gradients_match_plain_python(shape):
    (model, theta), y = build(*shape), DEM.to_numpy()[:203]
    mean, variance, by_mean, by_variance = model.moment_function(model.read(y, None))(theta)

    def plain(theta):
        return np.array(literal.garch_moments(theta, y, *shape))[:, -len(mean) :]

    slopes = literal.jacobian(plain, theta)
    assert_allclose([mean, variance], plain(theta), atol=1e-13)
    assert_allclose(by_mean.T, slopes[0, :, : len(by_mean)], atol=1e-7)
    assert_allclose(by_variance.T, slopes[1], atol=1e-7)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_a_simulated_path_gives_back_its_errors_and_its_parameters(shape):
    (model, theta), errors = build(*shape), np.random.default_rng(0).normal(size=20_000)
    y = model.simulate(theta, 20_000, errors=errors)
    assert_allclose(
        model.fit(y, fixed=dict(zip(model.names, theta, strict=True))).resid[-300:], errors[-300:], atol=1e-9
    )
    with quiet():
        fit = model.fit(y)
    assert np.all(np.abs(fit.theta - theta) < 4 * fit.standard_errors("hessian"))


def test_the_benchmark_of_fiorentini_calzolari_and_panattoni():
    fit = lof.GARCH(1, 1).fit(DEM)
    assert fit.loglik == pytest.approx(-1106.60788, abs=1e-5)
    ours = [fit.params, *(fit.standard_errors(kind) for kind in ("hessian", "opg", "sandwich"))]
    assert_allclose(np.transpose(ours), outside_data("garch_benchmark.csv").iloc[:, 1:], rtol=2e-5)


@pytest.mark.parametrize(
    ("model", "options"),
    [(lof.GARCH(), {}), (lof.GJR(), {"o": 1}), (lof.EGARCH(), {"vol": "EGARCH", "o": 1})],
    ids=repr,
)
def test_the_likelihood_is_no_worse_than_at_archs_estimate(model, options):
    theirs = arch_model(SP500, **options).fit(disp="off").params.round(12).set_axis(model.names)
    with quiet():
        ours = model.fit(SP500)
    assert_allclose(ours.params, theirs, atol=2e-3)
    assert ours.loglik >= model.fit(SP500, fixed=theirs).loglik


@pytest.mark.parametrize(
    "model", [lof.GARCH(ar=1, ma=1), lof.GJR(), lof.EGARCH(), lof.GARCH(2, 0), lof.ARMA()], ids=repr
)
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_residuals_do_not_depend_on_the_units(model, scale):
    assert_allclose(model.fit(DEM * scale).resid, model.fit(DEM).resid, atol=1e-6)


@pytest.mark.parametrize("model", [lof.GARCH(), lof.GJR(), lof.GARCH(ar=1)], ids=repr)
def test_short_series_converge(model):
    with quiet():
        for seed in range(150):
            assert model.fit(lof.GARCH().simulate([0, 0.1, 0.1, 0.8], 100, rng=seed)).converged


def test_gjr_keeps_its_response_to_falls_non_negative():
    with pytest.warns(lof.BoundaryWarning, match="gamma1 = -0.18"):
        mirrored = lof.GJR().fit(-SP500)
    with pytest.warns(lof.BoundaryWarning, match="alpha1 = 0"):
        assert mirrored.loglik == pytest.approx(lof.GJR().fit(SP500).loglik, abs=1e-6)
    assert np.isfinite(mirrored.resample(np.random.default_rng(0), 2)).all()


def test_standardized_laws_drive_a_simulation():
    y = lof.GARCH(0, 0).simulate([0, 4], 50_000, errors=lof.laws.standardized(stats.gamma(4, scale=9)), rng=0)
    assert_allclose([y.mean(), y.std(), stats.skew(y)], [0, 2, 1], atol=0.05)
    with pytest.raises(lof.InputError, match="standardized"):
        lof.GARCH().simulate([0, 0.1, 0.1, 0.8], 10, errors=stats.t(8))
