"""What to try next, for each kind of fault. These are rules of thumb; `repair` tries them out."""

from lackoffit.adapters.standing import Outside, StandingFit
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.models import ACD, AR, EGARCH, GARCH, Diffusion, MultiplicativeFit
from lackoffit.procedures.check.faults import Fault


def advice(fit: Sensitivity, fault: Fault) -> str:
    """One or two sentences, in the terms of the package that made the fit."""
    if fault.moment == "covariance":
        return "The series move together more at some times than at others. Test the means alone with moments='mean'."
    if fault.kind in ("season", "cycle", "break"):
        return _for_time(fit, fault)
    if isinstance(fit, StandingFit):
        return _for_outside(fit.model, fault)
    if fault.kind == "level":
        return "Give the model a constant, or estimate the parameters that are held fixed."
    if fault.moment == "variance":
        return _for_variance(fit, fault)
    if isinstance(fit, MultiplicativeFit):
        return _for_positive_mean(fit, fault)
    return _for_mean(fit, fault)


def _for_time(fit: Sensitivity, fault: Fault) -> str:
    settings = fit.model.settings if isinstance(fit, StandingFit) else {}
    if fault.kind == "break":
        if fault.factor or fault.moment != "mean":
            return "Fit the two stretches apart, or let the parameters change at that time."
        return "Add an input that steps from 0 to 1 at that time, or a trend; or fit the stretches apart."
    if isinstance(fit, MultiplicativeFit):
        return "Divide the series by its average at each place in the season, and model what is left."
    terms = "a dummy for each place in the season" if fault.kind == "season" else "a sine and a cosine of that period"
    if fault.moment != "mean":
        if isinstance(fit, StandingFit):
            return "Divide the series by its spread at each place in the season, and model what is left."
        return f"Give the variance {terms}, as variance_inputs of EGARCH."
    if fault.period % 1 == 0 and "seasonal_order" in settings:
        return f"Add a seasonal part, such as seasonal_order=(0, 1, 1, {fault.period:g}), or {terms} as exog."
    if fault.period % 1 == 0 and "seasonal" in settings:
        return f"Give the model a season: seasonal='add' or 'mul', with seasonal_periods={fault.period:g}."
    return f"Add {terms} to the inputs."


def _for_mean(fit: Sensitivity, fault: Fault) -> str:
    model, look = fit.model, fault.look
    if fault.kind == "input":
        lags = "with exog_lags" if isinstance(model, AR) else "as further inputs"
        return f"Add lags of that input {lags}, or let its effect curve by adding its square."
    if isinstance(model, Diffusion):
        return "Try another drift, or a model with more lags."
    if fault.kind == "threshold":
        return f"Let the coefficients switch there: try TAR with delay={look.lag}."
    if fault.kind == "curve":
        return "The mean is not linear. Try TAR, STAR or ExpAR, or your own form with NARX or LocationScale."
    if fault.correlation and look.lag in getattr(model, "ar_lags", ()):
        return f"One coefficient does not carry the effect of that lag. Add lag {2 * look.lag}, or seasonal dummies."
    if fault.correlation:
        return (
            f"Add lag {look.lag} to the mean's list of lags. If it is the length of a season, try seasonal dummies too."
        )
    if look.lag == 1 and not fit.lag_coefficients:
        return "Add an autoregressive term to the mean, such as ar=1."
    return "Give the mean more memory: more lags, or a moving-average term (ARMA, or ma=1)."


def _for_variance(fit: Sensitivity, fault: Fault) -> str:
    model = fit.model
    if isinstance(model, Diffusion) and fault.look.kind in ("last", "lag"):
        return "Change the power of the level in the volatility."
    if fault.kind == "input":
        return "Let that input enter the variance, with variance_inputs of GARCH or EGARCH."
    if not isinstance(model, GARCH) or not model.p + model.o:
        return "The variance moves with the past. Try GARCH(1, 1) with this mean or, for a positive series, logarithms."
    if fault.kind == "asymmetry":
        if model.o:
            return f"The sign of past errors still matters. Try o={model.o + 1}, or the other of GJR and EGARCH."
        return "Let falls and rises act differently: try GJR(1, 1) or EGARCH(1, 1)."
    if not model.q:
        return "Give the variance a longer memory: try GARCH(1, 1)."
    other = "" if isinstance(model, EGARCH) else ", or EGARCH"
    return f"The variance reacts at the wrong speed or strength. Try one more lag (p={model.p + 1}){other}."


def _for_positive_mean(fit: MultiplicativeFit, fault: Fault) -> str:
    model, sums = fit.model, fault.bins.sums
    is_falling = sums[len(sums) // 2 :].sum() < sums[: len(sums) // 2].sum()
    if isinstance(model, ACD) and not fit.theta[1 : 1 + model.p].any() and is_falling:
        return "Small values follow large ones, which ACD cannot express. Try LogACD, whose slope may be negative."
    if fault.kind != "lag":
        first = "LogACD, " if isinstance(model, ACD) else ""
        return f"The mean curves. Try {first}SingleIndexMEM with a link, or your own form with MEM."
    if model.memory is not None:
        return "Give the mean more memory: try ACD(1, 1), or more lags."
    return "The mean reacts at the wrong speed. Try a second lag, as in ACD(2, 1) or LogACD(2, 1)."


def _for_outside(model: Outside, fault: Fault) -> str:
    if fault.kind == "level":
        return f"The {fault.moment} is off throughout. Estimate the parameters on these data, or add a constant."
    if fault.moment != "mean" and model.family != "volatility":
        return "The variance moves. Take logarithms of a positive series, or fit a GARCH model to the residuals."
    if fault.kind == "asymmetry":
        signed = model.settings.get("o", 0)
        return f"Let falls and rises act differently: try o={signed + 1}, or vol='EGARCH' with o=1."
    if fault.moment != "mean":
        return "The variance reacts at the wrong speed or strength. Try one more lag, or another volatility process."
    if fault.kind == "input":
        return "Add lags of that input, or let its effect curve."
    if fault.kind != "lag":
        return "The mean is not linear in its past. Try a threshold, or a transformation of the series."
    if fault.correlation and model.family == "arima":
        return f"Add a term at that lag, such as seasonal_order=(1, 0, 0, {fault.look.lag})."
    if fault.correlation:
        return f"Add lag {fault.look.lag} to the model."
    return "Give the mean more memory: another lag, or a moving-average term."
