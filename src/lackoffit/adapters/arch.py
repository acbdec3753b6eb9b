"""Fitted models of the arch package."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lackoffit.errors import UnsupportedError
from lackoffit.models.fit import Fit
from lackoffit.models.garch import EGARCH, GARCH, GJR


def from_arch(result: Any) -> Fit:
    """The same model, refitted to the same observations by Gaussian quasi-likelihood."""
    if type(result).__name__ != "ARCHModelResult":
        raise _refuse(type(result).__name__, "Pass the result of .fit()")
    model = result.model
    mean, volatility = type(model).__name__, type(model.volatility).__name__
    if mean not in ("ConstantMean", "ZeroMean", "ARX"):
        raise _refuse(f"the {mean} mean", "Use a constant, zero or AR mean")
    if model.x is not None:
        raise _refuse("exogenous regressors", "Regress them out first")
    if volatility not in ("ConstantVariance", "ARCH", "GARCH", "EGARCH"):
        raise _refuse(f"{volatility} volatility", "Use ARCH, GARCH, GJR or EGARCH")
    if getattr(model.volatility, "power", 2.0) != 2.0:
        raise _refuse(f"{model.volatility.name} volatility (power={model.volatility.power:g})", "Use power=2")

    given = [] if model.lags is None else model.lags
    lags = list(range(1, int(given) + 1)) if np.isscalar(given) else np.array(given, dtype=int, ndmin=2)[-1].tolist()  # type: ignore[arg-type]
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
    return replace(fit, remarks=(f"The arch model was refitted by Gaussian quasi-likelihood, {reason}.",))


def _refuse(feature: str, remedy: str) -> UnsupportedError:
    return UnsupportedError(f"An arch fit with {feature} is not supported. {remedy}, or use lof.LocationScale.")
