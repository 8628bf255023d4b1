"""Columns of a user's table, parsed with errors that name the file, row, column and remedy."""

from collections.abc import Hashable, Set
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.text import read_text

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_EMPTY = {"", "na", "n/a", "nan", "null", "#n/a"}
_TOTALS = {"total", "totals", "subtotal", "grand total"}
_YES = frozenset({"1", "1.0", "true", "yes", "y"})
_NO = frozenset({"0", "0.0", "false", "no", "n"})


def _plain(name: Hashable) -> str:
    return "".join(str(name).replace("_", " ").casefold().split())


@dataclass(frozen=True, eq=False)
class Table:
    """A frame, and what to call it and its rows in a message."""

    frame: pd.DataFrame
    name: str
    index_name: str | None = None

    @classmethod
    def read(cls, source: Source) -> "Table":
        """Open a path, or wrap a DataFrame."""
        if isinstance(source, pd.DataFrame):
            table = cls(source, "the DataFrame", "index")
        elif isinstance(source, str | PathLike):
            table = cls(read_text(Path(source)), str(source), "line")
        else:
            raise TypeError(f"Give a path or a DataFrame, not a {type(source).__name__}.")
        if not len(table):
            raise DataError(f"{table.name} has no rows. It needs a row per record.")
        return table

    def __len__(self) -> int:
        return len(self.frame)

    def has(self, column: str) -> bool:
        """Say whether a column has this name, whatever its case and spacing."""
        return bool(self._matches(column))

    def _matches(self, column: str) -> list[int]:
        names = list(self.frame.columns)
        exact = [place for place, name in enumerate(names) if name == column]
        return exact or [
            place for place, name in enumerate(names) if _plain(name) == _plain(column)
        ]

    def cells(self, column: str) -> pd.Series:
        """Return a column as it stands, with every form of an empty cell as missing."""
        matches = self._matches(column)
        if not matches:
            raise DataError(
                f"{self.name} has no column {column!r}. Its columns are "
                f"{listed(self.frame.columns)}. Name the right one with the reader's keywords."
            )
        if len(matches) > 1:
            raise DataError(f"{self.name} has {len(matches)} columns named {column!r}. Rename one.")
        cells = self.frame.iloc[:, matches[0]].reset_index(drop=True)
        if pd.api.types.is_numeric_dtype(cells):
            return cells
        return cells.mask(cells.astype(str).str.strip().str.casefold().isin(_EMPTY))

    def place(self, row: int) -> str:
        """Name a row both by its count from 1 and as the user's own tool shows it."""
        return f"row {row + 1} ({self.index_name} {self.frame.index[row]})"

    def refuse(self, bad: np.ndarray | pd.Series, column: str, problem: str) -> None:
        """Raise an error about the first of the ``bad`` rows, if there is one."""
        rows = np.flatnonzero(bad)
        if not rows.size:
            return
        where = f", {self.place(rows[0])}" if self.index_name else ""
        cell = self.cells(column).iloc[rows[0]] if self.has(column) else None
        value = "" if pd.isna(cell) else f", value {cell}"
        others = f" The same holds for rows {listed(rows[1:] + 1, 8)}." if rows.size > 1 else ""
        raise DataError(f"{self.name}{where}, column {column!r}{value}: {problem}{others}")

    def filled(self, column: str) -> pd.Series:
        """Return a column that may have no empty cell."""
        cells = self.cells(column)
        self.refuse(cells.isna(), column, "the value is missing. Fill it in, or remove the row.")
        return cells

    def numbers(self, column: str, *, empty: float | None = None) -> np.ndarray:
        """Parse finite numbers. ``empty``, if given, is what an empty cell stands for."""
        cells = self.filled(column) if empty is None else self.cells(column)
        if cells.dtype.kind in "mM":
            raise DataError(
                f"{self.name}, column {column!r} holds dates or durations. Convert it to plain "
                "numbers in one unit, such as days in service."
            )
        values = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(float, copy=True)
        if empty is not None:
            values[cells.isna()] = empty
        self.refuse(
            ~np.isfinite(values) & (values != empty),
            column,
            "this is not a finite number. Write digits with a decimal point, and no unit or "
            "thousands separator.",
        )
        return values

    def ages(self, column: str, *, empty: float | None = None) -> np.ndarray:
        """Parse times since new, which cannot be negative."""
        values = self.numbers(column, empty=empty)
        self.refuse(values < 0, column, "a time cannot be negative. Give the age since new.")
        return values

    def flags(
        self, column: str, problem: str, yes: Set[str] = _YES, no: Set[str] = _NO
    ) -> np.ndarray:
        """Parse a column of yes and no."""
        words = self.filled(column).astype(str).str.strip().str.casefold()
        self.refuse(~words.isin(yes | no), column, problem)
        return words.isin(yes).to_numpy()

    def events(self, column: str) -> np.ndarray:
        """Parse a column that says whether each row ended in a failure."""
        problem = "this is not an event code. Write 1 for a failure and 0 for a unit still working."
        return self.flags(
            column, problem, _YES | {"failed", "failure"}, _NO | {"suspended", "censored"}
        )

    def labels(self, column: str) -> np.ndarray:
        """Parse names of units: whole numbers where all are written as such, or else text."""
        cells = self.filled(column)
        if cells.dtype.kind == "f" and (cells % 1 == 0).all():
            cells = cells.astype(np.int64)
        text = cells.astype(str).str.strip()
        problem = "this looks like a row of totals. Remove it, or rename the unit."
        self.refuse(text.str.casefold().isin(_TOTALS), column, problem)
        if text.str.fullmatch(r"0|-?[1-9][0-9]{0,17}").all():
            return text.to_numpy().astype(np.int64)
        return text.to_numpy(dtype=object)
