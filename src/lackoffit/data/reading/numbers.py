"""Step 4, for values: the one decimal mark that fits the whole column, and the codes that stand for no value."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lackoffit._types import Array
from lackoffit.data.reading.grid import MISSING, Column
from lackoffit.data.reading.numerals import NUMBER, PLAIN, SCALES, is_missing, numeral
from lackoffit.errors import InputError

# The fill values of common programs for gridded data, by their size.
FILLS = 32767.0, 32768.0, 1e20, 1e30, 1e34, 1e35, 1e36, 9.96921e36


def decimal_mark(column: Column, others: Iterable[Column], times: Sequence[Column]) -> str:
    """By the column's own evidence, or else the other columns'. A point is decimal unless there is doubt."""
    shapes = [each.digits for each in map(numeral, column.shapes[0]) if each]
    separator, marked = column.grid.separator, "".join(shapes)
    if "," not in marked and ("." not in marked or (separator is None and all(each.count(".") < 2 for each in shapes))):
        return "."
    marks = _proven(column) or {
        mark for other in others for mark in _proven(other.take(np.arange(min(len(other), 2000))))
    }
    if len(marks) == 1:
        return marks.pop()
    # 805 beside 1.272, a semicolon, and dates like 31.01.2020 all go with a point between the thousands.
    is_mixed = any(shape.lstrip("+-") == "999" for shape in shapes) and any(
        re.fullmatch(r"\D*(?!999)\d{3}\D*", cell) for cell in column.distinct[0]
    )
    is_dotted = any(re.match(r"9?9\. ?9?9\. ?99|9?9\.9999$", shape) for each in times for shape in each.shapes[0])
    if "," not in marked and not (
        is_mixed or is_dotted or marks or (separator == ";" and column.grid.widths.max() > 1)
    ):
        return "."
    mark = "," if "," in marked else "."
    odd = next(cell for cell in column.distinct[0] if (each := numeral(cell)) and mark in each.digits)
    raise InputError(
        f"In a number such as {odd!r} the mark could be decimal or separate thousands"
        f"{', and the file uses both' * bool(marks)}. Set decimal (--decimal) to '.' or ','."
    )


def _proven(column: Column) -> set[str]:
    """1.5 and 1,234.5 prove a point, and so does 0.123; 1.234 proves nothing."""

    def proofs(cells: list[str]) -> set[str]:
        fits = (
            [mark for mark in NUMBER if NUMBER[mark].fullmatch(each.digits)] for each in map(numeral, cells) if each
        )
        return {marks[0] for marks in fits if len(marks) == 1}

    return proofs(column.shapes[0]) or proofs(
        pc.unique(column.text.filter(pc.match_substring_regex(column.text, r"^\D*0[.,]"))).to_pylist()
    )


def read_numbers(column: Column, decimal: str, missing: Sequence[str] = ()) -> Array:
    """Floats, with NaN for a missing value. Any other text is an error that names its line."""
    marks = {mark.strip().lower() for mark in missing}
    values = floats(column, decimal)
    if marks:
        values[
            pc.is_in(pc.utf8_lower(column.text), pa.array(marks, pa.large_string())).to_numpy(zero_copy_only=False)
        ] = np.nan
        values[np.isin(values, [float(mark) for mark in marks if PLAIN.fullmatch(mark)])] = np.nan  # −1 also marks −1.0
    if np.isinf(values).any():
        raise InputError(
            f"{column.where(int(np.isinf(values).argmax()))}, which is not a finite number with the decimal mark "
            f"{decimal!r}. Correct it, or if it stands for a missing value, name it with missing (--missing)."
        )
    _require_one_unit(column, ~np.isnan(values))
    return values


def floats(column: Column, decimal: str) -> Array:
    """NaN for a missing value, and infinity for text."""
    shapes, which = column.shapes
    is_plain = np.array([bool(PLAIN.fullmatch(shape)) and (decimal == "." or "." not in shape) for shape in shapes])[
        which
    ]
    values = np.full(len(column), np.nan)
    plain = column.text if is_plain.all() else column.text.filter(pa.array(is_plain))
    values[is_plain] = pc.cast(
        pc.utf8_ltrim(plain, "+") if any(shape[:1] == "+" for shape in shapes) else plain, pa.float64()
    ).to_numpy()
    if (rest := ~is_plain & (column.kinds > MISSING)).any():
        cells, which = column.take(rest).distinct
        values[rest] = np.array([_value(cell, decimal) for cell in cells])[which]
    return values


def _value(cell: str, decimal: str) -> float:
    found = numeral(cell)
    if not found or not NUMBER[decimal].fullmatch(found.digits):
        return np.nan if is_missing(cell) else np.inf
    digits = re.sub(r"[ '’.]" if decimal == "," else r"[ '’,]", "", found.digits).replace(",", ".")
    return float(digits) * SCALES.get(found.unit, 1.0)


def _require_one_unit(column: Column, known: Array) -> None:
    """Letters of scale are believed only if most values have one: otherwise they may be flags."""
    shapes, which = column.shapes
    counts = np.bincount(which[known], minlength=len(shapes))
    units = {j: each.unit for j, each in enumerate(map(numeral, shapes)) if counts[j] and each and each.unit}
    kinds = {j: "scale" if unit in SCALES else unit for j, unit in units.items()}
    for j, kind in kinds.items():
        is_rare = kind in ("scale", "%") and counts[list(kinds)].sum() < counts.sum() / 2
        if is_rare or kind != next(iter(kinds.values())):
            raise InputError(
                f"{column.where(int(np.argmax(which == j)))}, whose unit is not that of the other values. Write them "
                "all in one unit."
            )


def without_codes(values: Array, notes: list[str]) -> Array:
    """A row of nines, or a program's fill value, marks a missing value if it lies far beyond all the others."""
    found: list[float] = []
    while len(known := values[~np.isnan(values)]):
        codes = [code for code in (known.min(), known.max()) if _is_code(float(code), known)]
        if not codes:
            break
        values, found = np.where(np.isin(values, codes), np.nan, values), [*found, *codes]
    notes += [f"The value {code:g} was taken to mark a missing value." for code in found]
    return values


def _is_code(code: float, known: Array) -> bool:
    digits = f"{abs(code):.12g}"
    if code < -9000 and re.fullmatch(r"99+0+", digits):  # a round number may be a value, so it must recur, far out
        others = known[known != code]
        return 0 < len(others) < len(known) - 1 and float(np.abs(others).max()) < 0.2 * -code
    if not re.fullmatch(r"9+(\.9+)?|8{4,}|7{4,}", digits) and not np.isclose(abs(code), FILLS, rtol=1e-6).any():
        return False
    others = known[known != code]
    reach = float(np.max(others / code, initial=0.0))
    if abs(code) < 99:  # −9.99 may well be a return, unless it only pads the ends
        inside = np.flatnonzero(known != code)
        pads = 0 < len(inside) < len(known) - 1 and int(np.ptp(inside)) < len(inside)
        return code < -9.5 and reach < 0.6 and pads
    if code < 0:
        return reach < 0.6
    return len(others) > 0 and code > 99 and reach < (0.2 if len(known) > len(others) + 1 else 0.02)
