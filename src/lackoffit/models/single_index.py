"""Multiplicative models whose lags enter through one linear combination."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lackoffit._arguments import generator, one_of, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import CHANGE, call
from lackoffit.fitting.index import Index
from lackoffit.fitting.parameters import FLOOR, Parameters
from lackoffit.fitting.protocol import Smoother
from lackoffit.fitting.sample import Sample, lag_matrix
from lackoffit.models.base import BURN
from lackoffit.models.multiplicative import MeanFunction, MultiplicativeModel
from lackoffit.models.recursions.durations import combine
from lackoffit.models.recursions.stepping import step_paths


class Link(NamedTuple):
    """A link φ, its derivative, and whether the weights of the lags may be negative."""

    name: str
    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    signed: bool = False


def _sqrt_slope(x: Array) -> Array:
    # Where the index is zero so are the lags, which multiply this slope.
    return 0.5 / np.sqrt(np.where(x > 0, x, np.inf))


LINKS = {
    "identity": Link("identity", lambda x: x, np.ones_like),
    "sqrt": Link("sqrt", np.sqrt, _sqrt_slope),
    "square": Link("square", np.square, lambda x: 2 * x),
    "log1p": Link("log1p", np.log1p, lambda x: 1 / (1 + x)),
    "exp": Link("exp", np.exp, np.exp, signed=True),
}


def _user_link(function: Callable[[Array], Any]) -> Link:
    def value(x: Array) -> Array:
        return call(function, "link", x.shape, x)

    def slope(x: Array) -> Array:
        step = CHANGE * np.where(x != 0, np.abs(x), np.abs(x).mean() or 1.0)
        low = x - step if signed else np.maximum(x - step, 0.0)
        return (value(x + step) - value(low)) / (x + step - low)

    signed = bool(np.all(value(-np.logspace(-3, 2, 6)) >= 0))
    return Link(getattr(function, "__name__", "function"), value, slope, signed)


class SingleIndexMEM(MultiplicativeModel):
    r"""A multiplicative model in which p lags act through one index.

    .. math:: y_t = \psi_t\varepsilon_t, \qquad
              \psi_t = \theta_0 + \varphi(\theta_1 y_{t-1} + \dots + \theta_p y_{t-p}).

    The identity link gives ACD(p, 0). Chapter 5 tests the model along its fitted index.

    Parameters
    ----------
    p : int
        The number of lags.
    link : {"identity", "sqrt", "square", "log1p", "exp"} or function
        The known function φ. The weights θ₁, …, θₚ are non-negative, unless the link is "exp" or a
        function that is itself non-negative on the negative numbers.
    squares : bool
        Model the squares of the series given to `fit`. With the identity link this is ARCH(p) for
        returns of mean zero. `simulate` then gives returns with random signs, normal by default;
        its `errors` are the squared shocks.

    Examples
    --------
    >>> import lackoffit as lof
    >>> arch = lof.SingleIndexMEM(2, squares=True).fit(lof.datasets.dem_gbp())
    >>> arch.params.round(2).to_dict()
    {'theta0': 0.12, 'theta1': 0.32, 'theta2': 0.18}
    """

    def __init__(self, p: int, link: str | Callable[[Array], Any] = "identity", *, squares: bool = False) -> None:
        self.p = self.presample = self.memory = whole_number("p", p, 1)
        self._given = link if callable(link) else one_of("link", link, LINKS)
        self.link = _user_link(link) if callable(link) else LINKS[link]
        self.squares, self.linear = bool(squares), link == "identity"
        self.support = "real" if squares else "non-negative"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.p, self._given, self.squares)

    def __repr__(self) -> str:
        return f"SingleIndexMEM({self.p}, {self.link.name!r}{', squares=True' * self.squares})"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"theta{j}" for j in range(self.p + 1))

    def read(self, y: Any, exog: Any) -> Sample:
        sample = super().read(y, exog)
        if not self.squares:
            return sample
        if np.ptp(np.abs(sample.y)) == 0:
            raise InputError("The squares of the series are constant, so they say nothing. Check the column.")
        return replace(sample, y=sample.y**2, names=(f"{sample.names[0]} squared",))

    def parameters(self, sample: Sample) -> Parameters:
        # Equal weights, of the size at which the link supplies about half of the mean.
        level = sample.y.mean()
        indices = np.concatenate([level * np.logspace(-12, 12, 97), [0.1, 1.0]])
        with np.errstate(all="ignore"):
            miss = np.nan_to_num(np.abs(np.log(2 * self.link.value(indices) / level)), nan=np.inf)
        weight = (indices[miss.argmin()] if miss.min() < 1 else 0.1) / (level * self.p)
        # A link that is steep at zero, as the square root is, has no derivative when every weight is zero.
        least = -np.inf if self.link.signed else 0.0 if self.link.name == "identity" else FLOOR**2 * weight
        return Parameters.of(self.names, [level / 2] + [weight] * self.p, [FLOOR * level] + [least] * self.p)

    def _lags(self, sample: Sample) -> Array:
        return np.ascontiguousarray(lag_matrix(sample.y, self.p).T)

    def _derivatives(self, index: Array, lags: Array) -> Array:
        rows = np.ones((1 + self.p, len(index)))
        rows[1:] = lags * self.link.slope(index)
        return rows

    def mean_function(self, sample: Sample) -> MeanFunction:
        lags = self._lags(sample)

        def mean(theta: Array) -> tuple[Array, Array]:
            index = combine(theta[1:], lags)
            return theta[0] + self.link.value(index), self._derivatives(index, lags)

        return mean

    def fitted_index(self, theta: Array, sample: Sample) -> Index:
        return Index(combine(theta[1:], self._lags(sample)), f"fitted index of {sample.names[0]}")

    def smoothed_derivatives(self, theta: Array, sample: Sample, smooth: Smoother) -> Array:
        lags = self._lags(sample)
        return self._derivatives(combine(theta[1:], lags), smooth(lags.T).T)

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        def advance(recent: Array, t: int) -> Array:
            return (theta[0] + self.link.value(recent @ theta[1:])) * errors[:, t]

        return step_paths(advance, errors.shape, self.p, abs(theta[0]) if level is None else level)

    def persistence(self, theta: Array) -> float | None:
        return float(theta[1:].sum()) if self.link.name == "identity" else None

    def simulate(self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN) -> Array:
        if not self.squares:
            return super().simulate(params, n, errors=errors, rng=rng, burn=burn)
        rng = generator(rng)
        errors = (lambda rng, size: rng.chisquare(1, size)) if errors is None else errors
        squares = SingleIndexMEM(self.p, self._given).simulate(params, n, errors=errors, rng=rng, burn=burn)
        return np.sqrt(squares) * rng.choice([-1.0, 1.0], n)


def _rebuild(p: int, link: str | Callable[[Array], Any], squares: bool) -> SingleIndexMEM:
    return SingleIndexMEM(p, link, squares=squares)
