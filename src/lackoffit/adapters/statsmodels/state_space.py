"""statsmodels' state-space models: ARIMA, SARIMAX, unobserved components, VARMAX, dynamic factors, a user's own."""

from typing import Any

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.adapters.differences import slopes_of, with_scale
from lackoffit.adapters.standing import Moments, Origin, Outside, StandingFit, route_remark
from lackoffit.adapters.statsmodels.data import data_of, dropped_rows, overwritten
from lackoffit.errors import InputError

# An early variance this many times the usual one still reflects the vague start, and not the model.
VAGUE = 1e3


def is_estimated(result: Any) -> bool:
    """`apply`, `append`, `extend`, `filter` and `smooth` leave no record of a search."""
    return hasattr(result, "mle_retvals") or hasattr(result, "fit_details")


def from_state_space(result: Any, package: str = "statsmodels") -> StandingFit:
    """The one-step predictions of the Kalman filter, after its start-up."""
    model = result.model  # a deep copy would not do: its compiled filter no longer sees its matrices
    theta, names = np.array(result.params, dtype=float), list(model.param_names)
    is_recursive = type(model).__name__ == "RecursiveLS"  # its parameters are its states

    def run(values: Array) -> Any:
        return (
            model.filter(return_ssm=True)
            if is_recursive
            else model.filter(values, includes_fixed=True, return_ssm=True, conserve_memory=0)
        )

    filtered = run(theta)
    if not np.isfinite(filtered.llf) or not filtered.llf:
        raise InputError("statsmodels' filter breaks down at these parameters. Fit the model again, or a smaller one.")
    if not np.isclose(filtered.llf, result.filter_results.llf, rtol=1e-7, atol=1e-7):
        raise overwritten()
    start = _start_up(filtered, max(result.loglikelihood_burn, filtered.nobs_diffuse))

    def moments_of(filtered: Any) -> Moments:
        mean = np.where(np.isnan(filtered.endog), np.nan, filtered.forecasts).T
        mean[:start] = np.nan
        return Moments(mean, np.moveaxis(filtered.forecasts_error_cov, -1, 0).copy())

    def allowed(values: Array) -> bool:
        try:
            return np.allclose(model.transform_params(model.untransform_params(values)), values, rtol=1e-6, atol=0)
        except (ValueError, np.linalg.LinAlgError):
            return False

    estimated = is_estimated(result) and not is_recursive
    free = [j for j, name in enumerate(names) if name not in result.fixed_params] if estimated else []
    moments = moments_of(filtered)
    try:
        slopes, moving = slopes_of(lambda values: moments_of(run(values)), theta, free, allowed)
    finally:
        run(theta)  # leaves the user's model at its estimate
    if model.ssm.filter_concentrated:
        slopes = with_scale(slopes, moments.covariance)  # type: ignore[arg-type]
    data = data_of(model, filtered.endog.T)._replace(differences=_differences(model))
    remarks = [route_remark(package, estimated or is_recursive), *dropped_rows(model)]
    remarks += [f"The first {start} error(s) belong to the start-up of the filter, and are left out."] * bool(start)
    lags = sum(names[j].startswith(("ar.", "ma.")) for j in free)
    converged = bool((getattr(result, "mle_retvals", None) or {}).get("converged", True))
    origin = Origin(pd.Series(theta, names), estimated, converged, lags, remarks, [names[j] for j in moving])
    return StandingFit(_described(model, package), data, moments, slopes, origin)


def _start_up(filtered: Any, burn: int) -> int:
    """How many rows to leave out. Missing values among the first make the start-up longer than statsmodels says."""
    variances = np.where(np.isnan(filtered.endog.T), np.nan, filtered.forecasts_error_cov.diagonal())
    vague = np.flatnonzero((variances > VAGUE * np.nanmedian(variances, axis=0)).any(axis=1)[: len(variances) // 2])
    return max(burn, vague[-1] + 1) if burn and len(vague) else burn


def _differences(model: Any) -> list[int]:
    if hasattr(model, "seasonal_order"):
        inside = not model.simple_differencing
        return ([1] * model.k_diff + [model.seasonal_periods] * model.k_seasonal_diff) * inside
    return [1] * bool(getattr(model, "stochastic_level", False) or type(model).__name__ == "ExponentialSmoothing")


def _described(model: Any, package: str) -> Outside:
    if not hasattr(model, "seasonal_order"):
        return Outside(type(model).__name__, "state space", package)
    order, seasonal = tuple(model.order), tuple(model.seasonal_order)
    name = f"ARIMA{order}" + f"{seasonal}" * any(seasonal[:3])
    return Outside(name, "arima", package, {"order": order, "seasonal_order": seasonal})
