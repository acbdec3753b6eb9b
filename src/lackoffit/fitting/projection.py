"""Take the effect of estimation out of the marks, whatever the estimator was.

A root-n error in the estimate moves the marks along their gradient, and nowhere else. So a sum of mark × instrument
does not feel it if the instrument is orthogonal to the gradient, or, which gives the same sum, if the marks are.
The mean and the variance share parameters, so their marks are stacked, each in its own spread, and regressed on the
gradient together. Separate regressions would spend every shared parameter twice.
"""

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.linear_algebra import orthonormal
from lackoffit.fitting.protocol import TwoMoments

# Among gradient columns of length 1, a direction shorter than this is rounding.
ROUNDING = 1e-10


class Projection:
    """The regression of marks on the gradient of some moments."""

    def __init__(self, moments: TwoMoments) -> None:
        n, parts, k = moments.gradient.shape
        spread = np.sqrt(np.mean(moments.marks**2, axis=0))[:, None]
        spread[spread == 0] = 1.0
        basis = orthonormal((moments.gradient / spread).reshape(n * parts, k), ROUNDING)
        basis = basis.reshape(n, parts, basis.shape[1]) * np.sqrt(n)
        self._moments, self._weighted = moments._replace(gradient=basis * spread), basis / spread

    def __call__(self, marks: Array) -> TwoMoments:
        """What is left of these marks, with the gradient and the influence function of that regression."""
        left = marks - self._moments.gradient @ (np.tensordot(marks, self._weighted, 2) / len(marks))
        return self._moments._replace(marks=left, influence=np.einsum("tp,tpk->tk", left, self._weighted))
