"""The ARMA mean that the GARCH family shares."""

from dataclasses import dataclass

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.fitting.linear_algebra import largest_root, least_squares
from lackoffit.fitting.sample import lag_matrix
from lackoffit.models.recursions.volatility import arma_mean


@dataclass(frozen=True)
class ArmaMean:
    """m[t] = c + Σ φ·y[t − j] + Σ ma·e[t − j]."""

    constant: bool
    ar: int
    ma: int

    def __len__(self) -> int:
        return self.constant + self.ar + self.ma

    @property
    def names(self) -> tuple[str, ...]:
        lags = (f"phi{j + 1}" for j in range(self.ar))
        return *["const" if self.ar else "mu"] * self.constant, *lags, *(f"ma{j + 1}" for j in range(self.ma))

    @property
    def limits(self) -> list[float]:
        """The largest size of each parameter. No invertible MA(q) has a coefficient above 2^(q − 1)."""
        return [np.inf] * (self.constant + self.ar) + [2.0 ** (self.ma - 1)] * self.ma

    def evaluate(self, theta: Array, y: Array) -> tuple[Array, Array]:
        """The mean of y[ar:] and its derivatives; NaN if the errors cannot be recovered from the series."""
        mean, rows = arma_mean(theta, y, int(self.constant), self.ar, self.ma)
        if self.ma > 1 and largest_root(-theta[len(self) - self.ma : len(self)]) > 1:
            mean[:] = np.nan
        return mean, rows

    def start(self, y: Array) -> Array:
        """Least squares on the lags, with the errors of a long autoregression standing in for the true ones."""
        if not self.ar + self.ma:
            return np.array([y.mean()] * self.constant)
        long = min(self.ar + self.ma + 8, len(y) // 4) if self.ma else 0
        columns = [np.ones((len(y), 1))] * self.constant + ([lag_matrix(y, self.ar)] if self.ar else [])
        if self.ma:
            past = np.column_stack([np.ones(len(y) - long), lag_matrix(y, long)])
            columns.append(lag_matrix(y[long:] - past @ least_squares(past, y[long:]), self.ma))
        n = min(map(len, columns))
        theta = least_squares(np.hstack([column[-n:] for column in columns]), y[-n:])
        if self.ma and (root := largest_root(-theta[-self.ma :])) > 0.95:
            theta[-self.ma :] *= (0.95 / root) ** np.arange(1, self.ma + 1)
        return theta

    def persistence(self, theta: Array) -> float:
        """The largest autoregressive root."""
        return largest_root(theta[self.constant :][: self.ar])

    def paths(self, theta: Array, errors: Array) -> Array:
        """The series that these errors drive, starting from its long-run mean if it has one."""
        constant, lags = theta[0] if self.constant else 0.0, theta[self.constant :][: self.ar]
        if not self.ar + self.ma:
            return constant + errors
        level = constant / (1 - lags.sum()) if self.persistence(theta) < 1 else 0.0
        driven = scipy.signal.lfilter([1.0, *theta[len(self) - self.ma : len(self)]], 1.0, errors)
        return level + scipy.signal.lfilter(1.0, [1.0, *-lags], driven + constant - level * (1 - lags.sum()))
