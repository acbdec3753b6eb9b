"""Faults that are ordinary in practice and absent from the papers, and right models that are hard on a test."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lackoffit._types import Array
from lackoffit.models import GARCH, GJR
from lackoffit.studies.generators import Generator, from_model

BURN = 200
# (the values so far, the last shock, t, n) -> the conditional mean at time t, which runs from 1 to n after the burn-in
Mean = Callable[[Sequence[float], float, int, int], float]


def autoregression(mean: Mean) -> Generator:
    """That mean plus standard normal shocks."""

    def generate(n: int, rng: np.random.Generator) -> Array:
        y, last = [0.0] * 60, 0.0
        for t, shock in enumerate(rng.standard_normal(BURN + n).tolist(), 1 - BURN):
            y.append(mean(y, last, t, n) + shock)
            last = shock
        return np.array(y[-n:])

    return generate


def _scaled_garch(factor: Callable[[Array], Array]) -> Generator:
    return lambda n, rng: GARCH().simulate([0, 0.05, 0.08, 0.87], n, rng=rng) * factor(np.arange(1, n + 1))


def _omega_break(n: int, rng: np.random.Generator) -> Array:
    variance, y = 0.6, []
    for t, shock in enumerate(rng.standard_normal(BURN + n).tolist(), 1 - BURN):
        y.append(math.sqrt(variance) * shock)
        variance = (0.03 if t < n // 2 else 0.09) + 0.08 * y[-1] ** 2 + 0.87 * variance
    return np.array(y[-n:])


#: Departures from AR(1) and from GARCH(1, 1) that were in view when the weights of `check` were chosen.
FROM_AR = {
    "seasonal lag": autoregression(lambda y, *_: 0.4 * y[-1] + 0.2 * y[-24]),
    "cycle": autoregression(lambda y, _, t, n: 0.4 * y[-1] + 0.4 * math.sin(2 * math.pi * t / 24)),
    "one weekday": autoregression(lambda y, _, t, n: 0.4 * y[-1] + 0.6 * (t % 5 == 0)),
    "delayed threshold": autoregression(lambda y, *_: (0.6 if y[-3] > 0 else 0.2) * y[-1]),
    "break in the slope": autoregression(lambda y, _, t, n: (0.25 if t <= n / 2 else 0.65) * y[-1]),
    "ripple": autoregression(lambda y, *_: 0.4 * y[-1] + 0.35 * math.sin(5 * y[-1])),
    "bilinear": autoregression(lambda y, u, *_: (0.4 + 0.2 * u) * y[-1]),
}
FROM_GARCH = {
    "weekday in the spread": _scaled_garch(lambda t: np.where(t % 5 == 0, 1.3, 1.0)),
    "leverage": from_model(GJR(), [0, 0.05, 0.02, 0.12, 0.87]),
    "break in omega": _omega_break,
}
#: Departures that were written down first, and played no part in that choice.
HELD_OUT_AR = {
    "lag 37": autoregression(lambda y, *_: 0.4 * y[-1] + 0.2 * y[-37]),
    "cycle of 10.3": autoregression(lambda y, _, t, n: 0.4 * y[-1] + 0.4 * math.sin(2 * math.pi * t / 10.3)),
    "weekend": autoregression(lambda y, _, t, n: 0.4 * y[-1] - 0.45 * (t % 7 > 4)),
    "late shift": autoregression(lambda y, _, t, n: 0.4 * y[-1] + 0.55 * (t > 0.83 * n)),
    "high threshold at delay 7": autoregression(lambda y, *_: (0.7 if y[-7] > 0.6 else 0.25) * y[-1]),
}
HELD_OUT_GARCH = {"cycle in the spread": _scaled_garch(lambda t: 1 + 0.17 * np.sin(2 * np.pi * t / 17))}
