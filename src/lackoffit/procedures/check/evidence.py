"""The statistic of `check`: an average of likelihood ratios over moments, looks and shapes.

Along each look the marks are correlated with a few instruments. Corrected for estimation, these components are
standard normal if the model is right. A component whose mean is drawn from N(0, b) has the likelihood ratio

    (1 + b)^(−1/2) · exp{b/(1 + b) · component²/2}.

Averaging such ratios gives the test with the best average power against the mixture that the weights describe.
"""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.fitting.protocol import NO_INFLUENCE, Sensitivity, TwoMoments
from lackoffit.procedures.check.components import Cleaned, Components, cleaned, components
from lackoffit.procedures.check.cycles import with_cycles
from lackoffit.procedures.check.limit import Limit
from lackoffit.procedures.check.plan import Look, Mixture, Plan


class Evidence:
    """The components of a fit, and the score that each look gets from them.

    `moments` is "auto", "mean" or "variance", and `periods` are the lengths of the seasons that the user named.
    """

    def __init__(self, fit: Sensitivity, *, moments: str = "auto", periods: tuple[float, ...] = ()) -> None:
        self.fit, self.choice = fit, moments
        self._moments = self.claimed(fit)
        tested = [moments != "variance" or len(series) > 1 for series in self.moments.series]
        self.plan = Plan(fit, self.moments, tested, periods)
        self.indices = self.plan.indices

    def claimed(self, fit: Sensitivity) -> TwoMoments:
        """The moments of a fit that are in play. A slope turns about the data's mean, so their level cannot matter."""
        marks, gradient, scale, _, series = fit.claimed_moments()
        gradient = self.fit.centred(gradient)
        parts = slice(len(fit.sample.names) if self.choice == "mean" else None)
        return TwoMoments(marks[:, parts], gradient[:, parts], scale[:, parts], NO_INFLUENCE, series[parts])

    @property
    def moments(self) -> TwoMoments:
        """The marks that are tested, with their gradient."""
        return self._moments

    @property
    def looks(self) -> list[Look]:
        """The looks, in the order of the table."""
        return self.plan.looks

    def moment_of(self, part: int) -> tuple[str, str]:
        """What a column of the marks tests, and words that name its series if there are several."""
        series, names = self.moments.series[part], self.fit.sample.names
        moment = "mean" if len(series) == 1 else "variance" if len(set(series)) == 1 else "covariance"
        return moment, f" of {' and '.join(names[j] for j in dict.fromkeys(series))}" * (len(names) > 1)

    def moving(self, fit: Sensitivity) -> Array:
        """False for each column of the gradient whose estimate, in this fit, is on its bound and so does not move."""
        moving, own = np.ones(self.moments.gradient.shape[2], bool), fit.moving
        moving[: len(own)] = own
        return moving

    @cached_property
    def cleaned(self) -> Cleaned:
        """The marks less their regression on the columns of the gradient that move."""
        marks, gradient = self.moments[:2]
        return cleaned(np.array(marks.T, order="C"), np.ascontiguousarray(gradient.T[self.moving(self.fit)]))

    @cached_property
    def components(self) -> Components:
        """One for each instrument of the plan."""
        plan = self.plan
        return components(self.indices.table, plan.blocks, plan.edges, plan.least, plan.is_mean, self.cleaned)

    @cached_property
    def ordinates(self) -> Array:
        """The periodogram of each moment."""
        return self.plan.spectrum.ordinates(self.cleaned.marks)

    def shape_scores(self, sums: Array | None = None) -> Array:
        """The log of each shape's term in the average, for the data or for rows of draws from the limit law."""
        if sums is None:
            sums = with_cycles(self.components.z, self.ordinates, self.plan.bands)
        return shape_scores(np.atleast_2d(sums), self.components.kept, self.plan.mixture)

    def scores(self, sums: Array | None = None) -> Array:
        """The same for each look, of shape (rows, moments, looks). A look that is not tried has minus infinity."""
        shape = len(self.moments.series), len(self.looks)
        return by_slot(self.shape_scores(sums), self.plan.mixture.slots, shape[0] * shape[1]).reshape(-1, *shape)

    def normal_draws(self, rng: np.random.Generator, count: int) -> Array:
        """Components drawn from their estimated limit law."""
        return self.limit.draws(rng, count)

    @cached_property
    def limit(self) -> Limit:
        """That law."""
        return Limit(self.plan, self.cleaned, self.components)

    def of_moments(self, moments: TwoMoments) -> Self:
        """The evidence of other marks, or another gradient, along the same indices."""
        other = copy.copy(self)
        for name in "cleaned", "components", "ordinates", "limit":
            vars(other).pop(name, None)
        other._moments = moments
        return other

    def leaving_out(self, rows: list[int]) -> Self:
        """The evidence if some observations had marks of zero."""
        marks, gradient = self.moments.marks.copy(), self.moments.gradient.copy()
        marks[rows] = gradient[rows] = 0.0
        return self.of_moments(self.moments._replace(marks=marks, gradient=gradient))


@compiled
def summarise(scores: Array) -> Array:
    """For each row of scores, the statistic and the largest score."""
    result = np.empty((len(scores), 2))
    for i in range(len(scores)):
        largest = scores[i].max()
        result[i, 0], result[i, 1] = largest + np.log(np.exp(scores[i] - largest).sum()), largest
    return result


@compiled
def shape_scores(z: Array, kept: Array, mixture: Mixture) -> Array:
    """A shape whose components were all dropped loses its weight, and the other weights are scaled to add up to 1."""
    firsts, ends, variances, weights, _ = mixture
    scores, total = np.full((len(firsts), len(z)), -np.inf), 0.0
    for s, first in enumerate(firsts):
        count = ends[s + 1] - ends[s]
        if count and not kept[first : first + count].any():
            continue
        total, price = total + weights[s], weights[s] ** -2
        for i in range(len(z)):
            scores[s, i] = 0.0 if count else z[i, first]
        for j in range(count):
            b = variances[ends[s] + j] if kept[first + j] else 0.0
            price *= 1 + b
            for i in range(len(z)):
                scores[s, i] += b / (2 + 2 * b) * z[i, first + j] ** 2
        price = np.log(price) / 2
        for i in range(len(z)):
            scores[s, i] -= price
    return np.ascontiguousarray(scores.T) - np.log(total)


@compiled
def by_slot(scores: Array, slots: Array, count: int) -> Array:
    """The log of the sum of the terms of each slot, whose shapes are neighbours."""
    result, first = np.full((len(scores), count), -np.inf), 0
    while first < len(slots):
        stop = first + 1
        while stop < len(slots) and slots[stop] == slots[first]:
            stop += 1
        for i in range(len(scores)):
            top, total = scores[i, first], 0.0
            for s in range(first + 1, stop):
                top = max(top, scores[i, s])
            if stop > first + 1 and top > -np.inf:
                for s in range(first, stop):
                    total += np.exp(scores[i, s] - top)
                top += np.log(total)
            result[i, slots[first]] = top
        first = stop
    return result
