"""Dates in any usual order. The order is never guessed: it is shown by the table, or given."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.checks import DataError, one_of
from companion.records.reading.months import month_numbers
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import WORKING

_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_WORD = r"[^\W\d_]+"
_DATE = re.compile(
    rf"(\d{{1,4}}|{_WORD})[-/. ]+(\d{{1,2}}|{_WORD})[-/., ]+(\d{{1,4}})\.?"
    r"(?:[t ,]+(\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(z|utc|[-+]\d\d(?::?\d\d)?)?)?"
)
_COMPACT = re.compile(r"^((?:19|20|99)\d\d)(\d\d)(\d\d)$")
_FILLER = re.compile(
    r"\b(?:del?|of|the)\b|\bd[’']|(?<=\d)(?:st|nd|rd|th|er|º|\s?[rг]\.?$)|[年月日년월일]"
)
_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?")
_MONTH = re.compile(rf"(\d{{4}})[-/ ](\d\d)|(\d\d?(?=/)|\d\d|{_WORD})[-/. ]+(\d{{4}})")
_SHORT_MONTH = re.compile(rf"^({_WORD})\.?-(\d\d)$")  # as Excel shows a month
_DOTTED_TIME = re.compile(r"(?<=\d) (\d\d?)\.(\d\d)\.(\d\d)(?=(?:\.\d+)?(?: [ap]m)?$)")
_NO_DATE = re.compile(r"[-–—0.:/ ]+")
_FIRST_YEAR_OF_TWO_DIGITS = 1969  # as in POSIX


class Dates(NamedTuple):
    """Each date's first and last moment. They differ where only its year or month is given."""

    first: pd.Series
    last: pd.Series

    @property
    def middle(self) -> pd.Series:
        """The best single date."""
        return self.first + (self.last - self.first) / 2


def read_dates(
    table: Table, columns: Sequence[str], order: str | None, *, open_ended: bool = False
) -> list[Dates]:
    """Parse columns that share one order of day, month and year. An empty cell stays missing.

    If ``open_ended``, what systems write for no date counts as empty in the last column.
    """
    one_of("date_order", order, (None, *_ORDERS))
    cells = pd.concat([table.cells(column).astype(object) for column in columns])
    codes, distinct = pd.factorize(cells.to_numpy(object))
    texts = pd.Series([_tidy(cell) for cell in distinct], dtype=object)

    def rows(marked: pd.Series) -> dict[str, np.ndarray]:
        by_column = np.append(marked, False).astype(bool)[codes].reshape(len(columns), -1)
        return dict(zip(columns, by_column, strict=True))

    def ask(marked: pd.Series, problem: str) -> None:
        for column, unclear in rows(marked).items():
            table.ask(unclear, column, problem)

    serial = texts.str.fullmatch(r"\d{5}([.,]\d+)?")
    if serial.mean() > 0.5:
        ask(serial, "this is a spreadsheet's day number. Format the column as dates, and save it.")
    months, *others = month_numbers(_month_words(texts))
    readings = {each: _parse(texts, each, months) for each in ([order] if order else _ORDERS)}
    best = min(readings, key=lambda each: readings[each].isna().sum())
    dates = readings[best]
    for other in others:
        problem = "this month's name differs between languages. Write the months as numbers."
        ask(_parse(texts, best, other).ne(dates) & dates.notna(), problem)

    # Databases write such dates where there is none.
    stand_in = dates.between("1899-12-30", "1900-01-01")
    stand_in &= (dates.between("1850", "1920") & ~stand_in).sum() < 3  # else such ages are real
    stand_in |= ~dates.between("1800", "2099")
    stand_in &= dates.notna() & ~texts.eq("1900")
    stand_in |= texts.str.fullmatch(_NO_DATE) | texts.isin(WORKING) | texts.str.contains("9999")
    stand_in &= ~dates.between("1901", "2099")
    how = f" in the order {_ORDERS[best]}" if order or _differ(readings) else ""
    for column, missing in rows(stand_in).items():
        problem = "this looks like a stand-in for no date. Correct it"
        if (len(columns) == 1 and not open_ended) or column != columns[-1]:
            table.refuse(missing, column, f"{problem}.")
        elif not open_ended:
            table.ask(
                missing, column, f'{problem}, or give as_of="YYYY-MM-DD" if it is in service.'
            )
        elif missing.any():
            table.tell(f"In column {column!r}, {table.cells(column)[missing].iloc[0]} is no date.")
    if len(columns) > 1:
        words = rows(~texts.str.contains(r"\d") & ~stand_in)[columns[-1]]
        problem = "this is not a date. If it marks a unit that is still in service, empty the cell."
        table.ask(words, columns[-1], problem)
    for column, bad in rows(dates.isna() & ~stand_in).items():
        table.refuse(bad, column, f"this is not a date{how}. Write it as 2020-03-31.")
    possible = {each: x for each, x in readings.items() if (x.notna() | stand_in).all()}
    options = " or ".join(f'date_order="{each}"' for each in possible)
    for other in possible.values():
        problem = f"the order of day, month and year is not clear. Give {options}."
        ask((other != dates) & ~stand_in, problem)

    _warn_if_half_converted(table, columns[0], distinct, dates)
    first = dates.mask(stand_in)
    last = first.mask(texts.str.fullmatch(_YEAR), first + pd.DateOffset(years=1))
    last = last.mask(texts.str.fullmatch(_MONTH), first + pd.DateOffset(months=1))
    if len(exact := first[first == last]):
        example = f"{str(distinct[exact.index[0]]).strip()} is {in_words(exact.iloc[0])}"
        table.tell(f"Dates were read{how} so that {example}.")
    if (vague := (first < last).to_numpy()).any():
        table.tell(f"A year or month alone, such as {distinct[vague][0]}, stands for its middle.")
    ends = (np.split(x.reindex(codes).to_numpy(), len(columns)) for x in (first, last))
    return [Dates(pd.Series(a), pd.Series(b)) for a, b in zip(*ends, strict=True)]


