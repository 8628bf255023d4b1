"""Dates in any usual order. The order is never guessed: it is shown by the table, or given."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from companion.checks import DataError, one_of
from companion.records.table import Table

_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: str(number)
    for number, name in enumerate(_NAMES.split(), 1)
    for length in (3, 4, None)
}
_DATE = re.compile(
    r"(\d{1,4}|[a-z]+)[-/. ]+(\d{1,2}|[a-z]+)[-/., ]+(\d{1,4})\.?"
    r"(?:[t ,]+(\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(z|[-+]\d\d(?::?\d\d)?)?)?"
)
_COMPACT = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)$")
_FIRST_YEAR_OF_TWO_DIGITS = 1969  # as in POSIX


def read_dates(table: Table, columns: Sequence[str], order: str | None) -> list[pd.Series]:
    """Parse columns that share one order of day, month and year. An empty cell stays missing."""
    one_of("date_order", order, (None, *_ORDERS))
    cells = pd.concat([table.cells(column).astype(object) for column in columns])
    codes, distinct = pd.factorize(cells.to_numpy(object))
    readings = {each: _parse(distinct, each) for each in ([order] if order else _ORDERS)}
    best = min(readings, key=lambda each: readings[each].isna().sum())
    dates = readings[best]

    def refuse(bad: pd.Series, problem: str) -> None:
        by_column = np.append(bad, False)[codes].reshape(len(columns), -1)
        for column, rows in zip(columns, by_column, strict=True):
            table.refuse(rows, column, problem)

    serial = pd.Series([bool(re.fullmatch(r"\d{5}([.,]\d+)?", str(x))) for x in distinct])
    refuse(serial, "this is a spreadsheet's day number. Format the column as dates, and save it.")
    how = f" in the order {_ORDERS[best]}" if order or _differ(readings) else ""
    refuse(dates.isna(), f"this is not a date{how}. Write it as 2020-03-31.")
    possible = {each: other for each, other in readings.items() if other.notna().all()}
    options = " or ".join(f'date_order="{each}"' for each in possible)
    for other in possible.values():
        refuse(other != dates, f"the order of day, month and year is not clear. Give {options}.")
    # Databases write such dates where there is none.
    stand_in = ~dates.between("1800", "2099") | dates.between("1899-12-30", "1900-01-01")
    refuse(stand_in, "this looks like a stand-in for no date. Correct it, or empty the cell.")
    if len(distinct):
        example = f"{str(distinct[0]).strip()} is {dates[0].day} {dates[0]:%B %Y}"
        table.tell(f"Dates were read{how} so that {example}.")
    by_column = np.split(dates.reindex(codes).to_numpy(), len(columns))
    return [pd.Series(column) for column in by_column]


def one_date(keyword: str, value: Any) -> pd.Timestamp:
    """Parse an option that is a date, which has its year first."""
    date = _parse([value], "ymd")[0]
    if pd.isna(date) or not re.match(r"\s*\d{4}", str(value)):
        raise DataError(f'{value!r} is not an ISO date. Write it as in {keyword}="2020-03-31".')
    return date


def _differ(readings: dict[str, pd.Series]) -> bool:
    first, *others = readings.values()
    return not all(first.equals(other) for other in others)


def _parse(cells: Any, order: str) -> pd.Series:
    text = pd.Series([_iso(str(cell), order) for cell in cells], dtype=object)
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    return dates.dt.tz_localize(None).dt.as_unit("s")


def _iso(cell: str, order: str) -> str | None:
    """Rewrite a date. A year of four digits in front, or a month's name, shows its own order."""
    text = _COMPACT.sub(r"\1-\2-\3", " ".join(cell.casefold().split()))
    if not (found := _DATE.fullmatch(text)):
        return None
    *parts, hour, minutes, half, zone = found.groups()
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    month = _MONTHS.get(month, month)
    if not (year + month + day).isdigit() or len(year) not in (2, 4) or len(day) > 2:
        return None
    if len(year) == 2:
        year = _FIRST_YEAR_OF_TWO_DIGITS + (int(year) - _FIRST_YEAR_OF_TWO_DIGITS) % 100
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    return f"{year}-{month:0>2}-{day:0>2}T{hours:02}{minutes or ':00'}{(zone or '').upper()}"
