"""Models, and the fit protocol through which the tests see them."""

from lackoffit.models.acd import ACD, LogACD
from lackoffit.models.adapters import as_fit
from lackoffit.models.additive import AdditiveFit, AdditiveModel
from lackoffit.models.ar import AR
from lackoffit.models.base import Model
from lackoffit.models.fit import Fit
from lackoffit.models.mem import MEM
from lackoffit.models.multiplicative import MultiplicativeFit, MultiplicativeModel
from lackoffit.models.narx import NARX
from lackoffit.models.single_index import SingleIndexMEM
from lackoffit.models.transition import STAR, ExpAR

__all__ = [
    "ACD",
    "AR",
    "MEM",
    "NARX",
    "STAR",
    "AdditiveFit",
    "AdditiveModel",
    "ExpAR",
    "Fit",
    "LogACD",
    "Model",
    "MultiplicativeFit",
    "MultiplicativeModel",
    "SingleIndexMEM",
    "as_fit",
]
