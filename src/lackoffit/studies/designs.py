"""The design of each table: the papers' own, and ours for the methods that came without one."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from lackoffit import laws
from lackoffit._types import Seed
from lackoffit.models import ACD, AR, EGARCH, GARCH, Diffusion, ExpAR, Fit
from lackoffit.procedures.joint import joint_test
from lackoffit.procedures.kernel import kernel_test
from lackoffit.procedures.lagrange import lm_test
from lackoffit.procedures.ljung_box import ljung_box_test
from lackoffit.procedures.minimum_distance import minimum_distance_test
from lackoffit.procedures.moment import moment_test
from lackoffit.procedures.transform import transform_test
from lackoffit.studies import checking, outside, variants
from lackoffit.studies.generators import (
    Generator,
    euler,
    from_law,
    from_model,
    garch_errors,
    normal,
    positive_only,
    recursion,
    root_term,
)
from lackoffit.studies.replication import Study


@cache
def studies() -> tuple[Study, ...]:
    """Every study, in the order of the book."""
    return (
        *_kps(),
        *_bkos(),
        *_koul_perera(),
        *_leucht(),
        *_glc(),
        *checking.studies(GARCH_ALTERNATIVES, _root_terms()),
        *outside.studies(),
    )


def _kps() -> Iterator[Study]:
    tests: dict[str, Any] = {"T": partial(transform_test, quantile=0.995), "Q(10)": partial(ljung_box_test, model_df=0)}
    tests["Q(10), capped"] = variants.capped_ljung_box
    for table, law in [
        ("kps-1", laws.weibull(0.6)),
        ("kps-2", laws.generalized_gamma(3, 0.3)),
        ("kps-2-variant", laws.generalized_gamma(3, 0.5)),
        ("kps-3", laws.burr(1.3, 0.4)),
    ]:
        generators = {f"M({m:g})": from_model(ACD(1, 1), [0.2, 0.5, m], law, extra=1) for m in (0, 0.2, 0.4)}
        fit = partial(ACD(1).fit, fixed={"omega": 0.2})
        yield Study(table, generators, fit, tests, (500, 1000), 1000, (0.01, 0.05, 0.1))


def _bkos() -> Iterator[Study]:
    def added_root(size: float) -> Generator:
        errors = from_law(laws.exponential())
        return recursion(lambda y, x, e, _: (0.1 + 0.2 * y + 0.1 * x + size * math.sqrt(y)) * e, errors, 2, 1.0)

    tests: dict[str, Any] = {
        "observed": transform_test,
        "smoothed": partial(transform_test, gradient="smoothed", smoothing=20),
    }
    generators = {f"root {size:g}": added_root(size) for size in (0, 0.3, 0.7)}
    yield Study("bkos", generators, ACD(2).fit, tests, (500, 1000), 1000)


def _koul_perera() -> Iterator[Study]:
    errors = {
        "E": laws.exponential(),
        "W": laws.weibull(0.6),
        "G": laws.gamma(2),
        "GG": laws.generalized_gamma(3, 0.5),
        "B": laws.burr(1.3, 0.4),
    }
    tests: dict[str, Any] = {"KPS": partial(transform_test, quantile=0.995), "MDT": minimum_distance_test}
    tests |= {f"LBQ({lags})": partial(ljung_box_test, lags=lags, model_df=0) for lags in (5, 10, 15)}
    tests |= {"LM": partial(lm_test, lags=1, robust=False), "LM, variance 1": variants.unit_variance_lm}
    tests["M"] = moment_test
    nulls = {name: from_model(ACD(1), [0.2, 0.1], law, extra=1) for name, law in errors.items()}
    yield Study("kp-1", nulls, ACD(1).fit, tests, (200, 500), 2000, (0.05, 0.1), warp=1)
    yield Study("kp-2", _root_terms(), ACD(1).fit, tests, (500, 1000), 2000, (0.05, 0.1), warp=1)


def _root_terms() -> dict[str, Generator]:
    errors = {"E": laws.exponential(), "GG": laws.generalized_gamma(3, 0.5)}
    return {f"{name} {size}": root_term(size, law) for name, law in errors.items() for size in (0.3, 0.5, 0.7)}


def _leucht() -> Iterator[Study]:
    def with_input(n: int, rng: np.random.Generator) -> tuple[Any, Any]:
        inputs = rng.standard_normal(n + 1)
        return AR(1).simulate([0, 0.5, 1], n + 1, exog=inputs, rng=rng), inputs

    tests: dict[str, Any] = {
        "V": kernel_test,
        "U": partial(kernel_test, statistic="U"),
        "V, wild": partial(kernel_test, method="wild"),
    }
    study = partial(Study, "leucht", tests=tests, replications=1000, warp=2)
    linear = {"AR": from_model(AR(1), [0, 0.5], extra=1), "ARX": with_input}
    linear["VAR"] = from_model(AR(1), [[0, 0.5, 0.2], [1, -0.3, 0.4]], extra=1)
    yield study(linear, AR(1).fit, sizes=(200,))
    curved = {
        "threshold": recursion(lambda y, _, e, __: (0.1 if y > 0 else 0.6) * y + e, normal),
        "exponential": recursion(lambda y, _, e, __: (0.5 - math.exp(-y * y)) * y + e, normal),
    }
    yield study(curved, AR(1).fit, sizes=(100, 400))
    yield study(
        {"ExpAR": recursion(lambda y, _, e, __: (0.4 - 2 * math.exp(-y * y)) * y + e, normal)},
        ExpAR(1).fit,
        sizes=(200,),
    )
    interaction = recursion(lambda y, x, e, _: 0.3 * y + 0.3 * math.tanh(y * x) + e, normal, 2)
    yield study({"interaction": interaction}, AR(2).fit, sizes=(100, 400))


def _five(fit: Fit, rng: Seed, **options: Any) -> Mapping[str, Any]:
    fit = variants.WithHessian.of(fit)
    return joint_test(fit, independent=True, rng=rng, workers=1, progress=False, **options).statistics


#: The three calibrations as the paper has them.
JOINT: dict[str, Callable[..., Mapping[str, Any]]] = {
    "transform": partial(_five, method="khmaladze", gradient="smoothed"),
    "multiplier": _five,
    "imhof": partial(_five, method="imhof"),
}
ON_RANKS: dict[str, Callable[..., Mapping[str, Any]]] = {"transform": lambda fit, rng: variants.transform_on_ranks(fit)}
#: The alternatives to AR(1)-GARCH(1, 1) of the paper's Table 3, and its null.
GARCH_ALTERNATIVES = {
    "A0": recursion(lambda y, _, e, __: 0.02 + 0.02 * y + e, garch_errors),
    "A1": recursion(lambda y, _, e, last: 0.02 + 0.02 * y + 0.5 * last + e, garch_errors),
    "A2": recursion(lambda y, _, e, __: (0.6 if y <= 1 else -0.5) * y + e, garch_errors),
    "A3": from_model(EGARCH(1, 1, constant=False), [0.025, 0.25, -0.8, 0.5], extra=1),
    "A4": recursion(lambda y, x, e, last: 0.6 * y + 0.7 * last * x + e, normal),
    "A5": recursion(lambda _, __, e, last: 0.8 * last**2 + e, normal),
}


def _glc() -> Iterator[Study]:
    def arch(slope: float, jump: float) -> Generator:
        return recursion(
            lambda y, _, e, __: math.sqrt(1.1 + 0.5 * y * y + slope * y + math.copysign(jump, y)) * e, normal
        )

    def autoregression(slope: float) -> Generator:
        # The paper omits these coefficients. The three numbers of its model A3 reproduce the table; A0's do not.
        errors = from_model(GARCH(1, 1, constant=False), [0.025, 0.25, 0.5])
        return recursion(lambda y, _, e, __: slope * y + e, errors, extra=0)

    def and_variant(study: Study, tests: Any = ON_RANKS, **changes: Any) -> tuple[Study, Study]:
        return study, study._replace(table=f"{study.table}-variant", tests=tests, **changes)

    generators = {"M0": arch(0, 0), "M1": arch(0.5, 0), "M2": arch(0, 0.5), "M3": arch(1, 0), "M4": arch(0, 1)}
    yield from and_variant(Study("glc-1", generators, GARCH(1, 0, constant=False).fit, JOINT, (100, 300), 2000))
    generators = {f"{slope:.1f}": autoregression(slope) for slope in (-0.9, -0.7, -0.5, -0.3, 0, 0.3, 0.5, 0.7, 0.9)}
    yield from and_variant(Study("glc-2", generators, GARCH(1, 1).fit, JOINT, (100, 300), 2000))
    study = Study("glc-3", GARCH_ALTERNATIVES, GARCH(1, 1, ar=1).fit, JOINT, (300, 600), 2000)
    yield from and_variant(study, fit=variants.bounded_constant, tests=JOINT | ON_RANKS)
    generators = {
        "N1": euler(lambda y: 3 * (10 - y), 5, 0, 0.03),
        "N2": euler(lambda y: 5 * y / math.sqrt(1 + y * y), 5, 0, 3),
        "N3": euler(lambda y: 1 + 4.5 * y, 0.75, 0.5, 3),
        "N4": euler(lambda y: 1.5 * (1 - y), 1.5, 0.8, 5),
        "N5": euler(lambda y: 1.5 * (1 - y), 0.5, 1.5, 5),
        "N6": euler(lambda y: 1 + 15 * y + 0.25 / y - 2 * y * y, 0.5, 1.5, 5),
    }
    square_root = Diffusion("linear", 0.5)
    square_root.support = "real"  # N1 and N2 can be negative; the variance is then σ²|y|
    yield from and_variant(Study("glc-4", generators, Diffusion("linear", 0).fit, JOINT, (100, 200, 500), 1000))
    study = Study("glc-5", generators, square_root.fit, JOINT, (100, 200, 500), 1000)
    from_three = generators | {"N1": euler(lambda y: 3 * (10 - y), 5, 0, 3)}
    positive = {name: positive_only(each) for name, each in from_three.items()}
    yield from and_variant(study, generators=positive, tests=JOINT | ON_RANKS)
