"""All the tests on the same series, with their rejection rates as they pile up."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from lackoffit.display.lab import Lab, Panel
from lackoffit.display.lab.view import LEVEL, Scene, wilson
from lackoffit.display.style import COLOURS
from lackoffit.models import ACD, AR
from lackoffit.procedures.check import check
from lackoffit.procedures.joint import joint_test
from lackoffit.procedures.kernel import kernel_test
from lackoffit.procedures.ljung_box import ljung_box_test
from lackoffit.procedures.minimum_distance import minimum_distance_test
from lackoffit.procedures.transform import transform_test

BURN, RESAMPLES = 100, 39
#: (the values so far, the error, the size) -> the next value. At size 0 the first words name a right model.
DEPARTURES: dict[str, Callable[[list[float], float, float], float]] = {
    "AR(1), and a ripple": lambda y, e, size: 0.4 * y[-1] + 0.8 * size * math.sin(2.5 * y[-1]) + e,
    "AR(1), and a second lag": lambda y, e, size: 0.4 * y[-1] + 0.35 * size * y[-2] + e,
    "AR(1), and a threshold": lambda y, e, size: 0.4 * y[-1] + 0.45 * size * abs(y[-1]) + e,
    "AR(1), and lag 12": lambda y, e, size: 0.4 * y[-1] + 0.35 * size * y[-12] + e,
    "AR(1), and ARCH errors": lambda y, e, size: 0.4 * y[-1] + math.sqrt(1 + 0.4 * size * y[-1] ** 2) * e,
    "ACD(1, 0), and a dip": lambda y, e, size: (0.6 + 0.4 * y[-1]) * (1 - 0.6 * size * (0.5 < y[-1] < 1.2)) * e,
    "ACD(1, 0), and a second lag": lambda y, e, size: (0.6 + 0.4 * y[-1] + 0.35 * size * y[-2]) * e,
}
LETTERS = {"transform": "T", "distance": "D", "kernel": "K", "joint": "J", "check": "check", "Ljung–Box": "LB"}


def race() -> Lab:
    """The papers' tests, `check` and Ljung–Box on the same series: their power beside their level."""
    return Lab(
        _draw,
        {"departure": list(DEPARTURES), "size": (0.0, 1.0), "n": (60, 1000), "runs": (5, 1000)},
        alt="Each test's rejection rate with its 95 % interval, with the departure and without it",
        stored={"departure": [list(DEPARTURES)[1]], "size": [0.5], "n": [80], "runs": [8]},
    )


def rejection_rates(departure: str, size: float, *, n: int, runs: int, seed: int = 1) -> dict[str, float]:
    """The per cent of runs in which each test rejects."""
    if size == 0:  # the departures from one model share their series
        departure = next(name for name in DEPARTURES if name[:3] == departure[:3])
    rates = 100 * np.mean([_rejections(departure, size, n, seed, run) for run in range(runs)], axis=0)
    names = [name for name in LETTERS if name != ("joint" if departure.startswith("ACD") else "distance")]
    return dict(zip(names, rates.tolist(), strict=True))


def _draw(departure: str, size: float = 1.0, n: int = 160, runs: int = 20, seed: int = 1) -> Iterator[Scene]:
    for run in range(1, runs + 1):
        power, level = (rejection_rates(departure, each, n=n, runs=run, seed=seed) for each in (size, 0.0))
        rates = "; ".join(f"{name} {power[name]:.0f} ({level[name]:.0f})" for name in power)
        yield Scene(
            _panel(departure, power, run, COLOURS.blue),
            _panel(f"The level at n = {n}", level, run, COLOURS.grey),
            f"{run} of {runs}",
            [f"size {size:g}", *(f"{LETTERS[name]}: {name}" for name in power if name != "check")],
            f"Per cent rejected in {run} runs, with the level in brackets: {rates}. The bars are 95 % intervals.",
        )


def _panel(title: str, found: dict[str, float], runs: int, colour: str) -> Panel:
    keys, rates, places = [LETTERS[name] for name in found], np.array([*found.values()]), np.arange(len(found))
    panel = Panel(title, "test", "per cent rejected", (-0.5, len(keys) - 0.5), (-3, 103), ticks=dict(enumerate(keys)))
    bars = np.column_stack([*wilson(rates, runs), np.full(len(keys), np.nan)])
    panel.rule(y=100 * LEVEL).line(np.repeat(places, 3), bars.ravel(), colour=colour, width=2)
    return panel.points(places, rates, colour=colour, size=14)


@lru_cache(20_000)
def _rejections(departure: str, size: float, n: int, seed: int, run: int) -> tuple[bool, ...]:
    """Kept, so that a longer race starts where a shorter one ended."""
    rng, is_positive, y = np.random.default_rng([seed, run]), departure.startswith("ACD"), [1.0] * 12
    for error in (rng.standard_exponential if is_positive else rng.standard_normal)(BURN + n).tolist():
        y.append(DEPARTURES[departure](y, error, size))
    fit: Any = (ACD(1, 0) if is_positive else AR(1)).fit(y[-n:])
    options: dict[str, Any] = {"n_resamples": RESAMPLES, "rng": rng, "workers": 1, "progress": False}
    results = [
        transform_test(fit),
        *([minimum_distance_test(fit, **options)] if is_positive else []),
        kernel_test(fit, method="wild", **options),
        *([] if is_positive else [joint_test(fit, **options)]),
        check(fit, method="residual", **options),
        ljung_box_test(fit),
    ]
    return tuple(result.pvalue <= LEVEL for result in results)
