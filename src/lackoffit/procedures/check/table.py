"""What `check` looks along, which shapes it tries there, and how much of its attention each look gets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A kind of look. Its weight is shared equally among its looks, and a look's among its shapes."""

    kind: str
    index: str
    shapes: str
    #: The weights for a mean and for a variance or covariance. Only their ratios matter.
    mean: float
    variance: float
    #: How far back each look reads its index.
    lags: range = range(1, 2)
    #: For a vector series: whether it is tried on every moment, and not only on those of its own series.
    across: bool = False


NOW = range(1)
LOOKS = (
    Row("last", "the value", "tilt, curve", 3.0, 1.5, across=True),
    Row("bend", "its square root if the model is multiplicative, else its distance from the median", "tilt", 2.0, 0.0),
    Row("ripple", "the value, standardised", "12 waves", 2.0, 0.0),
    Row("lag", "the value", "tilt, curve", 5.0, 0.7, range(2, 3), across=True),
    Row("deep", "the value", "tilt, curve", 1.0, 0.0, range(3, 7)),
    Row("far", "the value", "tilt", 3.0, 0.0, range(3, 61)),
    Row("residual", "the residual", "tilt, curve", 2.0, 1.5, across=True),
    Row("earlier residual", "the residual", "tilt, curve", 5.0, 0.7, range(2, 3), across=True),
    Row("far residual", "the residual", "tilt", 1.0, 0.0, range(3, 13)),
    Row("far size", "the residual", "parabola", 0.0, 0.7, range(3, 13)),
    Row("run", "the fading average of the residuals", "tilt, curve", 1.0, 4.0, across=True),
    Row("turbulence", "the fading average of their sizes", "tilt, curve", 0.7, 1.0, across=True),
    Row("state", "the fitted variance if it moves, else the fitted mean", "tilt, curve", 1.0, 0.7, NOW),
    Row("product", "the product of the ranks of two of these values", "tilt", 1.5, 0.3, range(1, 5)),
    Row("threshold", "the value, as a switch for the rank of the last value", "3 steps", 3.0, 0.0, range(2, 13)),
    Row("second threshold", "the value, as a switch for the rank 2 steps back", "3 steps", 0.3, 0.0, range(1, 5)),
    Row("input", "each input", "tilt, curve", 4.0, 2.0, range(2), across=True),
    Row("seasonal lag", "the value, one season back", "tilt", 1.5, 0.0, NOW),
    Row("seasonal residual", "the residual, one season back", "tilt", 1.0, 0.0, NOW),
    Row("seasonal size", "the residual, one season back", "parabola", 0.0, 0.4, NOW),
    Row("calendar", "the place in each season", "one place, pattern, wave", 3.5, 3.0, NOW),
    Row("slow cycle", "time, at periods from 8 steps to a third of the series", "every wave", 1.5, 0.7, NOW),
    Row("fast cycle", "time, at periods from 2 to 8 steps", "every wave", 0.7, 0.3, NOW),
    Row("time", "time", "tilt, curve", 0.7, 1.0, NOW, across=True),
    Row("shift", "time", "15 steps", 1.5, 3.0, NOW),
    Row("break", "time, as a switch for each parameter's gradient", "tilt, 15 steps", 4.0, 1.0, NOW),
    Row("level", "a constant", "tilt", 1.0, 0.5, NOW, across=True),
)
#: A model with one lag says that the last value is all that matters, so these weights are multiplied for it.
HEAD_START = {"last": 2.0, "bend": 2.0}
#: And these, if it is multiplicative too.
POSITIVE_HEAD_START = {"last": 8.0, "bend": 36.0}

#: The prior variance of each component of a shape. A fault worth finding moves one by about three standard errors.
TILT, CURVE, WAVE, PATTERN = (9.0,), (9.0, 9 / 2, 9 / 4, 9 / 6), (6.0, 6.0), 2.0
#: The weight that a fading average gives to the step before, relative to the present.
FADE = 0.85
#: The ripples have these multiples of the base frequency, in radians for each standard deviation.
RIPPLE_BASE, RIPPLES = 0.75, range(3, 15)
#: How many parameters of one moment are searched for a break.
MOST_BREAKS = 24
