"""What every model does the same way: check the data, search for the estimate, simulate."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sized
from dataclasses import replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from lackoffit._arguments import generator, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import ExplosiveError, InputError, UnsupportedError
from lackoffit.fitting.known_index import KnownIndex
from lackoffit.fitting.level import Term, centred
from lackoffit.fitting.optimise import TOLERANCE, Criterion, Evaluation, minimise
from lackoffit.fitting.parameters import Parameters, read_values
from lackoffit.fitting.protocol import EXPLODED, Simulation
from lackoffit.fitting.sample import Sample, Support, read_sample

FitT = TypeVar("FitT", bound=Simulation, covariant=True)

BURN = 300
# Below this length a criterion often has several local minima, so every start is tried.
SHORT = 500


class Model(ABC, Generic[FitT]):
    """A parametric model for a series given its past.

    A family of models supplies the criterion and the kind of fit. A model in the family supplies its
    parameters, its conditional moments and its paths.
    """

    #: The values that the series may take.
    support: Support = "real"
    #: How many observations at the start are only conditioned on.
    presample: int = 0
    #: How many past values the model reads, or None if it is recursive and so reads them all.
    memory: int | None = None
    #: The known function of the lags through which the model reads them, if it has one.
    known: KnownIndex | None = None
    #: Whether its criterion and its paths are compiled code, during which other threads can run.
    is_compiled: bool = False

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The names of the parameters, in order."""

    @abstractmethod
    def parameters(self, sample: Sample) -> Parameters:
        """Bounds and starting points, in the units of the sample."""

    @abstractmethod
    def criterion(self, sample: Sample) -> Criterion:
        """Minus the average quasi-log-likelihood, with its gradient and the information matrix."""

    @abstractmethod
    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> FitT:
        """Wrap an estimate as this family's fit."""

    @abstractmethod
    def draw_errors(self, errors: Any, n: int, burn: int, rng: np.random.Generator) -> Array:
        """Read the `errors` argument of `simulate`; return the errors of the burn-in and of the series."""

    @abstractmethod
    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        """One path for each row of errors. The values before the first equal `level`, if it is given."""

    def persistence(self, theta: Array) -> float | None:
        """A number below 1 exactly when the model has a finite long-run level; None if unknown."""
        return None

    def idle(self, theta: Array, parameters: Parameters) -> Mapping[str, float]:
        """Parameters that have no meaning at this estimate, with the values to hold them at."""
        return {}

    def lag_coefficients(self, parameters: Parameters) -> int:
        """How many estimated parameters of the mean are coefficients of its lags."""
        return int(parameters.free[1:].sum())

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array] | None:
        """The model and parameters that say the same of the series plus `shift`; None if there are none."""
        return None

    @property
    def input_terms(self) -> list[Term]:
        """The inputs whose level a constant can absorb. Only a model that can be `shifted` is asked."""
        return []

    def shaped(self, sample: Sample) -> Self:
        """The model for this many series and inputs, if their number matters to it."""
        return self

    def read(self, y: Any, exog: Any) -> Sample:
        """Check the user's data."""
        if exog is not None:
            raise UnsupportedError(f"{self} takes no inputs. Leave exog out.")
        return read_sample(y, support=self.support)

    def fit(self, y: Any, exog: Any = None, *, fixed: Any = None, start: Any = None) -> FitT:
        """Estimate the parameters.

        Parameters
        ----------
        y : list, array, or pandas or polars object
            The series, oldest value first. Missing values at either end are trimmed; one in between is
            an error. Time spans are read as seconds.
        exog : array-like, optional
            Inputs, one row for each observation, for the models that take them.
        fixed : dict, optional
            Parameters to hold at given values, such as ``{"omega": 0.2}``.
        start : sequence or dict, optional
            Where the search begins. By default the model chooses from the data.

        Returns
        -------
        Fit
            It warns if the search did not converge or an estimate is on its boundary.

        Examples
        --------
        >>> import lackoffit as lof
        >>> fit = lof.ACD(1).fit(lof.datasets.sp500_range(), fixed={"omega": 0.5})
        >>> fit.params.round(3).to_dict()
        {'omega': 0.5, 'alpha1': 0.626}
        """
        sample = self.read(y, exog)
        held = len(fixed) if isinstance(fixed, Sized) else 0
        self._require_length(sample, max(len(self.names) - held, 1))  # inputs or more series may add parameters
        model = self.shaped(sample)
        parameters = model.parameters(sample)
        if fixed is not None:
            parameters = parameters.holding(fixed)
        if start is not None:
            parameters = parameters.starting_from(start)
        self._require_length(sample, int(parameters.free.sum()))
        if (near := centred(model, sample, parameters)) is None:
            theta, converged = model.search(model.criterion(sample), parameters, len(sample))
        else:
            box = near.parameters
            if start is None:
                box = replace(box, starts=near.model.parameters(near.sample).starts)
            theta, converged = near.model.search(near.model.criterion(near.sample), box, len(sample))
            theta = near.restored(theta, parameters)
        fit = model.fit_at(sample, parameters, theta, converged)
        fit.give_warnings()
        return fit

    def search(
        self, criterion: Criterion, parameters: Parameters, length: int, tolerance: float = TOLERANCE
    ) -> tuple[Array, bool]:
        """Minimise the criterion of a series of this length; return the estimate and whether the search converged."""
        lower, upper, free = parameters.lower, parameters.upper, parameters.free
        starts = np.clip(parameters.starts, lower, upper)
        best: tuple[float, Array, bool] | None = None
        with np.errstate(all="ignore"):
            if len(starts) > 1:
                starts = starts[np.argsort([criterion(start)[0] for start in starts], kind="stable")]
            for start in starts:
                theta, value, converged = minimise(_evaluate, criterion, start, lower, upper, tolerance)
                if idle := self.idle(theta, parameters):
                    held = parameters.holding(idle)
                    theta, value, converged = minimise(
                        _evaluate, criterion, starts[0], held.lower, held.upper, tolerance
                    )
                # The margin keeps rounding from choosing between two searches that found the same point.
                if np.isfinite(value) and (best is None or value < best[0] - 1e-10 or converged > best[2]):
                    best = value, theta, bool(converged)
                # On a long series, other starts are worth their cost only if this one ended badly or on an edge.
                if length >= SHORT and converged and np.all((lower < theta) & (theta < upper) | ~free):
                    break
        if best is None:
            at = ", ".join(f"{name} = {v:.4g}" for name, v in zip(parameters.names, starts[0], strict=True))
            raise InputError(
                f"{self} is undefined at its starting point ({at}): a fitted mean or variance is not finite, "
                "or is not positive where it must be. Change start or fixed, to suit the data's units."
            )
        return best[1], best[2]

    def search_each(self, paths: Array, exog: Array | None, parameters: Parameters, tolerance: float) -> Array | None:
        """What `search` finds for each path from the first start, or NaN. None if no compiled code can tell."""
        return None

    def simulate(self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN) -> Array:
        """Draw a series from the model.

        Parameters
        ----------
        params : sequence, dict or Series
            The parameters, in the order of ``fit.params`` or by name.
        n : int
            The length of the series.
        errors : law, function or array, optional
            A frozen SciPy distribution, such as ``lof.laws.weibull(0.6)``; a function
            ``errors(rng, size)``; or the errors themselves, of which all but the last `n` are the
            burn-in. Multiplicative models need mean 1, and use the exponential law by default.
        rng : int or numpy.random.Generator, optional
            The seed.
        burn : int
            How many values to draw and drop first, so that the start is forgotten.

        Examples
        --------
        >>> import lackoffit as lof
        >>> lof.ACD(1).simulate([0.5, 0.5], 3, errors=[2.0, 1.0, 0.4]).tolist()
        [2.0, 1.5, 0.5]
        """
        theta = read_values(params, self.names, "params")
        n, burn = whole_number("n", n, 1), whole_number("burn", burn, 0)
        path = self.paths(theta, self.draw_errors(errors, n, burn, generator(rng))[None])[0]
        self.check_path(path)
        return path[-n:]

    def check_path(self, path: Array) -> None:
        """Refuse a simulated path that has exploded or left the model's range."""
        if not np.all(np.abs(path) < EXPLODED):
            raise ExplosiveError(
                f"{self} is explosive or undefined at these parameters: its path passed {EXPLODED:g} or "
                "left the range of its functions. Lower the coefficients of the lags."
            )
        if self.support != "real" and path.min() < 0:
            raise InputError(f"{self} gives negative values at these parameters. Keep its mean positive.")

    def _require_length(self, sample: Sample, estimated: int) -> None:
        width = len(sample.names)
        needed = self.presample + 10 + 3 * -(-estimated // width)
        if len(sample) < needed:
            raise InputError(
                f"The series is too short: {len(sample)} observations, where {self} needs at least {needed} "
                "(its lags, ten more, and three for each parameter). Use more data or a smaller model."
            )


def _evaluate(theta: Array, criterion: Criterion) -> Evaluation:
    return criterion(theta)
