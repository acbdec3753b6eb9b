"""Other packages' fits that become fits of our own models."""

import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR, AutoReg
from statsmodels.tsa.arima.model import ARIMA

import lackoffit as lof

DEM = lof.datasets.dem_gbp()
MACRO = 100 * np.log(lof.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).diff().dropna().reset_index(drop=True)
Y, X = MACRO["realgdp"], MACRO[["realcons", "realinv"]]


@pytest.mark.parametrize(
    ("options", "ours"),
    [
        ({}, lof.GARCH()),
        ({"mean": "Zero", "vol": "ARCH", "p": 2}, lof.GARCH(2, 0, constant=False)),
        ({"mean": "AR", "lags": 2, "o": 1}, lof.GJR(ar=2)),
        ({"vol": "EGARCH", "o": 1}, lof.EGARCH()),
        ({"vol": "EGARCH"}, lof.EGARCH(o=0)),
        ({"dist": "t"}, lof.GARCH()),
        ({"vol": "Constant", "mean": "AR", "lags": 1}, lof.GARCH(0, 0, ar=1)),
    ],
    ids=str,
)
def test_arch_fits_are_refitted_and_say_so(options, ours):
    result = lof.joint_test(arch_model(DEM / 100, rescale=True, **options).fit(disp="off"), method="imhof")
    assert (repr(result.fit.model), result.to_dict()["route"]) == (repr(ours), "converted")
    assert result.pvalue == pytest.approx(lof.joint_test(ours.fit(DEM), method="imhof").pvalue, abs=1e-6)
    assert "refitted by Gaussian quasi-likelihood" in result.notes[0]
    assert ("Student's t" in result.notes[0]) == ("dist" in options)


def test_an_arch_fits_window_and_gaps_in_its_lags_are_kept():
    theirs = arch_model(DEM.to_numpy(), mean="AR", lags=[1, 3], rescale=False).fit(
        first_obs=100, last_obs=900, disp="off"
    )
    ours = lof.as_fit(theirs)
    assert_allclose(ours.observed, DEM.to_numpy()[np.isfinite(theirs.resid)])
    assert ours.params["phi2"] == 0


@pytest.mark.parametrize(
    ("order", "trend"), [((1, 0, 1), "c"), ((0, 1, 1), "n"), ((1, 1, 0), "t"), (([1, 3], 0, 0), "n")]
)
def test_arima_fits_are_refitted_and_say_so(order, trend):
    y = lof.ARMA().simulate([0.3, 0.5, 0.3, 1], 2000, rng=0)
    theirs = ARIMA(y.cumsum() if order[1] else y, order=order, trend=trend).fit()
    ours = lof.as_fit(theirs)
    assert_allclose((ours.observed - ours.fitted)[-1000:], theirs.resid[-1000:], atol=0.02)
    assert "refitted" in lof.joint_test(theirs, method="imhof").notes[0]


@pytest.mark.parametrize(
    "theirs",
    [
        AutoReg(Y, 2),
        AutoReg(Y.to_numpy(), [1, 4], trend="n"),
        AutoReg(Y, 1, exog=X, hold_back=5),
        AutoReg(Y.to_numpy(), 0, exog=X.to_numpy()),
    ],
)
def test_autoreg_results_are_accepted(theirs):
    fit = lof.as_fit(result := theirs.fit())
    assert_allclose(fit.theta[fit.parameters.free], result.params, rtol=1e-8)
    assert 0 < lof.kernel_test(result, method="imhof").pvalue < 1


@pytest.mark.parametrize("theirs", [VAR(MACRO), VAR(X.to_numpy(), exog=Y.to_numpy())])
def test_var_results_are_accepted(theirs):
    assert_allclose(lof.as_fit(theirs.fit(2)).resid, theirs.fit(2).resid, atol=1e-9)
