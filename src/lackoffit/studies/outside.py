"""The level and power of `check` on other packages' fits and on bare forecasts. It needs those packages."""

import math
import pkgutil
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy

from lackoffit import laws
from lackoffit._types import Array
from lackoffit.adapters import Forecasts, as_fit
from lackoffit.errors import UnsupportedError
from lackoffit.models import AR, ARMA, GARCH, GJR
from lackoffit.procedures.check import check
from lackoffit.studies.generators import BURN, Generator, from_model
from lackoffit.studies.replication import Study


def studies() -> Iterator[Study]:
    """Each by the full procedure, with 99 resamples for the level and 39 otherwise."""
    study = partial(Study, tests={"check": partial(check, n_resamples=39)}, replications=1000)
    level = partial(study, "outside-level", tests={"check": partial(check, n_resamples=99)})
    power = partial(study, "outside-power")
    t6 = laws.standardized(scipy.stats.t(6))
    garch = partial(_fitted, "arch:arch_model", dist="t")
    airline = partial(_fitted, "statsmodels.tsa.api:ARIMA", order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
    ets = partial(_fitted, "statsmodels.tsa.api:ETSModel", trend="add", seasonal="add", seasonal_periods=4)
    arimax = partial(_fitted, "statsmodels.tsa.api:ARIMA", order=(1, 1, 1))
    ar_garch = from_model(GARCH(1, 1, ar=1), [0, 0.5, 0.05, 0.1, 0.85], extra=1)

    yield level({"GARCH-t": from_model(GARCH(), [0, 0.05, 0.08, 0.87], t6)}, garch, sizes=(1500,))
    yield level({"TARCH-t": _tarch(t6)}, partial(garch, o=1, power=1.0), sizes=(1500,))
    yield level({"airline": _airline(0.0)}, airline, sizes=(200,))
    yield level({"ETS(A, A, A)": _ets}, ets, sizes=(200,))
    yield level({"ARIMA with an input": _with_input}, arimax, sizes=(300,))
    yield level({"true forecasts": ar_garch}, partial(_slope, 0.5), sizes=(500,))
    yield power({"leverage": from_model(GJR(), [0, 0.05, 0, 0.16, 0.87], t6)}, garch, sizes=(1500,))
    yield power({"airline without AR(2)": _airline(0.35)}, airline, sizes=(200,))
    yield power({"half the slope": ar_garch}, partial(_slope, 0.25), sizes=(500,))

    inside = partial(study, "outside-in-sample", sizes=(500,), replications=400)
    right, short = from_model(AR(2), [0, 0.5, 0], extra=3), from_model(AR(2), [0, 0.5, 0.15], extra=3)
    for name, gradient in ("without gradient", False), ("with gradient", True):
        yield inside({f"right line, {name}": right, f"lag omitted, {name}": short}, partial(_line, gradient))
    yield inside({"boosted trees": right}, _trees)


def _found(name: str) -> Callable[..., Any]:
    try:
        return pkgutil.resolve_name(name)
    except ImportError as error:
        raise UnsupportedError(f"This study needs {error.name}. Install arch, statsmodels and scikit-learn.") from None


def _fitted(name: str, *data: Array, **options: Any) -> Any:
    with warnings.catch_warnings():
        model = _found(name)(*data, **options)
        warnings.simplefilter("ignore")  # the package's own, about its starting values
        quiet = {} if name.endswith("ARIMA") else {"disp": False}
        return as_fit(model.fit(**quiet), refit=False)


def _slope(slope: float, y: Array) -> Forecasts:
    return Forecasts(y, np.append(np.nan, slope * y[:-1]))


def _line(gradient: bool, y: Array) -> Forecasts:
    fit = AR(1).fit(y[2:])
    return Forecasts(fit.observed, fit.fitted, gradient=fit.gradient if gradient else None)


def _trees(y: Array) -> Forecasts:
    lags = np.column_stack([y[2:-1], y[1:-2], y[:-3]])
    trees = _found("sklearn.ensemble:GradientBoostingRegressor")(random_state=0)
    return Forecasts(y[3:], trees.fit(lags, y[3:]).predict(lags))


def _tarch(law: Any) -> Generator:
    def generate(n: int, rng: np.random.Generator) -> Array:
        size, y = 1.0, []
        for shock in law.rvs(BURN + n, random_state=rng).tolist():
            y.append(size * shock)
            size = 0.04 + (0.04 + 0.1 * (shock < 0)) * math.fabs(y[-1]) + 0.89 * size
        return np.array(y[BURN:])

    return generate


def _airline(second_lag: float) -> Generator:
    season = np.eye(1, 13, 12)[0]
    first = np.eye(1, 13)[0]
    moving = np.convolve([1, -0.4], first - 0.6 * season)
    summed = np.convolve([1, -1], first - season)

    def generate(n: int, rng: np.random.Generator) -> Array:
        changes = scipy.signal.lfilter(moving, [1, 0, -second_lag], rng.standard_normal(BURN + n))[BURN:]
        return scipy.signal.lfilter([1], summed, changes)

    return generate


def _ets(n: int, rng: np.random.Generator) -> Array:
    level, trend, seasons, y = 10.0, 0.1, [2.0, -1.0, 0.5, -1.5], []
    for t, error in enumerate(rng.standard_normal(n).tolist()):
        y.append(level + trend + seasons[t % 4] + error)
        level, trend = level + trend + 0.4 * error, trend + 0.05 * error
        seasons[t % 4] += 0.15 * error
    return np.array(y)


def _with_input(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    x = AR(1).simulate([0, 0.5], n, rng=rng)
    return 0.8 * x + ARMA(1, 1).simulate([0, 0.5, 0.3, 1], n, rng=rng).cumsum(), x
