"""`Parameters`, where the author of a model imports it from."""

from lackoffit.fitting.parameters import Parameters as Parameters
