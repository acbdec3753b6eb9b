"""The fit of one of our own models, which takes all three steps of the protocol."""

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
    a column for each parameter leave out the parameters that were held fixed. If the series lies more than 1,000
    standard deviations from zero, the gradient, scores, information and influence are those of the centred series.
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
    def _centring(self) -> Centred | None:
        return centred(self.model, self.sample, self.parameters)

    @cached_property
    def _twin(self) -> Self | None:
        """The same fit of the centred series, if the level calls for one."""
        if (near := self._centring) is None or (moved := self.model.shifted(self.theta, -near.level)) is None:
            return None
        return replace(self, model=near.model, sample=near.sample, parameters=near.parameters, theta=moved[1])

    def covariance(self, kind: str = "sandwich") -> pd.DataFrame:
        if self._twin is None or self._centring is None:
            return super().covariance(kind)
        table, free = self._twin.covariance(kind), self.parameters.free
        slopes, unknown = self._centring.jacobian[free][:, free], np.isinf(table.to_numpy().diagonal())
        matrix = slopes @ np.nan_to_num(table.to_numpy(), posinf=0) @ slopes.T
        unknown = slopes[:, unknown].any(axis=1)
        matrix[unknown, unknown] = np.inf
        return pd.DataFrame(matrix, index=table.index, columns=table.columns)

    def refit(self, sample: Sample) -> Self | None:
        """The same estimator on a resampled series, starting from this estimate; None if that fails."""
        if self._twin is None or (near := self._centring) is None:
            if (found := self._refit(sample)) is not None:
                vars(found)["_twin"] = None  # a replicate is treated as the data are
            return found
        if (twin := self._twin.refit(replace(sample, y=sample.y - near.level))) is None:
            return None
        found = replace(self, sample=sample, theta=near.restored(twin.theta, self.parameters), converged=True)
        vars(found).update(_twin=twin, _centring=near)
        return found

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
