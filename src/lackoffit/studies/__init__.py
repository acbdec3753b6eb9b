"""Monte Carlo studies of level and power, and the papers' designs."""

from lackoffit.studies.engine import power_study
from lackoffit.studies.rates import rate

__all__ = ["power_study", "rate"]
