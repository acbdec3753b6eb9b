"""The data-generating processes of the papers' tables and of ours. Each is a function of (n, rng)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.models import GARCH, Model

Generator = Callable[[int, np.random.Generator], Any]
BURN = 300


def from_model(model: Model[Any], theta: Any, errors: Any = None, extra: int = 0) -> Generator:
    """n values, and `extra` more for the fit to condition on."""
    return lambda n, rng: model.simulate(theta, n + extra, errors=errors, rng=rng)


def recursion(
    step: Callable[[float, float, float, float], float], errors: Generator, extra: int = 1, first: float = 0.0
) -> Generator:
    """y[t] = step(y[t − 1], y[t − 2], e[t], e[t − 1]), after a burn-in."""

    def generate(n: int, rng: np.random.Generator) -> Array:
        y, previous = [first, first], 0.0
        for error in errors(BURN + n + extra, rng).tolist():
            y.append(step(y[-1], y[-2], error, previous))
            previous = error
        return np.array(y[-n - extra :])

    return generate


def normal(n: int, rng: np.random.Generator) -> Array:
    """Standard normal errors."""
    return rng.standard_normal(n)


def from_law(law: Any) -> Generator:
    """Errors from a frozen SciPy law."""
    return lambda n, rng: law.rvs(n, random_state=rng)


#: The errors of Ghoudi, Laïb and Chaouch's model A0.
garch_errors = from_model(GARCH(1, 1, constant=False), [0.08, 0.1, 0.85])


def root_term(size: float, law: Any) -> Generator:
    """Koul and Perera's alternative: a mean of 0.1 + 0.2y + size·√y."""
    return recursion(lambda y, _, e, __: (0.1 + 0.2 * y + size * math.sqrt(y)) * e, from_law(law), first=1.0)


def euler(drift: Callable[[float], float], sigma: float, power: float, start: float) -> Generator:
    """n Euler steps over one unit of time. A path whose volatility needs a positive level is reflected at zero."""

    def generate(n: int, rng: np.random.Generator) -> Array:
        y = [start]
        for shock in (rng.standard_normal(n) / math.sqrt(n)).tolist():
            value = y[-1] + drift(y[-1]) / n + sigma * y[-1] ** power * shock
            y.append(abs(value) if power else value)
        return np.array(y)

    return generate


def positive_only(generator: Generator) -> Generator:
    """The first path that stays above zero."""

    def generate(n: int, rng: np.random.Generator) -> Array:
        while (y := generator(n, rng)).min() <= 0:
            pass
        return y

    return generate
