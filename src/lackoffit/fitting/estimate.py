"""An estimate that minimises a criterion: its influence function and its standard errors."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit._types import Array
from lackoffit.fitting.linear_algebra import inverse
from lackoffit.fitting.optimise import Criterion
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.protocol import Sensitivity, frozen


class Estimate(Sensitivity):
    """The second step of the protocol, from the scores and the information matrix."""

    parameters: Parameters
    theta: Array
    converged: bool

    @property
    @abstractmethod
    def estimator(self) -> str:
        """How the parameters were estimated, in words."""

    @property
    @abstractmethod
    def loglik(self) -> float:
        """The quasi-log-likelihood at the estimate."""

    @property
    @abstractmethod
    def scores(self) -> Array:
        """Each observation's share in minus the gradient of the criterion."""

    @property
    @abstractmethod
    def information(self) -> Array:
        """The expected Hessian of the criterion, for one observation."""

    @property
    @abstractmethod
    def criterion(self) -> Criterion:
        """The function that the estimate minimises."""

    @property
    def params(self) -> pd.Series:
        """The estimates and the held values, by name."""
        return pd.Series(self.theta.copy(), index=list(self.parameters.names), name="estimate")

    @cached_property
    def influence(self) -> Array:
        """Each observation's pull on the estimate. The average of these rows is nearly θ̂ − θ.

        An estimate that stopped at its bound does not move with the data, so its column is zero.
        """
        moving = self.moving
        influence = np.zeros((self.nobs, len(moving)))
        influence[:, moving] = self.scores[:, moving] @ inverse(self.information[moving][:, moving])[0]
        return frozen(influence)

    def covariance(self, kind: str = "sandwich") -> pd.DataFrame:
        """The estimated covariance matrix of the free parameters.

        "sandwich" holds whatever the law of the errors. "hessian" and "opg" (the outer product of the
        scores) hold only if the quasi-likelihood is the true one. A parameter that the data do not
        identify has infinite variance.
        """
        one_of("kind", kind, self._error_kinds)
        outer = self.scores.T @ self.scores / self.nobs
        matrix, unknown = inverse(outer if kind == "opg" else self._hessian)
        if kind == "sandwich":
            matrix = matrix @ outer @ matrix
        matrix[unknown, unknown] = np.inf
        names = self.parameters.named(self.parameters.free)
        return pd.DataFrame(matrix / self.nobs, index=names, columns=names)

    def standard_errors(self, kind: str = "sandwich") -> pd.Series:
        """Standard errors of the kinds that `covariance` describes; zero for a held parameter."""
        errors = np.zeros(len(self.theta))
        errors[self.parameters.free] = np.sqrt(np.abs(self.covariance(kind).to_numpy().diagonal()))
        return pd.Series(errors, index=list(self.parameters.names), name=kind)

    @cached_property
    def _hessian(self) -> Array:
        """The observed Hessian; the information matrix where that means nothing."""
        if not self.converged or self.on_boundary.any() or inverse(self.information)[1].any():
            return self.information
        hessian = self._differenced_hessian()
        return self.information if inverse(hessian)[1].any() else hessian

    def _differenced_hessian(self) -> Array:
        """Central differences of the analytic gradient, or the information matrix if a step leaves the model."""
        criterion, free = self.criterion, np.flatnonzero(self.parameters.free)
        hessian = np.empty_like(self.information)
        for row, (j, size) in enumerate(zip(free, self.information.diagonal(), strict=True)):
            step = np.zeros(len(self.theta))
            step[j] = 1e-5 / np.sqrt(size)
            with np.errstate(all="ignore"):
                above, below = criterion(self.theta + step), criterion(self.theta - step)
            if not np.isfinite(above[0] + below[0]):
                return self.information
            hessian[row] = (above[1] - below[1])[free] / (2 * step[j])
        return (hessian + hessian.T) / 2

    @property
    def on_boundary(self) -> Array:
        """True for each estimated parameter that lies on a bound."""
        box = self.parameters
        return box.free & ((self.theta <= box.lower) | (self.theta >= box.upper))

    @property
    def moving(self) -> Array:
        """True for each column of the gradient whose estimate is off its bounds, and so moves with the data."""
        return ~self.on_boundary[self.parameters.free]

    @property
    def gradient_names(self) -> tuple[str, ...]:
        return tuple(self.parameters.named(self.parameters.free))

    @property
    def _error_kinds(self) -> tuple[str, ...]:
        return "sandwich", "hessian", "opg"
