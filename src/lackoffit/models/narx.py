"""The user's own nonlinear autoregression with inputs."""

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import call, with_derivatives
from lackoffit.fitting.parameters import Parameters, read_values, user_parameters
from lackoffit.fitting.sample import Sample
from lackoffit.models.additive import AdditiveModel, MeanFunction


class NARX(AdditiveModel):
    r"""A nonlinear autoregression with inputs and a mean function of your own, fitted by least squares.

    .. math:: y_t = m(I_t, \theta) + e_t, \qquad I_t = (y_{t-1}, \dots, y_{t-p},\ v_t, \dots, v_{t-q}).

    Derivatives are taken numerically. Chapter 8 tests such models.

    Parameters
    ----------
    mean : function
        ``mean(info, theta)`` in plain NumPy. `info` always has two axes and one row for each time. Its
        columns are the series one step back (all d of them), two steps back, and so on; then the inputs
        now, one step back, and so on. The result has shape (n,), or (n, d) for a vector series.
    start : sequence or dict
        Starting values. The keys of a dict name the parameters.
    lags, exog_lags : int
        p and q.
    bounds : sequence or dict, optional
        As for `MEM`.

    Notes
    -----
    To simulate a vector series, give `errors` with d columns (an array or a multivariate law), or call
    ``fit.model.simulate``.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> model = lof.NARX(lambda info, theta: theta[0] * np.tanh(theta[1] * info[:, 0]), [1.0, 1.0])
    >>> model.fit(model.simulate([2.0, 0.5], 50_000, rng=0)).params.round(1).tolist()
    [2.0, 0.5]
    """

    def __init__(
        self, mean: Callable[[Array, Array], Any], start: Any, lags: int = 1, exog_lags: int = 0, *, bounds: Any = None
    ) -> None:
        if not callable(mean):
            raise InputError(f"mean must be a function mean(info, theta), not {mean!r}.")
        super().__init__(whole_number("lags", lags, 0), exog_lags)
        self.function = mean
        self._parameters = user_parameters(start, bounds)

    def __repr__(self) -> str:
        inputs = f", exog_lags={self.exog_lags}" * bool(self.exog_lags)
        return f"NARX({getattr(self.function, '__name__', 'mean')}, lags={self.lags}{inputs})"

    @property
    def names(self) -> tuple[str, ...]:
        return self._parameters.names

    def parameters(self, sample: Sample) -> Parameters:
        return self._parameters

    def mean(self, regressors: Array, theta: Array) -> Array:
        n, width = len(regressors), len(self.responses)
        return call(self.function, "mean", (n, width) if width > 1 else (n,), regressors, theta).reshape(n, width)

    def mean_function(self, regressors: Array) -> MeanFunction:
        return with_derivatives(lambda theta: self.mean(regressors, theta))

    def for_simulation(self, params: Any, errors: Any, inputs: int) -> tuple[Self, Array]:
        model = copy.copy(self)
        trial = errors.rvs(size=2, random_state=0) if hasattr(errors, "rvs") else errors
        trial = trial(np.random.default_rng(0), 2) if callable(trial) else trial
        if np.ndim(trial) == 2:
            model.responses = tuple(f"y{j + 1}" for j in range(np.shape(trial)[1]))
        return model, read_values(params, self.names, "params")
