"""Predictions made elsewhere, tested as they stand: the first two steps of the protocol, and no refit."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from lackoffit._card import Card
from lackoffit._types import Array
from lackoffit.adapters.history import Data, history
from lackoffit.errors import ConvergenceWarning, InputError, UnsupportedError
from lackoffit.fitting.index import Index, aligned
from lackoffit.fitting.linear_algebra import inverse
from lackoffit.fitting.past import Regressors, lag_regressors
from lackoffit.fitting.projection import Projection
from lackoffit.fitting.protocol import Problems, Sensitivity, TwoMoments, frozen


@dataclass(frozen=True, repr=False)
class Outside:
    """What the tests know of a model from outside the package."""

    name: str
    #: "volatility", "arima", "autoregression", "regression", "smoothing", "state space" or "forecasts".
    family: str
    #: Whose it is.
    package: str = ""
    #: Its orders and options, in that package's terms, for advice.
    settings: dict[str, Any] = field(default_factory=dict, hash=False)
    memory = known = None
    presample = 0

    def __repr__(self) -> str:
        return self.name


class Moments(NamedTuple):
    """Means of shape (rows, d) and covariances of shape (rows, d, d), or their derivatives along one more axis.

    A missing mean leaves its row out. Nothing is claimed about a covariance that is None or missing.
    """

    mean: Array
    covariance: Array | None = None

    def mapped(self, function: Callable[[Array], Array]) -> "Moments":
        """The function of each part that there is."""
        return Moments(function(self.mean), None if self.covariance is None else function(self.covariance))


class Origin(NamedTuple):
    """Where predictions came from."""

    params: pd.Series | None = None
    #: Whether the parameters were estimated on these data.
    estimated: bool = False
    converged: bool = True
    #: How many of them are coefficients of lags in the mean.
    lag_coefficients: int = 0
    remarks: Sequence[str] = ()
    #: The parameter of each derivative, as far as they have names.
    gradient_names: Sequence[str] = ()


class StandingFit(Sensitivity):
    """Another package's fit, or bare forecasts, with the predictions and the residuals that it came with.

    `marks` are the errors over their standard deviations, or over their root mean square if no variance is claimed.
    For a series that wanders, `sample` holds its changes, and the tests look along those.
    """

    route = "as it stands"

    def __init__(
        self,
        model: Outside,
        data: Data,
        moments: Moments,
        slopes: Moments | None,
        origin: Origin,
        resid: Array | None = None,
    ) -> None:
        """`slopes` holds the derivatives in what was estimated on these data; `resid` is by default the errors."""
        errors = data.y - moments.mean
        self.rows = np.flatnonzero(np.isfinite(errors).any(axis=1))
        slopes = slopes or Moments(np.empty((*errors.shape, 0)))
        self.model, self._origin, self._data = model, origin, data
        self._require_errors(errors[self.rows], slopes.mean.shape[2])
        self.sample, self._baseline, gaps = history(data, moments.mean, self.rows)
        self._mean, self._errors = moments.mean[self.rows], errors[self.rows]
        self._covariance = None if moments.covariance is None else moments.covariance[self.rows]
        self._resid = self._errors if resid is None else resid.reshape(errors.shape)[self.rows]
        self._moments = self._studentised(slopes.mapped(lambda part: part[self.rows]))
        self.remarks = (*origin.remarks, *gaps)

    def _require_errors(self, errors: Array, estimated: int) -> None:
        needed = 10 + 2 * -(-estimated // errors.shape[1])
        if (count := int(np.isfinite(errors).sum(axis=0).min())) < needed:
            raise InputError(
                f"Too few predictions: {self.model} has {count}, and a test needs at least {needed} (ten, and two for "
                "each estimated parameter). Use more data or a smaller model."
            )
        if np.any(
            np.nanmax(np.abs(errors), axis=0) <= 1e-9 * (np.nanmax(self._data.y, 0) - np.nanmin(self._data.y, 0))
        ):
            raise InputError(
                f"{self.model} reproduces the series exactly, so there are no errors to test. Check that each "
                "prediction was made without its own observation."
            )

    def _studentised(self, slopes: Moments) -> TwoMoments:
        """A missing observation in a vector series gives marks of zero."""
        width, covariance = self._errors.shape[1], self._covariance
        if covariance is None:
            sizes = np.tile(np.sqrt(np.nanmean(self._errors**2, axis=0)), (self.nobs, 1))
        else:
            sizes = np.sqrt(covariance.diagonal(axis1=1, axis2=2))
        errors = self._errors / sizes
        marks, gradient, scale = [*errors.T], [*np.moveaxis(slopes.mean / sizes[:, :, None], 1, 0)], [*sizes.T]
        series: list[tuple[int, ...]] = [(j,) for j in range(width)]
        for i, j in combinations_with_replacement(range(width), 2):
            if covariance is not None and np.isfinite(covariance[:, i, j]).any():
                scale.append(sizes[:, i] * sizes[:, j])
                marks.append(errors[:, i] * errors[:, j] - covariance[:, i, j] / scale[-1])
                moved = np.zeros(gradient[0].shape) if slopes.covariance is None else slopes.covariance[:, i, j]
                gradient.append(moved / scale[-1][:, None])
                series.append((i, j))
        known = np.isfinite(table := np.column_stack(marks))
        return TwoMoments(
            frozen(np.where(known, table, 0.0)),
            frozen(np.where(known[:, :, None], np.stack(gradient, axis=1), 0.0)),
            frozen(np.where(known, np.column_stack(scale), 1.0)),
            np.empty((self.nobs, 0)),
            tuple(series),
        )

    def _shaped(self, array: Array) -> Array:
        """The columns of the series themselves, without that axis for a scalar one."""
        width = self._errors.shape[1]
        return frozen(array[:, 0] if width == 1 else array[:, :width])

    @property
    def nobs(self) -> int:
        return len(self.rows)

    @property
    def observed(self) -> Array:
        return self._shaped(self._data.y[self.rows])

    @property
    def fitted(self) -> Array:
        return self._shaped(self._mean)

    @property
    def variance(self) -> Array | None:
        """The variance of each observation, if one is claimed."""
        return None if self._covariance is None else self._shaped(self._covariance.diagonal(axis1=1, axis2=2))

    @property
    def resid(self) -> Array:
        """The package's own residuals. For arch they are the standardised ones, as for `GARCH`."""
        return self._shaped(self._resid)

    @property
    def marks(self) -> Array:
        return self._shaped(self._moments.marks)

    @property
    def gradient(self) -> Array:
        return self._shaped(self._moments.gradient)

    @cached_property
    def influence(self) -> Array:
        """That of the regression of the marks on their gradient, which stands in for the package's estimator."""
        marks, gradient = self._moments[:2]
        weighted = gradient / np.maximum(np.mean(marks**2, axis=0), 1e-300)[:, None]
        information = np.tensordot(weighted, gradient, ((0, 1), (0, 1))) / self.nobs
        return np.einsum("tp,tpk->tk", marks, weighted) @ inverse(information)[0]

    @property
    def moving(self) -> Array:
        return np.ones(self._moments.gradient.shape[2], bool)

    @property
    def gradient_names(self) -> tuple[str, ...]:
        return tuple(map(str, self._origin.gradient_names))

    @property
    def params(self) -> pd.Series:
        """The package's parameters, by name."""
        return pd.Series(dtype=float) if self._origin.params is None else self._origin.params.copy()

    @property
    def converged(self) -> bool:
        """Whether the package's search reached an optimum, if there was a search."""
        return self._origin.converged

    @property
    def claims_spread(self) -> bool:
        return self._covariance is not None

    @property
    def lag_coefficients(self) -> int:
        return self._origin.lag_coefficients * self._origin.estimated

    @property
    def problems(self) -> Problems:
        message = f"The search of {self.model.package} for the estimate did not converge. Let it run longer."
        return () if self.converged else ((message, ConvergenceWarning),)

    def claimed_moments(self) -> TwoMoments:
        return self._moments

    def two_moments(self) -> TwoMoments:
        if not self.claims_spread:
            raise UnsupportedError(
                f"{self.model} claims nothing about the variance. Use check(fit), or kernel_test(fit, method='wild')."
            )
        return self._moments._replace(influence=self.influence)

    def projected(self) -> Self:
        other = copy.copy(self)
        other._moments = Projection(self._moments)(self._moments.marks)
        other.influence = other._moments.influence
        return other

    def index(self, choice: Any = None) -> Index:
        name = self.sample.names[0]
        if isinstance(choice, str) and self.sample.y.ndim == 1:
            if choice == "fitted":
                return Index(self.fitted - self._baseline[:, 0], f"fitted mean of {name}")
            if choice == "variance" and self.variance is not None:
                return Index(self.variance, f"fitted variance of {self._data.names[0]}")
        is_series = np.ndim(choice) > 0 and len(choice) >= self.nobs / 2
        return self.aligned(choice, "index") if is_series else super().index(choice)

    def aligned(self, values: Any, what: str) -> Index:
        if np.ndim(values) and len(values) == len(self._data.y) and not self._is_dated(values):
            values = np.asarray(values)[self.rows]
        return aligned(values, self.sample, self.marks, what, self.observed)

    def _is_dated(self, values: Any) -> bool:
        labels = self.sample.labels
        return isinstance(values, pd.Series) and labels is not None and labels[-1] in values.index

    def state(self) -> Index:
        moves = self.model.family in ("volatility", "forecasts") and self.claims_spread and np.ptp(self.variance) > 0  # type: ignore[arg-type]
        return self.index("variance" if moves else "fitted")

    def regressors(self, lags: int | None = None) -> Regressors:
        past = (
            super().regressors(lags) if self.sample.y.ndim == 1 else lag_regressors(self.sample, self.nobs, lags or 1)
        )
        if self.sample.exog is None or len(self.sample.exog_names) > 3:  # a kernel sees little in many dimensions
            return past
        inputs = self.sample.exog[-len(past.values) :]
        return Regressors(np.hstack([past.values, inputs]), (*past.labels, *self.sample.exog_names))

    def summary(self) -> Card:
        facts = [("Observations", f"{self.nobs:,}"), ("Claims", "mean and variance" if self.claims_spread else "mean")]
        table = [[str(name), f"{value:.6g}"] for name, value in self.params.items()]
        notes = [*self.remarks, *(message for message, _ in self.problems)]
        title = f"{self.model} for {', '.join(self._data.names)}"
        return Card.of(title, facts, [["", "value"], *table] if table else [], notes)


def route_remark(package: str, estimated: bool) -> str:
    """How a package's fit is tested, for the notes of every result."""
    if estimated:
        return f"The {package} fit is tested as it stands, on its own residuals, with allowance for its estimates."
    return (
        f"The {package} fit is tested as it stands, on its own residuals. Its parameters were not estimated on "
        "these data, so their values are tested too."
    )
