"""Quadratic forms in normal variables."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lackoffit._arguments import number_between
from lackoffit.errors import InputError
from lackoffit.laws.base import Law, elementwise
from lackoffit.laws.inversion import log_upper_tail


class QuadraticForm(Law):
    """The law that `quadratic_form` returns."""

    def __init__(self, weights: ArrayLike, df: ArrayLike = 1, shift: float = 0.0) -> None:
        try:
            values = np.array(weights, dtype=float, ndmin=1) if not np.iscomplexobj(weights) else np.array(np.nan)
            degrees = np.broadcast_to(np.asarray(df, dtype=float), values.shape)
        except (TypeError, ValueError):
            values = degrees = np.array(np.nan)
        if values.ndim != 1 or not np.isfinite(values).all() or not values.any():
            raise InputError(
                "weights must be a list of finite real numbers, not all zero, and df one number or one for each "
                "weight. For a symmetric matrix, pass its eigenvalues: numpy.linalg.eigvalsh(matrix)."
            )
        if not np.all((degrees >= 1) & (degrees < np.inf)):
            raise InputError(f"df must be finite and at least 1, not {df!r}.")
        self._scale = float(np.abs(values).max())
        kept = np.abs(values) / self._scale > 1e-200
        self.weights, self.df = values[kept], degrees[kept]
        self.shift = number_between("shift", shift, -np.inf)
        self._unit = self.weights / self._scale
        self.ends = (
            -np.inf if self.weights.min() < 0 else self.shift,
            np.inf if self.weights.max() > 0 else self.shift,
        )
        self.centre = self.shift + float(self.df @ self.weights)
        self.spread = self._scale * float(np.sqrt(2 * self.df @ self._unit**2))

    def __repr__(self) -> str:
        return f"quadratic form with {len(self.weights)} weights"

    def _log_tail(self, x: float) -> tuple[float, bool]:
        upper = x > self.centre
        sign = 1.0 if upper else -1.0
        point = sign * (x - self.shift) / self._scale
        point = float(np.copysign(np.clip(abs(point), 1e-280, 1e280), point))
        return log_upper_tail(sign * self._unit, self.df, point), upper

    def imhof(self, x: ArrayLike) -> Any:
        r"""P(Q > x) by Imhof's integral, which chapter 6 states. Prefer `sf`, which is faster and more exact.

        .. math:: \frac12 + \frac1\pi\int_0^\infty
                  \frac{\sin\{\frac12\sum_j\arctan(\lambda_j v) - \frac12xv\}}
                       {v\prod_j(1+\lambda_j^2v^2)^{1/4}}\,dv

        Its absolute error is about 1e-10, so it says nothing about smaller probabilities.

        >>> round(quadratic_form([2, 1, -1]).imhof(5), 8)
        0.14601102
        """
        return elementwise(self._imhof, x, "x")

    def _imhof(self, x: float) -> float:
        if not self.ends[0] < x < self.ends[1]:
            return float(x <= self.ends[0])
        frequency = (x - self.shift) / self._scale / 2

        def integrand(v: float, lag: float, quarter: float) -> float:
            terms = self._unit * v
            angle = self.df @ np.arctan(terms) / 2 - lag * v + quarter * np.pi / 2
            return float(np.sin(angle) * np.exp(-(self.df @ np.log1p(terms**2)) / 4) / v)

        # Integrate over stretches that double in length; once the waves dominate, hand them to a Fourier rule.
        first = min(self._scale / self.spread, 1 / max(abs(frequency), 1e-300))
        edges, total = np.concatenate([[0], first * 2.0 ** np.arange(80)]), 0.0
        options = {"epsabs": 1e-12, "limit": 200, "full_output": 1}
        for low, high in pairwise(edges):
            envelope = np.exp(-(self.df @ np.log1p((self._unit * low) ** 2)) / 4)
            if envelope < 1e-13:
                break
            if abs(frequency) * low > 500:
                for weight, quarter in (("cos", 0), ("sin", -1)):
                    total += scipy.integrate.quad(
                        integrand, low, np.inf, (0, quarter), weight=weight, wvar=frequency, **options
                    )[0]
                break
            total += scipy.integrate.quad(integrand, low, high, (frequency, 0), epsrel=1e-11, **options)[0]
        return float(np.clip(0.5 + total / np.pi, 0, 1))


def quadratic_form(weights: ArrayLike, *, df: ArrayLike = 1, shift: float = 0.0) -> QuadraticForm:
    r"""The law of :math:`Q = \sum_j \lambda_j \chi^2_j` for independent chi-squared variables.

    Both tails have a relative error of about 1e-11 however small they are, and are never negative. The
    method is exact inversion along the path of steepest descent. Chapter 6 puts the law to use.

    Parameters
    ----------
    weights : array-like
        The λ, of either sign: one or thousands.
    df : float or array-like
        The degrees of freedom of each term.
    shift : float
        A constant added to Q.

    Returns
    -------
    QuadraticForm
        It has `sf`, `logsf`, `cdf` and `isf`, and `imhof` for Imhof's own integral.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> law = lof.laws.quadratic_form([0.5, 0.5])  # an exponential variable
    >>> print(f"{law.sf(69):.8e}, {np.exp(-69):.8e}")
    1.08063928e-30, 1.08063928e-30
    """
    return QuadraticForm(weights, df, shift)


class SquaredBrownian(QuadraticForm):
    """The sum of independent copies of ∫W(u)²du over [0, 1], whose weights are 1/((j − ½)π)².

    Past the 400th, each run of nearly equal weights becomes one scaled χ² with the same mean and variance,
    which changes a probability by less than 1e-14. Short of the far upper tail a quicker series serves: the
    Laplace transform is a power of cosh √(2s), and can be inverted term by term.
    """

    def __init__(self, copies: int) -> None:
        edges = np.append(np.arange(400.0), np.round(400 * 1.05 ** np.arange(48))) + 0.5
        sums, squares = (-np.diff(scipy.special.zeta(s, edges), append=0) / np.pi**s for s in (2, 4))
        df = np.where(edges < 400, 1.0, sums**2 / squares)
        super().__init__(np.tile(sums / df, copies), np.tile(df, copies))
        steps = np.arange(16)
        self._factors = 2 ** (copies / 2) * np.cumprod([1, *((-copies / 2 - steps[:-1]) / steps[1:])])
        self._points = (4 * steps + copies) / np.sqrt(8)

    def _log_tail(self, x: float) -> tuple[float, bool]:
        if not 1e-3 < x < 7:
            return super()._log_tail(x)
        return float(np.log(self._factors @ scipy.special.erfc(self._points / np.sqrt(x)))), False


integrated_squared_brownian = SquaredBrownian(1)
two_squared_brownians = SquaredBrownian(2)
