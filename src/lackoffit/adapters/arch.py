"""Fitted models of the arch package."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.adapters.differences import slopes_of
from lackoffit.adapters.history import Data
from lackoffit.adapters.standing import Moments, Origin, Outside, StandingFit, route_remark
from lackoffit.errors import UnsupportedError
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.sample import column_names
from lackoffit.models.fit import Fit
from lackoffit.models.garch import EGARCH, GARCH, GJR


def standing(result: Any) -> StandingFit:
    """The result's own means and variances, with their gradient from `model.fix`."""
    if not hasattr(result, "conditional_volatility"):
        raise UnsupportedError(f"arch's {type(result).__name__} is not a fit. Pass the result of .fit() or .fix().")
    model, estimated = copy.deepcopy(result.model), _is_estimated(result)  # fix changes the model that it is called on
    series = as_columns(model.y, "The series")
    y, errors = series.values * model.scale, np.asarray(result.resid)
    used = np.flatnonzero(np.isfinite(errors))

    def moments_of(fixed: Any) -> Moments:
        return Moments(
            y - np.asarray(fixed.resid)[:, None], np.asarray(fixed.conditional_volatility)[:, None, None] ** 2
        )

    theta, slopes, moving = result.params.to_numpy(), None, list[int]()
    if estimated:
        # Some versions of arch count the lags that it holds back in first_obs, and some add them to it.
        window = {"first_obs": int(used[0]), "last_obs": int(used[-1]) + 1}
        if used[0] and np.isnan(np.asarray(model.fix(theta, **window).resid)[used[0]]):
            window["first_obs"] -= model._hold_back
        bounds = np.array([(-np.inf, np.inf)] * model.num_params + model.volatility.bounds(errors[used])).reshape(-1, 2)
        count = len(bounds)  # the parameters of the error law come last, and move neither moment

        def allowed(moved: Array) -> bool:
            inside = (bounds[:, 0] <= moved[:count]) & (moved[:count] <= bounds[:, 1])
            return bool(np.all(inside | (moved == theta)[:count]))

        slopes, moving = slopes_of(lambda moved: moments_of(model.fix(moved, **window)), theta, range(count), allowed)
    data = Data(y, column_names(series, "y"), series.labels)
    if getattr(model, "x", None) is not None:
        inputs = as_columns(model.x, "x")
        data = data._replace(exog=inputs.values, exog_names=column_names(inputs, "x"))
    remarks = [
        route_remark("arch", estimated),
        *[f"arch multiplied the series by {model.scale:g}."] * (model.scale != 1),
    ]
    converged, names = not getattr(result, "convergence_flag", 0), list(result.params.index[moving])
    origin = Origin(result.params, estimated, converged, len(_lags(model)), remarks, names)
    return StandingFit(_described(model), data, moments_of(result), slopes, origin, np.asarray(result.std_resid))


def _is_estimated(result: Any) -> bool:
    return hasattr(result, "convergence_flag") and len(result.params) > 0


def _lags(model: Any) -> list[int]:
    given: Any = [] if getattr(model, "lags", None) is None else model.lags
    return list(range(1, given + 1)) if np.ndim(given) == 0 else np.array(given, dtype=int, ndmin=2)[-1].tolist()


def _described(model: Any) -> Outside:
    volatility = model.volatility
    orders = {order: getattr(volatility, order) for order in "poq" if hasattr(volatility, order)}
    shown = f"({', '.join(map(str, orders.values()))})" * bool(orders)
    name = f"{model.name}-{volatility.name}{shown} with {model.distribution.name} errors"
    return Outside(
        name, "volatility", "arch", {"volatility": type(volatility).__name__, "lags": _lags(model), **orders}
    )


def converted(result: Any, forced: bool) -> Fit | None:
    """The same model as ours, refitted to the same observations by Gaussian quasi-likelihood; None if we have none."""
    if not hasattr(result, "conditional_volatility") or not (forced or _is_estimated(result)):
        return None
    model = result.model
    mean, volatility = type(model).__name__, type(model.volatility).__name__
    if (
        mean not in ("ConstantMean", "ZeroMean", "ARX")
        or model.x is not None
        or volatility not in ("ConstantVariance", "ARCH", "GARCH", "EGARCH")
        or getattr(model.volatility, "power", 2.0) != 2.0
    ):
        return None
    lags = _lags(model)
    options = {"ar": max(lags, default=0), "constant": model.constant}
    p, o, q = (getattr(model.volatility, order, 0) for order in "poq")
    ours = (
        EGARCH(p, q, o=o, **options)
        if volatility == "EGARCH"
        else GJR(p, q, o=o, **options)
        if o
        else GARCH(p, q, **options)
    )

    y = model.y.squeeze(axis=1) if isinstance(model.y, pd.DataFrame) else model.y
    y = y if isinstance(y, pd.Series) else pd.Series(np.ravel(y))
    used = np.flatnonzero(np.isfinite(np.asarray(result.resid)))
    skipped = {f"phi{j}": 0.0 for j in range(1, options["ar"]) if j not in lags}
    fit = ours.fit(y.iloc[used[0] - options["ar"] : used[-1] + 1], fixed=skipped)
    law = model.distribution.name
    reason = "with our start of the recursion" if law == "Normal" else f"in place of its {law} likelihood"
    return replace(
        fit, remarks=(f"The arch model was refitted by Gaussian quasi-likelihood, {reason}.",), route="converted"
    )
