"""Columns of a user's table, with errors that name the file, row, column and remedy."""

import difflib
import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from companion.checks import DataError, DataWarning, listed
from companion.records.decoding import CODE_PAGES
from companion.records.layout import plain

_EMPTY = {"", "na", "n/a", "nan", "null", "#n/a"}


@dataclass(frozen=True, eq=False)
class Table:
    """A frame, what to call it and its rows in a message, and what has been made of it so far."""

    frame: pd.DataFrame
    name: str
    index_name: str | None = None
    decimal: str | None = None
    expects_point: bool = True  # whether 1.234 is near 1 when nothing else says so
    encoding_guessed: bool = False
    sentences: dict[str, str] = field(default_factory=dict)  # on the reading, by topic
    used: dict[int, pd.Series] = field(default_factory=dict)  # the columns read, by place

    def __len__(self) -> int:
        return len(self.frame)

    def tell(self, sentence: str, topic: str | None = None) -> None:
        """Add to the account of the reading, which has one sentence on each topic."""
        self.sentences.setdefault(topic or sentence, sentence)

    def warn(self, column: str, problem: str) -> None:
        """Warn about a column."""
        warnings.warn(f"{self.name}, column {column!r}: {problem}", DataWarning, stacklevel=4)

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
        return cells.mask(cells.isin(empty)) if empty else cells

    def cells(self, column: str) -> pd.Series:
        """Return a column by its name, and count it as used."""
        if (place := self.find(column)) not in self.used:
            self.used[place] = self.at(place)
        return self.used[place]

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
        value = "" if pd.isna(cell) else f", value {repr(str(cell)[:60])[1:-1]}"
        others = f" The same holds for rows {listed(rows[1:] + 1, 8)}." if rows.size > 1 else ""
        raise DataError(f"{self.name}{where}, column {column!r}{value}: {problem}{others}")

    def filled(self, column: str) -> pd.Series:
        """Return a column that may have no empty cell."""
        cells = self.cells(column)
        self.refuse(cells.isna(), column, "the value is missing. Fill it in, or remove the row.")
        return cells
