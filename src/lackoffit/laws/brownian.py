"""The law of the largest absolute value of a Brownian motion."""

import math

import numpy as np
import scipy

from lackoffit.laws.base import Law

ODD = np.arange(1, 14, 2)
SIGNS = (-1.0) ** np.arange(len(ODD))


class SupBrownian(Law):
    r"""The law of :math:`\sup_{0\le u\le 1}|W(u)|` for a standard Brownian motion W.

    .. math:: P(\sup|W| > x) = 4\sum_{j\ge0}(-1)^j\,[1-\Phi\{(2j+1)x\}],

    .. math:: P(\sup|W| \le x) = \frac4\pi\sum_{j\ge0}\frac{(-1)^j}{2j+1}e^{-(2j+1)^2\pi^2/8x^2}.

    Each series is used where its tail is the smaller; seven terms then reach machine precision.
    Chapter 2 derives the first.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.laws.sup_brownian.isf([0.01, 0.05, 0.10]).round(6).tolist()
    [2.807034, 2.241403, 1.959964]
    """

    def __repr__(self) -> str:
        return "sup |W|"

    def _log_tail(self, x: float) -> tuple[float, bool]:
        x = min(max(x, 1e-150), 1e150)  # keeps x² a float
        upper = x > 1.15  # about the median
        if upper:
            terms = math.log(4) + scipy.special.log_ndtr(-ODD * x)
        else:
            terms = np.log(4 / (np.pi * ODD)) - (ODD * np.pi / x) ** 2 / 8
        return float(terms[0] + np.log(SIGNS @ np.exp(terms - terms[0]))), upper


sup_brownian = SupBrownian()
