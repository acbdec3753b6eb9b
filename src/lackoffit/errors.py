"""The package's exceptions and warnings. Each message gives a cause and a remedy."""

import sys
import warnings


class InputError(ValueError):
    """The data or an argument cannot be used."""


class UnsupportedError(InputError):
    """The test or option is not valid for this model."""


class ExplosiveError(InputError):
    """The model's paths grow without bound, so it cannot be simulated."""


class LackOfFitWarning(UserWarning):
    """The base of every warning that the package gives."""


class BoundaryWarning(LackOfFitWarning):
    """An estimate lies on the edge of its allowed range."""


class ConvergenceWarning(LackOfFitWarning):
    """A search for an estimate stopped short of an optimum."""


class IdentificationWarning(LackOfFitWarning):
    """The data cannot tell some parameters apart."""


class ReadingWarning(LackOfFitWarning):
    """A file had gaps, or was read in a way that its user should know of."""


class ResamplingWarning(LackOfFitWarning):
    """Some bootstrap replicates failed."""


class StationarityWarning(LackOfFitWarning):
    """The fitted model has no finite long-run level."""


def warn(message: str, category: type[LackOfFitWarning]) -> None:
    """Warn, pointing at the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lackoffit."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
