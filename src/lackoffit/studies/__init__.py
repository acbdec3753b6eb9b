"""Monte Carlo studies of level and power, and the papers' designs."""

from lackoffit.studies.engine import power_study

__all__ = ["power_study"]
