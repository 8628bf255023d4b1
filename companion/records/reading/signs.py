"""Signs that a table of any kind does not hold what its columns are taken for."""

import re

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.reading.codes import words_of
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import UNITS

ROWS_TO_JUDGE = 7  # a pattern in fewer may be chance
_NINES = re.compile(r"99\.99+|9{3,}(\.9*|\.0)")


def warn_of_years(table: Table, column: str, ages: np.ndarray) -> None:
    """Warn if the ages could all be years of the calendar."""
    if len(ages) >= ROWS_TO_JUDGE and ages.min() > 1900 and ages.max() < 2060:
        problem = "these look like calendar years, but were read as ages. If they are years, "
        table.warn(column, f"{problem}take off each unit's year of installation.")


def warn_of_nines(table: Table, column: str, values: np.ndarray) -> None:
    """Warn of a value such as 999999 that stands far above all others."""
    *_, second, top = 0.0, 0.0, *np.unique(values[np.isfinite(values)])[-2:]
    if _NINES.fullmatch(str(top)) and top > 5 * second > 0:
        problem = "looks like a stand-in for no value, but was read as it stands. If so, correct it"
        table.warn(
            column, f"{top:.12g} {problem} in rows {listed(table.numbers[values == top], 8)}."
        )


def warn_of_mixed_units(table: Table) -> None:
    """Warn of an unused column that names several units of time."""
    for name, cells in table.unused().items():
        if cells.dtype.kind == "O" and 1 < cells.nunique() <= 4:
            words = set(words_of(cells)) - {""}
            if words <= UNITS.keys() and {"hour"} < {UNITS[word] for word in words}:
                problem = "this seems to give each row's unit of time, but is not used. If so, "
                table.warn(name, f"{problem}write all ages in one unit.")


def warn_of_repeats(table: Table, *, alike_by_chance: bool = True) -> None:
    """Warn of identical rows, if a column names each record or if none should be alike."""
    frame = table.frame
    if len(frame) < ROWS_TO_JUDGE or any(_is_name(cells, len(frame)) for _, cells in frame.items()):
        return
    repeats = frame.astype(str).duplicated().to_numpy()
    named = any(_is_name(cells, len(frame) - repeats.sum()) for _, cells in frame.items())
    if repeats.any() and (named or (not alike_by_chance and repeats.mean() > 0.2)):
        table.warn(
            None,
            f"rows {listed(table.numbers[repeats], 8)} repeat earlier ones in every column, and "
            "each was counted. If a record was exported twice, remove the copy.",
        )


def _is_name(cells: pd.Series, records: int) -> bool:
    """Say whether a column has a code such as "WO-17" for each of so many records."""
    first = cells.iloc[0]
    is_code = isinstance(first, str) and first[:1].isalpha()
    return is_code and cells.nunique() == records >= ROWS_TO_JUDGE
