"""Laws of test statistics, and error laws."""

from lackoffit.laws.base import Law
from lackoffit.laws.brownian import sup_brownian
from lackoffit.laws.quadratic import integrated_squared_brownian, quadratic_form
from lackoffit.laws.standard import standardized
from lackoffit.laws.unit_mean import burr, exponential, gamma, generalized_gamma, weibull

__all__ = [
    "Law",
    "burr",
    "exponential",
    "gamma",
    "generalized_gamma",
    "integrated_squared_brownian",
    "quadratic_form",
    "standardized",
    "sup_brownian",
    "weibull",
]
