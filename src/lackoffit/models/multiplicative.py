"""Multiplicative error models, y = ψ·ε with E ε = 1, and their exponential quasi-likelihood."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting import likelihoods
from lackoffit.fitting.index import Index
from lackoffit.fitting.optimise import Criterion, Evaluation
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.protocol import Smoother, frozen
from lackoffit.fitting.sample import Sample, Support
from lackoffit.laws import innovations
from lackoffit.models.base import Model
from lackoffit.models.fit import Fit

# theta -> (ψ of shape (n,), its derivatives of shape (parameters, n))
MeanFunction = Callable[[Array], tuple[Array, Array]]


class MultiplicativeModel(Model["MultiplicativeFit"]):
    """The base of models for a non-negative series whose spread is proportional to its mean ψ."""

    support: Support = "non-negative"
    #: Whether ψ is the first parameter plus the others times the lags, which compiled loops can exploit.
    linear: bool = False

    @abstractmethod
    def mean_function(self, sample: Sample) -> MeanFunction:
        """The function that gives ψ and its derivatives for the sample's observations."""

    def fitted_index(self, theta: Array, sample: Sample) -> Index | None:
        """The single number through which the lags enter ψ, if the model has one."""
        return None

    def smoothed_derivatives(self, theta: Array, sample: Sample, smooth: Smoother) -> Array | None:
        """The mean of ψ's derivatives given the model's own index, if its form gives a way to that."""
        return None

    def criterion(self, sample: Sample) -> Criterion:
        mean, y = self.mean_function(sample), sample.y[self.presample :]
        unit = sample.y.mean()

        def evaluate(theta: Array) -> Evaluation:
            psi, derivatives = mean(theta)
            if psi.shape != y.shape or derivatives.shape != (len(theta), len(y)):  # compiled code does not check
                raise InputError(
                    f"The mean_function of {self} gave shapes {psi.shape} and {derivatives.shape}, not {y.shape} and "
                    f"{(len(theta), len(y))}. Check presample, and give one row of derivatives for each parameter."
                )
            return likelihoods.exponential(y, psi, derivatives, unit)

        return evaluate

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> "MultiplicativeFit":
        return MultiplicativeFit(self, sample, parameters, theta, converged)

    def draw_errors(self, errors: Any, n: int, burn: int, rng: np.random.Generator) -> Array:
        if errors is None:
            return rng.standard_exponential(n + burn)
        values = innovations.draw(errors, n, burn, rng, mean=1.0)
        if values.ndim != 1 or values.min() < 0 or (self.support == "positive" and values.min() == 0):
            raise InputError(f"The errors of {self} must be one column of {self.support} numbers with mean 1.")
        return values


@dataclass(frozen=True, eq=False, repr=False)
class MultiplicativeFit(Fit):
    """A fitted multiplicative model: `resid` is y/ψ, `marks` is y/ψ − 1 and `gradient` is ψ̇/ψ."""

    model: MultiplicativeModel

    @property
    def estimator(self) -> str:
        return "exponential quasi-likelihood"

    @cached_property
    def _mean(self) -> tuple[Array, Array]:
        psi, derivatives = self.model.mean_function(self.sample)(self.theta)
        return frozen(psi), frozen((derivatives[self.parameters.free] / psi).T)

    @property
    def fitted(self) -> Array:
        return self._mean[0]

    @property
    def gradient(self) -> Array:
        return self._mean[1]

    @property
    def resid(self) -> Array:
        return self.observed / self.fitted

    @property
    def marks(self) -> Array:
        return self.resid - 1

    @property
    def loglik(self) -> float:
        return -float(np.sum(self.resid + np.log(self.fitted)))

    @property
    def scores(self) -> Array:
        return self.gradient * self.marks[:, None]

    @cached_property
    def information(self) -> Array:
        return frozen(self.gradient.T @ self.gradient / self.nobs)

    def resample(self, rng: np.random.Generator, count: int) -> Array:
        resid = self.resid
        errors = (resid / resid.mean())[rng.integers(self.nobs, size=(count, len(self.sample)))]
        return self.model.paths(self.theta, errors, self.sample.y.mean())

    def _fitted_index(self) -> Index:
        return self.model.fitted_index(self.theta, self.sample) or super()._fitted_index()

    def smoothed_gradient(self, index: Index, smooth: Smoother) -> Array:
        if np.array_equal(index.values, self.index().values):
            derivatives = self.model.smoothed_derivatives(self.theta, self.sample, smooth)
            if derivatives is not None:
                return (derivatives[self.parameters.free] / self.fitted).T
        return super().smoothed_gradient(index, smooth)
