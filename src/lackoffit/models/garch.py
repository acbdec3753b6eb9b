"""GARCH, GJR and EGARCH variances around an ARMA mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import ExplosiveError, InputError, StationarityWarning
from lackoffit.fitting.level import Term, shifted_by_name, terms_by_name
from lackoffit.fitting.linear_algebra import largest_root
from lackoffit.fitting.optimise import TOLERANCE, Criterion, Evaluation
from lackoffit.fitting.parameters import FLOOR, Parameters
from lackoffit.fitting.protocol import Problems
from lackoffit.fitting.reporting import problems_of
from lackoffit.fitting.sample import Sample
from lackoffit.models.driven import NO_INPUTS, DrivenFit, DrivenModel
from lackoffit.models.lags import has_gaps, read_lags, written
from lackoffit.models.location_scale import LocationScaleFit, MomentFunction
from lackoffit.models.recursions.arma_mean import ArmaMean
from lackoffit.models.recursions.searches import egarch_searches, garch_searches, search_rows
from lackoffit.models.recursions.volatility import Equations, egarch_variance, garch_errors, garch_variance, moments


class GARCH(DrivenModel):
    r"""The GARCH model, with a constant or an ARMA mean. With q = 0 it is ARCH(p).

    .. math:: y_t = c + \sum_j\phi_jy_{t-j} + \sum_j\text{ma}_j\,e_{t-j} + e_t, \qquad e_t = \sqrt{h_t}\,\eta_t,

    .. math:: h_t = \omega + \sum_{j=1}^p\alpha_je_{t-j}^2 + \sum_{j=1}^q\beta_jh_{t-j},

    with ω > 0, α ≥ 0 and 0 ≤ β ≤ 1. The constant is named `mu`, or `const` if there are AR terms. The fit
    conditions on as many values as the longest lag in `ar`, and for ARCH on p more. Before the start, the errors in
    the mean are zero, and e² and h equal the mean of e². If every α is estimated as zero, the β are set to zero.
    The fit's `resid` is η and its `variance` is h. Chapter 9 tests the model.

    Each column of `exog` adds b·x to the mean, at the same time t, unless `variance_inputs` sends it to the variance.
    Its coefficient is named `<name>.L0`, and comes last among those of its equation. A mean with inputs names its
    constant `const`.

    With q > 0, ω may be held at 0, as RiskMetrics does with ``fixed={"omega": 0, "alpha1": 0.06, "beta1": 0.94}``.
    Such a variance has no level to return to, so it is not simulated, and `check` uses the limit law.

    Parameters
    ----------
    p, q : int
        The numbers of lags of e² and of h.
    ar : int or list of int
        The number of lags in the mean, or the lags themselves, as for `AR`. The attribute `ar_lags` lists them.
    ma : int
        The number of past errors in the mean.
    constant : bool
        Whether the mean has a constant.
    variance_inputs : list of str, or True for all
        The columns of `exog` that add δ·v to h, and stay out of the mean. Both δ and v must be non-negative, so a
        dummy for a break should be 1 on the side where the variance is higher.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.GARCH(1, 1).fit(lof.datasets.dem_gbp()).params.round(5).to_dict()
    {'mu': -0.00619, 'omega': 0.01076, 'alpha1': 0.15313, 'beta1': 0.80597}
    >>> y = lof.datasets.dem_gbp()
    >>> early = [t < 1000 for t in range(len(y))]
    >>> list(lof.GARCH(1, 1, variance_inputs=True).fit(y, exog=early).params.index)
    ['mu', 'omega', 'alpha1', 'beta1', 'x.L0']
    >>> lof.GARCH(1, 1, ar=[1, 5]).names
    ('const', 'phi1', 'phi5', 'omega', 'alpha1', 'beta1')
    """

    #: The number of terms in the sign of a past error.
    o = 0
    is_compiled = True
    _variance = staticmethod(garch_variance)

    def __init__(
        self,
        p: int = 1,
        q: int = 1,
        *,
        ar: int | Sequence[int] = 0,
        ma: int = 0,
        constant: bool = True,
        variance_inputs: bool | Sequence[str] = False,
    ) -> None:
        super().__init__(variance_inputs)
        self.p, self.q = whole_number("p", p, 0), whole_number("q", q, 0)
        if self.q and not self.p + self.o:
            raise InputError("With p = 0 nothing moves the variance, so q must be 0 too. Raise p.")
        self.ar_lags = read_lags("ar", ar)
        self.mean = ArmaMean(bool(constant), self.ar_lags, whole_number("ma", ma, 0))
        recursive = self.q or self.mean.ma or self.logarithmic
        self.presample = self.mean.ar + (0 if recursive else max(self.p, self.o))
        self.memory = None if recursive else self.presample
        if has_gaps(self.ar_lags) and not recursive:  # each past error in the variance reads the mean's lags too
            read = {i + j for i in range(max(self.p, self.o) + 1) for j in (0, *self.ar_lags)}
            self.listed_lags = tuple(sorted(read - {0}))

    def __repr__(self) -> str:
        options = [f"o={self.o}"] * (self.o > 1) + [f"ar={written(self.ar_lags)}"] * bool(self.ar_lags)
        options += [f"ma={self.mean.ma}"] * bool(self.mean.ma)
        return f"{type(self).__name__}({', '.join([str(self.p), str(self.q), *options, *self._options()])})"

    def _options(self) -> list[str]:
        """The options that the whole family has, where they differ from their defaults."""
        chosen = self.variance_inputs if isinstance(self.variance_inputs, bool) else list(self.variance_inputs)
        return ["constant=False"] * (not self.mean.constant) + [f"variance_inputs={chosen}"] * bool(chosen)

    def with_inputs(self, names: tuple[str, ...]) -> Self:
        model = super().with_inputs(names)
        model.mean = replace(self.mean, inputs=model.in_mean)
        return model

    @property
    def names(self) -> tuple[str, ...]:
        terms = (("alpha", self.p), ("gamma", self.o), ("beta", self.q))
        lags = (f"{name}{j + 1}" for name, count in terms for j in range(count))
        return *self.mean.names, "omega", *lags, *(f"{name}.L0" for name in self.in_variance)

    def _split(self, theta: Array) -> list[Array]:
        """ω, the alphas, the gammas, the betas and the coefficients of the variance's inputs."""
        first = len(self.mean) + 1
        edges = (
            first - 1,
            first,
            first + self.p,
            first + self.p + self.o,
            len(theta) - len(self.in_variance),
            len(theta),
        )
        return [theta[edges[j] : edges[j + 1]] for j in range(5)]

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
        start, limits = self.mean.start(sample.y, self.rows(sample.exog, self.in_mean)), self.mean.limits
        inputs = self.rows(sample.exog, self.in_mean, self.mean.ar)
        errors = self.mean.errors(start, sample.y, inputs)
        starts, lower, upper = self._variance_box(max(errors @ errors / len(errors), 1e-20 * sample.y.var()))
        lasting = bool(self.q)  # whether a variance is left without ω
        if count := len(self.in_variance):
            inputs = self.rows(sample.exog, self.in_variance)
            lower, upper = lower + [-np.inf if self.logarithmic else 0.0] * count, upper + [np.inf] * count
            if self.logarithmic:
                starts = [s + [0.0] * count for s in starts]
            else:  # the inputs share half of the intercept
                starts = [[s[0] / 2, *s[1:], *s[0] / (2 * count * inputs.mean(axis=1))] for s in starts]
                lasting |= bool(inputs.any(axis=0).all())
        box = Parameters.of(self.names, [[*start, *s] for s in starts], [-v for v in limits] + lower, limits + upper)
        return replace(box, vanishing=("omega",) * lasting)

    def search(
        self, criterion: Criterion, parameters: Parameters, length: int, tolerance: float = TOLERANCE
    ) -> tuple[Array, bool]:
        without_omega = parameters.upper[len(self.mean)] == 0 and not self.logarithmic
        if without_omega and not np.hstack(self._split(parameters.upper)[3:]).any():
            raise InputError(
                f"With omega held at 0, and every beta and variance input too, {self} has no variance left after "
                "an error of zero. Estimate omega, or hold it above 0."
            )
        # A slow input and a large β explain the same thing, and each may give a minimum, so every start is tried.
        return super().search(criterion, parameters, 0 if self.in_variance else length, tolerance)

    def search_each(self, paths: Array, exog: Array | None, parameters: Parameters, tolerance: float) -> Array | None:
        if type(self) not in (GARCH, ARMA, GJR, EGARCH):  # a subclass may have other equations
            return None
        change, box = self._coordinates(parameters)
        form = self._equations(exog), np.ascontiguousarray(np.argwhere(change.T < 0))
        searches = egarch_searches if self.logarithmic else garch_searches
        return search_rows(searches, (paths, paths.var(axis=1), form), box, tolerance, self.idle) @ change.T

    def _coordinates(self, parameters: Parameters) -> tuple[Array, Parameters]:
        """The matrix that turns the point of a search into the parameters, and the box of such points."""
        return np.eye(len(parameters.names)), parameters

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> LocationScaleFit:
        return GarchFit(self, sample, parameters, theta, converged)

    def moment_function(self, sample: Sample) -> MomentFunction:
        return partial(moments, self._variance, y=sample.y, equations=self._equations(sample.exog))

    def _equations(self, exog: Array | None) -> Equations:
        mean, skip = self.mean, self.presample - self.mean.ar
        x, v = (self.rows(exog, names, mean.ar) for names in (self.in_mean, self.in_variance))
        return Equations(int(mean.constant), mean.steps, mean.ma, x, self.p, self.o, self.q, v, skip)

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array] | None:
        if not self.mean.constant or type(self).moment_function is not GARCH.moment_function:  # a subclass's own
            return None
        return self, shifted_by_name(self.names, theta, shift)

    @property
    def input_terms(self) -> list[Term]:
        return terms_by_name(self.names, self.in_mean)

    def _variance_persistence(self, theta: Array) -> float:
        _, alphas, gammas, betas, _ = self._split(theta)
        return float(alphas.sum() + gammas.sum() / 2 + betas.sum())

    def persistence(self, theta: Array) -> float:
        return max(self.mean.persistence(theta), self._variance_persistence(theta))

    def _intercepts(self, theta: Array, inputs: Array, length: int) -> tuple[Array, float]:
        """ω + δ'v at each of these times, and its mean."""
        omega = theta[len(self.mean)]
        if not self.in_variance:
            return np.full(length, omega), omega
        values = omega + self._split(theta)[4] @ inputs
        return values, values.mean()

    def _errors(self, theta: Array, shocks: Array, inputs: Array = NO_INPUTS) -> Array:
        omega, alphas, gammas, betas, deltas = self._split(theta)
        intercepts, level = self._intercepts(theta, inputs, shocks.shape[1])
        after_falls = gammas + np.append(alphas, np.zeros(self.o))[: self.o]
        if np.concatenate([omega, alphas, after_falls, betas, deltas]).min() < 0:
            extra = " The coefficients of the variance's inputs must not be negative either." * len(deltas[:1])
            raise InputError(f"{self} needs omega > 0, and no negative alpha, beta or alpha + gamma.{extra}")
        if intercepts.min() <= 0:
            raise ExplosiveError(
                f"Simulating {self} needs omega > 0: at 0 the variance has no level to return to, and its paths "
                "die out or explode. Give omega a positive value."
            )
        slack = 1 - self._variance_persistence(theta)
        first = level / slack if slack > 0 else level
        return garch_errors(theta[len(self.mean) :], shocks, intercepts, self.p, self.o, self.q, first, False)

    def paths(self, theta: Array, errors: Array, level: float | None = None) -> Array:
        return self.mean.paths(theta, self._errors(theta, errors))

    def driven_paths(self, theta: Array, shocks: Array, exog: Array, start: Array | None = None) -> Array:
        burn, ar = shocks.shape[1] - len(exog), self.mean.ar
        exog = np.vstack([np.tile(exog.mean(axis=0), (burn, 1)), exog])
        errors = self._errors(theta, shocks, self.rows(exog, self.in_variance))
        if start is None:
            return self.mean.driven_paths(theta, errors, self.rows(exog, self.in_mean))
        inputs = self.rows(exog, self.in_mean, burn + ar)
        paths = self.mean.driven_paths(theta, errors[:, burn + ar :], inputs, start[:ar])
        return np.hstack([np.tile(start[:ar], (len(paths), 1)), paths])

    def idle(self, theta: Array, parameters: Parameters) -> Mapping[str, float]:
        first = len(self.mean)
        last = first + 1 + self.p + self.o
        if theta[first + 1 : last].any() or theta[last + self.q :].any() or not parameters.free[first]:
            return {}
        return {self.names[j]: 0.0 for j in range(last, last + self.q) if parameters.free[j]}

    def lag_coefficients(self, parameters: Parameters) -> int:
        return int(parameters.free[self.mean.constant :][: len(self.ar_lags) + self.mean.ma].sum())


