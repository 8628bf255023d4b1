"""Columns of a user's table, with errors that name the file, row, column and remedy."""

import difflib
import re
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.reading.decoding import CODE_PAGES
from companion.records.reading.layout import plain

UNCOMPUTED = "#FORMULA!"  # stands in a cell whose formula has no true value
RECALCULATE = "Open the file in a spreadsheet program, let it recalculate, and save it."

_EMPTY = {"", "na", "n/a", "nan", "null", "#n/a", "#nv", "#n/d", "#n/b"}
_REGIONS = {"EU", "EMEA", "APAC", "AP", "SA", "LA", "LATAM", "AS", "AF", "ME", "MEA", "OC", "UK"}
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ .]*[!?]|#{3,}|Err:\d{3}")  # in any spreadsheet's language

Mask: TypeAlias = np.ndarray | pd.Series


class BadRows(DataError):
    """Rows that share a fault of their own, so that the rest can be read without them."""

    def __init__(self, message: str, numbers: np.ndarray, reason: str) -> None:
        super().__init__(message)
        self.numbers, self.reason = numbers, reason

    def __reduce__(self) -> tuple:
        return DataError, self.args


@dataclass(frozen=True, eq=False)
class Table:
    """A frame, what to call it and its rows in a message, and what has been made of it so far."""

    frame: pd.DataFrame
    name: str
    index_name: str | None = None
    decimal: str | None = None
    expects_point: bool = True  # whether 1.234 is near 1 when nothing else says so
    encoding_guessed: bool = False
    header_width: int | None = None  # in a text file, any cell beyond it is out of place
    kept: np.ndarray | None = None  # the rows' numbers, once some have been left out
    sentences: dict[str, str] = field(default_factory=dict)  # on the reading, by topic
    doubts: list[str] = field(default_factory=list)  # to warn of, if the reading succeeds
    used: dict[int, pd.Series] = field(default_factory=dict)  # the columns read, by place
    age_units: dict[str, str] = field(default_factory=dict)  # where cells name one, by column

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def numbers(self) -> np.ndarray:
        """Each row's place in the source, from 1."""
        return np.arange(1, len(self) + 1) if self.kept is None else self.kept

    def keep(self, rows: np.ndarray) -> Self:
        """Return the marked rows, with a copy of what has been made of them."""
        return replace(
            self,
            frame=self.frame[rows],
            kept=self.numbers[rows],
            sentences=dict(self.sentences),
            used={place: x[rows].reset_index(drop=True) for place, x in self.used.items()},
        )

    def tell(self, sentence: str, topic: str | None = None) -> None:
        """Add to the account of the reading, which has one sentence on each topic."""
        self.sentences.setdefault(topic or sentence, sentence)

    def warn(self, column: str | None, problem: str) -> None:
        """Note a doubt about a column, or about the whole table."""
        where = "" if column is None else f", column {column!r}"
        self.doubts.append(f"{self.name}{where}: {problem}")

    def has(self, column: str) -> bool:
        """Say whether a column has this name, whatever its case and spacing."""
        return bool(self._matches(column))

    def _matches(self, column: str) -> list[int]:
        names = list(self.frame.columns)
        exact = [place for place, name in enumerate(names) if name == column]
        return exact or [place for place, name in enumerate(names) if plain(name) == plain(column)]

    def find(self, column: str, keyword: str | None = None) -> int:
        """Return a column's place. ``keyword`` is the reader's option that names it."""
        matches = self._matches(column)
        if len(matches) > 1:
            raise DataError(f"{self.name} has {len(matches)} columns named {column!r}. Rename one.")
        if matches:
            return matches[0]
        names = {plain(name): str(name)[:60] for name in self.frame.columns}
        close = difflib.get_close_matches(plain(column), names, 1)
        close += [name for name in names if plain(column) in name]
        nearest = names[close[0]] if close else "NAME"
        remedy = f'Name the right one, as in {keyword}="{nearest}".'
        if keyword is None:
            remedy = f"Is {nearest!r} the one?" if close else "Check the name, or add the column."
        if self.encoding_guessed and not "".join(names).isascii():
            remedy += f" The file is not UTF-8, so these names may be misread. {CODE_PAGES}"
        raise DataError(
            f"{self.name} has no column {column!r}. Its columns are {listed(names.values(), 30)}. "
            f"{remedy}"
        )

    def at(self, place: int) -> pd.Series:
        """Return a column as it stands, with every form of an empty cell as missing."""
        cells = self.frame.iloc[:, place].reset_index(drop=True)
        if pd.api.types.is_numeric_dtype(cells):
            return cells
        empty = [
            x for x in pd.unique(cells.to_numpy(object)) if str(x).strip().casefold() in _EMPTY
        ]
        if "NA" in empty and _is_among_regions(cells):
            empty.remove("NA")
        return cells.mask(cells.isin(empty)) if empty else cells

    def cells(self, column: str) -> pd.Series:
        """Return a column by its name, and count it as used."""
        if (place := self.find(column)) not in self.used:
            self.used[place] = cells = self.at(place)
            if cells.dtype.kind == "O":
                errors = [x for x in cells.unique() if isinstance(x, str) and _ERROR.fullmatch(x)]
                problem = f"no spreadsheet has computed this cell's formula. {RECALCULATE}"
                self.ask(cells.isin({UNCOMPUTED} & set(errors)), column, problem)
                self.refuse(cells.isin(errors), column, "this is a spreadsheet's error. Mend it.")
        return self.used[place]

    def unused(self) -> dict[str, pd.Series]:
        """Return the columns that nothing has read."""
        names = enumerate(self.frame.columns)
        return {str(name): self.at(place) for place, name in names if place not in self.used}

    def place(self, row: int) -> str:
        """Name a row both by its count from 1 and as the user's own tool shows it."""
        return f"row {self.numbers[row]} ({self.index_name} {self.frame.index[row]})"

    def refuse(self, bad: Mask, column: str | None, problem: str, reason: str = "") -> None:
        """Raise an error about rows that are at fault, if there are any. They can be skipped."""
        if (rows := np.flatnonzero(bad)).size:
            reason = reason or problem.split(". ")[0].rstrip(".")
            where = "" if column is None else f"in column {column!r}, "
            raise BadRows(self._about(rows, column, problem), self.numbers[rows], where + reason)

    def ask(self, unclear: Mask, column: str, problem: str) -> None:
        """Raise an error about sound rows that are not understood. To skip them would be a bias."""
        if (rows := np.flatnonzero(unclear)).size:
            raise DataError(self._about(rows, column, problem))

    def _about(self, rows: np.ndarray, column: str | None, problem: str) -> str:
        where = f", {self.place(rows[0])}" if self.index_name else ""
        if column is not None:
            cell = self.at(self.find(column)).iloc[rows[0]] if self.has(column) else None
            value = "" if pd.isna(cell) else f", value {repr(str(cell)[:60])[1:-1]}"
            where += f", column {column!r}{value}"
        others = f" The same holds for rows {listed(self.numbers[rows[1:]], 8)}."
        return f"{self.name}{where}: {problem}{others * (rows.size > 1)}"

    def filled(self, column: str) -> pd.Series:
        """Return a column that may have no empty cell."""
        cells = self.cells(column)
        self.refuse(cells.isna(), column, "the value is missing. Fill it in.")
        return cells


def _is_among_regions(cells: pd.Series) -> bool:
    """Say whether "NA" stands among such labels as "EU" and "APAC", and so is North America."""
    others = {str(x) for x in cells.dropna().unique()} - {"NA", ""}
    return bool(others & _REGIONS)
