"""A column of the ways in which units failed."""

import numpy as np

from companion.checks import listed
from companion.records.reading.codes import words_of
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import NO, PLANNED, WORKING

_NO_MODE = {"", "-", "none", "ok", "unfailed", "no failure", "right", "right censored"}


def names_a_mode(table: Table, column: str) -> np.ndarray:
    """Mark the failures, where nothing else does."""
    words = words_of(table.cells(column))
    if words[words != ""].str.len().max() == 1:  # among modes A, B and C, a C is one too
        problem = 'this may be a mode, or mean no failure. Give event="NAME", or empty such cells.'
        table.ask(words.isin(WORKING | NO - {"0"}) & (words != "").all(), column, problem)
        failed = ~words.isin(["", "0", "-"]).to_numpy()
    else:
        failed = ~words.isin(_NO_MODE | WORKING | NO | PLANNED).to_numpy()
    if not failed.all():
        shown = listed(table.cells(column)[~failed].fillna("").astype(str).unique())
        table.tell(f"In column {column!r}, {shown} means no failure ({(~failed).sum():,} rows).")
    return failed


def read_modes(table: Table, column: str, failed: np.ndarray) -> np.ndarray:
    """Return each failure's mode, in its first spelling."""
    cells = table.cells(column)
    problem = 'a failure needs its mode. Fill it in, with "unknown" if need be.'
    table.refuse(cells.isna() & failed, column, problem)
    names = cells.astype(str).str.strip().str.removesuffix(".0")
    modes = names.groupby(words_of(cells)).transform("first").where(failed, "")
    counts = ", ".join(f"{x!r} ({n:,})" for x, n in modes[failed].value_counts().items())
    table.tell(f"The modes of failure, with their rows, are {counts or 'none'}.")
    return modes.to_numpy(str)
