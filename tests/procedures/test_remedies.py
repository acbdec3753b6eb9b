"""Whatever a refusal tells its user to run does run, on the fit that was refused."""

import ast
import re
from functools import cache

import numpy as np
import pytest

import lackoffit as lof
from helpers.outside import MAKERS, made

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
Y, POSITIVE = lof.datasets.dem_gbp()[:150], lof.datasets.sp500_range()[:150]
OWN = {
    "acd": lambda: lof.ACD(1, 0).fit(POSITIVE),
    "recursive acd": lambda: lof.ACD(1, 1).fit(POSITIVE),
    "ar": lambda: lof.AR(2).fit(Y),
    "vector": lambda: lof.AR(1).fit(np.c_[Y, POSITIVE]),
    "arma": lambda: lof.ARMA(1, 1).fit(Y),
    "garch": lambda: lof.GARCH().fit(Y),
    "no omega": lambda: lof.GARCH().fit(Y, fixed={"omega": 0, "alpha1": 0.06, "beta1": 0.94}),
    "forecasts": lambda: lof.Forecasts(Y, 0 * Y),
    "with a variance": lambda: lof.Forecasts(Y, 0 * Y, 0.2),
}
CALLS = [
    ("check", {"method": "bootstrap"}),
    ("check", {"method": "residual", "moments": "mean"}),
    ("transform_test", {}),
    ("transform_test", {"gradient": "smoothed"}),
    ("minimum_distance_test", {}),
    ("minimum_distance_test", {"index": "fitted"}),
    ("kernel_test", {}),
    ("kernel_test", {"kernel": "uniform", "method": "wild"}),
    ("joint_test", {}),
    ("joint_test", {"method": "imhof"}),
    ("joint_test", {"method": "khmaladze"}),
    ("ljung_box_test", {}),
    ("lm_test", {}),
]


def run(name, fit, options):
    is_random = name in ("check", "kernel_test", "joint_test", "minimum_distance_test")
    return getattr(lof, name)(fit, **options, **({"n_resamples": 4, "rng": 0, "workers": 1} if is_random else {}))


def remedies(message, name, options):
    """Each call in the advice, and each lone option, as a change to the call that was refused."""
    advice = re.split(r"\b[Uu]se ", message, maxsplit=1)[1:]
    for test, arguments, option, place in re.findall(r"(\w+)\(fit([^)]*)\)|(\w+='\w+')(?: in (\w+))?", "".join(advice)):
        call = ast.parse(f"f({option or arguments.lstrip(', ')})", mode="eval").body
        given = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        yield (test or place, given) if test or place else (name, options | given)


@pytest.mark.parametrize("kind", [*OWN, *list(MAKERS)[::4]])
def test_every_remedy_runs(kind):
    fit, tried = lof.as_fit(OWN[kind]() if kind in OWN else made(kind)), 0

    @cache
    def follow(name, options):
        assert 0 < run(name, fit, dict(options)).pvalue <= 1

    for name, options in CALLS:
        try:
            run(name, fit, options)
        except lof.InputError as error:
            for test, given in remedies(str(error), name, options):
                follow(test, tuple(given.items()))
                tried += 1
    assert tried >= 3


def test_an_explosive_fit_is_not_sent_to_a_test_that_would_refuse_it_too():
    with pytest.raises(lof.ExplosiveError, match="Take differences"):
        lof.minimum_distance_test(lof.AR(1).fit(Y, fixed={"phi1": 1.3}))
