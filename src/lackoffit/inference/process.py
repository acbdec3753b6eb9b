"""The curve behind a statistic, with its band."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from lackoffit._arguments import number_between
from lackoffit._types import Array


class Quantiles(Protocol):
    """A law that can give critical values."""

    def isf(self, p: float, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Process:
    """The curve behind a statistic: `values` at the increasing points `index`."""

    index: Array
    values: Array
    index_label: str
    label: str
    #: The null law of the largest absolute value of the curve.
    law: Quantiles
    #: Whether the values are separate terms, such as autocorrelations, and not a running sum.
    bars: bool = False
    #: What the curve is divided by before `law` applies. It is a number, or one for each point.
    scale: float | Array = 1.0
    #: Names for some points of the index, such as days of the week, to be shown in place of numbers.
    ticks: Mapping[float, str] = field(default_factory=dict)

    def band(self, level: float = 0.05) -> Any:
        """The height that the curve exceeds somewhere with probability `level` if the model is right."""
        return self.scale * float(self.law.isf(number_between("level", level, 0, 1)))
