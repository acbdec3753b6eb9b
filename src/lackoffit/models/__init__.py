"""Models, and the fit protocol through which the tests see them."""

from lackoffit.models.acd import ACD, LogACD
from lackoffit.models.adapters import as_fit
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
from lackoffit.models.parameters import Parameters
from lackoffit.models.parsing import parse_model
from lackoffit.models.single_index import SingleIndexMEM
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
