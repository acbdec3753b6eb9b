"""A model in words that no package owns, and the changes that might remove each kind of fault."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lackoffit.fitting.protocol import Sensitivity
from lackoffit.procedures.check.faults import Fault
from lackoffit.procedures.check.seasons import when
from lackoffit.procedures.repair import terms
from lackoffit.procedures.repair.terms import Series, Term

# A season with more places than this gets waves, and no dummy for each.
MOST_DUMMIES = 24


@dataclass(frozen=True)
class Form:
    """A package may have no model for some forms."""

    lags: tuple[int, ...] = ()
    ma: int = 0
    constant: bool = True
    inputs: tuple[Term, ...] = ()
    exog_lags: int = 0
    #: "TAR", "STAR" or "ExpAR", with what sets the regime: a past value, or the input that `on` names.
    regimes: str = ""
    delay: int = 1
    threshold: float = 0.0
    on: str | None = None
    #: "GARCH" or "EGARCH" for a variance; "ACD" or "LogACD" for a positive mean; and the orders of either.
    recursion: str = ""
    p: int = 0
    o: int = 0
    q: int = 0
    seasonal: tuple[int, int, int, int] = (0, 0, 0, 0)
    held: tuple[tuple[str, float], ...] = ()
    #: How many dates, thresholds and periods were read from the data. Each counts as a parameter.
    searched: int = 0

    def adding(self, new: Sequence[Term], searched: int = 0) -> "Form":
        """The form with those of these inputs that it lacks."""
        new = [term for term in new if term.name not in {each.name for each in self.inputs}]
        return replace(self, inputs=(*self.inputs, *new), searched=self.searched + searched * bool(new))

    def with_lags(self, *lags: int) -> "Form":
        """The form with these lags too."""
        return replace(self, lags=tuple(sorted({*self.lags, *lags})))


Change = tuple[str, Form]


def changes(form: Form, fault: Fault, fit: Sensitivity, data: Series) -> Iterator[Change]:
    """Each with what it does, in words."""
    if form.held:
        yield "estimate the parameters that were held", replace(form, held=())
    if form.recursion in ("ACD", "LogACD"):
        yield from _of_positive_mean(form)
    elif fault.kind == "level":
        yield "add a constant", replace(form, constant=True)
    elif fault.moment == "variance":
        yield from _of_variance(form, fault, fit, data)
    elif fault.moment == "mean":
        yield from _of_mean(form, fault, fit, data)


def _of_mean(form: Form, fault: Fault, fit: Sensitivity, data: Series) -> Iterator[Change]:
    lag, following = fault.look.lag, min(set(range(1, len(form.lags) + 2)) - set(form.lags))
    for words, added, searched in _inputs(fault, fit, data):
        yield f"add {words}", form.adding(added, searched)
    if fault.kind in ("lag", "curve"):
        yield f"add lag {following}", form.with_lags(following)
    if fault.kind == "lag":
        yield f"add lag {lag}", form.with_lags(max(lag, 1))
        yield f"take all lags up to {lag}", form.with_lags(*range(1, lag + 1) if lag <= 12 else ())
        yield "add a moving-average term", replace(form, ma=form.ma + 1)
    if (
        length := fault.period if fault.kind in ("season", "cycle") else lag * bool(fault.correlation)
    ) % 1 == 0 and length > 1:
        yield from _seasonal_lags(form, int(length))
    if fault.kind == "input" and form.inputs:
        yield "add a lag of the inputs", replace(form, exog_lags=form.exog_lags + 1)
    if form.regimes:
        return
    if fault.kind == "break" and fault.switch:
        step = _step(fault, fit, data)
        yield f"let the coefficients change {step.name}", replace(form.adding([step], 1), regimes="TAR", on=step.name)
    if fault.kind == "threshold" and fault.switch:
        yield _threshold(form.with_lags(fault.look.factor_lag), lag, fault.switch.at)
    if fault.kind == "curve":
        delay = max(lag, 1)
        for value in np.quantile(data.y, np.linspace(0.1, 0.9, 9)):
            yield _threshold(form.with_lags(delay), delay, value)
        for name in "STAR", "ExpAR":
            smooth = form.with_lags(*range(1, max([delay, *form.lags]) + 1))
            yield f"let the coefficients move smoothly with lag {delay}", replace(smooth, regimes=name, delay=delay)


def _threshold(form: Form, delay: int, value: float) -> Change:
    value = float(f"{value:.4g}")
    switching = replace(form, regimes="TAR", delay=delay, threshold=value, searched=form.searched + 1)
    return f"let the coefficients switch where lag {delay} passes {value:g}", switching


def _seasonal_lags(form: Form, length: int) -> Iterator[Change]:
    yield f"add lag {length}", form.with_lags(length)
    yield f"add lags {length} and {length + 1}", form.with_lags(length, length + 1)
    if length in form.lags:
        yield f"add lag {2 * length}", form.with_lags(2 * length)
        yield f"add lags {2 * length} and {2 * length + 1}", form.with_lags(2 * length, 2 * length + 1)
    if form.seasonal[3] in (0, length):
        ar, differences, ma, _ = form.seasonal
        for order in (ar + 1, differences, ma), (ar, differences, ma + 1), (ar, 1, max(ma, 1)):
            yield f"take the seasonal order {(*order, length)}", replace(form, seasonal=(*order, length))


def _step(fault: Fault, fit: Sensitivity, data: Series, after: bool = True) -> Term:
    at = int(fault.switch.at) if fault.switch else 0
    row = at if fit.sample.positions is None else int(fit.sample.positions[at])
    return terms.step(int(data.t[row]), when(fit.sample, len(fit.sample), at), after)


def _inputs(fault: Fault, fit: Sensitivity, data: Series) -> Iterator[tuple[str, list[Term], int]]:
    """Inputs that might carry the fault, with their name in words and the count of what was searched for."""
    season, period = fault.look.season, fault.period
    if fault.kind == "input" and data.exog is not None:
        name = fit.sample.exog_names[fault.look.key[1]]  # type: ignore[index]
        if name in data.exog:
            yield f"the square of {name}", [terms.given(name, 2)], 0
    if fault.kind == "break":
        yield "a trend", [terms.trend()], 0
        if fault.switch:
            step = _step(fault, fit, data, fault.moment == "mean" or fault.switch.above > fault.switch.below)
            yield f"a shift {step.name}", [step], 1
    if fault.correlation:  # a far lag may stand for a fixed season
        matching = (each for each in fault.look.indices.seasons if each.period == fault.look.lag)
        season, period = next(matching, None), fault.look.lag
    elif fault.kind not in ("season", "cycle"):
        return
    for count in 1, 2, 3:
        if period >= 2 * count:
            words = "a wave" if count == 1 else f"{count} harmonics"
            yield f"{words} of period {period:.4g}", terms.waves(period, count), int(season is None)
    if season and season.attribute:
        dummies = [terms.dated(season.attribute, code) for code in np.unique(getattr(data.y.index, season.attribute))]
    else:
        dummies = [terms.place(int(period), j) for j in range(int(period))] if period % 1 == 0 else []
    if 1 < len(dummies) <= MOST_DUMMIES:
        rows = np.arange(len(data.t) - fit.nobs, len(data.t)) if fit.sample.positions is None else fit.sample.positions
        marks = fit.claimed_moments().marks[:, fault.part]
        columns = np.array([np.asarray(each.values(data))[rows[-fit.nobs :]] for each in dummies])
        order = np.argsort(-np.abs(columns @ marks) / np.sqrt(np.maximum(columns.sum(axis=1), 1)))
        for count in range(1, min(3, len(dummies) - 1)):
            chosen = [dummies[j] for j in sorted(order[:count])]
            yield f"a dummy for {' and '.join(each.name for each in chosen)}", chosen, 0
        yield f"a dummy for each of {len(dummies)} places in the season", dummies[1:], 0
        yield f"a trend, and a dummy for each of {len(dummies)} places in the season", [*dummies[1:], terms.trend()], 0


def _of_variance(form: Form, fault: Fault, fit: Sensitivity, data: Series) -> Iterator[Change]:
    plain, logarithmic = replace(form, recursion=form.recursion or "GARCH"), replace(form, recursion="EGARCH")
    for words, added, searched in _inputs(fault, fit, data):
        added = [replace(term, name=f"{term.name} in the variance", in_variance=True) for term in added]
        if all(term.is_dummy for term in added):
            yield f"add {words} to the variance", plain.adding(added, searched)
        yield f"add {words} to the log of the variance", logarithmic.adding(added, searched)
    if fault.kind not in ("clustering", "asymmetry", "break"):
        return
    p, o, q = max(form.p, 1), max(form.o, 1), max(form.q, 1)
    if not form.p + form.o:
        yield "let the variance follow the last error", replace(plain, p=1)
    if not form.q:
        yield "give the variance a memory", replace(plain, p=p, q=1)
    if not form.o:
        yield "let falls and rises act differently", replace(plain, p=p, o=1, q=q)
    if form.recursion != "EGARCH":
        yield "model the log of the variance, with the sign of the error", replace(logarithmic, p=p, o=o, q=q)
    if form.q:
        yield "add a lag of the squared error", replace(form, p=form.p + 1)
        yield "add a lag of the variance", replace(form, q=q + 1)
        yield (
            "add a lag of both the error and the variance",
            replace(form, p=form.p + 1, o=form.o + bool(form.o), q=q + 1),
        )
    if form.o:
        yield "add a signed lag", replace(form, o=o + 1)
        yield "add a lag of the error, with its sign", replace(form, p=form.p + 1, o=o + 1)


def _of_positive_mean(form: Form) -> Iterator[Change]:
    other = replace(form, recursion="LogACD" if form.recursion == "ACD" else "ACD", held=())
    yield f"take {other.recursion}", other
    yield "add a lag of the series", replace(form, p=form.p + 1)
    yield "add a lag of the mean", replace(form, q=form.q + 1)
    yield "add a lag of both the series and the mean", replace(form, p=form.p + 1, q=form.q + 1)
