"""Where a model's parameters may lie, where the search starts, and which of them are held."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.errors import InputError

# The search keeps a parameter that must be positive above this share of its natural size.
FLOOR = 1e-8


@dataclass(frozen=True, eq=False)
class Parameters:
    """Names, a box of allowed values, and candidate starting points (one in each row of `starts`).

    A held parameter is one whose lower and upper bounds are equal.
    """

    names: tuple[str, ...]
    starts: Array
    lower: Array
    upper: Array
    #: The parameters that may be held at 0, though the search keeps them positive.
    vanishing: tuple[str, ...] = ()

    @classmethod
    def of(cls, names: Sequence[str], starts: Any, lower: Any = -np.inf, upper: Any = np.inf) -> Self:
        """Build from lists; a single bound stands for every parameter."""
        ones = np.ones(len(names))
        return cls(tuple(names), np.array(starts, dtype=float, ndmin=2), ones * lower, ones * upper)

    @property
    def free(self) -> Array:
        """True for each parameter that is estimated."""
        return self.lower < self.upper

    def named(self, chosen: Array) -> list[str]:
        """The names of the parameters that are flagged."""
        return [name for name, flag in zip(self.names, chosen, strict=True) if flag]

    def holding(self, fixed: Any) -> Self:
        """Hold the parameters that a mapping names at its values."""
        if not isinstance(fixed, Mapping | pd.Series):
            raise InputError(f"fixed must map names to values, as in fixed={{{self.names[0]!r}: 0.2}}.")
        lower, upper = self.lower.copy(), self.upper.copy()
        for j, value in _named_values(fixed, self.names, "fixed").items():
            if value or self.names[j] not in self.vanishing:
                self._check_allowed(j, value, "fixed")
            lower[j] = upper[j] = value
        return replace(self, lower=lower, upper=upper)

    def starting_from(self, start: Any) -> Self:
        """Search from the user's point alone."""
        theta = read_values(start, self.names, "start")
        for j in np.flatnonzero(self.free):
            self._check_allowed(j, theta[j], "start")
        return replace(self, starts=theta[None])

    def _check_allowed(self, j: Any, value: float, what: str) -> None:
        # A tiny positive bound only keeps the search off zero; any positive value is allowed.
        floor = 0 < value < self.lower[j] and self.lower[j] < 1e-6 * self.starts[:, j].max()
        if not (self.lower[j] <= value <= self.upper[j] or floor):
            raise InputError(
                f"{what} gives {self.names[j]} = {value:g}, outside its range from {self.lower[j]:.3g} "
                f"to {self.upper[j]:.3g}. Choose a value inside it."
            )


def read_values(values: Any, names: Sequence[str], what: str) -> Array:
    """Read one finite number for each name, from a mapping or in order."""
    if not isinstance(values, Mapping) and not (isinstance(values, pd.Series) and values.index.dtype.kind != "i"):
        entries = np.atleast_1d(np.asarray(values, dtype=object))
        if entries.shape != (len(names),):
            raise InputError(f"{what} must hold {len(names)} values ({', '.join(names)}), not {values!r}.")
        values = dict(zip(names, entries, strict=True))
    found = _named_values(values, names, what)
    if missing := [name for j, name in enumerate(names) if j not in found]:
        raise InputError(f"{what} lacks {', '.join(missing)}. Give a value for each of {', '.join(names)}.")
    return np.array([found[j] for j in range(len(names))])


def _named_values(values: Any, names: Sequence[str], what: str) -> dict[int, float]:
    found = {}
    for name, value in values.items():
        if name not in names:
            raise InputError(f"{what} names {name!r}, but the parameters are {', '.join(names)}.")
        if not isinstance(value, numbers.Real) or not np.isfinite(float(value)):
            raise InputError(f"{what} gives {name} = {value!r}. Each value must be a finite number.")
        found[names.index(name)] = float(value)
    return found


def user_parameters(start: Any, bounds: Any) -> Parameters:
    """The parameters of a user's model. A mapping names them; otherwise they are theta0, theta1, …"""
    if isinstance(start, Mapping | pd.Series):
        start = {str(name): value for name, value in start.items()}
        names = list(start)
    else:
        names = [f"theta{j}" for j in range(np.asarray(start, dtype=object).size)]
    if not names:
        raise InputError("start is empty. Give a starting value for each parameter.")
    box = np.tile([-np.inf, np.inf], (len(names), 1))
    if bounds is not None:
        try:
            pairs = bounds if isinstance(bounds, Mapping) else dict(zip(names, bounds, strict=True))
            for name, (low, high) in pairs.items():
                box[names.index(name)] = -np.inf if low is None else low, np.inf if high is None else high
        except (TypeError, ValueError):
            box[:] = np.nan
    if not np.all(box[:, 0] < box[:, 1]):
        raise InputError(
            f"bounds must give a pair (low, high), with low < high, for each of {', '.join(names)}, or map "
            f"some of these names to pairs; None leaves a side open. Got {bounds!r}."
        )
    theta = read_values(start, names, "start")
    return Parameters.of(names, theta, box[:, 0], box[:, 1]).starting_from(theta)
