"""What to try next, for each kind of fault."""

from lackoffit.adapters.standing import Outside, StandingFit
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.models import ACD, EGARCH, GARCH, Diffusion, MultiplicativeFit


def advice(fit: Sensitivity, moment: str, kind: str, *, rising: bool, lopsided: bool) -> str:
    """`rising` says that the marks grow along the index, and `lopsided` that they tilt more than they curve."""
    if isinstance(fit, StandingFit) and kind != "time":
        return _for_outside(fit.model, moment, kind, lopsided)
    if kind == "time":
        return "Look for a break, a trend or a seasonal pattern. Remove it, or fit the stretches apart."
    if kind == "level":
        return "Give the model a constant, or estimate the parameters that are held fixed."
    if moment == "covariance":
        return "The series move together more at some times than at others. Use method='wild' in tests of the mean."
    if moment == "variance":
        return _for_variance(fit, kind, lopsided)
    if isinstance(fit, MultiplicativeFit):
        return _for_positive_mean(fit, kind, rising, lopsided)
    if kind == "input":
        return "Add lags of the input (exog_lags), or let its effect curve with NARX."
    if kind in ("last", "state", "product") or not lopsided:
        if isinstance(fit.model, Diffusion):
            return "Try another drift, or a model with more lags."
        if kind == "last" and lopsided and not fit.lag_coefficients:
            return "Add an autoregressive term to the mean, such as ar=1."
        return "The mean is not linear. Try STAR or ExpAR, or your own form with NARX or LocationScale."
    if kind == "far":
        return "Add that lag to the mean. If it matches a season, remove the seasonal pattern."
    return "Give the mean more memory: more lags, or a moving-average term (ARMA, or ma=1)."


def _for_variance(fit: Sensitivity, kind: str, lopsided: bool) -> str:
    model = fit.model
    if isinstance(model, Diffusion) and kind in ("last", "lag"):
        return "Change the power of the level in the volatility."
    if not isinstance(model, GARCH) or not model.p + model.o:
        return "The variance moves with the past. Try GARCH(1, 1) with this mean or, for a positive series, logarithms."
    if lopsided and kind in ("last", "lag", "residual", "earlier residual", "run"):
        if model.o:
            return "The sign of past errors still matters. Try more signed terms (o=2), or the other of GJR and EGARCH."
        return "Let falls and rises act differently: try GJR(1, 1) or EGARCH(1, 1)."
    if not model.q:
        return "Give the variance a longer memory: try GARCH(1, 1)."
    other = "" if isinstance(model, EGARCH) else ", or EGARCH"
    return f"The variance reacts at the wrong speed or strength. Try one more lag (p={model.p + 1}){other}."


def _for_positive_mean(fit: MultiplicativeFit, kind: str, rising: bool, lopsided: bool) -> str:
    model = fit.model
    if isinstance(model, ACD) and not fit.theta[1 : 1 + model.p].any() and not rising:
        return "Small values follow large ones, which ACD cannot express. Try LogACD, whose slope may be negative."
    if kind in ("last", "state", "product") or not lopsided:
        first = "LogACD, " if isinstance(model, ACD) else ""
        return f"The mean curves. Try {first}SingleIndexMEM with a link, or your own form with MEM."
    if model.memory is not None:
        return "Give the mean more memory: try ACD(1, 1), or more lags."
    return "The mean reacts at the wrong speed. Try a second lag, as in ACD(2, 1) or LogACD(2, 1)."


def _for_outside(model: Outside, moment: str, kind: str, lopsided: bool) -> str:
    if kind == "level":
        return f"The {moment} is off throughout. Estimate the parameters on these data, or add a constant."
    if moment != "mean" and model.family != "volatility":
        return "The variance moves. Take logarithms of a positive series, or fit a GARCH model to the residuals."
    if moment != "mean":
        if lopsided and kind in ("last", "lag", "residual", "earlier residual", "run"):
            signed = model.settings.get("o", 0)
            return f"Let falls and rises act differently: try o={signed + 1}, or vol='EGARCH' with o=1."
        return "The variance reacts at the wrong speed or strength. Try one more lag, or another volatility process."
    if kind == "input":
        return "Add lags of that input, or let its effect curve."
    if not lopsided or kind == "product":
        return "The mean is not linear in its past. Try a threshold, or a transformation of the series."
    return "Give the mean more memory: another lag, or a moving-average term."
