"""Read a fit as a `Form`, and fit a changed form with the package that the fit came from."""

import pkgutil
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit.fitting.times import as_times
from lackoffit.models import ACD, AR, ARMA, EGARCH, GARCH, GJR, STAR, TAR, ExpAR, Fit, LogACD, Model
from lackoffit.procedures.repair import terms
from lackoffit.procedures.repair.changes import Form
from lackoffit.procedures.repair.terms import Series


class Dialect(ABC):
    """`form` is the model that was given, and `data` what it was fitted to."""

    form: Form
    data: Series
    imports: str

    @abstractmethod
    def code(self, form: Form) -> str | None:
        """The expression in y and X that fits this form; None if the package has no such model."""

    @abstractmethod
    def fit(self, form: Form, data: Series) -> Any:
        """What that expression gives."""

    def _hold(self, y: Any, exog: Any, in_variance: tuple[str, ...] = ()) -> tuple[terms.Term, ...]:
        """Keep the data, and return a term for each of the user's inputs."""
        y = y.squeeze(axis=1) if isinstance(y, pd.DataFrame) else y
        y = y if isinstance(y, pd.Series | pd.DataFrame) else pd.Series(np.ravel(y))
        y = y.set_axis(as_times(y.index))
        if exog is not None:
            exog = pd.DataFrame(exog).set_axis(y.index).rename(columns=lambda n: n if isinstance(n, str) else f"x{n}")
        self.data = Series(y, exog, np.arange(len(y)))
        return tuple(terms.given(name, in_variance=name in in_variance) for name in (() if exog is None else exog))


def _order(lags: tuple[int, ...]) -> Any:
    return len(lags) if lags == tuple(range(1, len(lags) + 1)) else list(lags)


class Ours(Dialect):
    """The models of this package that are made of orders, and not of a user's functions."""

    imports = "import lackoffit as lof"
    MODELS = AR, TAR, STAR, ExpAR, ARMA, GARCH, GJR, EGARCH, ACD, LogACD

    def __init__(self, fit: Fit) -> None:
        model: Any = fit.model
        sample, kind = fit.sample, type(model).__name__
        y = pd.DataFrame(sample.y, sample.labels, list(sample.names))
        exog = None if sample.exog is None else pd.DataFrame(sample.exog, columns=list(sample.exog_names))
        inputs = self._hold(y, exog, getattr(model, "in_variance", ()))
        self.data = self.data._replace(t=self.data.t + sample.trimmed[0])  # the user's y may begin with missing values
        held = tuple((name, float(fit.params[name])) for name in fit.parameters.named(~fit.parameters.free))
        form = Form(tuple(getattr(model, "ar_lags", ())), inputs=inputs, held=held)
        if isinstance(model, ACD | LogACD):
            self.form = replace(form, recursion=kind, p=model.p, q=model.q)
        elif isinstance(model, GARCH):
            recursion = "EGARCH" if model.logarithmic else "GARCH" * (kind != "ARMA" or bool(model.in_variance))
            form = replace(form, ma=model.mean.ma, constant=model.mean.constant)
            self.form = replace(form, recursion=recursion, p=model.p, o=model.o, q=model.q)
        elif isinstance(model, AR):
            self.form = replace(form, constant=model.constant, exog_lags=model.exog_lags)
        elif isinstance(model, TAR):
            self.form = replace(form, regimes=kind, delay=model.delay, threshold=model.threshold, on=model.on)
        else:
            self.form = replace(form, lags=tuple(range(1, model.lags + 1)), regimes=kind, delay=model.delay)

    def _model(self, form: Form) -> Model[Any] | None:
        lags, has_state = _order(form.lags), bool(form.recursion or form.ma)
        if any(form.seasonal) or ((form.regimes or has_state) and (form.exog_lags or self.data.y.ndim > 1)):
            return None
        if form.regimes:
            if has_state or not form.constant:
                return None
            if form.regimes == "TAR":
                return TAR(lags, delay=form.delay, threshold=form.threshold, on=form.on)
            smooth = STAR if form.regimes == "STAR" else ExpAR
            return None if form.inputs or isinstance(lags, list) else smooth(lags, delay=form.delay)
        if form.recursion in ("ACD", "LogACD"):
            return (ACD if form.recursion == "ACD" else LogACD)(form.p, form.q)
        if not has_state:
            return AR(lags, exog_lags=form.exog_lags, constant=form.constant)
        options: dict[str, Any] = {"constant": form.constant}
        options["variance_inputs"] = [term.name for term in form.inputs if term.in_variance]
        if form.recursion == "EGARCH":
            return EGARCH(form.p, form.q, o=form.o, ar=lags, ma=form.ma, **options)
        if form.o:
            return GJR(form.p, form.q, o=form.o, ar=lags, ma=form.ma, **options)
        return GARCH(form.p, form.q, ar=lags, ma=form.ma, **options) if form.p else ARMA(lags, form.ma, **options)

    def code(self, form: Form) -> str | None:
        arguments = "y" + ", X" * bool(form.inputs) + f", fixed={dict(form.held)}" * bool(form.held)
        return None if (model := self._model(form)) is None else f"lof.{model}.fit({arguments})"

    def fit(self, form: Form, data: Series) -> Any:
        model: Any = self._model(form)
        return model.fit(data.y, terms.frame(form.inputs, data), fixed=dict(form.held) or None)


