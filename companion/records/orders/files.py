"""What the log and the register share: keys, days, and the account of rows left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.reading.codes import word, words_of
from companion.records.reading.dates import Dates, in_words
from companion.records.reading.rows import Where, chosen_rows
from companion.records.reading.table import Table

_EPOCH, _DAY = pd.Timestamp(0), pd.Timedelta(days=1)


def days_of(dates: Dates) -> np.ndarray:
    """Count whole days from 1970. A missing date is NaN."""
    return ((dates.middle.dt.normalize() - _EPOCH) / _DAY).to_numpy(float, copy=True)


def day_of(date: pd.Timestamp) -> float:
    """Do the same for one date."""
    return (date.normalize() - _EPOCH) / _DAY


def date_of(day: float) -> pd.Timestamp:
    """Undo that."""
    return _EPOCH + pd.Timedelta(days=int(day))


def said(day: float) -> str:
    """Write a day for a sentence."""
    return in_words(date_of(day))


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not used, by file and reason."""

    found: list[tuple[str, np.ndarray, str]] = field(default_factory=list)

    def add(self, file: str, rows: np.ndarray, reason: str) -> None:
        """``reason`` ends the sentence "Rows left out because"."""
        if len(rows):
            self.found.append((file, np.asarray(rows), reason))

    def between(self, whole: Table, kept: np.ndarray, reason: str) -> None:
        """Add a table's rows, but for those with the numbers in ``kept``."""
        self.add(whole.name, np.setdiff1d(whole.numbers, kept), reason)

    def sift(self, rows: pd.DataFrame, reasons: Mapping[str, pd.Series]) -> pd.DataFrame:
        """Drop the rows, which have a ``file`` and a ``row``, each for its first reason."""
        for reason, marked in reasons.items():
            for file, lost in rows[marked[rows.index]].groupby("file", sort=False):
                self.add(str(file), lost["row"].to_numpy(), reason)
            rows = rows[~marked[rows.index]]
        return rows

    def sentences(self) -> list[str]:
        """Count the rows by reason."""
        return [
            f"Rows of {PurePath(file).name} left out because {reason}: "
            f"{len(rows):,} ({listed(rows, 5)})."
            for file, rows, reason in self.found
        ]

    def to_frame(self) -> pd.DataFrame:
        """List them."""
        cells = [(file, row, reason) for file, rows, reason in self.found for row in rows.tolist()]
        return pd.DataFrame(cells, columns=["file", "row", "reason"])


def chosen(tables: Sequence[Table], where: Where, left_out: LeftOut) -> list[Table]:
    """Apply each condition to the files in which its column holds one of its values."""
    if not isinstance(where, Mapping):
        return [chosen_rows(table, where, None) for table in tables]  # which refuses a wrong type
    conditions: list[dict] = [{} for _ in tables]
    for column, wanted in where.items():
        codes = {word(each) for each in np.ravel(np.array(wanted, object))}
        with_column = [at for at, table in enumerate(tables) if table.has(column)]
        cells = {at: words_of(tables[at].at(tables[at].find(column))) for at in with_column}
        for at in [at for at in cells if cells[at].isin(codes).any()] or with_column or [0]:
            conditions[at][column] = wanted
    kept = [chosen_rows(table, own, None) for table, own in zip(tables, conditions, strict=True)]
    for table, rest, own in zip(tables, kept, conditions, strict=True):
        left_out.between(table, rest.numbers, f"they do not meet the condition on {listed(own)}")
    return kept
