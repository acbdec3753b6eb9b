"""Measure the fault that one look points to: what kind it is, where it lies, and how large it is."""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.fitting.sample import lag_label
from lackoffit.models import MultiplicativeFit
from lackoffit.procedures.check.bins import Bins, Switch, bins_of, switch_of
from lackoffit.procedures.check.evidence import Evidence
from lackoffit.procedures.check.instruments import written
from lackoffit.procedures.check.plan import LAGGED, Look
from lackoffit.procedures.check.seasons import positions
from lackoffit.procedures.check.table import RIPPLE_BASE, RIPPLES

SIGNED = "last", "lag", "residual", "earlier residual", "run"
# A period is taken to be a whole number if that moves the last wave by less than this share of a turn.
SLIP = 0.15


@dataclass(frozen=True, eq=False)
class Fault:
    """What a finding is made from, and what `repair` acts on."""

    #: "lag", "curve", "threshold", "season", "cycle", "break", "input" or "level"; for a variance, "asymmetry" and
    #: "clustering" take the place of the first three.
    kind: str
    #: "mean", "variance" or "covariance", and its column among the marks.
    moment: str
    part: int
    look: Look
    along: str
    #: Whether its size is a share of the model's value, and not a number of standard deviations.
    relative: bool
    bins: Bins = field(repr=False)
    #: Regressors, one in each row, that take the fault out of the marks.
    regressors: Array = field(repr=False)
    #: For a threshold or a break: where it is, what it switches, and that factor's standard deviation.
    switch: Switch | None = None
    factor: str = ""
    factor_size: float = 1.0
    #: Whether a drift in the parameter fits better than a step.
    gradual: bool = False
    #: For a cycle, a season or a ripple: its length; and for a wave, its height.
    period: float = 0.0
    amplitude: float = 0.0
    #: For a far lag: its correlation with the marks.
    correlation: float = 0.0


