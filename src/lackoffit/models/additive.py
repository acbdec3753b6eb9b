"""Additive models, y = m + e, for a scalar or vector series with inputs, fitted by least squares."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, Self

import numpy as np

from lackoffit._arguments import generator, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import ExplosiveError, InputError
from lackoffit.fitting import studentised
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.optimise import Criterion, Evaluation
from lackoffit.fitting.parameters import Parameters, read_values
from lackoffit.fitting.past import Regressors, lag_regressors
from lackoffit.fitting.protocol import NO_INFLUENCE, TwoMoments, frozen
from lackoffit.fitting.sample import Sample, read_sample
from lackoffit.laws import innovations
from lackoffit.models.base import BURN, Model
from lackoffit.models.fit import Fit
from lackoffit.models.lags import Lags, burn_in, has_gaps, lag_columns, listed_regressors
from lackoffit.models.recursions.stepping import step_paths

# theta -> (the mean, of shape (n, d), and its derivatives, of shape (parameters, n, d))
MeanFunction = Callable[[Array], tuple[Array, Array]]

# A bootstrap path that strays this many times the range of the data has exploded.
STRAY = 1e3


class AdditiveModel(Model["AdditiveFit"]):
    """The base of models whose mean is a function of a few lags of the series and of some inputs.

    A row of *regressors* holds the series one step back (every column), two steps back, and so on; then
    the inputs now, one step back, and so on.
    """

    #: The names of the series' columns and of the inputs, once the model has seen data.
    responses: tuple[str, ...] = ("y",)
    inputs: tuple[str, ...] = ()

    def __init__(self, lags: int, exog_lags: int = 0) -> None:
        self.lags = self.memory = lags
        self.exog_lags = whole_number("exog_lags", exog_lags, 0)
        self.presample = max(self.lags, self.exog_lags)

    @cached_property
    def ar_lags(self) -> Lags:
        """The lags of the series in the mean, in increasing order."""
        return tuple(range(1, self.lags + 1))

    @cached_property
    def regressor_lags(self) -> Lags:
        """The lags that a row of regressors holds. The longest is `lags`."""
        return self.ar_lags

    @abstractmethod
    def mean(self, regressors: Array, theta: Array) -> Array:
        """The conditional mean, of shape (n, d), for each row of regressors."""

    @abstractmethod
    def mean_function(self, regressors: Array) -> MeanFunction:
        """The function that gives the mean and its derivatives for these rows."""

    def read(self, y: Any, exog: Any) -> Sample:
        if exog is None and self.exog_lags:
            raise InputError(f"exog_lags={self.exog_lags} needs inputs. Pass them to fit as exog.")
        return read_sample(y, exog, vector=True)

    def shaped(self, sample: Sample) -> Self:
        model = copy.copy(self)
        model.responses, model.inputs = sample.names, sample.exog_names
        return model

    def regressors(self, sample: Sample) -> Array:
        """One row for each observation after the presample."""
        n = len(sample) - self.presample
        blocks = [lag_columns(sample.y, self.regressor_lags)[-n:]] if self.lags else []
        if sample.exog is not None:
            blocks += [sample.exog[self.presample - j :][:n] for j in range(self.exog_lags + 1)]
        return blocks[0] if len(blocks) == 1 else np.hstack([np.empty((n, 0)), *blocks])

    def criterion(self, sample: Sample) -> Criterion:
        mean, y = self.mean_function(self.regressors(sample)), _columns(sample.y[self.presample :])
        scale = _columns(sample.y).std(axis=0) * np.sqrt(len(y))  # makes the criterion free of units

        def evaluate(theta: Array) -> Evaluation:
            values, derivatives = mean(theta)
            errors, slopes = ((y - values) / scale).ravel(), (derivatives / scale).reshape(len(theta), -1)
            value, information = errors @ errors / 2, slopes @ slopes.T
            return value if np.isfinite(value + information.trace()) else np.inf, -slopes @ errors, information

        return evaluate

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> "AdditiveFit":
        return AdditiveFit(self, sample, parameters, theta, converged)

    def draw_errors(self, errors: Any, n: int, burn: int, rng: np.random.Generator) -> Array:
        width, burn = len(self.responses), burn_in(self.regressor_lags, burn)
        if errors is None:
            return rng.standard_normal((n + burn, width))
        values = _columns(innovations.draw(errors, n, burn, rng, mean=0.0))
        if values.shape[1] == 1 and width > 1 and (callable(errors) or hasattr(errors, "rvs")):
            values = np.column_stack([values, *(innovations.draw(errors, n, burn, rng, 0.0) for _ in range(1, width))])
        if values.shape[1:] != (width,):
            raise InputError(f"errors must have {width} column(s), one for each series; its shape is {values.shape}.")
        return values

    def paths(
        self, theta: Array, errors: Array, level: float | Array | None = None, inputs: Array | None = None
    ) -> Array:
        """Errors have shape (paths, time, d), and inputs (paths, exog_lags + time, m)."""
        count = len(errors)
        read = np.array(self.regressor_lags) - 1 if has_gaps(self.regressor_lags) else slice(None)

        def advance(recent: Array, t: int) -> Array:
            rows = recent[:, read].reshape(count, -1)
            if inputs is not None:
                rows = np.hstack([rows, inputs[:, t : t + self.exog_lags + 1][:, ::-1].reshape(count, -1)])
            return self.mean(rows, theta) + errors[:, t]

        return step_paths(advance, errors.shape, self.lags, 0.0 if level is None else level)

    def for_simulation(self, params: Any, errors: Any, inputs: int) -> tuple[Self, Array]:
        """The model with as many series and inputs as the arguments of `simulate` imply, and its parameters."""
        return self, read_values(params, self.names, "params")

    def simulate(
        self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN, exog: Any = None
    ) -> Array:
        """Draw a series, as `Model.simulate` does. The errors have mean 0, and are standard normal by default.

        `exog` holds n rows of inputs. During the burn-in they stay at their means.
        """
        n, burn = whole_number("n", n, 1), whole_number("burn", burn, 0)
        given = np.empty((n, 0)) if exog is None else as_columns(exog, "exog").values
        if len(given) != n or not np.isfinite(given).all() or (exog is None and (self.inputs or self.exog_lags)):
            raise InputError(f"Simulating {self} needs exog with n = {n} rows, and no missing value.")
        model, theta = self.for_simulation(params, errors, given.shape[1])
        shocks = model.draw_errors(errors, n, burn, generator(rng))
        inputs = np.vstack([np.tile(given.mean(axis=0), (len(shocks) - n + self.exog_lags, 1)), given])
        path = model.paths(theta, shocks[None], None, None if exog is None else inputs[None])[0]
        self.check_path(path)
        return path[-n:, 0] if path.shape[1] == 1 else path[-n:]


def _columns(array: Array) -> Array:
    return array.reshape(len(array), -1)


@dataclass(frozen=True, eq=False, repr=False)
class AdditiveFit(Fit):
    """A least-squares fit: `resid` and `marks` are both y − m, and `gradient` is ṁ.

    For a vector series they have shapes (n, d) and (n, d, k). Each squared residual is divided by the
    variance of its series, which matters only if equations share a parameter.
    """

    model: AdditiveModel

    @property
    def estimator(self) -> str:
        return "least squares"

    @cached_property
    def _regressors(self) -> Array:
        return self.model.regressors(self.sample)

    @cached_property
    def fitted(self) -> Array:
        return frozen(self.model.mean(self._regressors, self.theta).reshape(self.observed.shape))

    @cached_property
    def gradient(self) -> Array:
        if self._twin is not None:
            return self._twin[0].gradient
        derivatives = self.model.mean_function(self._regressors)(self.theta)[1][self.parameters.free]
        return frozen(np.moveaxis(derivatives, 0, -1).reshape(*self.observed.shape, len(derivatives)))

    @property
    def resid(self) -> Array:
        return self.observed - self.fitted

    @property
    def marks(self) -> Array:
        return self.resid

    @property
    def loglik(self) -> float:
        errors = _columns(self.resid)
        size = np.linalg.slogdet(2 * np.pi * np.e * errors.T @ errors / self.nobs)[1]
        return float(-self.nobs * size / 2)

    @cached_property
    def _unexplained(self) -> float:
        """The share of variance left in the residuals, by which the criterion differs from a log-likelihood."""
        return float(np.mean(self.resid**2 / self.sample.y.var(axis=0)))

    @cached_property
    def _weighted(self) -> Array:
        """The gradient over each series' scale, always with three axes."""
        scale = np.sqrt(_columns(self.sample.y).var(axis=0) * self._unexplained)
        return self.gradient.reshape(self.nobs, len(scale), -1) / scale[:, None]

    @property
    def scores(self) -> Array:
        errors = _columns(self.resid / np.sqrt(self.sample.y.var(axis=0) * self._unexplained))
        return np.einsum("td,tdk->tk", errors, self._weighted)

    @cached_property
    def information(self) -> Array:
        return frozen(np.tensordot(self._weighted, self._weighted, ((0, 1), (0, 1))) / self.nobs)

    @property
    def criterion(self) -> Criterion:
        squares = self.model.criterion(self.sample)

        def evaluate(theta: Array) -> Evaluation:
            value, gradient, information = squares(theta)
            return value / self._unexplained, gradient / self._unexplained, information / self._unexplained

        return evaluate

    @property
    def _error_kinds(self) -> tuple[str, ...]:
        return super()._error_kinds if self.sample.y.ndim == 1 else ("sandwich",)

    def two_moments(self) -> TwoMoments:
        """The errors have a constant covariance matrix, whose entries join the parameters."""
        moments = self.claimed_moments()
        return moments._replace(influence=np.hstack([self.influence, moments.marks[:, len(self.sample.names) :]]))

    def claimed_moments(self) -> TwoMoments:
        errors = np.array(_columns(self.resid).T, order="C")
        width, n = errors.shape
        slopes = np.array(self.gradient.reshape(n, width, self.gradient.shape[-1]).T, order="C")
        marks, gradient, scale = studentised.of_errors(errors, slopes)
        pairs = combinations_with_replacement(range(width), 2)
        return TwoMoments(marks.T, gradient.T, scale.T, NO_INFLUENCE, (*((j,) for j in range(width)), *pairs))

    def regressors(self, lags: int | None = None) -> Regressors:
        read = self.model.regressor_lags
        own = len(read) * len(self.sample.names)
        if lags is None and has_gaps(read):
            past = listed_regressors(self.sample, self.nobs, read)
        else:
            default = max(self.model.lags, int(self.sample.exog is None))
            past = lag_regressors(self.sample, self.nobs, default if lags is None else lags)
        if self.sample.exog is None:
            return past
        steps = ["now", *(f"{j} step(s) back" for j in range(1, self.model.exog_lags + 1))]
        labels = (f"{name}, {step}" for step in steps for name in self.sample.exog_names)
        return Regressors(
            np.hstack([past.values, self._regressors[-len(past.values) :, own:]]), (*past.labels, *labels)
        )

    def resample(self, rng: np.random.Generator, count: int, inputs: Array | None = None) -> Array:
        """`inputs`, if given, covers the burn-in and the series. Otherwise the observed inputs are held, and
        since they then belong to the observed start, the paths begin there and need no burn-in."""
        model, y = self.model, _columns(self.sample.y)
        pool = _columns(self.resid - self.resid.mean(axis=0))
        if self.sample.exog is not None and inputs is None:
            held = self.sample.exog[model.presample - model.exog_lags :]
            start = y[: model.presample]
            errors = pool[rng.integers(self.nobs, size=(count, self.nobs))]
            paths = model.paths(self.theta, errors, start[len(start) - model.lags :], np.tile(held, (count, 1, 1)))
            paths = np.concatenate([np.tile(start, (count, 1, 1)), paths], axis=1)
        else:
            errors = np.take(pool, rng.integers(self.nobs, size=(count, BURN + len(y))), axis=0)
            # A long lag outlasts the burn-in, so its past is taken from the data.
            past = y[: model.lags] if has_gaps(model.regressor_lags) else y.mean(axis=0)
            paths = model.paths(self.theta, errors, past, inputs)[:, BURN:]
        reach = np.maximum(paths.max(axis=1) - y.mean(axis=0), y.mean(axis=0) - paths.min(axis=1))
        paths[~np.all(reach < STRAY * np.ptp(y, axis=0), axis=1)] = np.nan
        return paths.reshape(count, *self.sample.y.shape)

    def samples(self, rng: np.random.Generator, count: int, resample_inputs: bool = False) -> Iterator[Sample]:
        exog, length = self.sample.exog, len(self.sample)
        if exog is None or not resample_inputs:
            return super().samples(rng, count)
        inputs = exog[rng.integers(length, size=(count, self.model.exog_lags + BURN + length))]
        paths = self.resample(rng, count, inputs)
        return (replace(self.sample, y=y, exog=x[-length:]) for y, x in zip(paths, inputs, strict=True))

    def require_stable(self, simulating: bool) -> None:
        persistence = self.model.persistence(self.theta)
        if persistence is not None and persistence >= 1:
            raise ExplosiveError(
                f"The fitted {self.model} is explosive (its largest root is {persistence:.4g}), and the test needs "
                "a stationary series. Take differences or logarithms, or remove the trend."
            )
        if persistence is None and simulating:
            super().require_stable(simulating)
