"""GARCH, GJR and EGARCH variances around an ARMA mean."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.linear_algebra import largest_root
from lackoffit.fitting.optimise import TOLERANCE, Criterion, Evaluation
from lackoffit.fitting.parameters import FLOOR, Parameters
from lackoffit.fitting.sample import Sample
from lackoffit.models.location_scale import LocationScaleFit, LocationScaleModel, MomentFunction
from lackoffit.models.recursions.arma_mean import ArmaMean
from lackoffit.models.recursions.volatility import egarch_variance, garch_errors, garch_variance


class GARCH(LocationScaleModel):
    r"""The GARCH model, with a constant or an ARMA mean. With q = 0 it is ARCH(p).

    .. math:: y_t = c + \sum_j\phi_jy_{t-j} + \sum_j\text{ma}_j\,e_{t-j} + e_t, \qquad e_t = \sqrt{h_t}\,\eta_t,
              \qquad h_t = \omega + \sum_{j=1}^p\alpha_je_{t-j}^2 + \sum_{j=1}^q\beta_jh_{t-j},

    with ω > 0, α ≥ 0 and 0 ≤ β ≤ 1. The constant is named `mu`, or `const` if there are AR terms. The fit
    conditions on the first `ar` values, and for ARCH on p more. Before the start, the errors in the mean
    are zero, and e² and h equal the mean of e². If every α is estimated as zero, the β are set to zero.
    The fit's `resid` is η and its `variance` is h. Chapter 9 tests the model.

    Parameters
    ----------
    p, q : int
        The numbers of lags of e² and of h.
    ar, ma : int
        The orders of the mean.
    constant : bool
        Whether the mean has a constant.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.GARCH(1, 1).fit(lof.datasets.dem_gbp()).params.round(5).to_dict()
    {'mu': -0.00619, 'omega': 0.01076, 'alpha1': 0.15313, 'beta1': 0.80597}
    """

    #: The number of terms in the sign of a past error.
    o = 0
    _variance = staticmethod(garch_variance)

    def __init__(self, p: int = 1, q: int = 1, *, ar: int = 0, ma: int = 0, constant: bool = True) -> None:
        self.p, self.q = whole_number("p", p, 0), whole_number("q", q, 0)
        if self.q and not self.p + self.o:
            raise InputError("With p = 0 nothing moves the variance, so q must be 0 too. Raise p.")
        self.mean = ArmaMean(bool(constant), whole_number("ar", ar, 0), whole_number("ma", ma, 0))
        recursive = self.q or self.mean.ma or self._variance is egarch_variance
        self.presample = self.mean.ar + (0 if recursive else max(self.p, self.o))
        self.memory = None if recursive else self.presample

    def __repr__(self) -> str:
        options = [f"o={self.o}"] * (self.o > 1) + [f"{k}={v}" for k in ("ar", "ma") if (v := getattr(self.mean, k))]
        options += ["constant=False"] * (not self.mean.constant)
        return f"{type(self).__name__}({', '.join([str(self.p), str(self.q), *options])})"

    @property
    def names(self) -> tuple[str, ...]:
        terms = (("alpha", self.p), ("gamma", self.o), ("beta", self.q))
        return *self.mean.names, "omega", *(f"{name}{j + 1}" for name, count in terms for j in range(count))

    def _split(self, theta: Array) -> list[Array]:
        """ω, the alphas, the gammas and the betas."""
        first = len(self.mean) + 1
        edges = first - 1, first, first + self.p, first + self.p + self.o, len(theta)
        return [theta[edges[j] : edges[j + 1]] for j in range(4)]

    def _variance_box(self, size: float) -> tuple[list[list[float]], list[float], list[float]]:
        """Starting points and bounds for errors of this mean square."""
        p, o, q = self.p, self.o, self.q
        sums = [(0.1, 0.85), (0.04, 0.95), (0.25, 0.4)] if q else [(0.3 * bool(p + o), 0.0)]
        starts = [
            [size * (1 - a - b), *[a / (p + o)] * p, *[2 * a / (p + o)] * o, *[b / max(q, 1)] * q] if p + o else [size]
            for a, b in sums
        ]
        signed = [-np.inf if j < p else 0.0 for j in range(o)]
        return starts, [FLOOR * size, *[0.0] * p, *signed, *[0.0] * q], [np.inf] * (1 + p + o) + [1.0] * q

    def parameters(self, sample: Sample) -> Parameters:
        start, limits = self.mean.start(sample.y), self.mean.limits
        errors = sample.y[self.mean.ar :] - self.mean.evaluate(start, sample.y)[0]
        starts, lower, upper = self._variance_box(max(errors @ errors / len(errors), 1e-20 * sample.y.var()))
        return Parameters.of(self.names, [[*start, *s] for s in starts], [-v for v in limits] + lower, limits + upper)

    def moment_function(self, sample: Sample) -> MomentFunction:
        y, skip = sample.y, self.presample - self.mean.ar

        def moments(theta: Array) -> tuple[Array, Array, Array, Array]:
            mean, by_mean = self.mean.evaluate(theta, y)
            errors = y[self.mean.ar :] - mean
            variance, by_variance = self._variance(theta[len(self.mean) :], errors, by_mean, self.p, self.o, self.q)
            if not skip:
                return mean, variance, by_mean, by_variance
            return mean[skip:], variance[skip:], by_mean[:, skip:].copy(), by_variance[:, skip:].copy()

        return moments

    def _variance_persistence(self, theta: Array) -> float:
        _, alphas, gammas, betas = self._split(theta)
        return float(alphas.sum() + gammas.sum() / 2 + betas.sum())

    def persistence(self, theta: Array) -> float:
        return max(self.mean.persistence(theta), self._variance_persistence(theta))

    def _errors(self, theta: Array, shocks: Array) -> Array:
        omega, alphas, gammas, betas = self._split(theta)
        after_falls = gammas + np.append(alphas, np.zeros(self.o))[: self.o]
        if omega[0] <= 0 or np.concatenate([alphas, after_falls, betas]).min(initial=0) < 0:
            raise InputError(f"{self} needs omega > 0, and no negative alpha, beta or alpha + gamma.")
        slack = 1 - self._variance_persistence(theta)
        first = omega[0] / slack if slack > 0 else omega[0]
        return garch_errors(theta[len(self.mean) :], shocks, self.p, self.o, self.q, first, False)

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        return self.mean.paths(theta, self._errors(theta, errors))

    def idle(self, theta: Array, parameters: Parameters) -> Mapping[str, float]:
        first, last = len(self.mean), len(theta) - self.q
        if theta[first + 1 : last].any() or not parameters.free[first]:
            return {}
        return {self.names[j]: 0.0 for j in range(last, len(theta)) if parameters.free[j]}

    def lag_coefficients(self, parameters: Parameters) -> int:
        return int(parameters.free[self.mean.constant : len(self.mean)].sum())


class ARMA(GARCH):
    """The ARMA(p, q) model with a constant variance `omega`, fitted as `GARCH` is.

    >>> import lackoffit as lof
    >>> list(lof.ARMA(2, 1).fit(lof.datasets.sunspots()).params.index)
    ['const', 'phi1', 'phi2', 'ma1', 'omega']
    """

    def __init__(self, p: int = 1, q: int = 1, *, constant: bool = True) -> None:
        super().__init__(0, 0, ar=whole_number("p", p, 0), ma=whole_number("q", q, 0), constant=constant)

    def __repr__(self) -> str:
        return f"ARMA({self.mean.ar}, {self.mean.ma}{', constant=False' * (not self.mean.constant)})"


class GJR(GARCH):
    r"""`GARCH` in which a fall can raise the variance more than a rise does.

    .. math:: h_t = \omega + \sum_{j=1}^p\alpha_je_{t-j}^2 + \sum_{j=1}^o\gamma_je_{t-j}^2\,1(e_{t-j}<0)
              + \sum_{j=1}^q\beta_jh_{t-j}, \qquad \alpha_j + \gamma_j \ge 0.

    The other arguments are those of `GARCH`. Chapter 9 uses it.

    Examples
    --------
    >>> import lackoffit as lof
    >>> bool(lof.GJR(1, 1).fit(lof.datasets.dem_gbp()).params["gamma1"] > 0)
    True
    """

    def __init__(self, p: int = 1, q: int = 1, *, o: int = 1, ar: int = 0, ma: int = 0, constant: bool = True) -> None:
        self.o = whole_number("o", o, 1)
        super().__init__(p, q, ar=ar, ma=ma, constant=constant)

    def _pairs(self) -> list[tuple[int, int]]:
        """The positions of each α and its γ."""
        first = len(self.mean) + 1
        return [(first + j, first + self.p + j) for j in range(min(self.p, self.o))]

    def search(
        self, criterion: Criterion, parameters: Parameters, length: int, tolerance: float = TOLERANCE
    ) -> tuple[Array, bool]:
        # The allowed range is a box in α and α + γ, so the search runs in those.
        change, lower = np.eye(len(parameters.names)), parameters.lower.copy()
        for alpha, gamma in self._pairs():
            if parameters.free[gamma]:
                change[gamma, alpha], lower[gamma] = -1.0, 0.0
            elif parameters.free[alpha]:
                lower[alpha] = max(0.0, -lower[gamma])

        def changed(point: Array) -> Evaluation:
            value, gradient, information = criterion(change @ point)
            return value, gradient @ change, change.T @ information @ change

        box = replace(parameters, lower=lower, starts=parameters.starts @ np.linalg.inv(change).T)
        point, converged = super().search(changed, box, length, tolerance)
        return change @ point, converged

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> LocationScaleFit:
        lower = parameters.lower.copy()
        for alpha, gamma in self._pairs():
            if parameters.free[gamma]:
                lower[gamma] = -theta[alpha]
        return super().fit_at(sample, replace(parameters, lower=lower), theta, converged)


class EGARCH(GARCH):
    r"""`GARCH` for the logarithm of the variance, whose coefficients may have either sign.

    .. math:: \ln h_t = \omega + \sum_{j=1}^p\alpha_j\big(|\eta_{t-j}|-\sqrt{2/\pi}\big)
              + \sum_{j=1}^o\gamma_j\eta_{t-j} + \sum_{j=1}^q\beta_j\ln h_{t-j}.

    The other arguments are those of `GARCH`. Chapter 9 uses it.

    Examples
    --------
    >>> import lackoffit as lof
    >>> round(float(lof.EGARCH(1, 1).fit(lof.datasets.sp500_returns()).params["gamma1"]), 2)
    -0.15
    """

    _variance = staticmethod(egarch_variance)

    def __init__(self, p: int = 1, q: int = 1, *, o: int = 1, ar: int = 0, ma: int = 0, constant: bool = True) -> None:
        self.o = whole_number("o", o, 0)
        super().__init__(p, q, ar=ar, ma=ma, constant=constant)

    def __repr__(self) -> str:
        return super().__repr__() if self.o else super().__repr__().replace(")", ", o=0)")

    def _variance_box(self, size: float) -> tuple[list[list[float]], list[float], list[float]]:
        p, o, q = self.p, self.o, self.q
        starts = [
            [(1 - b) * np.log(size), *[a / max(p, 1)] * p, *[-0.02 * (not p)] * o, *[b / max(q, 1)] * q]
            for a, b in ([(0.15, 0.95), (0.25, 0.5)] if q else [(0.2, 0.0)])
        ]
        limits = [np.inf] * (1 + p + o) + [2.0 ** (q - 1)] * q
        return starts, [-v for v in limits], limits

    def _variance_persistence(self, theta: Array) -> float:
        return largest_root(self._split(theta)[3])

    def _errors(self, theta: Array, shocks: Array) -> Array:
        omega, *_, betas = self._split(theta)
        first = omega[0] / (1 - betas.sum()) if self._variance_persistence(theta) < 1 else 0.0
        return garch_errors(theta[len(self.mean) :], shocks, self.p, self.o, self.q, first, True)
