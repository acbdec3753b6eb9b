"""The minimum-distance estimator of a Markov multiplicative model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.index import Index
from lackoffit.fitting.optimise import Criterion, Evaluation, minimise_inline
from lackoffit.fitting.protocol import Predictions, Simulation
from lackoffit.fitting.sample import Sample
from lackoffit.models.multiplicative import MultiplicativeFit, MultiplicativeModel
from lackoffit.models.recursions.durations import combine
from lackoffit.processes.distance import distance_statistics, distance_sums, tie_weights
from lackoffit.processes.ordering import Ordering, order_by
from lackoffit.processes.sorting import stable_order

# A replicate's search ends when Mₙ can fall by no more than this, far below the gaps between replicates.
REPLICATE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class MinimumDistanceFit(MultiplicativeFit):
    """A fit whose estimate minimises the integrated square of the marked process along an index."""

    along: Index

    @property
    def estimator(self) -> str:
        return f"minimum distance along the {self.along.label}"

    @cached_property
    def ordering(self) -> Ordering:
        """The index, sorted."""
        return order_by(self.along.values)

    @property
    def criterion(self) -> Criterion:
        return _criterion(self.model, self.sample, self.along.values)

    @property
    def distance(self) -> float:
        """The minimised distance Mₙ."""
        return 2 * len(self.along.values) * self.criterion(self.theta)[0]

    @cached_property
    def cumulated_gradient(self) -> Array:
        """The estimate of Γ at each distinct value of the index."""
        return self.ordering.cumulate(self.along.rows(self.gradient)) / len(self.along.values)

    @cached_property
    def information(self) -> Array:
        gamma = self.cumulated_gradient
        return (gamma.T * self.ordering.sizes) @ gamma / len(self.along.values)

    @property
    def scores(self) -> Array:
        n, sizes = len(self.along.values), self.ordering.sizes
        tail = np.cumsum((self.cumulated_gradient * sizes[:, None])[::-1], axis=0)[::-1] / n
        scores = np.zeros(self.gradient.shape)
        # Observations without an index value have no say; the others carry their share of the average.
        self.along.rows(scores)[self.ordering.order] = np.repeat(tail, sizes, axis=0) * self.nobs / n
        return scores * self.marks[:, None]

    @property
    def _hessian(self) -> Array:
        return self.information

    @property
    def _error_kinds(self) -> tuple[str, ...]:
        return ("sandwich",)

    def _own_index(self) -> Index:
        return self.along

    def refit(self, sample: Sample) -> Self | None:
        rule, n = self.along.rule, len(self.along.values)
        if rule is None:
            raise UnsupportedError(
                "The bootstrap cannot work out this fit's index for a simulated series. Give the index as a lag, "
                "as weights of the lags or as a function of them, or use method='imhof'."
            )
        try:
            along = self.along._replace(values=rule.values(sample.y)[-n:])
            box = replace(self.parameters, starts=self.theta[None])
            criterion = _criterion(self.model, sample, along.values)
            theta, converged = self.model.search(criterion, box, len(sample), REPLICATE_TOLERANCE / n)
        except InputError:
            return None
        return replace(self, sample=sample, theta=theta, converged=True, along=along) if converged else None

    def refit_statistics(self, paths: Array) -> Array:
        """Refit each path by minimum distance; give its T and its largest |Uₙ|/s, or NaN if that fails."""
        rule, box, n = self.along.rule, self.parameters, len(self.along.values)
        results = np.full((len(paths), 2), np.nan)
        if self.model.linear and rule is not None:
            index = np.ascontiguousarray(rule.values(paths)[:, -n:])
            order = stable_order(index)
            _refit_linear(paths, index, order, self.theta, box.lower, box.upper, results)
            return results
        for path, result in zip(paths, results, strict=True):
            if (fit := self.refit(replace(self.sample, y=path))) is not None:
                order = stable_order(fit.along.values)
                result[:] = distance_statistics(fit.resid[-n:][order], tie_weights(fit.along.values[order]))
        return results


def minimum_distance_fit(fit: Predictions, *, index: Any = None) -> MinimumDistanceFit:
    r"""Refit a Markov multiplicative model by minimum distance.

    .. math:: \hat\theta = \arg\min_\theta M_n(\theta), \qquad
              M_n(\theta) = \frac1n\sum_{s}\Big\{\frac1{\sqrt n}\sum_t
              \Big(\frac{y_t}{\psi_t(\theta)}-1\Big)\,1(z_t\le z_s)\Big\}^2.

    Chapter 6 derives the estimator and its standard errors.

    Parameters
    ----------
    fit : Fit
        Any fit of the model. The search starts from its estimate, and keeps its fixed parameters.
    index : int, weights, function or array-like, optional
        The known index z, in any form that `Fit.index` reads. The default is the index of a `MEM` that
        has one, and otherwise the last value.

    Returns
    -------
    Fit
        Every test accepts it. Its standard errors are of the sandwich kind, and `distance` is Mₙ.

    Examples
    --------
    >>> import lackoffit as lof
    >>> fit = lof.minimum_distance_fit(lof.ACD(1, 0).fit(lof.datasets.sp500_range()))
    >>> fit.params.round(5).to_dict()
    {'omega': 0.42062, 'alpha1': 0.70156}
    """
    if not isinstance(fit, Predictions):
        raise InputError(f"Pass a fitted model, as in lof.ACD(1, 0).fit(y), not {type(fit).__name__}.")
    if not isinstance(fit, MultiplicativeFit) or fit.model.memory is None:
        if isinstance(fit, Simulation):
            fit.require_stable(simulating=False)  # or the other tests would refuse it too
        also = "transform_test(fit), " * (fit.claims_spread and fit.sample.y.ndim == 1)
        raise UnsupportedError(
            f"Minimum distance needs a multiplicative model with finitely many lags, such as ACD(p, 0), and "
            f"{fit.model} is not one. Use check(fit), {also}or kernel_test(fit, method='wild')."
        )
    if isinstance(fit, MinimumDistanceFit) and index is None:
        return fit
    along = fit.index(1 if index is None and fit.model.known is None else index)
    if len(order_by(along.values).values) <= max(fit.parameters.free.sum(), 1):
        raise InputError(
            f"The index ({along.label}) has too few distinct values: the model can match the mean at each, so "
            "nothing is left to test. Choose another index."
        )
    box = replace(fit.parameters, starts=np.vstack([fit.theta, fit.parameters.starts]))
    theta, converged = fit.model.search(_criterion(fit.model, fit.sample, along.values), box, len(fit.sample))
    refitted = MinimumDistanceFit(fit.model, fit.sample, fit.parameters, theta, converged, along)
    refitted.give_warnings()
    return refitted


def _criterion(model: MultiplicativeModel, sample: Sample, index: Array) -> Criterion:
    mean, order = model.mean_function(sample), stable_order(index)
    rows = order + len(sample) - model.presample - len(index)
    y, weights = sample.y[model.presample :][rows], tie_weights(index[order])

    def evaluate(theta: Array) -> Evaluation:
        psi, derivatives = mean(theta)
        return distance_sums(y, psi[rows], np.take(derivatives, rows, axis=1), weights)

    return evaluate


@compiled
def _linear_criterion(theta: Array, data: tuple[Array, Array, Array]) -> Evaluation:
    y, regressors, weights = data
    return distance_sums(y, combine(theta, regressors), regressors, weights)


@compiled
def _refit_linear(
    paths: Array, index: Array, order: Array, start: Array, lower: Array, upper: Array, results: Array
) -> None:
    """The loop of `refit_statistics`, compiled for a mean that is linear in the lags."""
    n = index.shape[1]
    first = paths.shape[1] - n
    y, ascending, regressors = np.empty(n), np.empty(n), np.ones((len(start), n))
    for b in range(len(paths)):
        for i in range(n):
            t = first + order[b, i]
            y[i], ascending[i] = paths[b, t], index[b, t - first]
            for j in range(1, len(start)):
                regressors[j, i] = paths[b, t - j]
        weights = tie_weights(ascending)
        data = y, regressors, weights
        theta, _, converged = minimise_inline(_linear_criterion, data, start, lower, upper, REPLICATE_TOLERANCE / n)
        if converged:
            results[b, 0], results[b, 1] = distance_statistics(y / combine(theta, regressors), weights)
