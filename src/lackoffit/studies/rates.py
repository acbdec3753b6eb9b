"""A simulated probability with its Monte Carlo standard error."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lackoffit.errors import InputError


class Rate(NamedTuple):
    """A percentage and its standard error. It prints as "5.2 % (s.e. 0.7)"."""

    percent: Any
    se: Any

    def __repr__(self) -> str:
        pairs = zip(np.ravel(self.percent), np.ravel(self.se), strict=True)
        return ", ".join(f"{percent:.1f} % (s.e. {se:.1f})" for percent, se in pairs)


def rate(events: ArrayLike) -> Rate:
    """The per cent of replications in which an event happened. Each column of a table gets its own.

    >>> rate([True, False, False, False])
    25.0 % (s.e. 21.7)
    """
    happened = np.asarray(events)
    if not happened.ndim or not len(happened) or not np.isin(happened, (0, 1)).all():
        raise InputError("rate needs True or False for each replication. Compare first, as in rate(pvalues <= 0.05).")
    share = happened.mean(axis=0, dtype=float)
    return Rate(100 * share, 100 * np.sqrt(share * (1 - share) / len(happened)))
