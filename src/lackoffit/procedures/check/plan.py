"""Spell the table of looks out for one fit: its looks, their instruments, and the shapes that are tried along each."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity, TwoMoments
from lackoffit.fitting.sample import lag_label
from lackoffit.models import MultiplicativeFit
from lackoffit.procedures.check import table
from lackoffit.procedures.check.cycles import Spectrum
from lackoffit.procedures.check.indices import Indices
from lackoffit.procedures.check.instruments import CIRCLE, LEGENDRE, LINE, PARABOLA, PLACES, STEPS, WAVES
from lackoffit.procedures.check.seasons import Season, positions, seasons
from lackoffit.procedures.check.table import CURVE, LOOKS, PATTERN, RIPPLES, TILT, WAVE, Row

# A component is dropped if estimation and the earlier components leave less than this share of its variance.
# The overall level is worth a look only if the model has no free constant to set it.
ABSORBED, LEVEL_ABSORBED = 1e-6, 0.5
# A season gets a wave of its own if it has this many places.
ROUND = 6
# The kinds that read one series at each of their lags: the name of that series, and of each look.
LAGGED = {
    **dict.fromkeys(("last", "bend", "ripple", "lag", "deep", "far", "seasonal lag"), "value"),
    **dict.fromkeys(("threshold", "second threshold"), "value"),
    **dict.fromkeys(("residual", "earlier residual", "far residual", "far size"), "residual"),
    **dict.fromkeys(("seasonal residual", "seasonal size"), "residual"),
    "run": "run",
    "turbulence": "turbulence",
}


@dataclass(frozen=True, eq=False)
class Look:
    """One index, with the factor that it may switch, and its weight for a mean."""

    row: Row
    label: str
    indices: Indices = field(repr=False)
    key: Hashable
    lag: int = 0
    factor: Hashable = "one"
    factor_lag: int = 0
    #: The series that it belongs to, if any; and for a break, the one moment in which it is tried.
    series: int | None = None
    part: int | None = None
    #: For a break, the parameter that it is in.
    parameter: str = ""
    season: Season | None = field(default=None, repr=False)
    #: Its share in the weight of its kind.
    share: float = 1.0

    @property
    def kind(self) -> str:
        """Its row of the table."""
        return self.row.kind

    @property
    def weight(self) -> float:
        """Its weight for a mean, before the weights are scaled to add up to 1."""
        return self.share * self.row.mean

    @property
    def values(self) -> Array:
        """The index in the user's terms, with NaN where the past is too short."""
        return self.ranks if self.kind == "product" else self.indices.back(self.key, self.lag)

    @property
    def ranks(self) -> Array:
        """Its ranks, between −1 and 1."""
        ranks = self.indices.entries(self.key, self.lag)
        return ranks * self.indices.entries(self.factor, self.factor_lag) if self.kind == "product" else ranks

    @property
    def is_straight(self) -> bool:
        """Whether only a straight line is tried along it."""
        return self.row.shapes == "tilt"


class Shape(NamedTuple):
    """Some neighbouring instruments of a look, their prior variances, and the shape's share in the look's weight."""

    first: int
    variances: Sequence[float]
    share: float


class Mixture(NamedTuple):
    """Shape s has the instruments from `firsts[s]` on, and `variances` from `ends[s]` to `ends[s + 1]`.

    Its slot is moment × looks + look. A cycle has no variances, and a ready log ratio in place of a component.
    """

    firsts: Array
    ends: Array
    variances: Array
    weights: Array
    slots: Array


