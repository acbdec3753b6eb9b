"""The families of models, and the bases from which to write another."""

import pkgutil
from typing import Any

from lackoffit.fitting.parameters import Parameters
from lackoffit.models.acd import ACD, LogACD
from lackoffit.models.additive import AdditiveFit, AdditiveModel
from lackoffit.models.ar import AR
from lackoffit.models.base import Model
from lackoffit.models.diffusion import Diffusion
from lackoffit.models.fit import Fit
from lackoffit.models.garch import ARMA, EGARCH, GARCH, GJR
from lackoffit.models.location_scale import LocationScaleFit, LocationScaleModel
from lackoffit.models.mem import MEM
from lackoffit.models.multiplicative import MultiplicativeFit, MultiplicativeModel
from lackoffit.models.narx import NARX
from lackoffit.models.parsing import parse_model
from lackoffit.models.single_index import SingleIndexMEM
from lackoffit.models.threshold import TAR
from lackoffit.models.transition import STAR, ExpAR
from lackoffit.models.two_functions import LocationScale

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
    "AdditiveFit",
    "AdditiveModel",
    "Diffusion",
    "ExpAR",
    "Fit",
    "LocationScale",
    "LocationScaleFit",
    "LocationScaleModel",
    "LogACD",
    "Model",
    "MultiplicativeFit",
    "MultiplicativeModel",
    "Parameters",
    "SingleIndexMEM",
    "as_fit",
    "parse_model",
]


def __getattr__(name: str) -> Any:
    if name == "as_fit":  # released under this path too; the adapters build on the models, so it is found on demand
        return pkgutil.resolve_name("lackoffit.adapters:as_fit")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
