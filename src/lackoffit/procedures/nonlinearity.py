"""Two classical checks for structure that a model has left: BDS and RESET."""

import numpy as np

from lackoffit._compile import vectorised
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.linear_algebra import orthonormal, unit_columns
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.chi_squared import moment_statistic
from lackoffit.procedures.familiar import ROUNDING, Check, chi_squared, varies

# Two values are near if they differ by less than this many standard deviations.
DISTANCE = 1.5


def bds(values: Array) -> Check | None:
    """The test of Brock, Dechert and Scheinkman in dimension 2, with a two-sided normal p-value.

    It asks whether two near values are followed by near values more often than independence allows. Time is
    quadratic in the length, and memory linear.

    >>> import lackoffit as lof
    >>> bds(lof.datasets.dem_gbp().to_numpy()).statistic > 10
    True
    """
    if not varies(values):
        return None
    n = len(values)
    neighbours, both = _count_near(np.ascontiguousarray(values), DISTANCE * values.std(ddof=1))
    single = neighbours.sum() / (n * (n - 1))
    triple = neighbours @ (neighbours - 1) / (n * (n - 1) * (n - 2))
    pairs = (n - 1) * (n - 2) / 2
    later = (neighbours.sum() / 2 - neighbours[0]) / pairs
    spread = 2 * abs(triple - single**2)
    if spread < ROUNDING:
        return None
    statistic = float(np.sqrt(n - 1) * (both / pairs - later**2) / spread)
    return Check(statistic, chi_squared(statistic**2, 1).log_pvalue)


@vectorised
def _count_near(x: Array, epsilon: float) -> tuple[Array, float]:
    """How many others are near each value, and how many pairs are near at two steps running."""
    n, both = len(x), 0.0
    neighbours, near = np.zeros(n), np.empty(n)
    for gap in range(1, n):
        ahead, counts = x[gap:], neighbours[gap:]
        for t in range(n - gap):
            near[t] = 1.0 if abs(x[t] - ahead[t]) < epsilon else 0.0
            neighbours[t] += near[t]
        for t in range(n - gap):
            counts[t] += near[t]
        following = near[1:]
        for t in range(n - gap - 1):
            both += near[t] * following[t]
    return neighbours, both


def reset(fit: Sensitivity) -> Check | None:
    """Ramsey's test in its score form; None if the fitted mean is constant, or the gradient spans its powers.

    The statistic is n times the uncentred R² that the squares and cubes of the fitted mean add to the regression
    of the marks on their gradient.

    >>> import lackoffit as lof
    >>> y = lof.TAR(1).simulate([0, 0.5, 0, -1.3], 500, rng=0)
    >>> reset(lof.AR(1).fit(y)).outcome.pvalue < 0.05
    True
    """
    mean, gradient = fit.fitted, fit.gradient[:, fit.moving]
    if not varies(mean):
        return None
    # Where the gradient spans a line in the mean, centring changes nothing, and keeps a high level from costing digits.
    line, used = unit_columns(np.column_stack([np.ones(len(mean)), mean])), orthonormal(gradient, ROUNDING)
    if np.linalg.norm(line - used @ (used.T @ line)) < ROUNDING:
        mean = mean - mean.mean()
    mean = mean / np.abs(mean).max()
    try:
        statistic, df, _ = moment_statistic(fit.marks, used, np.column_stack([mean**2, mean**2 * mean]), False)
    except InputError:
        return None
    return chi_squared(statistic, df)
