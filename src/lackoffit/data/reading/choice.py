"""Which sheet, table and column the user means."""

from collections.abc import Sequence
from dataclasses import replace

from lackoffit.data.reading.grid import Column, Sheet
from lackoffit.data.reading.identifiers import rows_named
from lackoffit.data.reading.table import Finder, Table
from lackoffit.data.reading.words import folded
from lackoffit.errors import InputError

NO_NUMBERS = (
    "The file has no column of numbers. Check that it is the right file and was saved whole, or set "
    "separator (--separator)."
)


def tables_in(sheets: list[Sheet], wanted: str | int | None) -> list[Table]:
    """The tables of the sheet that is asked for, or else of all the visible sheets that can be read."""
    chosen = [each for each in sheets if not each.hidden]
    if wanted is not None:
        chosen = [each for each in sheets if folded(each.name) == folded(str(wanted))]
        chosen = chosen or [each for each in sheets if folded(each.name.rpartition("/")[2]) == folded(str(wanted))]
        chosen = chosen or [each for number, each in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not chosen:
            names = [each.name for each in sheets]
            raise InputError(f"There is no sheet {wanted!r}. Give one of {names}, or a position counting from 1.")
    tables, failures = [], {}
    for sheet in chosen:
        try:
            tables += [replace(table, sheet=sheet.name) for table in Finder(sheet.load()).tables()]
        except InputError as error:
            failures[sheet.name] = error
    if failures and not any(table.numeric for table in tables):
        raise next(iter(failures.values()))
    notes = [f"{name!r} was passed over, since it cannot be read: {error}" for name, error in failures.items()]
    return [replace(table, notes=(*table.notes, *notes[:3])) for table in tables]


def columns_named(table: Table, name: str | int, among: Sequence[int]) -> list[Column]:
    """By the whole name, then by the cell nearest to the data, then by position."""
    columns = [table.columns[j] for j in among]
    depth = max((len(each.titles) for each in columns), default=0)
    for same in (str.strip, folded, lambda text: folded(text).strip("<>")) if isinstance(name, str) else ():
        wanted = same(str(name))
        whole = [each for each in columns if same(" ".join(each.titles[::-1])) == wanted]
        found = [each for each in columns if wanted in map(same, (each.name, *each.titles))]
        if len(whole) == 1 or len(found) == 1:
            return whole or found
        for k in range(depth):
            if nearest := [each for each in found if k < len(each.titles) and same(each.titles[k]) == wanted]:
                return nearest
        if found:
            return found
    return [each for each in columns if str(each.position) == str(name)] or [
        each for each in columns if each.name == str(name)
    ]


def one_table(tables: list[Table], column: str | int | None, series: list[str]) -> tuple[Table, list[str]]:
    """The table, and the names in `series` that it was not chosen by. A sheet of notes or a summary is no rival."""
    if not tables:
        raise InputError(NO_NUMBERS)
    titled = [
        each
        for number, each in enumerate(tables, 1)
        if {folded(each.title), f"table {number}"} & set(map(folded, series))
    ]
    if titled and len(tables) > 1:
        return titled[0], [
            name for name in series if folded(name) != folded(titled[0].title) and not name.startswith("table ")
        ]
    found = tables
    if column is not None and len(tables) > 1:
        found = [
            each
            for each in tables
            if columns_named(each, column, each.numeric)
            or (isinstance(column, str) and rows_named(each.columns, [column]) is not None)
        ] or tables
    longest = max(found, key=_size)
    rivals = [each for each in found if _is_rival(each, longest)]
    if len(names := list(dict.fromkeys(each.sheet for each in rivals))) > 1:
        raise InputError(
            f"The sheets {', '.join(map(repr, names[:30]))} all have data. Choose one with sheet (--sheet)."
        )
    if len(rivals) > 1:
        listed = ", ".join(f"'table {tables.index(each) + 1}' ({each.title[:60]})" for each in rivals[:20])
        raise InputError(
            f"The file holds several series, in tables one under the other: {listed}. Choose one with "
            f"series (--series)."
        )
    others = [each for each in tables if each.sheet == longest.sheet and each is not longest and len(each) > 1]
    if others:
        ours, theirs = (
            f"lines {each.columns[0].lines[0]} to {each.columns[0].lines[-1]}" for each in (longest, others[0])
        )
        longest = replace(longest, notes=(*longest.notes, f"The table on {ours} was read, and not that on {theirs}."))
    return longest, series


def _size(table: Table) -> int:
    """Its length, which runs across if it has few rows."""
    return max(len(table), len(table.numeric))


def _is_rival(table: Table, longest: Table) -> bool:
    if table.sheet != longest.sheet:
        return _size(table) >= min(_size(longest), 10)
    ours, theirs = (each.columns[each.dated[0] if each.dated else 0] for each in (table, longest))
    is_alike = bool(set(ours.shapes[0]) & set(theirs.shapes[0]) or (table.dated and ours.outlines & theirs.outlines))
    return len(table) >= len(longest) / 2 or (
        is_alike and (len(table) >= 5 or (bool(table.dated) and ours.lines[0] > theirs.lines[0] and table.named))
    )


def no_such_column(
    table: Table, values: Sequence[Column], column: str | int | None, found: Sequence[Column]
) -> InputError:
    """Why no single column of values was found, and what to give."""
    is_doubled = len({each.name for each in values}) < len(values)
    names = (
        repr(" ".join(each.titles[::-1])[:60]) if is_doubled and each.titles else each.label for each in values[:30]
    )
    choices = ", ".join(names) + ", …" * (len(values) > 30)
    if found:
        positions = ", ".join(str(each.position) for each in found[:30])
        return InputError(f"Several columns are named {column!r}. Give column (--column) as a position: {positions}.")
    if not values:
        return InputError("The file has times, but no other column of numbers. Check that it is the right file.")
    if column is None:
        return InputError(f"The file has several columns of numbers: {choices}. Choose one with column (--column).")
    if not table.named:
        return InputError(
            f"The file has no header that fits its columns, and no column {column!r}. Give column "
            f"(--column) as a position: {choices}."
        )
    return InputError(f"No column of numbers is named {column!r}. Set column (--column) to one of {choices}.")
