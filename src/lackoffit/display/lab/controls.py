"""A lab's controls, and the few values of each that a built page stores."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lackoffit.errors import InputError

# A built page holds about this many settings of a lab, for each seed.
MOST_SETTINGS = 36


@dataclass(frozen=True)
class Control:
    """A range of numbers if it has a `step`, with its two ends as `values`. Otherwise `values` are its choices."""

    label: str
    values: list[Any]
    start: Any
    step: float | None = None

    @classmethod
    def of(cls, name: str, given: Any, label: str, start: Mapping[str, Any]) -> "Control":
        """Read what the user gave. `start` may hold a value for this name."""
        if isinstance(given, tuple) and len(given) == 2 and all(map(_is_number, given)):
            low, high = given
            if not -math.inf < low < high < math.inf:
                raise InputError(f"The range of {name} must be (low, high), finite and rising, not {given!r}.")
            is_whole = all(isinstance(end, numbers.Integral) for end in given)
            step = 1 if is_whole else 10.0 ** math.floor(math.log10((high - low) / 30))
            ends = [(int if is_whole else float)(end) for end in given]
            control = cls(label, ends, start.get(name, _between(ends, 0.5)), step)
        else:
            is_list = isinstance(given, Iterable) and not isinstance(given, str)
            if len(choices := list(given) if is_list else []) < 2:
                raise InputError(f"{name} needs a (low, high) range or a list of two or more choices, not {given!r}.")
            control = cls(label, choices, start.get(name, choices[0]))
        control.require(name, control.start)
        return control

    def require(self, name: str, value: Any) -> None:
        """Refuse a value that the control cannot take."""
        if self.step is None and not any(is_same(value, each) for each in self.values):
            raise InputError(f"{name} must be one of {', '.join(map(shown, self.values))}, not {value!r}.")
        if self.step is not None and not (_is_number(value) and self.values[0] <= value <= self.values[1]):
            raise InputError(f"{name} must lie between {self.values[0]} and {self.values[1]}, not {value!r}.")

    def by_rank(self) -> list[Any]:
        """Values in the order in which they earn a stored frame."""
        others = self.values
        if self.step is not None:
            others = sorted(others, key=lambda end: -abs(end - self.start))
            between = (_between(self.values, share) for share in (0.5, 0.25, 0.75))
            others += [each for each in between if abs(each - self.start) > 0.1 * (self.values[1] - self.values[0])]
            return list(dict.fromkeys([self.start, *others]))
        return [self.start, *(each for each in others if not is_same(each, self.start))]

    def in_order(self, values: Sequence[Any]) -> list[Any]:
        """The values as the control lists them."""
        if self.step is not None:
            return sorted(set(values))
        return [each for each in self.values if any(is_same(each, value) for value in values)]


def coarse(controls: Mapping[str, Control], stored: Mapping[str, Sequence[Any]]) -> dict[str, list[Any]]:
    """Each control keeps its start and one more value, and then they take turns at what room is left."""
    ranked = {
        name: each.in_order([each.start, *stored[name]]) if name in stored else each.by_rank()
        for name, each in controls.items()
    }
    if alone := [name for name in stored if len(ranked[name]) < 2]:
        raise InputError(f"stored gives {alone[0]} no value but its start, so it could not move. Add another.")
    counts = {name: len(ranked[name]) if name in stored else 2 for name in controls}
    for name in sorted(controls, key=lambda name: controls[name].step is not None) * MOST_SETTINGS:
        if (
            counts[name] < len(ranked[name])
            and math.prod((counts | {name: counts[name] + 1}).values()) <= MOST_SETTINGS
        ):
            counts[name] += 1
    return {name: each.in_order(ranked[name][: counts[name]]) for name, each in controls.items()}


def shown(value: Any) -> str:
    """A value as a control shows it."""
    return f"{value:g}" if isinstance(value, float) else str(getattr(value, "__name__", value))


def is_same(one: Any, other: Any) -> bool:
    """Equality that also serves for arrays."""
    return one is other or (one == other) is True or (one == other) is np.True_


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _between(ends: Sequence[Any], share: float) -> Any:
    """A round number near that share of the way."""
    low, high = ends
    value = round(low + share * (high - low), -math.floor(math.log10((high - low) / 10)))
    return int(value) if isinstance(low, int) else value
