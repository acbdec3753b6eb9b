"""One test along many indices, and the words that say what it found."""

from lackoffit.procedures.check.table import LOOKS
from lackoffit.procedures.check.test import check

__all__ = ["LOOKS", "check"]
