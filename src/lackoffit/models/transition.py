"""Autoregressions whose coefficients move smoothly with a past value."""

from abc import abstractmethod
from itertools import product
from typing import Any, Self

import numpy as np
import scipy

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.level import shifted_by_name
from lackoffit.fitting.linear_algebra import least_squares
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.sample import Sample
from lackoffit.models.additive import AdditiveModel, MeanFunction
from lackoffit.models.base import Model


class _Transition(AdditiveModel):
    """A linear autoregression, plus a second one times a weight that depends on one lag."""

    #: Whether the second autoregression has a constant, and the names of the weight's parameters.
    second_constant: bool
    weight_names: tuple[str, ...]

    def __init__(self, p: int = 1, *, delay: int = 1) -> None:
        super().__init__(whole_number("p", p, 1))
        self.delay = whole_number("delay", delay, 1)
        if self.delay > self.lags:
            raise InputError(f"delay={delay} must be one of the model's lags. Raise p to at least {delay}.")

    @abstractmethod
    def _weight(self, x: Array, shape: Array) -> tuple[Array, list[Array]]:
        """The weight at x, and its derivatives in its own parameters."""

    @abstractmethod
    def _candidates(self, x: Array) -> list[Array]:
        """For each of those parameters, increasing values to try. The first and last are its bounds."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.lags}, delay={self.delay})"

    @property
    def names(self) -> tuple[str, ...]:
        steps = range(1, self.lags + 1)
        second = (f"pi{j}" for j in range(not self.second_constant, self.lags + 1))
        return "const", *(f"phi{j}" for j in steps), *second, *self.weight_names

    def read(self, y: Any, exog: Any) -> Sample:
        return Model.read(self, y, exog)  # one column, and no inputs

    def _design(self, regressors: Array, weight: Array) -> Array:
        first = np.vstack([np.ones(len(regressors)), regressors.T])
        return np.vstack([first, first[int(not self.second_constant) :] * weight])

    def parameters(self, sample: Sample) -> Parameters:
        # For a given weight the model is linear, so a grid over the weight finds the best valleys.
        regressors, y = self.regressors(sample), sample.y[self.presample :]
        x = regressors[:, self.delay - 1]
        candidates, found = self._candidates(x), []
        for shape in product(*(values[1:-1] for values in candidates)):
            design = self._design(regressors, self._weight(x, np.array(shape))[0]).T
            slopes = least_squares(design, y)
            found.append((np.sum((y - design @ slopes) ** 2), [*slopes, *shape]))
        linear = len(self.names) - len(candidates)
        lower, upper = ([side * np.inf] * linear + [v[end] for v in candidates] for side, end in ((-1, 0), (1, -1)))
        return Parameters.of(self.names, [start for _, start in sorted(found)[:2]], lower, upper)

    def mean(self, regressors: Array, theta: Array) -> Array:
        linear = len(theta) - len(self.weight_names)
        weight = self._weight(regressors[:, self.delay - 1], theta[linear:])[0]
        return (theta[:linear] @ self._design(regressors, weight))[:, None]

    def mean_function(self, regressors: Array) -> MeanFunction:
        plain, first = self._design(regressors, np.ones(1)), 1 + self.lags

        def mean(theta: Array) -> tuple[Array, Array]:
            weight, slopes = self._weight(regressors[:, self.delay - 1], theta[len(plain) :])
            second = theta[first : len(plain)] @ plain[first:]
            derivatives = np.vstack([plain[:first], plain[first:] * weight, np.array(slopes) * second])
            return (theta[:first] @ plain[:first] + weight * second)[:, None], derivatives[:, :, None]

        return mean

    def lag_coefficients(self, parameters: Parameters) -> int:
        return int(parameters.free[1 : 1 + self.lags].sum())


class ExpAR(_Transition):
    r"""The exponential autoregression, whose coefficients depend on the size of a past value.

    .. math:: y_t = c + \sum_{j=1}^p\{\phi_j + \pi_j\exp(-\gamma\,y_{t-\text{delay}}^2)\}\,y_{t-j} + e_t.

    The size is measured from zero, so centre the series first if that is not its resting level. γ is kept
    between 0.02 and 50 over the mean square of the series; beyond that the model is all but linear.
    Chapter 8 uses it.

    Parameters
    ----------
    p, delay : int
        The number of lags, and the lag that sets the coefficients.

    Examples
    --------
    >>> import lackoffit as lof
    >>> model = lof.ExpAR(1)
    >>> fit = model.fit(model.simulate([0.0, 0.5, -2.0, 1.0], 20_000, rng=0))
    >>> fit.params[["phi1", "pi1"]].round(1).to_dict()
    {'phi1': 0.5, 'pi1': -2.0}
    """

    second_constant, weight_names = False, ("gamma",)

    def _weight(self, x: Array, shape: Array) -> tuple[Array, list[Array]]:
        weight = np.exp(-shape[0] * x**2)
        return weight, [-(x**2) * weight]

    def _candidates(self, x: Array) -> list[Array]:
        return [np.geomspace(0.02, 50, 9) / np.mean(x**2)]


class STAR(_Transition):
    r"""The logistic smooth-transition autoregression, which passes from one regime to another.

    .. math:: y_t = c + \sum_{j=1}^p\phi_jy_{t-j}
              + \frac{\pi_0 + \sum_{j=1}^p\pi_jy_{t-j}}{1+\exp\{-\gamma(y_{t-\text{delay}}-\text{threshold})\}} + e_t.

    The threshold is kept between the 5 % and 95 % quantiles of the series, and γ between 0.5 and 30 over
    its standard deviation; beyond that a regime is empty, or the model is all but linear or a step.
    Chapter 8 uses it.

    Parameters
    ----------
    p, delay : int
        The number of lags, and the lag that sets the regime.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> fit = lof.STAR(2, delay=2).fit(np.log10(lof.datasets.lynx()))
    >>> round(float(fit.params["threshold"]), 1)
    3.3
    """

    second_constant, weight_names = True, ("gamma", "threshold")

    def _weight(self, x: Array, shape: Array) -> tuple[Array, list[Array]]:
        weight = scipy.special.expit(shape[0] * (x - shape[1]))
        slope = weight * (1 - weight)
        return weight, [(x - shape[1]) * slope, -shape[0] * slope]

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array]:
        return self, shifted_by_name(self.names, theta, shift)

    def _candidates(self, x: Array) -> list[Array]:
        return [np.array([0.5, 1.5, 4, 10, 30]) / x.std(), np.quantile(x, np.linspace(0.05, 0.95, 9))]
