"""The user's own model of the conditional mean and variance."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import call, with_derivatives
from lackoffit.fitting.parameters import Parameters, user_parameters
from lackoffit.fitting.sample import Sample, lag_matrix
from lackoffit.models.location_scale import LocationScaleModel, MomentFunction
from lackoffit.models.recursions.stepping import step_paths

Function = Callable[[Array, Array], Any]


class LocationScale(LocationScaleModel):
    r"""A model with a mean and a variance function of your own, fitted by Gaussian quasi-likelihood.

    .. math:: y_t = m(z_t, \theta) + \sqrt{h(z_t, \theta)}\;\eta_t.

    Derivatives are taken numerically. Chapter 9 tests such models.

    Parameters
    ----------
    mean, variance : function
        ``mean(z, theta)`` and ``variance(z, theta)`` in plain NumPy. Both receive the whole of θ, and `z`
        as in `MEM`. Either may return a single number.
    start, lags, bounds
        As for `MEM`. The variance must be positive at `start`.

    Examples
    --------
    >>> import lackoffit as lof
    >>> model = lof.LocationScale(lambda z, theta: 0, lambda z, theta: theta[0] + theta[1] * z**2, [0.1, 0.1])
    >>> model.fit(lof.datasets.dem_gbp()).params.round(2).tolist()
    [0.15, 0.37]
    """

    def __init__(self, mean: Function, variance: Function, start: Any, lags: int = 1, *, bounds: Any = None) -> None:
        if not (callable(mean) and callable(variance)):
            raise InputError("mean and variance must be functions of (z, theta).")
        self.functions = {"mean": mean, "variance": variance}
        self.lags = self.presample = self.memory = whole_number("lags", lags, 1)
        self._parameters = user_parameters(start, bounds)

    def __repr__(self) -> str:
        names = (getattr(function, "__name__", what) for what, function in self.functions.items())
        return f"LocationScale({', '.join(names)}, lags={self.lags})"

    @property
    def names(self) -> tuple[str, ...]:
        return self._parameters.names

    def parameters(self, sample: Sample) -> Parameters:
        return self._parameters

    def _at(self, what: str, past: Array) -> Callable[[Array], Array]:
        z = past[:, 0] if self.lags == 1 else past
        return lambda theta: call(self.functions[what], what, (len(z),), z, theta)

    def moment_function(self, sample: Sample) -> MomentFunction:
        past = lag_matrix(sample.y, self.lags)
        mean = with_derivatives(self._at("mean", past), size=sample.y.std())
        variance = with_derivatives(self._at("variance", past))

        def moments(theta: Array) -> tuple[Array, Array, Array, Array]:
            (m, by_mean), (h, by_variance) = mean(theta), variance(theta)
            return m, h, by_mean, by_variance

        return moments

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        def advance(recent: Array, t: int) -> Array:
            return self._at("mean", recent)(theta) + np.sqrt(self._at("variance", recent)(theta)) * errors[:, t]

        return step_paths(advance, errors.shape, self.lags, 1.0 if level is None else level)

    def lag_coefficients(self, parameters: Parameters) -> int:
        return 0  # which parameters those are is not known
