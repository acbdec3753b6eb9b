"""The searches of a batch of replicates in one compiled call, during which other threads can run.

Each takes the series in rows, a typical size for each, the model's form, and then what `minimise` takes. It returns an
estimate in each row, and whether each search converged.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lackoffit._compile import compiled, inlined
from lackoffit._types import Array
from lackoffit.fitting.likelihoods import exponential, gaussian
from lackoffit.fitting.optimise import Evaluation, minimise_inline
from lackoffit.fitting.parameters import Parameters
from lackoffit.models.recursions.durations import filtered
from lackoffit.models.recursions.volatility import Equations, egarch_variance, garch_variance, moments
from lackoffit.models.roots import amplifies

# The start, the lower and the upper bounds, and the tolerance.
Settings = tuple[Array, Array, Array, float]
Found = tuple[Array, Array]
# The equations, and the positions of each α and γ whose sum is searched in the place of γ.
GarchForm = tuple[Equations, Array]
# p, q, and whether the model is for logarithms.
AcdForm = tuple[int, int, bool]

_moments, _garch_variance = inlined(moments), inlined(garch_variance)


def search_rows(
    searches: Callable[..., Found],
    data: tuple[Array, Array, Any],
    box: Parameters,
    tolerance: float,
    idle: Callable[[Array, Parameters], Mapping[str, float]],
) -> Array:
    """The estimates, with NaN where a search fails. It goes again without the parameters that turn out idle."""
    (series, units, form), start = data, np.clip(box.starts[0], box.lower, box.upper)
    estimates, converged = searches(series, units, form, (start, box.lower, box.upper, tolerance))
    for b, theta in enumerate(estimates):
        if values := idle(theta, box):
            held, row = box.holding(values), slice(b, b + 1)
            settings = start, held.lower, held.upper, tolerance
            estimates[row], converged[row] = searches(series[row], units[row], form, settings)
    estimates[~converged] = np.nan
    return estimates


@inlined
def _each(criterion: Callable[..., Evaluation], series: Array, units: Array, form: Any, settings: Settings) -> Found:
    start, lower, upper, tolerance = settings
    estimates, converged = np.empty((len(series), len(start))), np.empty(len(series), np.bool_)
    for b in range(len(series)):
        theta, _, converged[b] = minimise_inline(criterion, (series[b], units[b], form), start, lower, upper, tolerance)
        for j in range(len(theta)):
            estimates[b, j] = theta[j]
    return estimates, converged


@compiled
def garch_searches(series: Array, units: Array, form: GarchForm, settings: Settings) -> Found:
    """For GARCH, GJR and ARMA."""
    return _each(_garch, series, units, form, settings)


@compiled
def egarch_searches(series: Array, units: Array, form: GarchForm, settings: Settings) -> Found:
    """For EGARCH."""
    return _each(_egarch, series, units, form, settings)


@compiled
def acd_searches(series: Array, units: Array, form: AcdForm, settings: Settings) -> Found:
    """For ACD and its logarithmic form. Each series has two rows: its values, and the terms of its recursion."""
    return _each(_acd, series, units, form, settings)


@inlined
def _garch(point: Array, data: tuple[Array, float, GarchForm]) -> Evaluation:
    y, unit, (equations, pairs) = data
    theta = point.copy()
    for j in range(len(pairs)):
        theta[pairs[j, 1]] -= point[pairs[j, 0]]
    mean, variance, by_mean, by_variance = _moments(_garch_variance, theta, y, equations)
    for j in range(len(pairs)):
        for t in range(len(mean)):
            by_variance[pairs[j, 0], t] -= by_variance[pairs[j, 1], t]
    return gaussian(y[len(y) - len(mean) :], mean, variance, by_mean, by_variance, unit)


@inlined
def _egarch(theta: Array, data: tuple[Array, float, GarchForm]) -> Evaluation:
    y, unit, (equations, _) = data
    mean, variance, by_mean, by_variance = _moments(egarch_variance, theta, y, equations)
    return gaussian(y[len(y) - len(mean) :], mean, variance, by_mean, by_variance, unit)


@inlined
def _acd(theta: Array, data: tuple[Array, float, AcdForm]) -> Evaluation:
    series, unit, (p, q, logarithmic) = data
    y = series[0]
    psi, derivatives = filtered(theta, series[1], p, q, np.log(unit) if logarithmic else unit)
    if logarithmic:
        ruled_out = q > 1 and amplifies(theta[1 + p :])
        for t in range(len(psi)):
            psi[t] = np.inf if ruled_out else np.exp(psi[t])
            for j in range(len(theta)):
                derivatives[j, t] *= psi[t]
    if not q:
        y, psi, derivatives = y[p:], psi[p:], derivatives[:, p:].copy()
    return exponential(y, psi, derivatives, unit)
