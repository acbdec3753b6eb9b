"""All that a test may ask of a fit, in three steps. Each test names the step that it needs.

1. `Predictions` give the marks, which is enough to test forecasts made out of sample.
2. `Sensitivity` says how the marks move with the estimate, so that a test can allow for it without a refit.
3. `Simulation` draws new series and refits them, for the model-based bootstraps.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from lackoffit._card import Card
from lackoffit._types import Array
from lackoffit.errors import ExplosiveError, LackOfFitWarning, UnsupportedError, warn
from lackoffit.fitting.index import Index
from lackoffit.fitting.past import Past
from lackoffit.fitting.sample import Sample

Smoother = Callable[[Array], Array]
Problems = tuple[tuple[str, type[LackOfFitWarning]], ...]

# A simulated path that passes this size is taken to have exploded.
EXPLODED = 1e100
NO_INFLUENCE = np.empty((0, 0))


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


class Predictions(Past):
    """Step 1: the observations and their one-step predictions. Arrays have a row for each observation."""

    #: What a user should know about where the fit came from.
    remarks: tuple[str, ...]
    #: How the fit reached the tests: "own", "converted" from another package's, or "as it stands".
    route: str

    @property
    def observed(self) -> Array:
        """The observations that have a prediction."""
        return self.sample.y[self.model.presample :]

    @property
    @abstractmethod
    def marks(self) -> Array:
        """Residuals that have mean zero, whatever the past, if the conditional mean is right."""

    @property
    def claims_spread(self) -> bool:
        """Whether the model says that the marks have a constant variance. If not, a test must allow it to move."""
        return True

    @property
    @abstractmethod
    def lag_coefficients(self) -> int:
        """How many estimated parameters of the mean are coefficients of its lags."""

    @property
    @abstractmethod
    def problems(self) -> Problems:
        """What a user should know before trusting this fit, each message with its warning class."""

    def give_warnings(self) -> None:
        """Warn of each problem."""
        for message, category in self.problems:
            warn(message, category)

    @abstractmethod
    def summary(self) -> Card:
        """The fit as text that a notebook shows as a table."""

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


class Sensitivity(Predictions):
    """Step 2: the effect of estimation. Arrays have a column for each estimated parameter, and so may have none."""

    @property
    @abstractmethod
    def gradient(self) -> Array:
        """How fast each mark is expected to fall as each parameter rises, which is the book's g."""

    @property
    @abstractmethod
    def influence(self) -> Array:
        """Each observation's pull on the estimate."""

    @property
    @abstractmethod
    def moving(self) -> Array:
        """True for each column of the gradient whose estimate is off its bounds, and so moves with the data."""

    @property
    @abstractmethod
    def gradient_names(self) -> tuple[str, ...]:
        """The parameter of each column of the gradient, as far as they have names."""

    @property
    def centring(self) -> Array | None:
        """The matrix that turns the gradient into that of the centred data; None if there is no need or way."""
        return None

    def centred(self, gradient: Array) -> Array:
        """A gradient, with the parameters along its last axis, as it would be if the data had a mean of zero."""
        if (turn := self.centring) is None:
            return gradient
        rows = np.array(gradient.T, order="C")
        flat = rows.reshape(len(rows), -1)[: len(turn)]
        flat[:] = turn.T @ flat
        return rows.T

    def two_moments(self) -> TwoMoments:
        """The marks of the mean and of the variance, for a model that has both."""
        raise UnsupportedError(
            f"{self.model} is a model of the mean alone. Use check(fit), or kernel_test(fit, method='wild')."
        )

    def claimed_moments(self) -> TwoMoments:
        """The marks of the mean and, where the model has one, of the variance. The influence may be left empty."""
        try:
            return self.two_moments()
        except UnsupportedError:
            return TwoMoments(self.marks[:, None], self.gradient[:, None], self.fitted[:, None], NO_INFLUENCE, ((0,),))

    def projected(self) -> Self:
        """The fit with marks whose influence adds up to zero, as those of our own estimates do already."""
        return self

    def smoothed_gradient(self, index: Index, smooth: Smoother) -> Array:
        """Estimate the mean of the gradient given the index, with a smoother along that index."""
        return smooth(index.rows(self.gradient))


class Simulation(Sensitivity):
    """Step 3: new series from the fitted model, and the same estimator on each."""

    @abstractmethod
    def resample(self, rng: np.random.Generator, count: int) -> Array:
        """`count` series, one in each row, from the fitted model driven by its resampled residuals."""

    def samples(self, rng: np.random.Generator, count: int, resample_inputs: bool = False) -> Iterator[Sample]:
        """Those series, each with the inputs that drove it."""
        return (replace(self.sample, y=path) for path in self.resample(rng, count))

    @abstractmethod
    def refit(self, sample: Sample) -> Self | None:
        """The same estimator on a resampled series; None if that fails."""

    def refits(self, rng: np.random.Generator, count: int) -> Iterator[Self | None]:
        """The `refit` of each of the `samples`.

        Long compiled work, during which other threads can run, is done at once. The rest waits for the iteration.
        """
        return map(self.refit, self.samples(rng, count))

    @property
    def refits_quickly(self) -> bool:
        """Whether `refit` needs no search."""
        return False

    @property
    def suits_threads(self) -> bool:
        """Whether `refit` spends much of its time in compiled code, and none in a user's function."""
        return self.refits_quickly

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


def frozen(array: Array) -> Array:
    """Mark a cached array read-only, so that no caller can change later results through it."""
    array.flags.writeable = False
    return array
