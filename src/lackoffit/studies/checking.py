"""The level and power of `check` on our own models, and how often `repair` succeeds."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import scipy

from lackoffit import laws
from lackoffit._types import Seed
from lackoffit.inference.resampling import Resampler
from lackoffit.models import ACD, AR, GARCH, Fit
from lackoffit.procedures.check import check
from lackoffit.procedures.check.test import examine
from lackoffit.procedures.repair import repair
from lackoffit.studies import departures
from lackoffit.studies.battery import battery
from lackoffit.studies.generators import Generator, from_model
from lackoffit.studies.replication import Study

RESAMPLES = 99
# For each departure, the first findings that name it rightly: a moment, a kind, and the lag or period if it has one.
RIGHT: dict[str, list[tuple[str, str, int | None]]] = {
    "seasonal lag": [("mean", "lag", 24)],
    "cycle": [("mean", "cycle", 24), ("mean", "season", 24)],
    "one weekday": [("mean", "season", 5)],
    "delayed threshold": [("mean", "threshold", 3)],
    "break in the slope": [("mean", "break", None)],
    "leverage": [("variance", "asymmetry", None)],
}


def studies(of_garch: Mapping[str, Generator], of_acd: Mapping[str, Generator]) -> Iterator[Study]:
    """The arguments are the papers' alternatives to AR(1)-GARCH(1, 1) and to ACD(1, 0)."""
    study = partial(Study, tests={"check": check}, replications=2000, warp=2)
    yield from _level_at_warp_speed()
    alternatives = {name: each for name, each in of_garch.items() if name != "A0"}
    yield study("check-power", alternatives, GARCH(1, 1, ar=1).fit, sizes=(300,))
    yield study("check-power", of_acd, ACD(1).fit, sizes=(500, 1000))
    both = partial(study, "check-departures", tests={"check": check, "battery": battery}, replications=1000)
    yield both(departures.FROM_AR | departures.HELD_OUT_AR, AR(1).fit, sizes=(500,))
    yield both(departures.FROM_GARCH | departures.HELD_OUT_GARCH, GARCH().fit, sizes=(1000,))
    yield from _level_in_full()
    yield from _repairs()


def _level_at_warp_speed() -> Iterator[Study]:
    positive = {"light": laws.gamma(4), "heavy": laws.weibull(0.6), "skewed": laws.exponential()}
    signed = {
        "light": None,
        "heavy": laws.standardized(scipy.stats.t(5)),
        "skewed": laws.standardized(scipy.stats.expon()),
    }
    nulls: list[tuple[Any, list[float], dict[str, Any]]] = [
        (ACD(1, 0), [0.2, 0.3], positive),
        (ACD(1, 1), [0.1, 0.2, 0.7], positive),
        (AR(1), [0, 0.5], signed),
        (GARCH(1, 1, ar=1), [0.02, 0.02, 0.08, 0.1, 0.85], signed),
    ]
    for model, theta, errors in nulls:
        generators = {
            f"{model}, {name}": from_model(model, theta, law, model.presample) for name, law in errors.items()
        }
        yield Study("check-level", generators, model.fit, {"check": check}, (300, 1000), 2000, warp=2)


def _level_in_full() -> Iterator[Study]:
    def counts(n: int, rng: np.random.Generator) -> Any:
        return rng.poisson(0.15, n)

    study = partial(
        Study, "check-hard-level", tests={"check": partial(check, n_resamples=RESAMPLES)}, replications=1000
    )
    heavy, skewed = laws.standardized(scipy.stats.t(3)), laws.standardized(scipy.stats.gamma(4))
    yield study({"AR(1)": from_model(AR(1), [0, 0.5])}, AR(1).fit, sizes=(80,))
    yield study({"AR(1) at 0.97, t(3)": from_model(AR(1), [0, 0.97], heavy)}, AR(1).fit, sizes=(300,))
    garch = {"GARCH, skewed": from_model(GARCH(), [0, 0.05, 0.08, 0.87], skewed)}
    yield study(garch, GARCH().fit, sizes=(800,), replications=2000)
    yield study(garch, GARCH().fit, sizes=(3500,))
    weibull = from_model(ACD(1, 1), [0.1, 0.2, 0.7], laws.weibull(0.6))
    yield study({"ACD(1, 1), Weibull": weibull}, ACD(1, 1).fit, sizes=(500,))
    yield study({"Poisson counts": counts}, AR(1).fit, sizes=(150, 4000))
    mean_alone = {"check": partial(check, moments="mean", n_resamples=RESAMPLES)}
    clustered = from_model(GARCH(ar=1), [0, 0.5, 0.05, 0.15, 0.8])
    yield study({"mean alone, GARCH errors": clustered}, AR(1).fit, tests=mean_alone, sizes=(500,))


def _repairs() -> Iterator[Study]:
    study = partial(Study, "check-repair", sizes=(1500,), replications=200)
    generators = departures.FROM_AR | departures.FROM_GARCH
    for name, right in RIGHT.items():
        model = GARCH() if name in departures.FROM_GARCH else AR(1)
        yield study({name: generators[name]}, model.fit, {"check": partial(_told, right), "repair": _repaired})
    yield study({"right AR(1)": from_model(AR(1), [0, 0.4])}, AR(1).fit, {"repair": _repaired})
    yield study({"right GARCH": from_model(GARCH(), [0, 0.05, 0.08, 0.87])}, GARCH().fit, {"repair": _repaired})


def _events(**happened: bool) -> dict[str, float]:
    """A study counts small p-values, so an event that happened is given as 0."""
    return {name.replace("_", " "): float(not each) for name, each in happened.items()}


def _told(right: list[tuple[str, str, int | None]], fit: Fit, rng: Seed) -> dict[str, float]:
    faults = examine(fit, "auto", "auto", None, Resampler(39, rng, 1, False))[1]
    first = [(each.moment, each.kind, round(each.period) or each.look.lag) for each in faults[:1]]
    is_named = any(one[:2] == other[:2] and one[2] in (None, other[2]) for one in right for other in first)
    return _events(rejects=bool(faults), names_it=is_named, tells_one_fault=len(faults) == 1)


def _repaired(fit: Fit, rng: Seed) -> dict[str, float]:
    outcome = repair(fit, n_resamples=39, rng=rng, workers=1, progress=False)
    is_small = outcome.steps["parameters"].iloc[-1] <= 10
    return _events(passes=outcome.passed and is_small, changes_nothing=len(outcome.steps) == 1)
