"""The fit protocol: everything that a test may ask of a fitted model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit._card import Card
from lackoffit._types import Array
from lackoffit.errors import (
    ExplosiveError,
    InputError,
    LackOfFitWarning,
    UnsupportedError,
    warn,
)
from lackoffit.models.base import EXPLODED, Criterion, Model
from lackoffit.models.index import Index, aligned, chosen_index, lag_index, rule_index
from lackoffit.models.linear_algebra import inverse
from lackoffit.models.parameters import Parameters
from lackoffit.models.reporting import problems_of, summary_of
from lackoffit.models.sample import Sample, lag_label, lag_matrix

Smoother = Callable[[Array], Array]

# A replicate's estimate needs about five digits.
REFIT_TOLERANCE = 1e-10


class Regressors(NamedTuple):
    """Numbers known before each observation, one in each column. They belong to the last rows of the marks."""

    values: Array
    labels: tuple[str, ...]


class TwoMoments(NamedTuple):
    """Studentised marks of the mean and then of the variance, one in each column, with what goes with them."""

    marks: Array
    #: Of shape (n, columns, k). It and `influence` cover a constant variance too, if one was estimated.
    gradient: Array
    #: What turns each studentised mark back into a raw one.
    scale: Array
    influence: Array
    #: For each column, the series whose errors it multiplies: (j,) for a mean, (i, j) for a covariance.
    series: tuple[tuple[int, ...], ...]


def lag_regressors(sample: Sample, nobs: int, lags: int) -> Regressors:
    """The last `lags` values of every series."""
    if lags > len(sample) // 2:
        raise InputError(f"lags={lags} is too many for {len(sample)} observations. Use at most {len(sample) // 2}.")
    labels = tuple(lag_label(name, j) for j in range(1, lags + 1) for name in sample.names)
    return Regressors(lag_matrix(sample.y, lags)[-nobs:] if lags else np.empty((nobs, 0)), labels)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(ABC):
    """A fitted model.

    Its arrays have one row for each of the `nobs` observations that enter the criterion. Those with
    a column for each parameter leave out the parameters that were held fixed.
    """

    model: Model[Any]
    sample: Sample
    parameters: Parameters
    theta: Array
    #: Whether the search reached an optimum.
    converged: bool
    #: What a user should know about where the fit came from.
    remarks: tuple[str, ...] = field(default=(), kw_only=True)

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
    def fitted(self) -> Array:
        """The conditional mean of each observation."""

    @property
    @abstractmethod
    def resid(self) -> Array:
        """The estimated errors."""

    @property
    @abstractmethod
    def marks(self) -> Array:
        """Residuals that have mean zero, whatever the past, if the conditional mean is right."""

    @property
    @abstractmethod
    def gradient(self) -> Array:
        """How fast each mark is expected to fall as each parameter rises, which is the book's g."""

    @property
    @abstractmethod
    def scores(self) -> Array:
        """Each observation's share in minus the gradient of the criterion."""

    @property
    @abstractmethod
    def information(self) -> Array:
        """The expected Hessian of the criterion, for one observation."""

    @abstractmethod
    def resample(self, rng: np.random.Generator, count: int) -> Array:
        """`count` series, one in each row, from the fitted model driven by its resampled residuals."""

    def samples(self, rng: np.random.Generator, count: int, resample_inputs: bool = False) -> Iterator[Sample]:
        """Those series, each with the inputs that drove it."""
        return (replace(self.sample, y=path) for path in self.resample(rng, count))

    def refit(self, sample: Sample) -> Self | None:
        """The same estimator on a resampled series, starting from this estimate; None if that fails."""
        if not np.all(np.abs(sample.y) < EXPLODED):
            return None
        try:
            box = replace(self.parameters, starts=self.theta[None])
            theta, converged = self.model.search(self.model.criterion(sample), box, len(sample), REFIT_TOLERANCE)
        except InputError:
            return None
        return replace(self, sample=sample, theta=theta, converged=True) if converged else None

    @property
    def refits_quickly(self) -> bool:
        """Whether `refit` spends its time in compiled code, so that threads can share it."""
        return False

    def require_stable(self, simulating: bool) -> None:
        """Refuse a fit that is explosive, as far as that is known or a few trial paths show."""
        if simulating:
            with np.errstate(all="ignore"):
                paths = self.resample(np.random.default_rng(0), 8).reshape(8, -1)
            if np.all(np.abs(paths) < EXPLODED, axis=1).mean() < 0.5:
                raise ExplosiveError(
                    f"The fitted {self.model} is explosive, or undefined just outside the data: most of its simulated "
                    "paths break down. Use method='imhof', which simulates nothing, or a model that is stable."
                )

    def regressors(self, lags: int | None = None) -> Regressors:
        """What the model reads from the past, or the last `lags` values."""
        if lags is None and (self.model.memory is None or self.model.known is not None):
            indices = [self.index()] if self.model.known else [self.index(1), self.state()]
            n = len(indices[0].values)
            return Regressors(np.column_stack([i.values[-n:] for i in indices]), tuple(i.label for i in indices))
        return lag_regressors(self.sample, self.nobs, lags or self.model.memory or 1)

    def state(self) -> Index:
        """The number in which a recursive model sums up the past."""
        return self.index("fitted")

    @property
    def criterion(self) -> Criterion:
        """The function that the estimate minimises."""
        return self.model.criterion(self.sample)

    @property
    def nobs(self) -> int:
        """The number of observations that enter the criterion."""
        return len(self.sample) - self.model.presample

    @property
    def observed(self) -> Array:
        """Those observations."""
        return self.sample.y[self.model.presample :]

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

    def two_moments(self) -> TwoMoments:
        """The marks of the mean and of the variance, for a model that has both."""
        raise UnsupportedError(f"{self.model} is a model of the mean alone. Use check, transform_test or kernel_test.")

    def index(self, choice: Any = None) -> Index:
        """The index to test along. Every test reads its `index` option through this method.

        Parameters
        ----------
        choice : optional
            - None: the last value for a model with one lag, and otherwise the model's index or, failing
              that, its fitted mean. If that is constant, the last value.
            - A whole number: the value that many steps back.
            - "fitted": the fitted mean; or "variance": the fitted variance, for a model that has one.
            - A list of weights, fewer than a fifth of the observations: that weighted sum of the past
              values, the most recent first.
            - A function of the (n, p) array of the model's own p lags.
            - One value for each observation, or each residual, known before that observation. A pandas
              Series is matched by label. The first values may be missing.
        """
        if self.sample.y.ndim > 1 and (choice is None or np.ndim(choice) == 0 or len(choice) < self.nobs / 5):
            raise UnsupportedError("A vector series has no single last value or mean. Give the index as an array.")
        if choice is None:
            return self._own_index()
        if isinstance(choice, str) and choice == "fitted":
            return Index(self.fitted, f"fitted mean of {self.sample.names[0]}")
        return chosen_index(choice, self.sample, self.resid, self.model.memory)

    def aligned(self, values: Any, what: str) -> Index:
        """Match a user's series, each value known before its observation, to the marks."""
        return aligned(values, self.sample, self.resid, what)

    def _own_index(self) -> Index:
        if self.model.known is not None:
            return rule_index(self.model.known, self.sample, self.nobs)
        if self.model.memory != 1:
            index = self._fitted_index()
            # A model whose lags all have zero weight gives nothing to sort by.
            if np.ptp(index.values[self.nobs // 2 :]) > 1e-10 * np.abs(index.values).max():
                return index
        return lag_index(self.sample, self.nobs)

    def _fitted_index(self) -> Index:
        return self.index("fitted")

    def smoothed_gradient(self, index: Index, smooth: Smoother) -> Array:
        """Estimate the mean of the gradient given the index, with a smoother along that index."""
        return smooth(index.rows(self.gradient))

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

    @cached_property
    def problems(self) -> tuple[tuple[str, type[LackOfFitWarning]], ...]:
        """What a user should know before trusting this fit, each message with its warning class."""
        return problems_of(self)

    def give_warnings(self) -> None:
        """Warn of each problem."""
        for message, category in self.problems:
            warn(message, category)

    def summary(self) -> Card:
        """The estimates with their standard errors, as text that a notebook shows as a table."""
        return summary_of(self, self._error_kinds[:2])

    @property
    def _error_kinds(self) -> tuple[str, ...]:
        return "sandwich", "hessian", "opg"

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def frozen(array: Array) -> Array:
    """Mark a cached array read-only, so that no caller can change later results through it."""
    array.flags.writeable = False
    return array
