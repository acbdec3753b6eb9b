"""A probability of a quadratic form against Imhof's integral by general-purpose quadrature."""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad

import lackoffit as lof
from benchmarks.timing import Comparison

WEIGHTS, POINT = 1 / ((np.arange(1, 501) - 0.5) * np.pi) ** 2, 1.657


def imhof() -> float:
    def integrand(u: float) -> float:
        terms = WEIGHTS * u
        return np.sin((np.arctan(terms).sum() - POINT * u) / 2) / (u * np.exp(np.log1p(terms**2).sum() / 4))

    return 0.5 + quad(integrand, 0, np.inf, epsabs=1e-10, epsrel=1e-10, limit=1000)[0] / np.pi


def comparisons() -> Iterator[Comparison]:
    yield Comparison(
        "Quadratic form, 500 weights",
        "Imhof's integral by `scipy.integrate.quad`",
        lambda: lof.laws.quadratic_form(WEIGHTS).sf(POINT),
        imhof,
        limit=1 / 20,
        rounds=25,
    )