@dataclass(frozen=True, eq=False, repr=False)
class GarchFit(DrivenFit):
    """A fit of the GARCH family, whose ω may be held at 0."""

    model: GARCH

    @property
    def _lacks_level(self) -> bool:
        """Whether, at some time, the variance has no positive intercept."""
        model = self.model
        if model.logarithmic or self.theta[len(model.mean)] > 0:
            return False
        return not model._intercepts(self.theta, model.rows(self.sample.exog, model.in_variance), 1)[0].all()

    @cached_property
    def problems(self) -> Problems:
        model, found = self.model, problems_of(self)
        if not self._lacks_level or model.mean.persistence(self.theta) >= 1:
            return found
        # Without ω it takes a persistence of about 1 to keep the variance up, so that is no sign of a trend.
        others = tuple(problem for problem in found if problem[1] is not StationarityWarning)
        if others == found or not np.hstack(model._split(self.parameters.free)[1:4]).any():
            return others
        message = (
            f"With omega held at 0 the fitted persistence is {model.persistence(self.theta):.4g}, so the variance has "
            "no long-run level, and the tests assume a stationary series. Estimate omega too."
        )
        return *others, (message, StationarityWarning)

    def require_stable(self, simulating: bool) -> None:
        if simulating and self._lacks_level:
            raise ExplosiveError(
                f"With omega held at 0 the variance of {self.model} has no level to return to, so its simulated paths "
                "can die out or explode, and the model-based bootstrap means nothing. Use method='imhof' in "
                "kernel_test and method='normal' in check, which simulate no paths, or estimate omega."
            )
        super().require_stable(simulating)


