"""Lack-of-fit tests for time-series models: is the model wrong, and where?

>>> import lackoffit as lof
>>> fit = lof.ACD(1, 0).fit(lof.datasets.sp500_range())
>>> lof.transform_test(fit).pvalue < 0.05
True
"""

import importlib
from types import ModuleType

from lackoffit import _interrupt, laws  # noqa: F401  (the first must come before the slow imports)
from lackoffit.adapters import Forecasts, as_fit
from lackoffit.data import datasets
from lackoffit.data.reading import read_series
from lackoffit.data.trades import durations
from lackoffit.errors import (
    BoundaryWarning,
    ConvergenceWarning,
    ExplosiveError,
    IdentificationWarning,
    InputError,
    LackOfFitWarning,
    ReadingWarning,
    ResamplingWarning,
    StationarityWarning,
    UnsupportedError,
)
from lackoffit.inference.process import Process
from lackoffit.inference.result import Finding, Result
from lackoffit.models import (
    ACD,
    AR,
    ARMA,
    EGARCH,
    GARCH,
    GJR,
    MEM,
    NARX,
    STAR,
    TAR,
    Diffusion,
    ExpAR,
    Fit,
    LocationScale,
    LogACD,
    Model,
    SingleIndexMEM,
    parse_model,
)
from lackoffit.procedures.check import check
from lackoffit.procedures.compare import compare
from lackoffit.procedures.familiar import familiar_checks
from lackoffit.procedures.joint import joint_test
from lackoffit.procedures.kernel import kernel_test
from lackoffit.procedures.lagrange import lm_test
from lackoffit.procedures.ljung_box import ljung_box_test
from lackoffit.procedures.minimum_distance import minimum_distance_test
from lackoffit.procedures.minimum_distance.estimator import minimum_distance_fit
from lackoffit.procedures.moment import moment_test
from lackoffit.procedures.repair import Repair, repair
from lackoffit.procedures.transform import transform_test
from lackoffit.studies import power_study

__version__ = "0.1.0"

__all__ = [
    "ACD",
    "AR",
    "ARMA",
    "EGARCH",
    "GARCH",
    "GJR",
    "MEM",
    "NARX",
    "STAR",
    "TAR",
    "BoundaryWarning",
    "ConvergenceWarning",
    "Diffusion",
    "ExpAR",
    "ExplosiveError",
    "Finding",
    "Fit",
    "Forecasts",
    "IdentificationWarning",
    "InputError",
    "LackOfFitWarning",
    "LocationScale",
    "LogACD",
    "Model",
    "Process",
    "ReadingWarning",
    "Repair",
    "ResamplingWarning",
    "Result",
    "SingleIndexMEM",
    "StationarityWarning",
    "UnsupportedError",
    "as_fit",
    "check",
    "compare",
    "datasets",
    "durations",
    "familiar_checks",
    "joint_test",
    "kernel_test",
    "laws",
    "ljung_box_test",
    "lm_test",
    "minimum_distance_fit",
    "minimum_distance_test",
    "moment_test",
    "parse_model",
    "power_study",
    "read_series",
    "repair",
    "transform_test",
]


def __getattr__(name: str) -> ModuleType:
    if name == "display":  # it loads matplotlib, so it waits until it is used
        return importlib.import_module("lackoffit.display")
    raise AttributeError(f"module 'lackoffit' has no attribute {name!r}")
