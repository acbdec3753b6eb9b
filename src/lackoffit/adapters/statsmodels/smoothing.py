"""statsmodels' ETS models and Holt-Winters exponential smoothing."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.adapters.differences import slopes_of, with_scale
from lackoffit.adapters.standing import Moments, Origin, Outside, StandingFit, route_remark
from lackoffit.adapters.statsmodels.data import data_of, dropped_rows, overwritten
from lackoffit.errors import InputError


def from_ets(result: Any) -> StandingFit:
    """An additive error has a constant variance, and a multiplicative one a constant share of the squared mean."""
    model, theta, names = result.model, np.array(result.params, dtype=float), list(result.model.param_names)
    resid = np.asarray(result.resid)
    if not np.isfinite(resid).all():
        raise InputError("This ETS fit has missing residuals. It cannot handle gaps; UnobservedComponents can.")

    def predict(values: Array) -> Moments:
        mean = np.asarray(model.smooth(values, return_raw=True)[0])[:, None]
        return Moments(mean, np.mean(resid**2) * (mean**2 if model.error == "mul" else np.ones(mean.shape))[:, None])

    moments, estimated = predict(theta), hasattr(result, "mle_retvals")
    if not np.allclose(
        model.endog - moments.mean[:, 0],
        resid * (moments.mean[:, 0] if model.error == "mul" else 1),
        atol=1e-6 * np.ptp(model.endog),
    ):
        raise overwritten()
    free = [j for j, name in enumerate(names) if name not in result.fixed_params] if estimated else []
    slopes, moving = slopes_of(predict, theta, free, _usual_range(names, 0.98))
    slopes = with_scale(slopes, moments.covariance)  # type: ignore[arg-type]
    letters = ", ".join(
        (part or "n")[0].upper() + "d" * damped
        for part, damped in [(model.error, 0), (model.trend, model.damped_trend), (model.seasonal, 0)]
    )
    return StandingFit(
        *_common(result, f"ETS({letters})"), moments, slopes, _origin(result, theta, names, free, moving), resid
    )


def from_holt_winters(result: Any) -> StandingFit:
    """Exponential smoothing is a rule for the mean, and claims nothing about the variance."""
    model, table = copy.deepcopy(result.model), result.params_formatted  # predicting changes the model
    theta, names, given = table["param"].to_numpy(dtype=float), list(table.index), dict(result.params)
    mean = np.asarray(result.fittedvalues)[:, None]
    if not np.isfinite(mean).all():
        raise InputError("This fit has missing predictions. Smoothing cannot handle gaps; UnobservedComponents can.")
    if np.ptp(np.ravel(model.endog) - mean[:, 0] - np.asarray(result.resid)) > 1e-6 * np.ptp(mean):
        raise overwritten()

    def predict(values: Array) -> Moments:
        named = dict(zip(names, values, strict=True))
        seasons = [named.pop(name) for name in names if name.startswith("initial_seasons")]
        params = given | named | {"initial_seasons": np.array(seasons), "remove_bias": False}
        return Moments(np.asarray(model.predict(params, 0, len(mean) - 1))[:, None])

    free = np.flatnonzero(table["optimized"]).tolist()
    slopes, moving = slopes_of(predict, theta, free, _usual_range(names, 0.995))
    if given["remove_bias"]:
        slopes = Moments(np.pad(slopes.mean, ((0, 0), (0, 0), (0, 1)), constant_values=1.0))
    origin = _origin(result, theta, names, free, moving)
    return StandingFit(*_common(result, "Exponential smoothing"), Moments(mean), slopes, origin)


def _usual_range(names: Sequence[str], most_damping: float) -> Callable[[Array], bool]:
    def allowed(values: Array) -> bool:
        named = dict(zip(names, values, strict=True))
        level, trend, season = (named.get(f"smoothing_{part}", 0.0) for part in ("level", "trend", "seasonal"))
        damping = named.get("damping_trend", 0.9)
        return 0 <= trend <= level + 1e-9 and 0 <= season <= 1 - level + 1e-9 and 0.8 <= damping <= most_damping

    return allowed


def _common(result: Any, name: str) -> tuple[Outside, Any]:
    model = result.model
    settings = {"trend": model.trend, "seasonal": model.seasonal, "error": getattr(model, "error", None)}
    # The differences of the equivalent ARIMA model. A season's difference takes the level's with it.
    lags = [model.seasonal_periods if model.seasonal else 1] + [1] * bool(model.trend and not model.damped_trend)
    return Outside(name, "smoothing", "statsmodels", settings), data_of(model, model.endog)._replace(differences=lags)


def _origin(result: Any, theta: Array, names: Sequence[str], free: Sequence[int], moving: Sequence[int]) -> Origin:
    search = getattr(result, "mle_retvals", None) or {}
    converged = bool(search.get("converged", search.get("success", True)))
    weights = sum(not names[j].startswith("initial") for j in free)
    remarks = [route_remark("statsmodels", bool(weights)), *dropped_rows(result.model)]
    return Origin(pd.Series(theta, names), bool(free), converged, weights, remarks, [names[j] for j in moving])
