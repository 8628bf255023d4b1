"""What a column seems to hold, from its values."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from companion.checks import DataError
from companion.records.reading.dates import is_date, read_dates
from companion.records.reading.layout import plain
from companion.records.reading.numerals import is_number, read_numerals
from companion.records.reading.table import Table

_MOST_CODES = 15
_NEARLY_ALL = 0.9  # a few odd cells do not change what a column is


@dataclass(eq=False)
class Column:
    """A column, with every form of an empty cell as missing."""

    name: str
    cells: pd.Series

    def __post_init__(self) -> None:
        self.counts = self.cells.value_counts()
        self.distinct = len(self.counts)
        some = self.cells.dropna().iloc[:: max(1, self.cells.count() // 500)].astype(object)
        self.is_full = self.cells.notna().mean() > _NEARLY_ALL
        self.is_date = some.map(is_date).mean() > 0.5
        self.is_number = some.map(is_number).mean() > _NEARLY_ALL
        texts = some.astype(str)
        self.is_year = texts.str.fullmatch(r"(?:18|19|20)\d\d(?:\.0)?").mean() > _NEARLY_ALL
        self.is_amount = not self.is_date and texts.str.match(r"[<>]? ?\d").mean() > _NEARLY_ALL
        is_whole = not self.is_number or texts.str.fullmatch(r"\d+(?:\.0)?").all()
        is_short = is_whole and not self.is_date and texts.str.len().median() <= 30
        self.is_code = is_short and 0 < self.distinct <= (3 if self.is_number else _MOST_CODES)
        self.is_label = is_short and self.is_full and texts.str.count(" ").median() < 2

    def _table(self) -> Table:
        return Table(self.cells.to_frame("cells"), self.name)

    @cached_property
    def dates(self) -> pd.Series:
        """The cells that are dates, in the first order that reads them all."""
        table = self._table().keep(self.cells.map(is_date).to_numpy(bool))
        for order in (None, "dmy", "mdy"):
            with suppress(DataError):
                return read_dates(table, ["cells"], order)[0].first.rename(order)
        return pd.Series([], dtype="datetime64[s]")

    @property
    def is_ambiguous(self) -> bool:
        """Whether no date shows the order of day and month."""
        return self.dates.name is not None

    def described(self) -> str:
        """Say it in a line."""
        empty = self.cells.isna().sum()
        return self._kind() + f"; {empty:,} empty" * bool(empty) if self.distinct else "nothing"

    def _kind(self) -> str:
        different = f" ({self.distinct:,} different)"
        if self.is_date:
            dates = self.dates.dropna()
            return (
                f"dates, from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
                if len(dates)
                else "dates"
            )
        if self.is_code:
            return "codes: " + ", ".join(f"{x} ({n:,})" for x, n in self.counts.items())
        if self.is_number:
            with suppress(DataError):
                values = pd.Series(read_numerals(self._table(), "cells").astype(float))
                span = f"from {values.min():.10g} to {values.max():.10g}"
                return f"{'years' if self.is_year else 'numbers'}, {span}{different}"
        examples = ", ".join(repr(str(x)[:30]) for x in self.counts.index[:3])
        kind = "numbers" if self.is_number else "labels" if self.is_label else "text"
        return f"{kind}, such as {examples}{different}"


def columns_of(table: Table) -> list[Column]:
    """Look at each column."""
    return [Column(str(name), table.at(at)) for at, name in enumerate(table.frame.columns)]


def named(columns: list[Column], pattern: str) -> Column | None:
    """Return the first column whose name, without case or spacing, has this in it."""
    return next((x for x in columns if re.search(pattern, plain(x.name))), None)
