"""statsmodels' autoregressions and regressions. Their gradient is their design matrix."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.adapters.history import Data
from lackoffit.adapters.standing import Moments, Origin, Outside, StandingFit, route_remark
from lackoffit.adapters.statsmodels.data import data_of, dropped_rows, overwritten
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.linear_algebra import orthonormal
from lackoffit.fitting.projection import ROUNDING

# Coefficients within a tenth of a standard error of the least-squares ones count as estimated on these data.
NEAR = 0.1


def is_least_squares(design: Array, errors: Array) -> bool:
    """Whether the errors are orthogonal to the design, as they are if it was fitted to these data."""
    return bool(np.all(np.linalg.norm(orthonormal(design, ROUNDING).T @ errors, axis=0) <= NEAR * errors.std(axis=0)))


def from_autoreg(result: Any) -> StandingFit:
    """AutoReg, ARDL and UECM, with any deterministic terms."""
    model, kind = result.model, type(result.model).__name__
    design, y, lags = np.asarray(model._x), np.ravel(model.endog), [int(lag) for lag in model.ar_lags or []]
    n = len(design)
    # The design is a copy, and the series a view of the user's array.
    if lags and not (design == y[len(y) - n - lags[0] :][:n, None]).all(axis=0).any():
        raise overwritten()
    errors = np.ravel(model._y) - design @ np.asarray(result.params)
    params = pd.Series(np.asarray(result.params), model.exog_names)
    described = Outside(f"{kind} with lags {lags}", "autoregression", "statsmodels", {"kind": kind, "lags": lags})
    return _linear(described, data_of(model, y), design, errors[:, None], params, len(lags), dropped_rows(model))


def from_var(result: Any) -> StandingFit:
    """A VAR, also after `reorder`."""
    model, design, table = result.model, np.asarray(result.endog_lagged), np.asarray(result.params)
    data, order = data_of(model, result.endog, result.names), result.k_ar
    if order and not np.array_equal(design[:, -order * result.neqs :][:, : result.neqs], data.y[order - 1 : -1]):
        raise overwritten()
    names = [f"{name}:{term}" for name in data.names for term in result.exog_names or range(len(table))]
    described = Outside(
        f"VAR({order})", "autoregression", "statsmodels", {"kind": "VAR", "lags": [*range(1, order + 1)]}
    )
    params = pd.Series(table.T.ravel(), names)
    return _linear(described, data, design, data.y[order:] - design @ table, params, order, dropped_rows(model))


def from_vecm(result: Any) -> StandingFit:
    """A VECM. Its long-run relations converge so fast that they count as known."""
    data = data_of(result.model, result.y_all.T, result.names)._replace(differences=[1])
    relations = np.vstack([result.beta, result.det_coef_coint]).T @ result._y_lag1
    design, errors = np.vstack([relations, result._delta_x]).T, np.asarray(result.resid)
    if not is_least_squares(design, errors):
        raise overwritten()
    described = Outside(f"VECM of rank {result.coint_rank}", "autoregression", "statsmodels", {"kind": "VECM"})
    return _linear(described, data, design, errors, None, 0, dropped_rows(result.model))


def from_regression(result: Any) -> StandingFit:
    """OLS or WLS, with the rows in time order."""
    model, kind = result.model, type(result.model).__name__
    if kind not in ("OLS", "WLS") or np.ndim(model.endog) > 1:
        raise UnsupportedError(
            f"This fit of statsmodels' {kind} is not supported. Use OLS or WLS for one series, ARIMA with exog for "
            "errors that have a memory, or give its one-step predictions to lof.Forecasts."
        )
    design, weights = np.asarray(model.exog), np.broadcast_to(model.weights, len(model.endog))
    if not np.all(weights > 0):
        raise InputError("Some weights of this WLS fit are not positive. Leave those rows out, and fit it again.")
    errors = (model.endog - design @ np.asarray(result.params))[:, None]
    params = pd.Series(np.asarray(result.params), model.exog_names)
    remarks = ["Its rows are taken to be in time order.", *dropped_rows(model)]
    described = Outside(f"The {kind} regression", "regression", "statsmodels")
    fit = _linear(described, data_of(model, model.endog), design, errors, params, 0, remarks, weights)
    if not is_least_squares(design * np.sqrt(weights)[:, None], errors * np.sqrt(weights)[:, None]):
        raise overwritten()
    return fit


def _linear(
    model: Outside,
    data: Data,
    design: Array,
    errors: Array,
    params: pd.Series | None,
    lags: int,
    remarks: Sequence[str],
    weights: Array | None = None,
) -> StandingFit:
    """Every series on one design, for the last rows. The covariance is the errors' own, over any weights."""
    if not np.isfinite(errors).all():
        raise InputError(
            "This fit has missing residuals. Fit it with missing='drop', or use ARIMA, which handles gaps."
        )
    (n, width), skipped = errors.shape, len(data.y) - len(errors)
    root = np.ones((n, 1)) if weights is None else np.sqrt(weights)[:, None]
    estimated = is_least_squares(design * root, errors * root)
    by_mean = np.einsum("ij,tk->tijk", np.eye(width), design[:, : design.shape[1] * estimated]).reshape(n, width, -1)
    pairs, k = list(combinations_with_replacement(range(width), 2)), by_mean.shape[2]
    by_covariance = np.zeros((width, width, k + len(pairs)))
    for column, (i, j) in enumerate(pairs, k):
        by_covariance[i, j, column] = by_covariance[j, i, column] = 1.0
    covariance = (errors * root).T @ (errors * root) / n

    def padded(array: Array) -> Array:
        return np.concatenate([np.full((skipped, *array.shape[1:]), np.nan), array])

    moments = Moments(padded(data.y[skipped:] - errors), padded(covariance / root[:, :, None] ** 2))
    slopes = Moments(
        padded(np.pad(by_mean, ((0, 0), (0, 0), (0, len(pairs))))), padded(by_covariance / root[:, :, None, None] ** 2)
    )
    names = list(params.index) if estimated and params is not None else []
    origin = Origin(params, estimated, True, lags, [route_remark("statsmodels", estimated), *remarks], names)
    return StandingFit(model, data, moments, slopes, origin, padded(errors))