class Plan:
    """Made once from the data, and used for every replicate."""

    def __init__(
        self, fit: Sensitivity, moments: TwoMoments, tested: Sequence[bool], periods: tuple[float, ...]
    ) -> None:
        n = fit.nobs
        self.seasons, self.spectrum = seasons(fit.sample, n, periods), Spectrum(positions(fit.sample, n))
        self._seasonal = sorted({round(each.period) for each in self.seasons if 2 <= each.period <= n / 3})
        self.slopes = _slopes(fit, moments)
        pad = max([*self._seasonal, *(row.lags[-1] for row in LOOKS)])
        self.indices = Indices(fit, moments, self.slopes, pad, self.seasons)
        self.looks = [look for row in LOOKS for look in self._looks(row, fit)]
        self.is_mean = np.array([len(series) == 1 for series in moments.series])
        self._assemble(moments.series, tested)

    def _looks(self, row: Row, fit: Sensitivity) -> Iterator[Look]:
        found = list(self._described(row, fit))
        is_positive = isinstance(fit, MultiplicativeFit)
        head_start = (table.POSITIVE_HEAD_START if is_positive else table.HEAD_START) if fit.model.memory == 1 else {}
        groups = [(each.get("series"), each.get("part")) for each in found]
        sizes = Counter(groups)
        for each, group in zip(found, groups, strict=True):
            yield Look(row, indices=self.indices, share=head_start.get(row.kind, 1.0) / sizes[group], **each)

    def _described(self, row: Row, fit: Sensitivity) -> Iterator[dict[str, Any]]:
        kind, names = row.kind, fit.sample.names
        lags = self._seasonal if kind.startswith("seasonal") else [j for j in row.lags if j <= max(fit.nobs // 4, 2)]
        if kind in LAGGED:
            for j, name in enumerate(names):
                of, switched = f" of {name}" * (len(names) > 1), {"threshold": 1, "second threshold": 2}.get(kind)
                factor: dict[str, Any] = {"factor": ("value", j), "factor_lag": switched} if switched else {}
                for lag in lags:
                    label = {
                        "value": lag_label(name, lag),
                        "residual": f"last residual{of}" if lag == 1 else f"residual{of} {lag} steps back",
                        "run": f"recent average residual{of}",
                        "turbulence": f"recent average size of the residuals{of}",
                    }[LAGGED[kind]]
                    yield {"label": label, "key": (LAGGED[kind], j), "lag": lag, "series": j, **factor}
        elif kind == "product":
            for j, name in enumerate(names):
                for near, far in combinations(lags, 2):
                    which = (
                        f"last two values of {name}" if far == 2 else f"values of {name} {near} and {far} steps back"
                    )
                    value = {"key": ("value", j), "lag": far, "factor": ("value", j), "factor_lag": near}
                    yield {"label": f"agreement of the {which}", "series": j, **value}
        elif kind == "state" and self.indices.state:
            yield {"label": self.indices.state.label, "key": "state"}
        elif kind == "input":
            for j, name in enumerate(fit.sample.exog_names):
                yield from (
                    {"label": f"input {name}{' one step back' * lag}", "key": ("input", j), "lag": lag} for lag in lags
                )
        elif kind == "calendar":
            yield from (
                {"label": each.label, "key": ("season", j), "season": each} for j, each in enumerate(self.seasons)
            )
        elif kind == "break":
            called = dict(enumerate(fit.gradient_names))
            for part, j in self.slopes:
                factor = {"factor": ("slope", part, j), "parameter": called.get(j, f"number {j + 1}")}
                yield {"label": "time", "key": "time", "part": part, **factor}
        elif kind in ("time", "shift") or self.spectrum.bands.get(kind):
            yield {"label": "time", "key": "time"}
        elif kind == "level":
            yield {"label": "whole series", "key": "one"}

    def instruments(self, look: Look) -> tuple[list[list[int]], list[Shape]]:
        """The blocks of a look, and its shapes."""
        rows, shapes = self.indices.rows, look.row.shapes

        def block(form: int, width: int, key: Hashable = look.key, factor: Hashable = look.factor) -> list[int]:
            return [form, rows[key], look.lag, rows[factor], look.factor_lag, width, places]

        def steps(first: int, count: int, share: float) -> list[Shape]:
            return [Shape(first + j, TILT, share / count) for j in range(count)]

        places = look.season.width if look.season else 0
        if look.kind == "bend":
            return [[LINE, rows["bend", look.series], 0, rows["one"], 0, 1, 0]], steps(0, 1, 1)
        if look.kind == "ripple":
            waves = [WAVES, rows["cos", look.series], 1, rows["sin", look.series], 1, 2 * len(RIPPLES), 0]
            return [waves], [Shape(2 * j, WAVE, 1 / len(RIPPLES)) for j in range(len(RIPPLES))]
        if look.season:
            share = 1 / 3 if places >= ROUND else 1 / 2
            found = [*steps(0, places, share), Shape(0, [PATTERN] * places, share)]
            if places < ROUND:
                return [block(PLACES, places)], found
            return [block(PLACES, places), block(CIRCLE, 2)], [*found, Shape(places, WAVE, share)]
        if shapes == "tilt, curve":
            return [block(LEGENDRE, len(CURVE))], [Shape(0, TILT, 0.5), Shape(0, CURVE, 0.5)]
        if shapes in ("tilt", "parabola"):
            return [block(LINE if shapes == "tilt" else PARABOLA, 1)], steps(0, 1, 1)
        count = int(shapes.split()[-2])
        if shapes.startswith("tilt"):
            return [block(LINE, 1), block(STEPS, count)], steps(0, 1, 0.5) + steps(1, count, 0.5)
        return [block(STEPS, count)], steps(0, count, 1)

    def _assemble(self, moments: Sequence[tuple[int, ...]], tested: Sequence[bool]) -> None:
        blocks: list[list[int]] = []
        least: list[float] = []
        edges, shapes, cycles = [0], [], []
        spelt = [None if look.kind in self.spectrum.bands else self.instruments(look) for look in self.looks]
        #: Where the instruments of each slot begin.
        self.starts: dict[int, int] = {}
        for part, series in enumerate(moments):
            for slot, (look, spelling) in enumerate(zip(self.looks, spelt, strict=True), part * len(self.looks)):
                weight = look.share * (look.row.mean if len(series) == 1 else look.row.variance)
                is_own = look.row.across or (len(set(series)) == 1 and look.series in (None, series[0]))
                if not (weight and tested[part] and is_own and look.part in (None, part)):
                    continue
                if spelling is None:
                    cycles.append((part, look.kind, weight, slot))
                    continue
                self.starts[slot] = first = len(least)
                blocks += spelling[0]
                shapes += [(first + each.first, each.variances, weight * each.share, slot) for each in spelling[1]]
                least += [LEVEL_ABSORBED if look.kind == "level" else ABSORBED] * sum(each[5] for each in spelling[0])
            edges.append(len(blocks))
        shapes += [(first, (), weight, slot) for first, (_, _, weight, slot) in enumerate(cycles, len(least))]
        firsts, variances, weights, slots = zip(*shapes, strict=True)
        self.blocks, self.edges, self.least = np.array(blocks), np.array(edges), np.array(least)
        self.cycles = [(part, kind) for part, kind, _, _ in cycles]
        bands = [(part, self.spectrum.bands[kind].start, self.spectrum.bands[kind].stop) for part, kind in self.cycles]
        self.bands = np.array(bands, np.int64).reshape(-1, 3)
        ends, flat = np.cumsum([0, *map(len, variances)]), [each for some in variances for each in some]
        self.mixture = Mixture(np.array(firsts), ends, np.array(flat), np.array(weights), np.array(slots))


def _slopes(fit: Sensitivity, moments: TwoMoments) -> list[tuple[int, int]]:
    """Each parameter whose gradient varies, with the moment on which it acts most."""
    names, found = fit.gradient_names, list[tuple[int, int]]()
    sizes = np.einsum("tpk,tpk->pk", moments.gradient, moments.gradient)
    sizes /= np.maximum(np.sum(moments.marks**2, axis=0), 1e-300)[:, None]
    for column, part in enumerate(sizes.argmax(axis=0).tolist()):
        gradient = moments.gradient[:, part, column]
        is_start = column < len(names) and names[column].startswith("initial")
        is_crowded = sum(other == part for other, _ in found) == table.MOST_BREAKS
        if np.ptp(gradient[len(gradient) // 4 :]) > 1e-5 * np.abs(gradient).max() and not (is_start or is_crowded):
            found.append((part, column))
    return found
