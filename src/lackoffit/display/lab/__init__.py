"""An experiment with controls: live in a notebook, and a set of stored frames in a built page."""

from lackoffit.display.lab.experiment import Lab
from lackoffit.display.lab.view import Panel, View

__all__ = ["Lab", "Panel", "View"]
