"""The fit of one of our own models, which takes all three steps of the protocol."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lackoffit._card import Card
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.estimate import Estimate
from lackoffit.fitting.level import Centred, centred
from lackoffit.fitting.optimise import Criterion
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.protocol import EXPLODED, Problems, Simulation
from lackoffit.fitting.reporting import problems_of, summary_of
from lackoffit.fitting.sample import Sample
from lackoffit.models.base import Model

# A replicate's estimate needs about five digits.
REFIT_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimate, Simulation):
    """A fitted model.

    Its arrays have one row for each of the `nobs` observations that enter the criterion. Those with
    a column for each parameter leave out the parameters that were held fixed. If the series, or an input of a linear
    mean, lies more than 1,000 standard deviations from zero, the gradient, scores, information and influence are those
    of the centred data.
    """

    model: Model[Any]
    sample: Sample
    parameters: Parameters
    theta: Array
    #: Whether the search reached an optimum.
    converged: bool
    #: What a user should know about where the fit came from.
    remarks: tuple[str, ...] = field(default=(), kw_only=True)
    #: "own", or "converted" if it stands in for another package's fit.
    route: str = field(default="own", kw_only=True)

    @property
    def criterion(self) -> Criterion:
        """The function that the estimate minimises."""
        return self.model.criterion(self.sample)

    @property
    def lag_coefficients(self) -> int:
        return self.model.lag_coefficients(self.parameters)

    @cached_property
    def _twin(self) -> tuple[Self, Centred] | None:
        """The same fit of the centred series, and the way back from it, if the level calls for one."""
        if (near := centred(self.model, self.sample, self.parameters)) is None:
            return None
        theta = near.towards(self.theta, self.model)
        return replace(self, model=near.model, sample=near.sample, parameters=near.parameters, theta=theta), near

    @cached_property
    def centring(self) -> Array | None:
        if self._twin or (near := centred(self.model, self.sample, self.parameters, beyond=0)) is None:
            return None
        slopes = near.jacobian
        return slopes if np.count_nonzero(slopes) > len(slopes) else None

    @property
    def suits_threads(self) -> bool:
        return self.refits_quickly or self.model.is_compiled

    def covariance(self, kind: str = "sandwich") -> pd.DataFrame:
        if self._twin is None:
            return super().covariance(kind)
        twin, near = self._twin
        table, slopes = twin.covariance(kind), near.jacobian
        matrix = slopes @ np.nan_to_num(table.to_numpy(), posinf=0) @ slopes.T
        unknown = slopes[:, np.isinf(table.to_numpy().diagonal())].any(axis=1)
        matrix[unknown, unknown] = np.inf
        return pd.DataFrame(matrix, index=table.index, columns=table.columns)

    def refit(self, sample: Sample) -> Self | None:
        """The same estimator on a resampled series, starting from this estimate; None if that fails."""
        if self._twin is None:
            return self._replicate(sample, self._refit(sample))
        ours, near = self._twin
        return self._replicate(sample, ours.refit(near.moved(sample)))

    def refits(self, rng: np.random.Generator, count: int) -> Iterator[Self | None]:
        samples = list(self.samples(rng, count))
        return self._refit_each(samples) if type(self).refit is Fit.refit else map(self.refit, samples)

    def _refit_each(self, samples: list[Sample]) -> Iterator[Self | None]:
        """`refit` for samples that share their inputs."""
        if self._twin is not None:
            ours, near = self._twin
            return map(self._replicate, samples, ours._refit_each([near.moved(sample) for sample in samples]))
        if not self.model.is_compiled:
            return map(self.refit, samples)
        paths, box = np.array([sample.y for sample in samples]), replace(self.parameters, starts=self.theta[None])
        if (estimates := self.model.search_each(paths, samples[0].exog, box, REFIT_TOLERANCE)) is None:
            return map(self.refit, samples)
        usable = np.all(np.abs(paths) < EXPLODED, axis=1) & ~np.isnan(estimates).any(axis=1)
        return (
            self._replicate(sample, replace(self, sample=sample, theta=theta, converged=True)) if good else None
            for sample, theta, good in zip(samples, estimates, usable, strict=True)
        )

    def _replicate(self, sample: Sample, found: Self | None) -> Self | None:
        """The refit of a sample, given the one `found`, which is of the centred sample exactly if our own fit is."""
        if found is None:
            return None
        if self._twin is None:
            vars(found)["_twin"] = None
            return found
        near = self._twin[1]
        result = replace(self, sample=sample, theta=near.restored(found.theta, self.parameters), converged=True)
        vars(result)["_twin"] = found, near
        return result

    def _refit(self, sample: Sample) -> Self | None:
        if not np.all(np.abs(sample.y) < EXPLODED):
            return None
        try:
            box = replace(self.parameters, starts=self.theta[None])
            theta, converged = self.model.search(self.model.criterion(sample), box, len(sample), REFIT_TOLERANCE)
        except InputError:
            return None
        return replace(self, sample=sample, theta=theta, converged=True) if converged else None

    @cached_property
    def problems(self) -> Problems:
        """What a user should know before trusting this fit, each message with its warning class."""
        return problems_of(self)

    def summary(self) -> Card:
        """The estimates with their standard errors, as text that a notebook shows as a table."""
        return summary_of(self, self._error_kinds[:2])