class Call(NamedTuple):
    """The options of another package's model, and of its `fit`."""

    options: dict[str, Any]
    fit_options: dict[str, Any]


class Theirs(Dialect):
    """A model that `module.name` makes from y, with its inputs under the keyword `inputs`."""

    module: str
    name: str
    inputs = "exog"
    #: What the package multiplied the series by.
    scale = 1.0

    @property
    def imports(self) -> str:  # type: ignore[override]
        return f"from {self.module} import {self.name}"

    @abstractmethod
    def _call(self, form: Form) -> Call | None: ...

    def code(self, form: Form) -> str | None:
        is_plain = not (form.regimes or form.exog_lags or any(term.in_variance for term in form.inputs))
        if not is_plain or (call := self._call(form)) is None:
            return None
        options, fit_options = ([f"{key}={value!r}" for key, value in each.items()] for each in call)
        arguments = ["y" if self.scale == 1 else f"{self.scale:g} * y", *[f"{self.inputs}=X"] * bool(form.inputs)]
        return f"{self.name}({', '.join(arguments + options)}).fit({', '.join(fit_options)})"

    def fit(self, form: Form, data: Series) -> Any:
        options, fit_options = self._call(form) or ({}, {})
        make = pkgutil.resolve_name(f"{self.module}:{self.name}")
        return make(self.scale * data.y, **{self.inputs: terms.frame(form.inputs, data)}, **options).fit(**fit_options)


class Arch(Theirs):
    """What `arch_model` makes, with a constant, zero or autoregressive mean."""

    module, name, inputs = "arch", "arch_model", "x"
    LAWS = {"Normal": "normal", "StudentsT": "t", "SkewStudent": "skewt", "GeneralizedError": "ged"}  # noqa: RUF012

    def __init__(self, result: Any, settings: dict[str, Any]) -> None:
        model, kind = result.model, "EGARCH" if settings["volatility"] == "EGARCH" else "GARCH"
        self.scale, self.power = float(model.scale), getattr(model.volatility, "power", 2.0)
        self.law = self.LAWS[type(model.distribution).__name__]
        p, o, q = (settings.get(order, 0) for order in "poq")
        inputs = self._hold(model.y, model.x)
        self.form = Form(
            tuple(settings["lags"]), 0, model.constant, inputs, recursion=kind * bool(p + o), p=p, o=o, q=q
        )

    @classmethod
    def takes(cls, result: Any, settings: dict[str, Any]) -> bool:
        """Whether `arch_model` and a plain `fit` give this result."""
        return bool(
            type(result.model).__name__ in ("ConstantMean", "ZeroMean", "ARX")
            and settings["volatility"] in ("ConstantVariance", "ARCH", "GARCH", "EGARCH")
            and type(result.model.distribution).__name__ in cls.LAWS
            and np.isnan(np.asarray(result.resid)).sum() == max(settings["lags"], default=0)
        )

    def _call(self, form: Form) -> Call | None:
        if form.ma or any(form.seasonal) or (not form.constant and (form.lags or form.inputs)):
            return None
        mean = "ARX" if form.inputs else "AR" if form.lags else "Constant" if form.constant else "Zero"
        options: dict[str, Any] = {"mean": mean, **({"lags": _order(form.lags)} if form.lags else {})}
        options |= (
            {"vol": form.recursion, "p": form.p, "o": form.o, "q": form.q} if form.recursion else {"vol": "Constant"}
        )
        options |= {"power": self.power} if self.power != 2 and form.recursion == "GARCH" else {}
        return Call(options | {"dist": self.law, "rescale": False}, {"disp": "off"})


