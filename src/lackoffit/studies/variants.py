"""Fits and tests, changed in ways that a paper does not state but that bring its table nearer to ours.

They were found by search against the printed numbers, and serve only to explain those numbers.
"""

from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.inference.result import Outcome
from lackoffit.laws import integrated_squared_brownian
from lackoffit.laws.joint import Pair
from lackoffit.laws.quadratic import two_squared_brownians
from lackoffit.models import ACD, GARCH, Fit
from lackoffit.models.location_scale import LocationScaleFit
from lackoffit.procedures.joint.test import combined
from lackoffit.procedures.lagrange import lm_test
from lackoffit.procedures.ljung_box import ljung_box_test
from lackoffit.processes.kernels import NAMED
from lackoffit.processes.martingale import transform
from lackoffit.processes.ordering import order_by


def capped_ljung_box(fit: Fit) -> float:
    """The p-value of Ljung-Box for ACD(1, 0) with a known intercept, its slope kept at or below 1."""
    if fit.theta[1] > 1:
        fit = ACD(1).fit(fit.sample.y, fixed={"omega": fit.theta[0], "alpha1": 1.0})
    return ljung_box_test(fit, model_df=0).pvalue


def unit_variance_lm(fit: Fit) -> float:
    """The p-value of the LM test with the marks' variance taken to be 1, as for exponential errors."""
    result = lm_test(fit, lags=1, robust=False)
    return float(scipy.special.chdtrc(1, result.statistic * np.mean(fit.marks**2)))


class WithHessian(LocationScaleFit):
    """A fit whose influence function inverts the observed Hessian, even on a boundary.

    Ghoudi, Laïb and Chaouch do not say which matrix they invert, and this one comes nearer to their tables.
    """

    @classmethod
    def of(cls, fit: Any) -> Self:
        """The same estimate as that of a fit by Gaussian quasi-likelihood."""
        return cls(fit.model, fit.sample, fit.parameters, fit.theta, fit.converged)

    @cached_property
    def influence(self) -> Array:
        scale = np.sqrt(self.information.diagonal())
        return self.scores / scale @ np.linalg.pinv(self._differenced_hessian() / scale / scale[:, None], 1e-9) / scale


def bounded_constant(y: Array) -> Fit:
    """AR(1)-GARCH(1, 1), its constant kept within ten times the sample mean, as in R's fGarch.

    The constant still counts as estimated when it stops at that bound.
    """
    fit, bound = GARCH(1, 1, ar=1).fit(y), 10 * abs(y.mean())
    if abs(fit.theta[0]) <= bound:
        return fit
    held = fit.model.fit(y, fixed={"const": np.copysign(bound, fit.theta[0])})
    return fit.model.fit_at(fit.sample, fit.parameters, held.params.to_numpy(), held.converged)


def transform_on_ranks(fit: Fit) -> dict[str, Outcome]:
    """The five transformed statistics of Ghoudi, Laïb and Chaouch, with two changes.

    The kernel acts on the ranks of the last value. And inside the transform, the variance clock steps by the
    smoothed squared marks; the integral that makes the statistic still steps by the raw ones.
    """
    moments, along = fit.two_moments(), fit.index(1)
    ordering = order_by(along.values)
    ranks = ordering.ranks
    points = (ranks[:, None] - 0.5) / (1.06 * len(ranks) ** -0.2 * ranks.std())
    values = []
    for part in range(2):
        marks, gradient, scale = (along.rows(a)[:, part] for a in (moments.marks, moments.gradient, moments.scale))
        marks, gradient = marks * scale, gradient * scale[:, None]
        sums = NAMED["gauss"].apply(points, np.column_stack([np.ones(len(marks)), marks**2, gradient]))
        spread, slope = np.sqrt(sums[:, 1] / sums[:, 0]), sums[:, 2:] / sums[:, :1]
        path = transform(marks / spread, slope / spread[:, None], ordering, spread)[0]
        values.append(np.diff(ordering.cumulate(marks**2), prepend=0) @ path**2 / (marks @ marks) ** 2)
    pair = Pair(integrated_squared_brownian, integrated_squared_brownian, np.zeros((1, 1)))
    calibrated = combined(np.array(values), pair, two_squared_brownians)
    return {name: Outcome(value, law.sf(value)) for name, (value, law) in calibrated.items()}
