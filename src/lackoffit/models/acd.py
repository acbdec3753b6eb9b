"""Autoregressive conditional duration models, in levels and in logarithms."""

from collections.abc import Mapping

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.index import Index
from lackoffit.fitting.linear_algebra import largest_root
from lackoffit.fitting.parameters import FLOOR, Parameters
from lackoffit.fitting.protocol import Smoother
from lackoffit.fitting.sample import Sample, Support, lag_matrix
from lackoffit.models.multiplicative import MeanFunction, MultiplicativeModel
from lackoffit.models.recursions.durations import acd_paths, combine, filtered
from lackoffit.models.recursions.searches import acd_searches, search_rows
from lackoffit.models.roots import amplifies


class _Autoregressive(MultiplicativeModel):
    """A state that is linear in p lags of a series and q lags of itself."""

    is_compiled = True

    def __init__(self, p: int = 1, q: int = 0) -> None:
        self.p, self.q = whole_number("p", p, 1), whole_number("q", q, 0)
        self.presample = 0 if self.q else self.p
        self.memory = None if self.q else self.p

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.p}, {self.q})"

    @property
    def names(self) -> tuple[str, ...]:
        alphas = (f"alpha{j + 1}" for j in range(self.p))
        return "omega", *alphas, *(f"beta{j + 1}" for j in range(self.q))

    def _starts(self, level: float, shift: float = 0.0) -> list[list[float]]:
        """Points whose state has the given long-run level when the series averages `level + shift`."""
        p, q = self.p, self.q
        sums = [(0.1, 0.8), (0.05, 0.93), (0.25, 0.35)] if q else [(0.3, 0.0)]
        return [[level * (1 - a - b) - a * shift, *[a / p] * p, *[b / max(q, 1)] * q] for a, b in sums]

    def _state(self, x: Array, first: float) -> MeanFunction:
        if self.q:
            return lambda theta: filtered(theta, x, self.p, self.q, first)
        regressors = self._regressors(x)
        return lambda theta: (combine(theta, regressors), regressors)

    def search_each(self, paths: Array, exog: Array | None, parameters: Parameters, tolerance: float) -> Array | None:
        if type(self) not in (ACD, LogACD):  # a subclass may have another mean
            return None
        logarithmic = isinstance(self, LogACD)
        series = np.stack([paths, np.log(paths) if logarithmic else paths], axis=1)
        data = series, paths.mean(axis=1), (self.p, self.q, logarithmic)
        return search_rows(acd_searches, data, parameters, tolerance, self.idle)

    def _regressors(self, x: Array) -> Array:
        rows = np.ones((1 + self.p, len(x) - self.p))
        rows[1:] = lag_matrix(x, self.p).T
        return rows


class ACD(_Autoregressive):
    r"""The autoregressive conditional duration model, for any non-negative series.

    .. math:: y_t = \psi_t\varepsilon_t, \qquad
              \psi_t = \omega + \sum_{j=1}^p \alpha_j y_{t-j} + \sum_{j=1}^q \beta_j \psi_{t-j},

    with ω > 0, α ≥ 0 and 0 ≤ β ≤ 1. Zeros in the series are allowed. With q = 0 the fit conditions on
    the first p values. Otherwise every observation counts, and the first max(p, q) values of ψ are the
    sample mean. If every α is estimated as zero, the β have no meaning and are set to zero. Chapter 1
    introduces the model.

    Parameters
    ----------
    p, q : int
        The numbers of lags of the series and of ψ.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.ACD(1, 0).fit(lof.datasets.sp500_range()).params.round(4).to_dict()
    {'omega': 0.4266, 'alpha1': 0.6866}
    """

    def __init__(self, p: int = 1, q: int = 0) -> None:
        super().__init__(p, q)
        self.linear = self.q == 0

    def parameters(self, sample: Sample) -> Parameters:
        level = sample.y.mean()
        lower = [FLOOR * level] + [0.0] * (self.p + self.q)
        return Parameters.of(self.names, self._starts(level), lower, [np.inf] * (1 + self.p) + [1.0] * self.q)

    def mean_function(self, sample: Sample) -> MeanFunction:
        return self._state(sample.y, sample.y.mean())

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        if theta[0] <= 0 or theta.min() < 0:
            raise InputError(f"{self} needs omega > 0 and no negative coefficient; got {theta.tolist()}.")
        if level is None:
            slack = 1 - self.persistence(theta)
            level = theta[0] / slack if slack > 0 else theta[0]
        return acd_paths(theta, errors, self.p, self.q, level, False)

    def persistence(self, theta: Array) -> float:
        return float(theta[1:].sum())

    def idle(self, theta: Array, parameters: Parameters) -> Mapping[str, float]:
        if theta[1 : 1 + self.p].any() or not parameters.free[0]:
            return {}
        return {self.names[j]: 0.0 for j in range(1 + self.p, len(theta)) if parameters.free[j]}

    def fitted_index(self, theta: Array, sample: Sample) -> Index | None:
        if self.q:
            return None
        return Index(combine(theta[1:], self._regressors(sample.y)[1:]), f"fitted index of {sample.names[0]}")

    def smoothed_derivatives(self, theta: Array, sample: Sample, smooth: Smoother) -> Array | None:
        return None if self.q else smooth(self._regressors(sample.y).T).T


class LogACD(_Autoregressive):
    r"""The logarithmic ACD model, whose coefficients may be negative.

    .. math:: y_t = \psi_t\varepsilon_t, \qquad
              \ln\psi_t = \omega + \sum_{j=1}^p \alpha_j \ln y_{t-j} + \sum_{j=1}^q \beta_j \ln\psi_{t-j}.

    The series must be positive, and the β must give a stable filter. The recursion starts as that of `ACD`
    does. Chapter 1 introduces the model.

    Parameters
    ----------
    p, q : int
        The numbers of lags of ln y and of ln ψ.

    Examples
    --------
    >>> import lackoffit as lof
    >>> bool(lof.LogACD(1).fit(lof.datasets.geyser()).params["alpha1"] < 0)
    True
    """

    support: Support = "positive"

    def parameters(self, sample: Sample) -> Parameters:
        level = np.log(sample.y.mean())
        # No stable filter of order q has a coefficient above the largest binomial coefficient.
        limit = np.array([np.inf] * (1 + self.p) + [2.0 ** (self.q - 1)] * self.q)
        return Parameters.of(self.names, self._starts(level, np.log(sample.y).mean() - level), -limit, limit)

    def mean_function(self, sample: Sample) -> MeanFunction:
        state = self._state(np.log(sample.y), np.log(sample.y.mean()))

        def mean(theta: Array) -> tuple[Array, Array]:
            logarithm, derivatives = state(theta)
            psi = np.exp(logarithm)
            # A filter that amplifies its own errors can fit one sample well by accident; rule it out.
            if self.q > 1 and amplifies(theta[1 + self.p :]):
                psi[:] = np.inf
            return psi, derivatives * psi

        return mean

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        if level is not None:
            first = np.log(level)
        else:
            first = theta[0] / (1 - theta[1:].sum()) if self.persistence(theta) < 1 else 0.0
        logarithms = acd_paths(theta, np.log(errors), self.p, self.q, first, True)
        # A logarithm that runs off downwards has exploded too, although its exponential is finite.
        return np.where(np.abs(logarithms) < 700, np.exp(np.minimum(logarithms, 700)), np.inf)

    def persistence(self, theta: Array) -> float:
        coefficients = np.zeros(max(self.p, self.q))
        coefficients[: self.p] += theta[1 : 1 + self.p]
        coefficients[: self.q] += theta[1 + self.p :]
        return largest_root(coefficients)
