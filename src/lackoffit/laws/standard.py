"""Error laws for models of the mean and variance."""

from typing import Any

import numpy as np

from lackoffit.errors import InputError


def standardized(law: Any) -> Any:
    """A frozen SciPy distribution of the same shape as `law`, with mean 0 and variance 1.

    >>> from scipy import stats
    >>> skewed = standardized(stats.gamma(4))
    >>> float(skewed.mean()), float(skewed.var())
    (0.0, 1.0)
    """
    if not hasattr(getattr(law, "dist", None), "pdf") or not 0 < law.var() < np.inf:
        raise InputError("Pass a frozen continuous SciPy law with a finite variance, such as scipy.stats.t(8).")
    shapes = law.args[: law.dist.numargs]
    named = {name: value for name, value in law.kwds.items() if name not in ("loc", "scale")}
    plain = law.dist(*shapes, **named)
    return law.dist(*shapes, **named, loc=-plain.mean() / plain.std(), scale=1 / plain.std())
