"""Turn the evidence against a model into findings and pictures."""

from typing import NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.chi_squared import LargestNormal
from lackoffit.inference.process import Process
from lackoffit.inference.result import Finding
from lackoffit.laws.simulated import Simulated
from lackoffit.models import MultiplicativeFit
from lackoffit.procedures.check.advice import advice
from lackoffit.procedures.check.evidence import Evidence
from lackoffit.procedures.check.indices import Look

MOST_FINDINGS = 4
# Two indices whose ranks agree this well tell one story.
ALIKE = 0.8
# Below this size a fault is called small: in standard deviations of an error, or as a share of a variance.
SMALL = 0.1


class Bins(NamedTuple):
    """Marks grouped by the quantiles of an index: each bin's count, sum, and least, middle and greatest index."""

    counts: Array
    sums: Array
    low: Array
    middle: Array
    high: Array
    spread: float


class Stretch(NamedTuple):
    """Neighbouring bins, from `first` up to but not including `stop`, with their mean mark and its t-ratio."""

    first: int
    stop: int
    mean: float
    ratio: float


def diagnose(
    evidence: Evidence, scores: Array, largest: Simulated, rejected: bool
) -> tuple[tuple[Finding, ...], tuple[Process, ...]]:
    """The strongest looks, as findings if the model is rejected, and as pictures in any case.

    A look's p-value is the chance that a correct model's strongest look scores as high, which allows for the search.
    """
    fit, findings, processes = evidence.fit, [], []
    told: list[tuple[int, Look]] = []
    for flat in np.argsort(-scores, axis=None, kind="stable"):
        part, look = int(flat // scores.shape[1]), evidence.looks[flat % scores.shape[1]]
        pvalue = largest.sf(scores.flat[flat])
        is_finding = rejected and (pvalue <= 0.05 or not told)
        if len(told) == MOST_FINDINGS or (len(told) >= 2 and not is_finding):
            break
        if any(part == other and _alike(look, earlier) for other, earlier in told):
            continue
        told.append((part, look))
        series = evidence.moments.series[part]
        moment = "mean" if len(series) == 1 else "variance" if len(set(series)) == 1 else "covariance"
        of = f" of {' and '.join(fit.sample.names[j] for j in dict.fromkeys(series))}" * (len(fit.sample.names) > 1)
        bins = _bins(look, evidence.moments.marks[:, part])
        relative = moment == "variance" or isinstance(fit, MultiplicativeFit)
        factor, label = (
            (100, f"{moment}{of}: data above model (%)") if relative else (1, f"{moment}{of}: data above model (s.d.)")
        )
        errors = factor * bins.spread / np.sqrt(bins.counts)
        law = LargestNormal(len(errors))
        processes.append(Process(bins.middle, factor * bins.sums / bins.counts, look.label, label, law, scale=errors))
        if is_finding:
            findings.append(_finding(fit, look, bins, moment, of, relative, pvalue))
    return tuple(findings), tuple(processes)


def _alike(one: Look, other: Look) -> bool:
    product = one.ranks @ other.ranks
    return one.kind == other.kind == "far" or product**2 > ALIKE**2 * (one.ranks @ one.ranks) * (
        other.ranks @ other.ranks
    )


def _bins(look: Look, marks: Array) -> Bins:
    known = ~np.isnan(look.values)
    values, marks, count = look.values[known], marks[known], int(np.clip(known.sum() // 25, 4, 10))
    member = np.minimum((look.ranks[known] + 1) / 2 * count, count - 1).astype(int)
    groups = [group for group in (np.flatnonzero(member == j) for j in range(count)) if len(group)]
    low, middle, high = np.array([np.quantile(values[group], [0, 0.5, 1]) for group in groups]).T
    sums = np.array([marks[group].sum() for group in groups])
    return Bins(np.array([len(group) for group in groups]), sums, low, middle, high, float(marks.std()))


def _strongest(bins: Bins, sign: int) -> Stretch:
    """The run of bins, at most six tenths of them, in which the marks are most clearly of this sign."""
    total = len(bins.counts)
    runs = [(a, b) for a in range(total) for b in range(a + 1, min(a + max(int(0.6 * total), 1), total) + 1)]
    stretches = []
    for first, stop in runs:
        count, amount = bins.counts[first:stop].sum(), bins.sums[first:stop].sum()
        stretches.append(Stretch(first, stop, amount / count, amount / (bins.spread * np.sqrt(count))))
    return max(stretches, key=lambda stretch: sign * stretch.ratio)


def _finding(fit: Sensitivity, look: Look, bins: Bins, moment: str, of: str, relative: bool, pvalue: float) -> Finding:
    # A fit balances its errors, so a fault has two sides. Too little is told first; a side must be clear to be told.
    sides = list(dict.fromkeys(_strongest(bins, sign) for sign in (1, -1)))
    sides = [side for side in sides if abs(side.ratio) > 2] or [max(sides, key=lambda side: abs(side.ratio))]
    clauses = []
    for side in sides:
        amount = f"{abs(side.mean):.0%}".replace("%", " %") if relative else f"{abs(side.mean):.2f} standard deviations"
        if moment == "mean":
            fault = f"predicts too {'little' if side.mean > 0 else 'much'}{of}"
        else:
            fault = f"has too {'little' if side.mean > 0 else 'much'} {moment}{of}"
        clauses.append(
            f"{fault} {_where(fit, look, bins, side)}: the data run {amount} {'above' if side.mean > 0 else 'below'} it"
        )
    text = f"The model {'; and it '.join(clauses)}."
    unit = bins.spread if relative and moment == "mean" else 1.0
    if max(abs(side.mean) for side in sides) < SMALL * unit:
        text += " This fault is clear but small, and may not matter for your purpose."
    main = sides[0]
    rising = bins.sums[len(bins.sums) // 2 :].sum() > bins.sums[: len(bins.sums) // 2].sum()
    return Finding(
        moment=moment,
        along=look.label,
        low=float(bins.low[main.first]),
        high=float(bins.high[main.stop - 1]),
        direction="too low" if main.mean > 0 else "too high",
        size=float(main.mean),
        pvalue=pvalue,
        text=text,
        advice=advice(fit, moment, look.kind, rising=bool(rising), lopsided=_lopsided(bins)),
    )


def _lopsided(bins: Bins) -> bool:
    """Whether the two ends of the index differ more from each other than they do from the middle."""
    x = np.linspace(-1, 1, len(bins.sums))
    tilt, curve = x, x**2 - np.mean(x**2)
    return bool((tilt @ bins.sums) ** 2 * (curve @ curve) >= (curve @ bins.sums) ** 2 * (tilt @ tilt))


def _where(fit: Sensitivity, look: Look, bins: Bins, side: Stretch) -> str:
    low, high = bins.low[side.first], bins.high[side.stop - 1]
    at_bottom, at_top = side.first == 0, side.stop == len(bins.counts)
    if at_bottom and at_top:
        return "throughout"
    if look.kind == "time":
        labels = fit.sample.labels
        start, end = (int(t) if labels is None else str(labels[int(t)]).removesuffix(" 00:00:00") for t in (low, high))
        return f"from {'observation ' * isinstance(start, int)}{start} to {end}"
    span = f"up to {high:.3g}" if at_bottom else f"{low:.3g} or more" if at_top else f"from {low:.3g} to {high:.3g}"
    share = f"{bins.counts[side.first : side.stop].sum() / bins.counts.sum():.0%}".replace("%", " %")
    if look.kind == "product":  # its own scale means little to a reader
        span = "low" if at_bottom else "high" if at_top else "middling"
    # For a series that swings around zero, such as returns, the plain words are falls and rises.
    y = fit.sample.y
    if (
        y.ndim == 1
        and 0.35 < np.mean(y < 0) < 0.65
        and look.kind in ("last", "lag", "residual", "earlier residual", "run")
    ):
        middles = bins.middle[side.first : side.stop]
        if np.mean(middles < 0) >= 0.8 or np.mean(middles > 0) >= 0.8:
            moves = "falls" if np.mean(middles < 0) > 0.5 else "rises"
            return f"after {moves} (the {look.label} is {span}; {share} of the time)"
    return f"when the {look.label} is {span} ({share} of the time)"
