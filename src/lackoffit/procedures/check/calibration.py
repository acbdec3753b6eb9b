"""The four ways in which `check` finds the law of its statistic."""

from functools import partial

import numpy as np

from lackoffit._arguments import one_of
from lackoffit._types import Array
from lackoffit.errors import ExplosiveError
from lackoffit.fitting.projection import Projection
from lackoffit.fitting.protocol import Sensitivity, Simulation
from lackoffit.inference.fits import simulable
from lackoffit.inference.resampling import Replicates, Resampler
from lackoffit.procedures.check.evidence import Evidence, summarise

METHODS = {
    "bootstrap": "model-based bootstrap",
    "residual": "residual bootstrap with the past held fixed",
    "wild": "wild bootstrap",
    "normal": "estimated limit law",
}
# Up to this many observations the default is a bootstrap.
SMALL = 3000


def chosen_method(fit: Sensitivity, method: str, notes: list[str]) -> str:
    """The method to run, if it is valid for this fit."""
    if one_of("method", method, ("auto", *METHODS)) == "bootstrap":
        simulable(fit, "check(fit, method='auto')").require_stable(simulating=True)
    if method != "auto":
        return method
    if fit.nobs > SMALL:
        return "normal"
    if not isinstance(fit, Simulation):
        return "residual" if fit.claims_spread else "wild"
    try:
        fit.require_stable(simulating=True)
    except ExplosiveError:
        notes.append("The fitted model cannot be simulated, so the limit law was used, and may be a poor guide.")
        return "normal"
    return "bootstrap"


def calibrate(evidence: Evidence, method: str, resampler: Resampler) -> Replicates:
    """Draws of the statistic and of the largest score."""
    fit, cost = evidence.fit, 4 * evidence.fit.marks.size
    if method == "bootstrap":
        return resampler.run(partial(_refitted, fit), cost, threads=False)  # type: ignore[arg-type]
    if method == "normal":
        return resampler.run(partial(_normal, evidence), evidence.scores().size, threads=True)
    return resampler.run(partial(_redrawn, evidence, Projection(evidence.moments), method), cost, threads=False)


def _refitted(fit: Simulation, rng: np.random.Generator, count: int) -> Array:
    refits = map(fit.refit, fit.samples(rng, count))
    return np.array([[np.nan] * 2 if refit is None else summarise(Evidence(refit).scores())[0] for refit in refits])


def _redrawn(evidence: Evidence, project: Projection, method: str, rng: np.random.Generator, count: int) -> Array:
    marks, n = evidence.moments.marks, evidence.fit.nobs
    if method == "wild":
        draws = marks * (2.0 * rng.integers(2, size=(count, n, 1)) - 1)
    else:
        draws = (marks - marks.mean(axis=0))[rng.integers(n, size=(count, n))]
    return np.array([summarise(evidence.of_marks(project(draw)).scores())[0] for draw in draws])


def _normal(evidence: Evidence, rng: np.random.Generator, count: int) -> Array:
    return summarise(evidence.scores(evidence.normal_draws(rng, count)))
