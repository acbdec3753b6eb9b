"""Models of the conditional mean and variance, y = m + √h·η, and their Gaussian quasi-likelihood."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting import likelihoods, studentised
from lackoffit.fitting.index import Index
from lackoffit.fitting.optimise import Criterion, Evaluation
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.protocol import NO_INFLUENCE, TwoMoments, frozen
from lackoffit.fitting.sample import Sample
from lackoffit.laws import innovations
from lackoffit.models.base import BURN, Model
from lackoffit.models.fit import Fit

# theta -> (m, h, their derivatives with one row for each parameter). The mean's derivatives may stop early,
# if the later parameters do not enter it.
MomentFunction = Callable[[Array], tuple[Array, Array, Array, Array]]


class LocationScaleModel(Model["LocationScaleFit"]):
    """The base of models that give both the conditional mean m and the conditional variance h."""

    @abstractmethod
    def moment_function(self, sample: Sample) -> MomentFunction:
        """The function that gives m, h and their derivatives for the sample's observations."""

    def criterion(self, sample: Sample) -> Criterion:
        moments, y = self.moment_function(sample), sample.y[self.presample :]
        unit = sample.y.var()

        def evaluate(theta: Array) -> Evaluation:
            mean, variance, by_mean, by_variance = moments(theta)
            if not y.shape == mean.shape == variance.shape == by_mean.shape[1:] == by_variance.shape[1:] or not (
                len(by_mean) <= len(by_variance) == len(theta)
            ):  # compiled code does not check
                raise InputError(
                    f"The moment_function of {self} must give {len(y)} means and variances, and a row of as many "
                    f"derivatives for each of {len(theta)} parameters. Check presample."
                )
            return likelihoods.gaussian(y, mean, variance, by_mean, by_variance, unit)

        return evaluate

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> "LocationScaleFit":
        return LocationScaleFit(self, sample, parameters, theta, converged)

    def draw_errors(self, errors: Any, n: int, burn: int, rng: np.random.Generator) -> Array:
        if errors is None:
            return rng.standard_normal(n + burn)
        values = innovations.draw(errors, n, burn, rng, mean=0.0)
        if values.ndim != 1 or (hasattr(errors, "rvs") and not abs(errors.var() - 1) < 1e-6):
            raise InputError(
                f"The errors of {self} must be one column with mean 0 and variance 1. Wrap a SciPy law in "
                "lof.laws.standardized."
            )
        return values


@dataclass(frozen=True, eq=False, repr=False)
class LocationScaleFit(Fit):
    """A Gaussian quasi-likelihood fit: `resid` and `marks` are both η = (y − m)/√h, and `gradient` is ṁ/√h."""

    model: LocationScaleModel

    @property
    def estimator(self) -> str:
        return "Gaussian quasi-likelihood"

    @cached_property
    def _moments(self) -> tuple[Array, ...]:
        if self._twin is not None:
            twin, near = self._twin
            return frozen(twin.fitted + near.level), *twin._moments[1:]
        mean, variance, by_mean, by_variance = self.model.moment_function(self.sample)(self.theta)
        if not (free := self.parameters.free).all():
            by_mean, by_variance = by_mean[free[: len(by_mean)]], by_variance[free]
        return tuple(frozen(np.array(each, float, order="C")) for each in (mean, variance, by_mean, by_variance))

    @property
    def fitted(self) -> Array:
        return self._moments[0]

    @property
    def variance(self) -> Array:
        """The conditional variance of each observation."""
        return self._moments[1]

    @property
    def resid(self) -> Array:
        return (self.observed - self.fitted) / np.sqrt(self.variance)

    @property
    def marks(self) -> Array:
        return self.resid

    @property
    def gradient(self) -> Array:
        _, variance, by_mean, by_variance = self._moments
        rows = np.zeros(by_variance.shape)
        rows[: len(by_mean)] = by_mean / np.sqrt(variance)
        return rows.T

    @property
    def variance_gradient(self) -> Array:
        """ḣ/h: the gradient of the marks η² − 1."""
        return (self._moments[3] / self.variance).T

    @property
    def loglik(self) -> float:
        return -float(np.sum(self.resid**2 + np.log(2 * np.pi * self.variance))) / 2

    @property
    def scores(self) -> Array:
        resid = self.resid[:, None]
        return resid * self.gradient + (resid**2 - 1) / 2 * self.variance_gradient

    @cached_property
    def information(self) -> Array:
        first, second = self.gradient, self.variance_gradient
        return frozen((first.T @ first + second.T @ second / 2) / self.nobs)

    def two_moments(self) -> TwoMoments:
        return self.claimed_moments()._replace(influence=self.influence)

    def claimed_moments(self) -> TwoMoments:
        marks, gradient, scale = studentised.of_moments(np.array(self.observed), *self._moments)
        return TwoMoments(marks.T, gradient.T, scale.T, NO_INFLUENCE, ((0,), (0, 0)))

    def _shocks(self, rng: np.random.Generator, count: int, burn: int) -> Array:
        """Rows of standardised residuals, drawn for a burn-in and a series."""
        pool = (self.resid - self.resid.mean()) / self.resid.std()
        return pool[rng.integers(self.nobs, size=(count, burn + len(self.sample)))]

    def resample(self, rng: np.random.Generator, count: int) -> Array:
        burn = BURN if self.model.memory is None else 0  # a short memory starts well from the sample mean
        return self.model.paths(self.theta, self._shocks(rng, count, burn), self.sample.y.mean())[:, burn:]

    def state(self) -> Index:
        return self.index("variance" if np.ptp(self.variance) else "fitted")

    def index(self, choice: Any = None) -> Index:
        if isinstance(choice, str) and choice == "variance":
            return Index(self.variance, f"fitted variance of {self.sample.names[0]}")
        return super().index(choice)
