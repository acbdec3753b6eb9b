"""Fits made as the users of other packages make them, each with the residuals that its package reports."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pmdarima as pm
import statsmodels.api as sm
from arch import arch_model, univariate
from pmdarima.pipeline import Pipeline
from pmdarima.preprocessing import LogEndogTransformer
from statsmodels.tsa import api as tsa
from statsmodels.tsa.deterministic import DeterministicProcess
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing

import lackoffit as lof

RETURNS = lof.datasets.sp500_returns()[:800]
AIR = np.log(lof.datasets.airline())
MACRO = 100 * np.log(lof.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).reset_index(drop=True)
GROWTH = MACRO.diff().dropna().reset_index(drop=True)
Y, X = GROWTH["realgdp"], GROWTH[["realcons", "realinv"]]
AIRLINE = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1, 12)}
LAGGED = RETURNS.abs().shift(1).fillna(1).rename("size").to_frame()


def holed(data, *rows):
    data = data.copy()
    data.iloc[list(rows)] = np.nan
    return data


def fitted(model, **options):
    return model.fit(disp="off", **options)


MAKERS = {
    "GARCH-t": lambda: fitted(arch_model(RETURNS, dist="t")),
    "TARCH": lambda: fitted(arch_model(RETURNS, o=1, power=1, dist="skewt")),
    "EGARCH": lambda: fitted(arch_model(RETURNS, vol="EGARCH", o=1, dist="ged")),
    "FIGARCH": lambda: fitted(arch_model(RETURNS, vol="FIGARCH")),
    "APARCH": lambda: fitted(arch_model(RETURNS, vol="APARCH", o=1)),
    "HAR-HARCH": lambda: fitted(arch_model(RETURNS, mean="HAR", lags=[1, 5], vol="HARCH", p=[1, 5, 22])),
    "ARX-GARCH": lambda: fitted(arch_model(RETURNS, LAGGED, mean="ARX", lags=2)),
    "LS": lambda: fitted(arch_model(RETURNS, LAGGED, mean="LS", vol="Constant")),
    "in mean": lambda: fitted(univariate.ARCHInMean(RETURNS, volatility=univariate.GARCH())),
    "MIDAS": lambda: fitted(univariate.ConstantMean(RETURNS, volatility=univariate.MIDASHyperbolic())),
    "rescaled": lambda: fitted(arch_model(RETURNS.to_numpy() / 100, rescale=True)),
    "window": lambda: fitted(arch_model(RETURNS, mean="AR", lags=3), first_obs=100, last_obs=700),
    "held back": lambda: fitted(arch_model(RETURNS, mean="AR", lags=1, hold_back=20)),
    "fix": lambda: arch_model(RETURNS).fix([0, 0.05, 0.08, 0.89]),
    "RiskMetrics": lambda: fitted(univariate.ZeroMean(RETURNS, volatility=univariate.EWMAVariance(0.94))),
    "RiskMetrics 2006": lambda: fitted(univariate.ConstantMean(RETURNS, volatility=univariate.RiskMetrics2006())),
    "airline": lambda: tsa.ARIMA(AIR, **AIRLINE).fit(),
    "airline with gaps": lambda: tsa.SARIMAX(holed(AIR, 3, 60, 61), **AIRLINE).fit(disp=0),
    "concentrated": lambda: tsa.SARIMAX(AIR, **AIRLINE, concentrate_scale=True, simple_differencing=True).fit(disp=0),
    "exact diffuse": lambda: tsa.SARIMAX(MACRO["realgdp"], order=(1, 1, 0), trend="c", use_exact_diffuse=True).fit(
        disp=0
    ),
    "low memory": lambda: tsa.ARIMA(Y, order=(1, 0, 1)).fit(low_memory=True),
    "inputs and trend": lambda: tsa.ARIMA(Y, X, order=(1, 0, 1), trend="ct").fit(),
    "innovations": lambda: tsa.ARIMA(Y, order=(1, 0, 1)).fit(method="innovations_mle"),
    "constrained": lambda: tsa.ARIMA(Y, order=(2, 0, 0), enforce_stationarity=False).fit_constrained({"ar.L2": 0.1}),
    "trend list": lambda: tsa.ARIMA(Y, order=(1, 0, 0), trend=[1]).fit(),
    "not invertible": lambda: tsa.ARIMA(Y, order=(0, 0, 1), enforce_invertibility=False).fit([0.8, 4, 0.04]),
    "appended": lambda: tsa.ARIMA(Y[:150], order=(1, 0, 0)).fit().append(Y[150:]),
    "local trend": lambda: tsa.UnobservedComponents(AIR, "lltrend", seasonal=12).fit(disp=0),
    "VARMAX": lambda: tsa.VARMAX(X, order=(1, 0)).fit(disp=0),
    "VARMAX with gaps": lambda: tsa.VARMAX(X.assign(realinv=holed(X["realinv"], 50, 90)), order=(1, 0)).fit(disp=0),
    "factor": lambda: tsa.DynamicFactor(GROWTH - GROWTH.mean(), 1, 1).fit(disp=0),
    "recursive": lambda: sm.RecursiveLS(Y, sm.add_constant(X)).fit(),
    "state-space smoothing": lambda: ExponentialSmoothing(MACRO["realgdp"], trend=True).fit(disp=0),
    "ETS": lambda: tsa.ETSModel(AIR, trend="add", seasonal="add", seasonal_periods=12).fit(disp=0),
    "ETS mul": lambda: tsa.ETSModel(np.exp(AIR), "mul", "add", True, "mul", 12).fit(disp=0),
    "Holt-Winters": lambda: tsa.ExponentialSmoothing(np.exp(AIR), "add", seasonal="mul", seasonal_periods=12).fit(),
    "Box-Cox": lambda: tsa.ExponentialSmoothing(np.exp(AIR), "add", True, use_boxcox=True).fit(),
    "simple smoothing": lambda: tsa.SimpleExpSmoothing(Y.to_numpy(), initialization_method="estimated").fit(),
    "Holt as given": lambda: tsa.Holt(MACRO["realgdp"], initialization_method="heuristic").fit(
        0.8, 0.2, optimized=False
    ),
    "seasonal AutoReg": lambda: tsa.AutoReg(AIR, [1, 12], trend="ct", seasonal=True, period=12).fit(),
    "deterministic": lambda: tsa.AutoReg(
        Y, 1, "n", deterministic=DeterministicProcess(Y.index, constant=True, period=4, fourier=1)
    ).fit(),
    "far from zero": lambda: tsa.AutoReg(Y + 1e7, 2).fit(),
    "ones among inputs": lambda: tsa.AutoReg(Y, 1, trend="n", exog=sm.add_constant(X)).fit(),
    "ARDL": lambda: tsa.ARDL(Y, 1, X, 1).fit(),
    "UECM": lambda: tsa.UECM(MACRO["realgdp"], 2, MACRO[["realcons"]], 2).fit(),
    "VAR with trend": lambda: tsa.VAR(X).fit(2, trend="ct"),
    "VAR in odd units": lambda: tsa.VAR(X * [1e-6, 1e6]).fit(1),
    "VAR reordered": lambda: tsa.VAR(GROWTH).fit(2).reorder([2, 0, 1]),
    "VECM": lambda: tsa.VECM(MACRO, deterministic="ci").fit(),
    "OLS": lambda: sm.OLS(Y.to_numpy(), sm.add_constant(X.to_numpy())).fit(cov_type="HC1"),
    "formula": lambda: sm.formula.ols("realgdp ~ realcons + I(realinv**2)", holed(GROWTH, 40)).fit(),
    "WLS": lambda: sm.WLS(Y, sm.add_constant(X), np.linspace(1, 3, len(Y))).fit(),
    "pmdarima": lambda: pm.ARIMA(**AIRLINE).fit(AIR),
    "auto_arima": lambda: pm.auto_arima(Y, X, max_p=1, max_q=1, start_p=0, start_q=0, seasonal=False),
    "pipeline": lambda: Pipeline([("log", LogEndogTransformer()), ("arima", pm.ARIMA((1, 1, 0)))]).fit(np.exp(AIR)),
}


@cache
def made(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the other packages' own
        return MAKERS[name]()


def their_residuals(result):
    if hasattr(result, "steps_"):
        result = result.steps_[-1][1]
    resid = getattr(result, "std_resid", None) if hasattr(result, "conditional_volatility") else result.resid
    return pd.DataFrame(np.asarray(resid() if callable(resid) else resid)).dropna(how="all").to_numpy()
