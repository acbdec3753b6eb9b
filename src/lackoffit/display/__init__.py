"""Figures and sliders. Importing this loads matplotlib; `import lackoffit` does not."""

from lackoffit.display.slider import Slider
from lackoffit.display.style import COLOURS, use_style

__all__ = ["COLOURS", "Slider", "use_style"]
