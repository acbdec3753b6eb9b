"""Figures, labs and sliders. Importing this loads matplotlib; `import lackoffit` does not."""

from lackoffit.display.lab import Lab, Panel, View
from lackoffit.display.lab.view import wilson
from lackoffit.display.slider import Slider
from lackoffit.display.studies import power_curves, pvalue_plot
from lackoffit.display.style import COLOURS, use_style

__all__ = ["COLOURS", "Lab", "Panel", "Slider", "View", "power_curves", "pvalue_plot", "use_style", "wilson"]
