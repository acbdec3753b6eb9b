"""What was known before each observation, in the forms that the tests ask for."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.index import Index, aligned, chosen_index, lag_index, rule_index
from lackoffit.fitting.sample import Sample, lag_label, lag_matrix


class Regressors(NamedTuple):
    """Numbers known before each observation, one in each column. They belong to the last rows of the marks."""

    values: Array
    labels: tuple[str, ...]


def lag_regressors(sample: Sample, nobs: int, lags: int) -> Regressors:
    """The last `lags` values of every series."""
    if lags > len(sample) // 2:
        raise InputError(f"lags={lags} is too many for {len(sample)} observations. Use at most {len(sample) // 2}.")
    labels = tuple(lag_label(name, j) for j in range(1, lags + 1) for name in sample.names)
    return Regressors(lag_matrix(sample.y, lags)[-nobs:] if lags else np.empty((nobs, 0)), labels)


class Past(ABC):
    """Indices and regressors, worked out from a sample and its predictions."""

    #: What made the predictions. It has a name, `memory`, `known` and `presample`, as a `Model` does.
    model: Any
    sample: Sample

    @property
    @abstractmethod
    def fitted(self) -> Array:
        """The conditional mean of each observation."""

    @property
    @abstractmethod
    def resid(self) -> Array:
        """The estimated errors."""

    @property
    def nobs(self) -> int:
        """The number of observations that have a prediction."""
        return len(self.sample) - self.model.presample

    def index(self, choice: Any = None) -> Index:
        """The index to test along. Every test reads its `index` option through this method.

        Parameters
        ----------
        choice : optional
            - None: the last value for a model with one lag, and otherwise the model's index or, failing
              that, its fitted mean. If that is constant, the last value.
            - A whole number: the value that many steps back.
            - ``"fitted"``: the fitted mean; or ``"variance"``: the fitted variance, for a model that has one.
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
