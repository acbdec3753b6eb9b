"""JSON as one more source of cells. Each table in the document becomes a sheet, named by its path."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from lackoffit.data.reading import limits
from lackoffit.data.reading.grid import NUMBER, TIME, Grid, Sheet, kind_of, shape_of
from lackoffit.data.reading.limits import within
from lackoffit.errors import InputError

Rows = list[list[str]]


def json_sheets(text: str) -> list[Sheet]:
    """Nothing if the text is not JSON. One document on each line will do."""
    if not re.match(r'\s*(?:\{\s*["}]|\[\s*(?:[-\d"{\[\]]|null|NaN))', text):
        return []
    decoder, documents, end = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str), [], 0
    try:
        while start := re.compile(r"\S").search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except RecursionError:
        within(limits.MOST_DEPTH + 1, limits.MOST_DEPTH, "levels of nesting")
    except ValueError as error:
        raise InputError(f"The file looks like JSON, but is damaged ({error}). Download it again.") from None
    arrays: dict[str, list[Any]] = {}
    tables = list(_tables(documents[0] if len(documents) == 1 else documents, "", arrays, 0))
    for length in dict.fromkeys(map(len, arrays.values())):  # lists of one length are the columns of one table
        columns = {path: values for path, values in arrays.items() if len(values) == length}
        tables.append(
            (
                next(iter(columns)),
                _of_records([dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]),
            )
        )
    return [Sheet(path, partial(Grid.of, rows)) for path, rows in tables or [("", [])]]


def _tables(node: Any, path: str, arrays: dict[str, list[Any]], depth: int) -> Iterator[tuple[str, Rows]]:
    """The tables at or below a node. Lists of plain values are put in `arrays`."""
    within(depth, limits.MOST_DEPTH, "levels of nesting")
    if _is_plain(node):
        return
    values = list(node.values()) if isinstance(node, dict) else node
    if isinstance(node, dict) and isinstance(node.get("data"), list) and (rows := _of_split(node)):
        yield path, rows
    elif _is_keyed(node) and all(map(_is_flat, values)):
        yield (
            path,
            _of_records([{"time": key, **_flat(value, "value" * _is_plain(value))} for key, value in node.items()]),
        )
    elif isinstance(node, dict) and (
        keyed := [key for key in node if _is_keyed(node[key]) and all(map(_is_plain, node[key].values()))]
    ):
        keys = dict.fromkeys(key for name in keyed for key in node[name])
        yield path, _of_records([{"": key, **{name: node[name].get(key) for name in keyed}} for key in keys])
    elif isinstance(node, list) and len(node) > 1 and all(map(_is_plain, node)):
        arrays[path] = node
    elif (
        isinstance(node, list)
        and len(node) > 1
        and all(isinstance(row, list) and all(map(_is_plain, row)) for row in node)
    ):
        yield path, [list(map(_text, row)) for row in node]
    elif isinstance(node, list) and len(node) > 1 and all(isinstance(row, dict) and _is_flat(row) for row in node):
        yield path, _of_records([_flat(row, "") for row in node])
    else:
        for key, child in node.items() if isinstance(node, dict) else enumerate(node, 1):
            yield from _tables(
                child,
                path if len(node) == 1 and isinstance(node, list) else f"{path}.{key}".lstrip("."),
                arrays,
                depth + 1,
            )


def _is_plain(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _is_flat(node: Any, depth: int = 0) -> bool:
    """Whether it can be one row: it holds no list but a short one, such as of footnotes."""
    within(depth, limits.MOST_DEPTH, "levels of nesting")
    if isinstance(node, dict):
        return not _is_keyed(node) and all(_is_flat(child, depth + 1) for child in node.values())
    return _is_plain(node) or (len(node) < 4 and all(_is_flat(child, depth + 1) for child in node))


def _is_keyed(node: Any) -> bool:
    """Whether its keys are times or row numbers."""
    return (
        isinstance(node, dict)
        and len(node) > 2
        and all(kind_of(shape) in (NUMBER, TIME) for shape in set(map(shape_of, map(_text, node))))
    )


def _flat(node: Any, path: str) -> dict[str, Any]:
    if _is_plain(node):
        return {path: node}
    children = node.items() if isinstance(node, dict) else enumerate(node, 1)
    return {name: value for key, child in children for name, value in _flat(child, f"{path}.{key}".lstrip(".")).items()}


def _of_split(node: dict[str, Any]) -> Rows | None:
    """Rows under "data", with their names beside them, as pandas and many services write them."""
    names = next((node[key] for key in ("columns", "column_names", "fields") if isinstance(node.get(key), list)), None)
    if (
        not names
        or not all(map(_is_plain, names))
        or not all(isinstance(row, list) and all(map(_is_plain, row)) for row in node["data"])
    ):
        return None
    rows, index = [list(map(_text, row)) for row in [names, *node["data"]]], node.get("index")
    has_index = isinstance(index, list) and len(index) == len(rows) - 1
    return [[_text(label), *row] for label, row in zip(["", *node["index"]], rows, strict=True)] if has_index else rows


def _of_records(records: list[dict[str, Any]]) -> Rows:
    """A column is named by the last part of its path, unless another ends in the same way."""
    paths = list(dict.fromkeys(path for record in records for path in record))
    within(len(paths) * len(records), limits.MOST_CELLS, "cells")
    short = [path.rpartition(".")[2] for path in paths]
    names = (
        short
        if len(set(short)) == len(short) and not any(name.isdigit() or name.startswith(" ") for name in short)
        else paths
    )
    return [list(map(_text, names)), *([_text(record.get(path)) for path in paths] for record in records)]


def _text(value: Any) -> str:
    return "null" if value is None else str(value).encode(errors="replace").decode()
