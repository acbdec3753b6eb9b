"""Tell a fault in one short sentence, and draw it."""

import numpy as np

from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.chi_squared import LargestNormal
from lackoffit.inference.process import Process
from lackoffit.inference.result import Finding
from lackoffit.procedures.check.advice import advice
from lackoffit.procedures.check.bins import Stretch, Switch, clearest
from lackoffit.procedures.check.faults import SIGNED, Fault
from lackoffit.procedures.check.seasons import Season, when

# Below this size a fault is called small: in standard deviations of an error, or as a share of a variance.
SMALL = 0.1


def picture(fit: Sensitivity, fault: Fault, of: str) -> Process:
    """The mean mark in each bin or, for a threshold or a break in a parameter, the factor's coefficient."""
    bins, season = fault.bins, fault.look.season
    factor, label = (100, "data above model (%)") if fault.relative else (1, "data above model (s.d.)")
    if fault.factor:
        factor, label = 1, f"{'slope on the ' * (fault.kind == 'threshold')}{fault.factor} above the fitted one"
    errors, ticks = factor * bins.spread / np.sqrt(bins.counts), dict[float, str]()
    if season and season.short_names:
        ticks = dict(enumerate(season.short_names))
    elif fault.look.key == "time" and fault.kind == "break" and fit.sample.labels is not None:
        ticks = {t: _time(fit, t).removeprefix("observation ") for t in np.rint(bins.middle[[0, len(errors) // 2, -1]])}
    values, law = factor * bins.sums / bins.counts, LargestNormal(len(errors))
    return Process(bins.middle, values, fault.along, f"{fault.moment}{of}: {label}", law, scale=errors, ticks=ticks)


def finding(fit: Sensitivity, fault: Fault, of: str, pvalue: float) -> Finding:
    """`of` names the series, if there are several."""
    bins = fault.bins
    if fault.switch:
        at, below, above = fault.switch
        low, high = (at, bins.high[-1]) if above > below else (bins.low[0], at)
        size, clarity = max(above, below) * fault.factor_size, abs(above - below) * fault.factor_size
        text = _of_switch(fit, fault, fault.switch, of)
    else:
        up, down = clearest(bins, 1 if fault.kind == "season" else None)
        side = _side_to_tell(fault, up, down)
        low, high, size = bins.low[side.first], bins.high[side.stop - 1], side.mean
        clarity, text = max(up.mean, -down.mean), _of_stretch(fit, fault, side, down if side is up else up, of)
    if clarity < SMALL * (bins.spread if fault.relative and fault.moment == "mean" else 1.0):
        text += " This fault is clear but small."
    direction = "too low" if size > 0 else "too high"
    return Finding(
        fault.moment, fault.along, float(low), float(high), direction, float(size), pvalue, text, advice(fit, fault)
    )


def _side_to_tell(fault: Fault, up: Stretch, down: Stretch) -> Stretch:
    """A fit balances its errors, so a fault has two sides. An end of the index is easier to picture than its middle,
    and too little is worse than too much, so those are told unless the other side is much clearer."""
    is_end = [side.first == 0 or side.stop == len(fault.bins.counts) or fault.kind == "season" for side in (up, down)]
    first, second = (down, up) if is_end == [False, True] else (up, down)
    return first if abs(first.ratio) > min(max(2, 0.6 * abs(second.ratio)), abs(second.ratio)) else second


def _number(fault: Fault, value: float) -> str:
    """A value of the index, with three digits more than all its values share."""
    spread = fault.bins.high[-1] - fault.bins.low[0]
    digits = 3 + int(np.log10(max(abs(value) / (spread or np.inf), 1)))
    return np.format_float_positional(value, digits, fractional=False, trim="-").replace("-", "−")


def _amount(fault: Fault, size: float) -> str:
    return f"{100 * abs(size):.0f} %" if fault.relative else f"{abs(size):.2f} standard deviations"


def _time(fit: Sensitivity, t: float) -> str:
    """`t` counts from the start of the sample."""
    return when(fit.sample, fit.nobs, int(t) - len(fit.sample) + fit.nobs)


def _of_switch(fit: Sensitivity, fault: Fault, switch: Switch, of: str) -> str:
    change = switch.above - switch.below
    if fault.kind == "threshold":
        return (
            f"The slope on the {fault.factor} is {abs(change):.2g} {'higher' if change > 0 else 'lower'} when the "
            f"{fault.along} is above {_number(fault, switch.at)}."
        )
    moves = f"{'rises' if change > 0 else 'falls'} by"
    if fault.gradual:
        level = f"about {abs(change):.2g} {'higher' if change > 0 else 'lower'}"
        return f"The parameter {fault.factor} drifts, and is {level} after {_time(fit, switch.at)} than before."
    if fault.factor:
        return f"The parameter {fault.factor} {moves} about {abs(change):.2g} after {_time(fit, switch.at)}."
    if fault.relative:  # the difference of two shares could be a fall of more than 100 %
        old, new = (f"{100 * max(1 + side, 0):.0f} %" for side in (switch.below, switch.above))
        verb = moves.removesuffix(" by")
        return f"The {fault.moment}{of} {verb} from {old} to {new} of the model's after {_time(fit, switch.at)}."
    return f"Against the model, the {fault.moment}{of} {moves} {_amount(fault, change)} after {_time(fit, switch.at)}."


def _of_stretch(fit: Sensitivity, fault: Fault, side: Stretch, other: Stretch, of: str) -> str:
    moment, amount = f"{fault.moment}{of}", _amount(fault, side.mean)
    if fault.kind == "cycle":
        return f"A cycle of {fault.period:.4g} steps moves the {moment} by ±{_amount(fault, fault.amplitude)}."
    if fault.amplitude:
        height = _amount(fault, fault.amplitude)
        return f"The {moment} ripples along the {fault.along}, by ±{height} in waves of length {fault.period:.2g}."
    if fault.correlation:
        errors = f"errors{of}, with a correlation of {fault.correlation:.2f}".replace(" -0", " −0")
        return f"The {fault.along} still predicts the {errors}."
    if fault.look.season:
        return _of_season(fit, fault, fault.look.season, side, other, of)
    wrong, where = "little" if side.mean > 0 else "much", _where(fit, fault, side)
    if fault.moment == "mean":
        return f"The model predicts too {wrong}{of} {where}, by {amount}."
    fact = f"the data have {amount} {'more' if side.mean > 0 else 'less'}"
    return f"The model has too {wrong} {moment} {where}: {fact}."


def _of_season(fit: Sensitivity, fault: Fault, season: Season, side: Stretch, other: Stretch, of: str) -> str:
    def called(stretch: Stretch) -> str:
        place = int(fault.bins.middle[stretch.first])
        if season.names:
            return season.names[place]
        starts = np.flatnonzero(np.diff(season.places == place, prepend=False))[::2][:3]
        return (
            f"observations {', '.join(when(fit.sample, fit.nobs, t).removeprefix('observation ') for t in starts)}, …"
        )

    words = ("above", "below") if fault.moment == "mean" else ("more", "less")
    amount, word, subject = _amount(fault, side.mean), words[int(side.mean < 0)], called(side)
    text = (
        f"run {amount} {word} the model{of}"
        if fault.moment == "mean"
        else f"have {amount} {word} {fault.moment}{of} than the model"
    )
    if abs(other.ratio) > max(3, 0.7 * abs(side.ratio)) and other.first != side.first:
        size = _amount(fault, other.mean).removesuffix(" standard deviations")
        text += f", and {called(other)} {size} {words[int(other.mean < 0)]}"
    return f"{subject[0].upper()}{subject[1:]} {text}."


def _where(fit: Sensitivity, fault: Fault, side: Stretch) -> str:
    bins, look, y = fault.bins, fault.look, fit.sample.y
    low, high = bins.low[side.first], bins.high[side.stop - 1]
    at_bottom, at_top = side.first == 0, side.stop == len(bins.counts)
    if at_bottom and at_top:
        return "throughout"
    if look.kind == "time":
        return f"from {_time(fit, low)} to {_time(fit, high).removeprefix('observation ')}"
    # For a series that swings around zero, such as returns, the plain words are falls and rises.
    if y.ndim == 1 and 0.35 < np.mean(y < 0) < 0.65 and look.kind in SIGNED and fault.kind == "asymmetry":
        falls = np.mean(bins.middle[side.first : side.stop] < 0)
        if not 0.2 < falls < 0.8:
            return f"after {'falls' if falls > 0.5 else 'rises'}{' two steps back' * (look.lag == 2)}"
    if look.kind == "product":  # its own scale means little to a reader
        return f"when the {fault.along} is {'low' if at_bottom else 'high' if at_top else 'middling'}"
    if low == high:
        return f"when the {fault.along} is {_number(fault, low)}"
    span = (
        f"up to {_number(fault, high)}"
        if at_bottom
        else f"{_number(fault, low)} or more"
        if at_top
        else f"from {_number(fault, low)} to {_number(fault, high)}"
    )
    return f"when the {fault.along} is {span}"