def _warn_if_half_converted(table: Table, column: str, cells: np.ndarray, dates: pd.Series) -> None:
    """A spreadsheet that expects the other order swaps what it can, and leaves the rest as text."""
    is_text = np.array([isinstance(x, str) and not re.match(r"\d{4}", x) for x in cells], bool)
    left, converted = (dates[rows].dropna().dt.day for rows in (is_text, ~is_text))
    if min(len(left), len(converted)) > 3 and converted.max() <= 12 < left.min():
        problem = "every date cell has a day of 12 or less, and all the others are text. So a "
        table.warn(
            column,
            f"{problem}spreadsheet has likely swapped days and months. Use the original export.",
        )


def in_words(date: pd.Timestamp) -> str:
    """Write a date so that its order is plain."""
    return f"{date.day} {date:%B %Y}"


def one_date(keyword: str, value: object) -> pd.Timestamp:
    """Parse an option that is a date, which has its year first."""
    text = pd.Series([_tidy(value)])
    date = _parse(text, "ymd", month_numbers(_month_words(text))[0])[0]
    if pd.isna(date) or not (re.match(r"\d{4}", text[0]) and _DATE.fullmatch(text[0])):
        raise DataError(f'{value!r} is not an ISO date. Write it as in {keyword}="2020-03-31".')
    return date


def is_date(cell: object) -> bool:
    """Say whether a cell has the form of a date with its day."""
    return bool(_DATE.fullmatch(" ".join(str(cell).casefold().split())))


def _tidy(cell: object) -> str:
    text = _FILLER.sub(" ", unicodedata.normalize("NFC", str(cell)).casefold())
    text = _DOTTED_TIME.sub(r" \1:\2:\3", " ".join(text.split()))
    return _COMPACT.sub(r"\1-\2-\3", _SHORT_MONTH.sub(_with_century, text))


def _with_century(found: re.Match) -> str:
    return f"{found[1]}-{_full_year(found[2])}"


def _full_year(digits: str) -> int:
    return _FIRST_YEAR_OF_TWO_DIGITS + (int(digits) - _FIRST_YEAR_OF_TWO_DIGITS) % 100


def _month_words(texts: pd.Series) -> set[str]:
    found = filter(None, (_DATE.fullmatch(text) or _MONTH.fullmatch(text) for text in texts))
    return {part for each in found for part in each.groups("")[:3] if part.isalpha()}


def _differ(readings: dict[str, pd.Series]) -> bool:
    first, *others = readings.values()
    return not all(first.equals(other) for other in others)


def _parse(texts: pd.Series, order: str, months: Mapping[str, int]) -> pd.Series:
    iso = pd.Series([_iso(text, order, months) for text in texts], dtype=object)
    dates = pd.to_datetime(iso, format="ISO8601", errors="coerce", utc=True)
    return dates.dt.tz_localize(None).dt.as_unit("s")


def _iso(text: str, order: str, months: Mapping[str, int]) -> str | None:
    """Rewrite a date. A year of four digits in front, or a month's name, shows its own order."""
    if found := _YEAR.fullmatch(text):
        text = f"{found[1]}-1-1"
    elif found := _MONTH.fullmatch(text):
        text = f"{found[1] or found[4]}-{found[2] or found[3]}-1"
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
    month = str(months.get(month, month))
    if not (year + month + day).isdecimal() or len(year) not in (2, 4) or len(day) > 2:
        return None
    if len(year) == 2:
        year = _full_year(year)
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    offset = zone if zone and zone[0] in "+-" else ""
    return f"{year}-{month:0>2}-{day:0>2}T{hours:02}{minutes or ':00'}{offset}"
