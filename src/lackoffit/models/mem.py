"""The user's own multiplicative model."""

from collections.abc import Callable
from typing import Any

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import call, with_derivatives
from lackoffit.fitting.known_index import KnownIndex
from lackoffit.fitting.parameters import Parameters, user_parameters
from lackoffit.fitting.sample import Sample, lag_matrix
from lackoffit.models.multiplicative import MeanFunction, MultiplicativeModel
from lackoffit.models.recursions.stepping import step_paths


class MEM(MultiplicativeModel):
    r"""A multiplicative error model with a mean function of your own.

    .. math:: y_t = \psi(z_t, \theta)\,\varepsilon_t,

    where :math:`z_t` is a function of the last few values. Derivatives are taken numerically.
    Chapter 4 uses it to repair a rejected model.

    Parameters
    ----------
    mean : function
        ``mean(z, theta)`` in plain NumPy, giving ψ for every row of `z`. With one lag or an `index`,
        `z` has shape (n,). Otherwise it has shape (n, lags), with the most recent value in column 0.
    start : sequence or dict
        Starting values at which ψ is positive. The keys of a dict name the parameters.
    lags : int
        How many past values the model reads.
    index : function or sequence, optional
        A known function ``index(past)`` of the (n, lags) array, or the weights of a weighted sum of
        the lags. It is passed to `mean`, and the tests look along it.
    bounds : sequence or dict, optional
        A pair (low, high) for each parameter, or for some of them by name. None leaves a side open.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> model = lof.MEM(lambda z, theta: theta[0] + theta[1] * z, {"level": 0.5, "week": 0.5},
    ...                 lags=5, index=np.full(5, 0.2))
    >>> model.fit(lof.datasets.sp500_range()).params.round(2).to_dict()
    {'level': 0.16, 'week': 0.88}
    """

    def __init__(
        self,
        mean: Callable[[Array, Array], Any],
        start: Any,
        lags: int = 1,
        index: Any = None,
        *,
        bounds: Any = None,
    ) -> None:
        if not callable(mean):
            raise InputError(f"mean must be a function mean(z, theta), not {mean!r}.")
        self.mean = mean
        self.lags = self.presample = self.memory = whole_number("lags", lags, 1)
        self.known = None if index is None else KnownIndex.of(index, self.lags)
        self._parameters = user_parameters(start, bounds)

    def __repr__(self) -> str:
        return f"MEM({getattr(self.mean, '__name__', 'mean')}, lags={self.lags})"

    @property
    def names(self) -> tuple[str, ...]:
        return self._parameters.names

    def parameters(self, sample: Sample) -> Parameters:
        return self._parameters

    def _argument(self, past: Array) -> Array:
        if self.known is not None:
            return self.known.of_past(past)
        return past[:, 0] if self.lags == 1 else past

    def mean_function(self, sample: Sample) -> MeanFunction:
        z = self._argument(lag_matrix(sample.y, self.lags)) if self.known is None else self.known.values(sample.y)
        return with_derivatives(lambda theta: call(self.mean, "mean", (len(z),), z, theta))

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        def advance(recent: Array, t: int) -> Array:
            return call(self.mean, "mean", (len(recent),), self._argument(recent), theta) * errors[:, t]

        return step_paths(advance, errors.shape, self.lags, 1.0 if level is None else level)
