"""Numbers as people write them, with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable
from numbers import Real

import numpy as np
import pandas as pd

from companion.checks import DataError
from companion.records.reading.dates import is_date
from companion.records.reading.table import Table

_MARKS = {".": "point", ",": "comma"}
_SPELLINGS = str.maketrans("\xa0\u202f\u2009’−．，", "   '-.,")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def read_numbers(table: Table, column: str, *, empty: float | None = None) -> np.ndarray:
    """Parse finite numbers. ``empty``, if given, is what an empty cell stands for."""
    cells = table.filled(column) if empty is None else table.cells(column)
    if cells.dtype.kind in "mM":
        raise DataError(
            f"{table.name}, column {column!r} holds dates or durations. Convert it to plain "
            "numbers in one unit, such as days in service."
        )
    if cells.dtype.kind in "biuf":
        values = cells.to_numpy(float, copy=True, na_value=np.nan)
    else:
        values = read_numerals(table, column).astype(float)
        if empty == np.inf:
            values[cells.isin([np.inf, "inf", "Inf"])] = np.inf
    if empty is not None:
        values[cells.isna()] = empty
    is_bad = ~np.isfinite(values) & (values != empty)
    if is_bad.mean() > 0.5 and all(map(is_date, cells[is_bad].head(5))):
        table.ask(is_bad, column, "this is a date, where a number is needed.")
    table.refuse(
        is_bad,
        column,
        "this is not a finite number. Write digits with no unit, and with the same decimal "
        "mark throughout" + (f' (decimal="{table.decimal}" was given).' if table.decimal else "."),
    )
    return values


def read_numerals(table: Table, column: str) -> np.ndarray:
    """Return each number as text with a decimal point, and None for any other cell."""
    codes, distinct = pd.factorize(table.cells(column).to_numpy(object))
    marked = _marked(distinct)
    mark = table.decimal or _mark_shown(marked) or _mark_of_file(table, column, marked)
    if example := next((x for x in marked if _standard(x, mark)), None):
        value = _standard(example, mark)
        so = "" if value == example else f", so {example} is {value}"
        table.tell(f"Numbers were read with a decimal {_MARKS[mark]}{so}.", mark)
    return np.array([*(_standard(x, mark) for x in distinct), None], object)[codes]


def _mark_of_file(table: Table, column: str, marked: list[str]) -> str:
    """Settle cells such as 1,234 by the other columns of numbers."""
    if not (doubtful := list(filter(is_number, marked))):
        return "."
    if len(shown := _marks_shown(table)) == 1:
        return str(shown.pop())
    if table.expects_point and not shown:
        doubtful = [cell for cell in doubtful if "," in cell]
    if doubtful:
        point, comma = (_standard(doubtful[0], mark) for mark in ".,")
        problem = f'this is {point} with decimal="." and {comma} with decimal=",". Say which.'
        table.ask(table.cells(column).isin(doubtful), column, problem)
    return "."


def _marks_shown(table: Table) -> set[str | None]:
    columns = (table.at(place).dropna().unique() for place in range(table.frame.shape[1]))
    numeric = (cells for cells in columns if all(map(is_number, cells)))
    return {_mark_shown(_marked(cells)) for cells in numeric} - {None}


def _standard(cell: object, mark: str) -> str | None:
    """Rewrite a number with a decimal point and no thousands separator. Anything else is None."""
    if not isinstance(cell, str):
        cell, mark = str(int(cell) if isinstance(cell, bool) else cell), "."
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if not (number := _FORMS[mark].fullmatch(cell.strip().translate(_SPELLINGS))):
        return None
    return number[0].replace(number["gap"] or " ", "").replace(mark, ".")


def is_number(cell: object) -> bool:
    """Say whether a cell is a number with either mark."""
    return isinstance(cell, Real) or any(_standard(cell, mark) for mark in _MARKS)


def _marked(cells: Iterable[object]) -> list[str]:
    """Keep the text whose value as a number depends on the decimal mark."""
    return [x for x in cells if isinstance(x, str) and ("." in x or "," in x)]


def _mark_shown(cells: Iterable[str]) -> str | None:
    """Return the mark of the first cell that allows only one: 1,5 does, and 1,500 does not."""
    for cell in cells:
        if len(marks := [mark for mark in _MARKS if _standard(cell, mark)]) == 1:
            return marks[0]
    return None
