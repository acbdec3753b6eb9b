"""Three labs that use the whole book."""

from lackoffit.display.classroom.detective import detective
from lackoffit.display.classroom.race import race
from lackoffit.display.classroom.upload import your_file

__all__ = ["detective", "race", "your_file"]