class ARMA(GARCH):
    """The ARMA(p, q) model with a constant variance `omega`, fitted as `GARCH` is, and with its inputs.

    p may be a list of lags, as for `AR`.

    >>> import lackoffit as lof
    >>> list(lof.ARMA(2, 1).fit(lof.datasets.sunspots()).params.index)
    ['const', 'phi1', 'phi2', 'ma1', 'omega']
    """

    def __init__(
        self,
        p: int | Sequence[int] = 1,
        q: int = 1,
        *,
        constant: bool = True,
        variance_inputs: bool | Sequence[str] = False,
    ) -> None:
        ar, ma = read_lags("p", p), whole_number("q", q, 0)
        super().__init__(0, 0, ar=ar, ma=ma, constant=constant, variance_inputs=variance_inputs)

    def __repr__(self) -> str:
        return f"ARMA({', '.join([written(self.ar_lags), str(self.mean.ma), *self._options()])})"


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

    def __init__(
        self,
        p: int = 1,
        q: int = 1,
        *,
        o: int = 1,
        ar: int | Sequence[int] = 0,
        ma: int = 0,
        constant: bool = True,
        variance_inputs: bool | Sequence[str] = False,
    ) -> None:
        self.o = whole_number("o", o, 1)
        super().__init__(p, q, ar=ar, ma=ma, constant=constant, variance_inputs=variance_inputs)

    def _pairs(self) -> list[tuple[int, int]]:
        """The positions of each α and its γ."""
        first = len(self.mean) + 1
        return [(first + j, first + self.p + j) for j in range(min(self.p, self.o))]

    def _coordinates(self, parameters: Parameters) -> tuple[Array, Parameters]:
        # The allowed range is a box in α and α + γ, so the search runs in those.
        change, lower = np.eye(len(parameters.names)), parameters.lower.copy()
        for alpha, gamma in self._pairs():
            if parameters.free[gamma]:
                change[gamma, alpha], lower[gamma] = -1.0, 0.0
            elif parameters.free[alpha]:
                lower[alpha] = max(0.0, -lower[gamma])
        return change, replace(parameters, lower=lower, starts=parameters.starts @ np.linalg.inv(change).T)

    def search(
        self, criterion: Criterion, parameters: Parameters, length: int, tolerance: float = TOLERANCE
    ) -> tuple[Array, bool]:
        change, box = self._coordinates(parameters)

        def changed(point: Array) -> Evaluation:
            value, gradient, information = criterion(change @ point)
            return value, gradient @ change, change.T @ information @ change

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

    The other arguments are those of `GARCH`, but `variance_inputs` add δ·v to ln h, and δ and v may have either
    sign. Chapter 9 uses it.

    Examples
    --------
    >>> import lackoffit as lof
    >>> round(float(lof.EGARCH(1, 1).fit(lof.datasets.sp500_returns()).params["gamma1"]), 2)
    -0.15
    """

    _variance = staticmethod(egarch_variance)
    logarithmic = True

    def __init__(
        self,
        p: int = 1,
        q: int = 1,
        *,
        o: int = 1,
        ar: int | Sequence[int] = 0,
        ma: int = 0,
        constant: bool = True,
        variance_inputs: bool | Sequence[str] = False,
    ) -> None:
        self.o = whole_number("o", o, 0)
        super().__init__(p, q, ar=ar, ma=ma, constant=constant, variance_inputs=variance_inputs)

    def __repr__(self) -> str:
        return super().__repr__() if self.o else f"{super().__repr__()[:-1]}, o=0)"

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

    def _errors(self, theta: Array, shocks: Array, inputs: Array = NO_INPUTS) -> Array:
        intercepts, level = self._intercepts(theta, inputs, shocks.shape[1])
        first = level / (1 - self._split(theta)[3].sum()) if self._variance_persistence(theta) < 1 else 0.0
        return garch_errors(theta[len(self.mean) :], shocks, intercepts, self.p, self.o, self.q, first, True)
