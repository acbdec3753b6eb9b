"""Models, and the fit protocol through which the tests see them."""

from lackoffit.models.acd import ACD, LogACD
from lackoffit.models.base import Model
from lackoffit.models.fit import Fit
from lackoffit.models.mem import MEM
from lackoffit.models.multiplicative import MultiplicativeFit, MultiplicativeModel
from lackoffit.models.single_index import SingleIndexMEM

__all__ = [
    "ACD",
    "MEM",
    "Fit",
    "LogACD",
    "Model",
    "MultiplicativeFit",
    "MultiplicativeModel",
    "SingleIndexMEM",
]
