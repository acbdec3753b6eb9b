"""Inputs for a model of the mean and the variance: which equation each enters, and paths that they drive."""

import copy
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lackoffit._arguments import generator, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.index import Index
from lackoffit.fitting.parameters import read_values
from lackoffit.fitting.past import Regressors
from lackoffit.fitting.sample import Sample, column_names, read_sample
from lackoffit.models.base import BURN
from lackoffit.models.lags import Lags, burn_in, has_gaps, listed_regressors
from lackoffit.models.location_scale import LocationScaleFit, LocationScaleModel

# Compiled code takes this in place of the inputs of an equation that has none.
NO_INPUTS = np.empty((0, 0))


class DrivenModel(LocationScaleModel):
    """The base of models in which the current value of each input enters the mean or the variance."""

    #: The names of the inputs, in the order of their columns, once the model has seen data.
    inputs: tuple[str, ...] = ()
    #: Those of them that enter the mean, and those that enter the variance.
    in_mean: tuple[str, ...] = ()
    in_variance: tuple[str, ...] = ()
    #: Whether the variance equation is for ln h, so that its terms may have either sign.
    logarithmic = False
    #: The lags of the series in the mean, in increasing order.
    ar_lags: Lags = ()
    #: All the lags that the mean and the variance read, if they are few and have gaps between them.
    listed_lags: Lags = ()

    def __init__(self, variance_inputs: Any) -> None:
        self.variance_inputs = _read_choice(variance_inputs)

    @abstractmethod
    def driven_paths(self, theta: Array, shocks: Array, exog: Array, start: Array | None = None) -> Array:
        """One path for each row of shocks, whose last columns line up with the rows of `exog`.

        Before those the inputs stay at their means. With `start`, an observed series that lines up with `exog`,
        the paths begin as it does and are as long.
        """

    def with_inputs(self, names: tuple[str, ...]) -> Self:
        """The model for inputs with these names."""
        chosen = names * self.variance_inputs if isinstance(self.variance_inputs, bool) else self.variance_inputs
        if self.variance_inputs and not names:
            raise InputError(f"{self} needs inputs. Pass them as exog, or leave variance_inputs out.")
        if missing := [name for name in chosen if name not in names]:
            raise InputError(
                f"variance_inputs names {missing[0]!r}, but the columns of exog are {', '.join(map(repr, names))}. "
                "Use those names, or pass exog as a DataFrame that has this column."
            )
        model = copy.copy(self)
        model.inputs = names
        model.in_mean = tuple(name for name in names if name not in chosen)
        model.in_variance = tuple(name for name in names if name in chosen)
        return model

    def rows(self, exog: Array | None, names: tuple[str, ...], skip: int = 0) -> Array:
        """The named inputs, one in each row, without their first `skip` values."""
        if exog is None or not names:
            return NO_INPUTS
        return np.ascontiguousarray(exog[skip:, [self.inputs.index(name) for name in names]].T)

    def read(self, y: Any, exog: Any) -> Sample:
        return read_sample(y, exog, support=self.support)

    def shaped(self, sample: Sample) -> Self:
        if not (sample.exog_names or self.inputs or self.variance_inputs):
            return self
        model = self.with_inputs(sample.exog_names)
        model._check_signs(sample.exog)
        return model

    def draw_errors(self, errors: Any, n: int, burn: int, rng: np.random.Generator) -> Array:
        return super().draw_errors(errors, n, burn_in(self.ar_lags, burn), rng)

    def _check_signs(self, exog: Array | None) -> None:
        for name, row in zip(self.in_variance, self.rows(exog, self.in_variance), strict=True):
            if row.min() < 0 and not self.logarithmic:
                raise InputError(
                    f"The variance input {name!r} goes down to {row.min():.4g}, which could make the variance "
                    "negative. Use its square or its absolute value, or use EGARCH, which takes either sign."
                )

    def simulate(
        self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN, exog: Any = None
    ) -> Array:
        """Draw a series, as `Model.simulate` does. The errors have mean 0 and variance 1, and are normal by default.

        `exog` holds n rows of inputs. During the burn-in they stay at their means. Its columns are matched by
        name to the fit's inputs, or to those that `params` names, and otherwise by position.
        """
        named = _named_inputs(params)
        if exog is None and not (named or self.inputs or self.variance_inputs):
            return super().simulate(params, n, errors=errors, rng=rng, burn=burn)
        n, burn = whole_number("n", n, 1), whole_number("burn", burn, 0)
        columns = None if exog is None else as_columns(exog, "exog")
        if columns is None or len(columns.values) != n or not np.isfinite(columns.values).all():
            raise InputError(f"Simulating {self} with inputs needs exog with n = {n} rows, and no missing value.")
        model, values = self._matched(named, column_names(columns, "x"), columns.values)
        model._check_signs(values)
        theta = read_values(params, model.names, "params")
        path = model.driven_paths(theta, model.draw_errors(errors, n, burn, generator(rng))[None], values)[0]
        self.check_path(path)
        return path[-n:]

    def _matched(self, named: tuple[str, ...], given: tuple[str, ...], values: Array) -> tuple[Self, Array]:
        """The model for the inputs that the parameters name, and the given columns in its order."""
        fitted = bool(self.inputs) and (not named or set(named) == set(self.inputs))
        model = self.with_inputs(self.inputs if fitted else named or given)
        if set(given) == set(model.inputs):
            return model, values[:, [given.index(name) for name in model.inputs]]
        # The parameters list the mean's inputs first, so they do not tell how the two kinds were interleaved.
        unordered = not fitted and model.in_mean and model.in_variance
        if len(given) != len(model.inputs) or set(given) & set(model.inputs) or unordered:
            raise InputError(
                f"exog has the columns {', '.join(given)}, but the inputs of {self} are {', '.join(model.inputs)}. "
                "Pass a DataFrame with just those columns."
            )
        return model, values