class Arima(Theirs):
    """statsmodels' ARIMA and SARIMAX."""

    module = "statsmodels.tsa.api"

    def __init__(self, result: Any) -> None:
        model = result.model
        self.name, self.differences, self.trend = type(model).__name__, model.order[1], model.trend
        inputs = self._hold(model.data.orig_endog, model._input_exog if self.name == "ARIMA" else model.data.orig_exog)
        lags = tuple(int(name[4:]) for name in model.param_names if name.startswith("ar.L"))
        constant = self.trend not in (None, "n")
        self.form = Form(lags, model.order[2], constant, inputs, seasonal=tuple(model.seasonal_order))

    @staticmethod
    def takes(result: Any) -> bool:
        """Whether orders, a trend and inputs are all that the model has."""
        model = result.model
        if type(model).__name__ not in ("ARIMA", "SARIMAX") or result.fixed_params:
            return False
        options = model.simple_differencing, model.measurement_error, model.state_regression, model.concentrate_scale
        return not any(options) and all(np.ndim(order) == 0 for order in (*model.order[1:], *model.seasonal_order))

    def _call(self, form: Form) -> Call | None:
        differenced = self.differences + form.seasonal[1]
        if form.recursion or (form.constant and not self.form.constant and differenced):
            return None
        options: dict[str, Any] = {"order": (_order(form.lags), self.differences, form.ma)}
        options |= {"seasonal_order": form.seasonal} if any(form.seasonal) else {}
        keeps_trend = form.constant and form.seasonal[1] == self.form.seasonal[1]  # a difference removes it
        options["trend"] = "n" if not keeps_trend else self.trend if self.form.constant else "c"
        return Call(options, {"disp": False} if self.name == "SARIMAX" else {})


class AutoReg(Theirs):
    """statsmodels' AutoReg."""

    module, name = "statsmodels.tsa.api", "AutoReg"

    def __init__(self, result: Any) -> None:
        model = result.model
        self.trend, self.season = model.trend, {"seasonal": True, "period": model.period} if model.seasonal else {}
        inputs = self._hold(model.data.orig_endog, model.data.orig_exog)
        self.form = Form(tuple(map(int, model.ar_lags or ())), 0, "c" in self.trend, inputs)

    def _call(self, form: Form) -> Call | None:
        trend = self.trend if form.constant == self.form.constant else "c" + self.trend.strip("n")
        is_plain = not (form.ma or form.recursion or any(form.seasonal))
        return Call({"lags": _order(form.lags), "trend": trend, **self.season}, {}) if is_plain else None


def dialect_of(given: Any, fit: Any) -> Dialect | None:
    """`fit` is what the tests make of the user's object. None if we cannot build its model anew."""
    if isinstance(fit, Fit):
        return Ours(fit) if type(fit.model) in Ours.MODELS else None
    if given is fit or not fit.gradient_names:  # its parameters were not estimated on these data
        return None
    package, settings = fit.model.package, fit.model.settings
    if package == "arch" and Arch.takes(given, settings):
        return Arch(given, settings)
    if package == "statsmodels" and fit.model.family == "arima" and Arima.takes(given):
        return Arima(given)
    is_autoreg = settings.get("kind") == "AutoReg" and not given.model._user_deterministic
    return AutoReg(given) if is_autoreg and not given.model.data.__dict__.get("missing_row_idx") else None