def fault_at(evidence: Evidence, part: int, number: int) -> Fault:
    """The fault along this look, in this column of the marks."""
    look, moment, plan = evidence.looks[number], evidence.moment_of(part)[0], evidence.plan
    marks, slot = evidence.cleaned.marks[part] * evidence.cleaned.spread[part], part * len(evidence.looks) + number
    relative = moment == "variance" or isinstance(evidence.fit, MultiplicativeFit)
    fault = Fault(look.kind, moment, part, look, look.label, relative, bins_of(look.values, marks), np.empty(0))
    rows = positions(evidence.fit.sample, len(marks))
    if band := plan.spectrum.bands.get(look.kind):
        peak = band[int(evidence.ordinates[part, band.start : band.stop].argmax())]
        return _season_behind(
            evidence, _cycle(fault, marks, rows, _period_near(marks, rows, peak, plan.spectrum.size)), marks
        )

    blocks, shapes = plan.instruments(look)
    best = shapes[int(evidence.shape_scores()[0, plan.mixture.slots == slot].argmax())]
    if season := look.season:
        if best.first == season.width and not season.attribute:
            return _cycle(fault, marks, rows, season.period)
        return _season(fault, look, marks)
    if look.kind in ("shift", "break") or (moment == "mean" and look.factor != "one"):
        return replace(_switched(evidence, fault, marks), gradual=look.kind == "break" and not best.first)

    instruments = written(evidence.indices.table, np.array(blocks), evidence.indices.pad, len(marks))
    if look.kind == "ripple":
        waves, y = instruments[best.first :][:2], evidence.indices.values[look.key]
        length = 2 * np.pi * y.std() / (RIPPLE_BASE * RIPPLES[best.first // 2])
        height = float(np.hypot(*np.linalg.lstsq(waves.T, marks, rcond=None)[0]))
        bins = bins_of(look.values, marks, most=19)
        return replace(fault, kind="curve", bins=bins, regressors=waves, period=length, amplitude=height)
    z = evidence.components.z[plan.starts[slot] :][: len(instruments)]
    if look.kind == "time":  # a step shares its weight among many dates, and so may lose to a curve that fits worse
        step = _switched(evidence, fault, marks)
        if _component(evidence, part, step.regressors[0]) ** 2 > z @ z:
            return step
    return _smooth(evidence, replace(fault, regressors=instruments), marks, z)


def _period_near(marks: Array, rows: Array, peak: int, size: int) -> float:
    def lowness(j: float) -> float:
        return -float(abs(marks @ np.exp(2j * np.pi * j / size * rows)))

    bounds = peak - 1, min(peak + 1, size / 2)
    period = size / scipy.optimize.minimize_scalar(lowness, bounds=bounds, options={"xatol": 1e-3}).x
    return float(round(period) if np.ptp(rows) * abs(1 / period - 1 / round(period)) < SLIP else period)


def _cycle(fault: Fault, marks: Array, rows: Array, period: float) -> Fault:
    angles = 2 * np.pi * (rows % period) / period
    waves = np.array([np.cos(angles), np.sin(angles)][: 1 + (period > 2)])
    height = float(np.linalg.norm(np.linalg.lstsq(waves.T, marks, rcond=None)[0]))
    bins = bins_of(rows % period, marks, most=12, by_value=period % 1 == 0 and period <= 12)
    along = f"place in a cycle of {period:.4g} steps"
    return replace(fault, kind="cycle", along=along, bins=bins, regressors=waves, period=period, amplitude=height)


def _season(fault: Fault, look: Look, marks: Array) -> Fault:
    bins, period = bins_of(look.values, marks, by_value=True), look.season.period if look.season else 0.0
    means = (bins.sums / bins.counts)[np.searchsorted(bins.middle, look.values)]
    return Fault("season", fault.moment, fault.part, look, look.label, fault.relative, bins, means[None], period=period)


def _season_behind(evidence: Evidence, cycle: Fault, marks: Array) -> Fault:
    """A sharp season shows as several waves. It is told in their place if it explains far more than one does."""
    best, most = cycle, np.sum((cycle.regressors @ marks) ** 2 / np.sum(cycle.regressors**2, axis=1))
    for look in evidence.looks:
        if look.season and abs((turns := look.season.period / cycle.period) - max(round(turns), 1)) < 0.05:
            season = _season(cycle, look, marks)
            explained = season.regressors[0] @ marks - 4 * look.season.width * marks.var()
            best, most = (season, explained) if explained > most else (best, most)
    return best


def _switched(evidence: Evidence, fault: Fault, marks: Array) -> Fault:
    """The factor is scaled so that its coefficient is a shift of the marks, of a parameter, or of a slope."""
    look, indices, fit = fault.look, evidence.indices, evidence.fit
    values, factor, name = indices.back(look.key, look.lag), indices.entries(look.factor, 0), look.parameter
    if look.series is not None:
        series, near = fit.sample.names[look.series], indices.back(look.factor, look.factor_lag)
        factor = np.nan_to_num(near - np.nanmean(near)) / evidence.moments.scale[:, fault.part]
        name, fault = lag_label(series, look.factor_lag), replace(fault, along=lag_label(series, look.lag))
    switch = switch_of(values, marks, factor)
    above = (values > switch.at) * 1.0
    return replace(
        fault,
        kind="break" if look.series is None else "threshold",
        bins=bins_of(values, marks, factor),
        regressors=np.array([above * factor, above]),
        switch=switch,
        factor=name,
        factor_size=float(np.sqrt(np.mean(factor**2))),
    )


def _smooth(evidence: Evidence, fault: Fault, marks: Array, z: Array) -> Fault:
    look = fault.look
    if look.kind in ("time", "input", "level"):
        return replace(fault, kind="break" if look.kind == "time" else look.kind)
    if fault.moment != "mean":
        follows_signs = (
            look.kind in SIGNED and z[0] ** 2 > z @ z / 2 and np.ptp(evidence.moments.scale[:, fault.part]) > 0
        )
        return replace(fault, kind="asymmetry" if follows_signs else "clustering")
    line = np.where(np.isnan(look.values), np.nanmean(look.values), look.values)
    is_value = LAGGED.get(look.kind) == "value"
    line = line / evidence.moments.scale[:, fault.part] if is_value else line
    is_far = look.kind.startswith(("far", "seasonal"))
    if not is_far and (look.kind in ("state", "turbulence") or _component(evidence, fault.part, line) ** 2 < z @ z / 2):
        return replace(fault, kind="curve")
    centred = line - line.mean()
    correlation = centred @ marks / max(np.linalg.norm(centred) * np.linalg.norm(marks), 1e-300) if is_far else 0.0
    return replace(fault, kind="lag", regressors=np.vstack([fault.regressors, line]), correlation=float(correlation))


def _component(evidence: Evidence, part: int, instrument: Array) -> float:
    """The t-ratio of one more regressor; 0 if the model has it already."""
    marks, basis, _ = evidence.cleaned
    whole = instrument @ instrument
    rest = whole - np.sum((basis[:, part] @ instrument) ** 2)
    return (
        float(instrument @ marks[part] / np.sqrt(rest))
        if rest > 1e-9 * instrument.var() * len(instrument) + 1e-14 * whole
        else 0.0
    )


def without(evidence: Evidence, fault: Fault) -> Evidence:
    """The evidence that is left if the model is given these regressors. A wrong mean inflates the variance marks."""
    moments = evidence.moments
    added = np.zeros((*moments.marks.shape, len(fault.regressors)))
    added[:, fault.part] = fault.regressors.T
    rest = evidence.of_moments(moments._replace(gradient=np.concatenate([moments.gradient, added], axis=2)))
    if (squared := (fault.part, fault.part)) not in moments.series or fault.moment != "mean":
        return rest
    marks, old, new = moments.marks.copy(), moments.marks[:, fault.part] ** 2, rest.cleaned.marks[fault.part] ** 2
    marks[:, moments.series.index(squared)] += new * old.mean() / max(new.mean(), 1e-20) - old
    if fault.correlation:  # the first errors have no such lag, so they stay large, and would pass for a break
        marks[: max(fault.look.lag - evidence.fit.model.presample, 0), moments.series.index(squared)] = 0.0
    return rest.of_moments(rest.moments._replace(marks=marks))
