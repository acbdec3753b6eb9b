"""A series from a hidden model, to be found by fitting and checking."""

import numpy as np

from lackoffit.display.classroom.cases import CASES
from lackoffit.display.classroom.diagnosis import diagnosis
from lackoffit.display.lab import Lab, Panel
from lackoffit.display.lab.view import Scene
from lackoffit.models import AR, parse_model
from lackoffit.procedures.check import check

MODELS = ["AR(1)", "AR(2)", "AR([1, 12])", "ARMA(1, 1)", "TAR(1)", "GARCH(1, 1)", "GJR(1, 1)"]
TRUTH = "Show the truth"


def detective() -> Lab:
    """Nine series from hidden models. Choose a model, read what `check` says of it, and try again."""
    controls = {"case": list(CASES), "model": [*MODELS, TRUTH]}
    alt = "A series from a hidden model, and the diagnosis of the chosen model or else the truth"
    return Lab(_draw, controls, alt=alt, stored=controls)


def _draw(case: str, model: str, seed: int = 1) -> Scene:
    hidden = CASES[case]
    y, mean, variance, clue = hidden.simulate(seed)
    if model != TRUTH:
        result = check(
            parse_model(model).fit(y), method="residual", n_resamples=99, rng=seed, workers=1, progress=False
        )
        return diagnosis(Panel.of_series(y, f"Case {case}"), result)
    if hidden.variance:
        panel = Panel("The true variance", hidden.clue, "variance").points(clue, variance)
    else:
        missed = mean[1:] - (y[1:] - np.asarray(AR(1).fit(y).resid))
        panel = Panel("What AR(1) misses", hidden.clue, "true mean less its forecast", ylim=(-2, 2))
        panel.points(clue[1:], missed)
    return Scene(
        Panel.of_series(y, f"Case {case}"), panel, "The truth", [hidden.answer or "not on the list"], hidden.truth
    )
