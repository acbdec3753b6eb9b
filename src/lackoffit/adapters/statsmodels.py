"""Fitted models of statsmodels."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lackoffit.errors import UnsupportedError
from lackoffit.models.ar import AR
from lackoffit.models.fit import Fit
from lackoffit.models.garch import ARMA


def from_statsmodels(result: Any) -> Fit:
    """The same model as one of ours."""
    kind = type(result).__name__.removesuffix("Wrapper")
    if kind not in READERS:
        raise UnsupportedError(
            f"statsmodels' {kind} is not supported. Pass the result of .fit() on one of "
            f"{', '.join(name.removesuffix('Results') for name in READERS)}, or write the model with lof.NARX."
        )
    return READERS[kind](result)


def _refuse(feature: str) -> UnsupportedError:
    return UnsupportedError(
        f"A statsmodels fit with {feature} is not supported: the tests need a stationary series. Remove that "
        "part from the data first, and fit what is left."
    )


def _labelled(model: Any) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The series and the user's inputs, with the names and dates that they came with."""
    data = model.data
    y = pd.DataFrame(data.orig_endog)
    if not isinstance(data.orig_endog, pd.Series | pd.DataFrame) or y.columns.tolist() == [0]:
        y.columns = np.atleast_1d(model.endog_names)
    if data.orig_exog is None:
        return y, None
    exog = pd.DataFrame(data.orig_exog).set_axis(y.index)
    return y, exog.rename(columns=lambda name: name if isinstance(name, str) else f"x{name}")


def _same_residuals(fit: Fit, result: Any) -> Fit:
    theirs = np.asarray(result.resid)
    if theirs.shape != fit.resid.shape or np.any(np.abs(theirs - fit.resid) > 1e-5 * fit.resid.std(axis=0)):
        raise UnsupportedError(
            "This statsmodels result is not the least-squares fit to its own data; it may come from append or "
            "apply without refit=True. Fit the model again."
        )
    return fit


def _from_autoreg(result: Any) -> Fit:
    model = result.model
    if model.seasonal:
        raise _refuse("seasonal=True")
    if model.trend not in ("c", "n"):
        raise _refuse(f"trend={model.trend!r}" if model.trend else "deterministic terms")
    lags = list(model.ar_lags or [])
    p = max(lags, default=0)
    y, exog = _labelled(model)
    first = (model.hold_back or p) - p
    skipped = {f"phi{j}": 0.0 for j in range(1, p) if j not in lags}
    ours = AR(p, constant=model.trend == "c")
    return _same_residuals(ours.fit(y[first:], None if exog is None else exog[first:], fixed=skipped), result)


def _from_var(result: Any) -> Fit:
    if result.trend not in ("c", "n"):
        raise _refuse(f"trend={result.trend!r}")
    return _same_residuals(AR(result.k_ar, constant=result.trend == "c").fit(*_labelled(result.model)), result)


def _from_arima(result: Any) -> Fit:
    model = result.model
    p, differences, q = model.order
    if any(model.seasonal_order[:3]):
        raise _refuse("a seasonal order")
    # statsmodels holds the constant, or the trend that differencing turns into one, among its regressors.
    terms = list(model.exog_names or [])
    if model.k_exog > model.k_trend or len(terms) > 1 or (terms and model.trend not in ("c", "t")[differences:][:1]):
        raise _refuse("regressors or a trend")
    if result.fixed_params:
        raise UnsupportedError("An ARIMA fit with fixed parameters is not supported. Use lof.ARMA with fixed=.")
    y = _labelled(model)[0]
    for _ in range(differences):
        y = y.diff()[1:].rename(columns=lambda name: f"change of {name}")
    ar, ma = -result.polynomial_ar[1:], result.polynomial_ma[1:]
    ours = ARMA(len(ar), len(ma), constant=bool(terms))
    start = [np.nanmean(y.to_numpy()) * (1 - ar.sum())] * len(terms) + [
        *ar,
        *ma,
        np.nanvar(result.resid[differences:], ddof=1),
    ]
    skipped = {name: 0.0 for name, value in zip(ours.names[len(terms) : -1], [*ar, *ma], strict=True) if value == 0}
    remark = f"The ARIMA({p}, {differences}, {q}) model was refitted by conditional Gaussian quasi-likelihood."
    return replace(ours.fit(y, fixed=skipped, start=start), remarks=(remark,))


READERS = {"ARIMAResults": _from_arima, "AutoRegResults": _from_autoreg, "VARResults": _from_var}