def _read_choice(choice: Any) -> bool | tuple[str, ...]:
    if choice is None or isinstance(choice, bool | np.bool_):
        return bool(choice)
    names = list(choice) if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]
    if isinstance(choice, pd.DataFrame) or not all(isinstance(name, str) for name in names):
        raise InputError(
            "variance_inputs must be a list of names of columns of exog, such as ['after'], or True for all of "
            "them. Pass the values themselves to fit, as exog."
        )
    return tuple(dict.fromkeys(map(str, names))) or False


def _named_inputs(params: Any) -> tuple[str, ...]:
    keys = params.keys() if isinstance(params, Mapping | pd.Series) else ()
    return tuple(key.removesuffix(".L0") for key in map(str, keys) if key.endswith(".L0"))


@dataclass(frozen=True, eq=False, repr=False)
class DrivenFit(LocationScaleFit):
    """A fit whose tests see its inputs, and whose bootstrap holds them as observed."""

    model: DrivenModel

    def regressors(self, lags: int | None = None) -> Regressors:
        if lags is None and self.model.listed_lags:
            past = listed_regressors(self.sample, self.nobs, self.model.listed_lags)
        else:
            past = super().regressors(lags)
        if self.sample.exog is None:
            return past
        labels = (f"{name}, now" for name in self.sample.exog_names)
        return Regressors(np.hstack([past.values, self.sample.exog[-len(past.values) :]]), (*past.labels, *labels))

    def _own_index(self) -> Index:
        index = super()._own_index()
        # A mean made of dummies matches the data at each of its values, and so leaves nothing to test.
        if self.model.in_mean and len(np.unique(index.values)) <= len(self.model.in_mean) + 1:
            return self.index(1)
        return index

    def resample(self, rng: np.random.Generator, count: int) -> Array:
        """Held inputs belong to the observed start, so the paths begin there, and only the variance has a burn-in.

        So do the paths of a mean with gaps in its lags, which would outlast the burn-in.
        """
        if self.sample.exog is None and not has_gaps(self.model.ar_lags):
            return super().resample(rng, count)
        exog = np.empty((len(self.sample), 0)) if self.sample.exog is None else self.sample.exog
        return self.model.driven_paths(self.theta, self._shocks(rng, count, BURN), exog, self.sample.y)

    def samples(self, rng: np.random.Generator, count: int, resample_inputs: bool = False) -> Iterator[Sample]:
        exog, length = self.sample.exog, len(self.sample)
        if exog is None or not resample_inputs:
            return super().samples(rng, count)
        burn = burn_in(self.model.ar_lags)
        inputs, shocks = exog[rng.integers(length, size=(count, burn + length))], self._shocks(rng, count, burn)
        paths = (self.model.driven_paths(self.theta, row[None], x)[0] for row, x in zip(shocks, inputs, strict=True))
        return (replace(self.sample, y=y[burn:], exog=x[burn:]) for y, x in zip(paths, inputs, strict=True))
