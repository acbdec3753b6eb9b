"""Fits of statsmodels that one of our own models can stand in for."""

import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lackoffit.adapters.statsmodels.data import dropped_rows, kinds_of, require_data
from lackoffit.adapters.statsmodels.state_space import is_estimated
from lackoffit.errors import InputError, LackOfFitWarning, warn
from lackoffit.models import AR, ARMA, Fit


def converted(result: Any, forced: bool) -> Fit | None:
    """The same model as ours; None if we have none or, unless `forced`, if it was not estimated on these data."""
    reader = READERS.get(kinds_of(result)[0])
    if reader is None:
        return None
    require_data(result)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", LackOfFitWarning)
            fit = reader(result, forced)
    except InputError:  # such as a gap in the series, or an MA part that our recursion cannot start from
        if forced:
            raise
        return None
    if fit is None:
        return None
    for each in caught:
        if issubclass(each.category, LackOfFitWarning):
            warn(str(each.message), each.category)
    return replace(fit, remarks=(*fit.remarks, *dropped_rows(result.model)), route="converted")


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


def _least_squares(fit: Fit, result: Any, forced: bool) -> Fit | None:
    theirs = np.asarray(result.resid)
    same = theirs.shape == fit.resid.shape and np.all(np.abs(theirs - fit.resid) <= 1e-5 * fit.resid.std(axis=0))
    remark = f"The statsmodels model was refitted by least squares as {fit.model}" + (
        ", with the same result." if same else "."
    )
    return replace(fit, remarks=(remark,)) if same or forced else None


def _from_autoreg(result: Any, forced: bool) -> Fit | None:
    model = result.model
    if model.seasonal or model.trend not in ("c", "n"):
        return None
    lags = list(model.ar_lags or [])
    p = max(lags, default=0)
    y, exog = _labelled(model)
    first = (model.hold_back or p) - p
    skipped = {f"phi{j}": 0.0 for j in range(1, p) if j not in lags}
    fit = AR(p, constant=model.trend == "c").fit(y[first:], None if exog is None else exog[first:], fixed=skipped)
    return _least_squares(fit, result, forced) if fit.parameters.free.sum() == len(result.params) else None


def _from_var(result: Any, forced: bool) -> Fit | None:
    if result.trend not in ("c", "n"):
        return None
    return _least_squares(AR(result.k_ar, constant=result.trend == "c").fit(*_labelled(result.model)), result, forced)


def _from_arima(result: Any, forced: bool) -> Fit | None:
    model = result.model
    p, differences, q = model.order
    # statsmodels holds the constant, or the trend that differencing turns into one, among its regressors.
    terms = list(model.exog_names or [])
    other_terms = (
        model.k_exog > model.k_trend or len(terms) > 1 or (terms and model.trend not in ("c", "t")[differences:][:1])
    )
    if any(model.seasonal_order[:3]) or other_terms or result.fixed_params or not (forced or is_estimated(result)):
        return None
    y = _labelled(model)[0]
    fitted_to = np.asarray(result.fittedvalues) + np.asarray(result.resid)
    if not np.allclose(np.ravel(y), fitted_to, rtol=1e-9, atol=1e-9 * np.nanstd(fitted_to), equal_nan=True):
        return None
    for _ in range(differences):
        y = y.diff()[1:].rename(columns=lambda name: f"change of {name}")
    ar, ma = (_coefficients(result, part) for part in ("ar", "ma"))
    ours = ARMA(max(ar, default=0), max(ma, default=0), constant=bool(terms))
    values = {f"phi{lag}": value for lag, value in ar.items()} | {f"ma{lag}": value for lag, value in ma.items()}
    lags = ours.names[len(terms) : -1]
    start = [np.nanmean(y.to_numpy()) * (1 - sum(ar.values()))] * len(terms) + [values.get(name, 0.0) for name in lags]
    start.append(np.nanvar(result.resid[differences:], ddof=1))
    fit = ours.fit(y, fixed={name: 0.0 for name in lags if name not in values}, start=start)
    remark = f"The ARIMA({p}, {differences}, {q}) model was refitted by conditional Gaussian quasi-likelihood."
    return replace(fit, remarks=(remark,))


def _coefficients(result: Any, part: str) -> dict[int, float]:
    """By lag. The result's polynomials will not do: any later call of the model's `loglike` overwrites them."""
    matches = (re.fullmatch(rf"{part}\.L(\d+)", name) for name in result.model.param_names)
    return {int(match[1]): value for match, value in zip(matches, np.asarray(result.params), strict=True) if match}


READERS = {"ARIMAResults": _from_arima, "AutoRegResults": _from_autoreg, "VARResults": _from_var}
