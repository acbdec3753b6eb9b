"""The inputs that a repair can add. Each knows its values, and the code that makes them from y, t and exog."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from lackoffit._types import Array


class Series(NamedTuple):
    """The series that is modelled, the user's own inputs, and the row number t of each observation."""

    y: pd.Series | pd.DataFrame
    exog: pd.DataFrame | None
    t: Array

    def part(self, rows: slice) -> "Series":
        """Some of the rows, with the numbers that they had."""
        return Series(self.y.iloc[rows], None if self.exog is None else self.exog.iloc[rows], self.t[rows])


@dataclass(frozen=True)
class Term:
    """One column of inputs."""

    name: str
    code: str
    values: Callable[[Series], Array] = field(compare=False, repr=False)
    in_variance: bool = False
    #: Whether it is never negative, as the variance of GARCH needs.
    is_dummy: bool = False


def waves(period: float, harmonics: int) -> list[Term]:
    """A cosine and a sine for the period, and for as many of its fractions as the rows can show."""
    period = float(f"{period:.6g}")

    def wave(name: str, j: int) -> Term:
        code = f"np.{name}({2 * j} * np.pi * t / {period:g})"
        return Term(f"{name} {period / j:.4g}", code, lambda data: getattr(np, name)(2 * j * np.pi * data.t / period))

    return [
        wave(name, j)
        for j in range(1, harmonics + 1)
        for name in ("cos", "sin")
        if 2 * j + (name == "sin") / 2 <= period
    ]


def place(period: int, number: int) -> Term:
    """1 at one place in a season of whole steps."""
    return Term(
        f"place {number} of {period}",
        f"t % {period} == {number}",
        lambda data: data.t % period == number,
        is_dummy=True,
    )


def dated(attribute: str, number: int) -> Term:
    """1 at one place in the calendar."""
    code = f"y.index.{attribute} == {number}"
    return Term(f"{attribute} {number}", code, lambda data: getattr(data.y.index, attribute) == number, is_dummy=True)


def step(row: int, label: str, after: bool = True) -> Term:
    """1 after a row, or up to it."""
    name, code = (f"after {label}", f"t > {row}") if after else (f"up to {label}", f"t <= {row}")
    return Term(name, code, lambda data: (data.t > row) == after, is_dummy=True)


def trend() -> Term:
    """The row number."""
    return Term("trend", "t", lambda data: data.t)


def given(name: str, power: int = 1, in_variance: bool = False) -> Term:
    """One of the user's inputs, or its square."""
    code = f"exog[{name!r}]" + " ** 2" * (power > 1)
    return Term(name + " squared" * (power > 1), code, lambda data: data.exog[name] ** power, in_variance, True)  # type: ignore[index]


def frame(terms: Sequence[Term], data: Series) -> pd.DataFrame | None:
    """The inputs of a model, if it has any."""
    columns = {term.name: np.asarray(term.values(data), dtype=float) for term in terms}
    return pd.DataFrame(columns, index=data.y.index) if columns else None


def frame_code(terms: Sequence[Term], is_labelled: bool) -> list[str]:
    """The lines that make that frame, as X."""
    entries = [f"    {term.name!r}: {term.code}," for term in terms]
    return (
        ["t = np.arange(len(y))", "X = pd.DataFrame({", *entries, f"}}, {'index=y.index, ' * is_labelled}dtype=float)"]
        if terms
        else []
    )
