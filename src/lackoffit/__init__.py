"""Lack-of-fit tests for time-series models: is the model wrong, and where?

>>> import lackoffit as lof
>>> fit = lof.ACD(1, 0).fit(lof.datasets.sp500_range())
>>> lof.transform_test(fit).pvalue < 0.05
True
"""

from lackoffit import laws
from lackoffit.data import datasets
from lackoffit.errors import (
    BoundaryWarning,
    ConvergenceWarning,
    ExplosiveError,
    IdentificationWarning,
    InputError,
    LackOfFitWarning,
    StationarityWarning,
    UnsupportedError,
)
from lackoffit.models import ACD, MEM, Fit, LogACD, Model, SingleIndexMEM
from lackoffit.procedures.result import Process, Result
from lackoffit.procedures.transform import transform_test

__version__ = "0.1.0"

__all__ = [
    "ACD",
    "MEM",
    "BoundaryWarning",
    "ConvergenceWarning",
    "ExplosiveError",
    "Fit",
    "IdentificationWarning",
    "InputError",
    "LackOfFitWarning",
    "LogACD",
    "Model",
    "Process",
    "Result",
    "SingleIndexMEM",
    "StationarityWarning",
    "UnsupportedError",
    "datasets",
    "laws",
    "transform_test",
]
