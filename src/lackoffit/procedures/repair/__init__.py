"""Act on the findings of `check`, until the model passes or nothing helps."""

from lackoffit.procedures.repair.outcome import Repair
from lackoffit.procedures.repair.search import repair

__all__ = ["Repair", "repair"]
