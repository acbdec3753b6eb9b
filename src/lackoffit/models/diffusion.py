"""Diffusions, through their Euler scheme."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lackoffit._arguments import generator, number_between, one_of, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import call, with_derivatives
from lackoffit.fitting.linear_algebra import least_squares
from lackoffit.fitting.parameters import FLOOR, Parameters, read_values, user_parameters
from lackoffit.fitting.protocol import EXPLODED
from lackoffit.fitting.sample import Sample
from lackoffit.models.base import BURN
from lackoffit.models.location_scale import LocationScaleFit, LocationScaleModel, MomentFunction
from lackoffit.models.recursions.autoregression import quick_least_squares
from lackoffit.models.recursions.euler import HYPERBOLIC, LEVEL, ONE, RECIPROCAL, SQUARE, TERMS, euler_paths
from lackoffit.models.recursions.stepping import step_paths

# For each named drift, the term that each of its parameters multiplies.
DRIFTS = {
    "linear": {"alpha": ONE, "beta": LEVEL},
    "hyperbolic": {"alpha": HYPERBOLIC},
    "ait_sahalia": {"alpha0": ONE, "alpha1": LEVEL, "alpha2": RECIPROCAL, "alpha3": SQUARE},
}


class Diffusion(LocationScaleModel):
    r"""A diffusion observed at steps of `dt`, in its Euler approximation.

    .. math:: y_t = y_{t-1} + \text{drift}(y_{t-1})\,dt + \sigma\,y_{t-1}^{\text{power}}\sqrt{dt}\;\eta_t.

    With a linear drift, a power of 0 is Vasicek's model, 0.5 is that of Cox, Ingersoll and Ross, and others
    are CKLS models. The series must be positive unless the power is 0 and the drift is defined at zero;
    simulated paths of such a model are reflected at zero. Chapter 13 compares seven of them.

    Parameters
    ----------
    drift : {"linear", "hyperbolic", "ait_sahalia"} or function
        α + βy; αy/√(1 + y²); α₀ + α₁y + α₂/y + α₃y²; or your own ``drift(y, theta)``.
    power : float
        The known exponent of the volatility.
    dt : float
        The time between observations. It scales the parameters, and changes no test.
    start : sequence or dict, optional
        Starting values for your own drift's parameters. `sigma` follows them.

    Examples
    --------
    >>> import lackoffit as lof
    >>> rate = lof.datasets.short_rate()["1964-07":"1989-04"]
    >>> list(lof.Diffusion("linear", 1.5, dt=1 / 12).fit(rate).params.index)
    ['alpha', 'beta', 'sigma']
    """

    presample = memory = 1

    def __init__(self, drift: Any = "linear", power: float = 0.0, dt: float = 1.0, *, start: Any = None) -> None:
        if callable(drift) == (start is None):
            raise InputError("Give start with a drift function of your own, and only then.")
        self.drift: Any = drift if callable(drift) else one_of("drift, unless it is a function,", drift, DRIFTS)
        self.power, self.dt = number_between("power", power, -np.inf), number_between("dt", dt, 0)
        self._own = user_parameters(start, None) if callable(drift) else None
        self.support = "positive" if self.power or drift == "ait_sahalia" else "real"

    def __repr__(self) -> str:
        return f"Diffusion({getattr(self.drift, '__name__', self.drift)!r}, {self.power:g})"

    @property
    def names(self) -> tuple[str, ...]:
        return *(self._own.names if self._own else DRIFTS[self.drift]), "sigma"

    def _drift(self, x: Array) -> Callable[[Array], tuple[Array, Array]]:
        if self._own:
            return with_derivatives(lambda theta: call(self.drift, "drift", x.shape, x, theta))
        terms = np.array([TERMS[term](x) for term in DRIFTS[self.drift].values()])
        return lambda theta: (theta @ terms, terms)

    def parameters(self, sample: Sample) -> Parameters:
        x, rates = sample.y[:-1], np.diff(sample.y) / self.dt
        drift, scale = self._drift(x), np.abs(x) ** self.power
        if self._own:
            start = self._own.starts[0]
        else:  # weighted least squares is already the answer
            start = least_squares((drift(np.zeros(len(self.names) - 1))[1] / scale).T, rates / scale)
        sigma = np.sqrt(self.dt * np.mean(((rates - drift(start)[0]) / scale) ** 2))
        floor = FLOOR * np.sqrt(self.dt * np.mean((rates / scale) ** 2))
        return Parameters.of(self.names, [*start, sigma], [-np.inf] * len(start) + [floor])

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> LocationScaleFit:
        return DiffusionFit(self, sample, parameters, theta, converged)

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array] | None:
        is_vasicek = self.drift == "linear" and not self.power
        return (self, theta - np.array([theta[1] * shift[0], 0, 0])) if is_vasicek else None

    def moment_function(self, sample: Sample) -> MomentFunction:
        x = sample.y[:-1]
        drift, shape = self._drift(x), np.abs(x) ** (2 * self.power) * self.dt

        def moments(theta: Array) -> tuple[Array, Array, Array, Array]:
            values, derivatives = drift(theta[:-1])
            by_variance = np.zeros((len(theta), len(x)))
            by_variance[-1] = 2 * theta[-1] * shape
            return x + values * self.dt, theta[-1] ** 2 * shape, derivatives * self.dt, by_variance

        return moments

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        first, reflected = 1.0 if level is None else float(level), self.support == "positive"
        if not self._own:
            weights = np.bincount([*DRIFTS[self.drift].values()], theta[:-1], len(TERMS))
            return euler_paths(weights, theta[-1], self.power, self.dt, np.array(errors, order="C"), first, reflected)

        def advance(recent: Array, t: int) -> Array:
            x = recent[:, 0]
            drift = call(self.drift, "drift", x.shape, x, theta[:-1])
            y = x + drift * self.dt + theta[-1] * x**self.power * np.sqrt(self.dt) * errors[:, t]
            return np.abs(y) if reflected else y

        return step_paths(advance, errors.shape, 1, first)

    def persistence(self, theta: Array) -> float | None:
        return abs(1 + theta[1] * self.dt) if self.drift == "linear" else None

    def lag_coefficients(self, parameters: Parameters) -> int:
        return super().lag_coefficients(replace(parameters, lower=parameters.lower[:-1], upper=parameters.upper[:-1]))

    def simulate(
        self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN, x0: float | None = None
    ) -> Array:
        """Draw a series, as `Model.simulate` does. Given `x0`, the series starts there, with no burn-in."""
        if x0 is None:
            return super().simulate(params, n, errors=errors, rng=rng, burn=burn)
        x0 = number_between("x0", x0, 0 if self.support == "positive" else -np.inf)
        shocks = self.draw_errors(errors, whole_number("n", n, 2) - 1, 0, generator(rng))[None, 1 - n :]
        path = np.append(x0, self.paths(read_values(params, self.names, "params"), shocks, x0))
        self.check_path(path)
        return path


@dataclass(frozen=True, eq=False, repr=False)
class DiffusionFit(LocationScaleFit):
    """A fit of `Diffusion`. With a named drift, a bootstrap refit is weighted least squares."""

    model: Diffusion

    @property
    def refits_quickly(self) -> bool:
        return type(self.model) is Diffusion and not self.model._own and bool(self.parameters.free.all())

    def _refit(self, sample: Sample) -> Self | None:
        if not self.refits_quickly or not np.all(np.abs(sample.y) < EXPLODED):
            return super()._refit(sample)
        model, x = self.model, sample.y[:-1]
        terms = (TERMS[term](x) for term in DRIFTS[model.drift].values())
        rows = np.array([*terms, np.diff(sample.y) / model.dt]) / np.abs(x) ** model.power
        slopes = quick_least_squares(rows, 1, False)
        theta = np.append(slopes, np.sqrt(model.dt * (rows[-1] @ rows[-1]) / len(x)))
        is_inside = np.isfinite(theta).all() and theta[-1] > self.parameters.lower[-1]
        return replace(self, sample=sample, theta=theta, converged=True) if is_inside else super()._refit(sample)
