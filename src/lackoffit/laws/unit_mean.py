"""Error laws for multiplicative models: frozen SciPy distributions, scaled to have mean 1."""

from typing import Any

import numpy as np
import scipy

from lackoffit._arguments import number_between
from lackoffit.errors import InputError


def _unit_mean(family: Any, *shapes: float) -> Any:
    with np.errstate(all="ignore"):
        mean = family.mean(*shapes)
    if not 0 < mean < np.inf:
        raise InputError("These shape parameters give a mean too large for a float. Choose them nearer to 1.")
    return family(*shapes, scale=1 / mean)


def exponential() -> Any:
    """The exponential law, with density exp(−x) and variance 1.

    >>> float(exponential().var())
    1.0
    """
    return scipy.stats.expon()


def gamma(a: float) -> Any:
    r"""The gamma law, with density :math:`\propto x^{a-1}e^{-ax}` and variance 1/a.

    >>> float(gamma(2).var())
    0.5
    """
    return _unit_mean(scipy.stats.gamma, number_between("a", a, 0))


def weibull(a: float) -> Any:
    r"""The Weibull law, with density :math:`\propto x^{a-1}\exp\{-(x/b)^a\}`. Its tail is heavy for a < 1.

    >>> round(float(weibull(0.6).var()), 2)
    3.09
    """
    return _unit_mean(scipy.stats.weibull_min, number_between("a", a, 0))


def generalized_gamma(a: float, c: float) -> Any:
    r"""The generalised gamma law, with density :math:`\propto x^{ac-1}\exp\{-(x/b)^c\}`.

    >>> round(float(generalized_gamma(3, 0.5).var()), 2)
    1.5
    """
    return _unit_mean(scipy.stats.gengamma, number_between("a", a, 0), number_between("c", c, 0))


def burr(a: float, d: float) -> Any:
    r"""The Burr law, with density :math:`\propto x^{a-1}\{1 + d(x/b)^a\}^{-1-1/d}`. Moments below order a/d are finite.

    >>> round(float(burr(1.3, 0.4).mean()), 10)
    1.0
    """
    a, d = number_between("a", a, 0), number_between("d", d, 0)
    if a <= d:
        raise InputError(f"The Burr law has a mean only if a > d, but a = {a:g} and d = {d:g}. Lower d.")
    return _unit_mean(scipy.stats.burr12, a, 1 / d)
