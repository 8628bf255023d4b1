"""Ages as people write them: 2070, "2070 h", "2070:30", a duration, or ">2070"."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from companion.checks import DataError
from companion.records.reading.codes import word
from companion.records.reading.dates import is_date
from companion.records.reading.numerals import read_numbers
from companion.records.reading.signs import warn_of_nines
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import UNITS, WORKING

_BOUND = re.compile(r"(?P<sign>>=?|≥|<=?|≤)\s*(?P<age>.+)|(?P<before>.*\d\D*?)\s*\+")
_WITH_UNIT = re.compile(r"(?P<age>[-+]?[\d.,'’\s]*\d)\s*(?P<unit>[^\W\d_][^\W\d]*)\.?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_HOURS = (24, 1, 1 / 60, 1 / 3600)


def read_ages(table: Table, column: str, *, empty: float | None = None) -> np.ndarray:
    """Parse times since new, which cannot be negative. ``empty`` is what an empty cell means."""
    return _ages(table, column, table.cells(column), empty)


def read_bounded_ages(
    table: Table, column: str, *, empty: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Also return each age's side: 1 for ">2070" or "2070+", -1 for "<2070", and otherwise 0."""
    cells = table.cells(column)
    found = {x: bound for x in _texts(cells) if (bound := _BOUND.fullmatch(x.strip()))}
    if not found:
        return _ages(table, column, cells, empty), np.zeros(len(table))
    sides = {x: -1 if x.strip()[0] in "<≤" else 1 for x in found}
    ages = cells.astype(object).map(
        lambda x: found[x]["age"] or found[x]["before"] if x in found else x
    )
    return _ages(table, column, ages, empty), cells.astype(object).map(sides).fillna(0).to_numpy()


def _is_bare(text: str) -> bool:
    """Tell the usual cell quickly: it has only digits and a decimal point."""
    return text.replace(".", "", 1).isdecimal()


def _texts(cells: pd.Series) -> list[str]:
    """List the distinct cells of text that may say more than a number."""
    distinct = cells.unique() if cells.dtype.kind == "O" else []
    return [x for x in distinct if isinstance(x, str) and not _is_bare(x)]


def _ages(table: Table, column: str, cells: pd.Series, empty: float | None) -> np.ndarray:
    if cells.dtype.kind in "OmM":
        cells = _without_unit(table, column, cells.astype(object))
    # Messages quote the frame's own cells, while the numbers come from these.
    stripped = replace(table, used=table.used | {table.find(column): cells})
    problem = "this says that units still work, and is no age. Mark each in a column of events."
    if working := [x for x in _texts(cells) if len(word(x)) > 1 and word(x) in WORKING]:
        table.ask(cells.isin(working), column, problem)
    values = read_numbers(stripped, column, empty=empty)
    warn_of_nines(table, column, values)
    table.refuse(values < 0, column, "a time cannot be negative. Give the age since new.")
    return values


def _without_unit(table: Table, column: str, cells: pd.Series) -> pd.Series:
    """Take off the unit, if most cells have one. All columns of ages must then agree on it."""
    codes, distinct = pd.factorize(cells)
    if len(distinct) and all(map(is_date, distinct[:20])):
        raise DataError(
            f"{table.name}, column {column!r} holds dates, and ages are needed. For lives, name "
            'two columns of dates as installed="NAME" and removed="NAME".'
        )
    in_days = any(isinstance(x, str) and " day" in x and ":" in x for x in distinct)
    ages, units = np.array([*(_split(x, in_days) for x in distinct), (None, "")], object)[codes].T
    named = pd.Series(units[units != ""])
    if 2 * len(named) <= cells.notna().sum():
        return cells
    unit = named.mode()[0]
    problem = f"most of this column is in {unit!r}. Write all ages in one unit."
    others = cells.notna() & (units != unit)
    table.ask(
        others & ((units != "") | cells.astype(str).str.fullmatch(r"[1-9][\d.,]*")), column, problem
    )
    table.age_units[column] = unit
    if len(set(table.age_units.values())) > 1:
        which = ", ".join(f"{name!r} in {each!r}" for name, each in table.age_units.items())
        raise DataError(f"{table.name} has ages in several units: {which}. Use one for all.")
    table.tell(f"Column {column!r} was read in the unit {unit!r}.")
    return pd.Series(ages, dtype=object)


def _split(cell: object, clock_in_days: bool) -> tuple[object, str]:
    """Return a cell's number, and its unit or nothing."""
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1), "day"
    if not isinstance(cell, str) or _is_bare(cell):
        return cell, ""
    if clock := _CLOCK.fullmatch(cell.strip()):
        hours = sum(float(x) * each for x, each in zip(clock.groups("0"), _HOURS, strict=True))
        return (hours / 24, "day") if clock_in_days else (hours, "hour")
    if found := _WITH_UNIT.fullmatch(cell.strip()):
        unit = found["unit"].casefold()
        return found["age"], UNITS.get(unit, unit.removesuffix("s") or unit)
    return cell, ""
