"""Columns of yes and no, above all the one that tells failures from units still working."""

import re

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.layout import plain
from companion.records.table import Table

# With the words for TRUE and FALSE that Excel saves in other languages.
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_NO = {"0", "false", "no", "n", "falsch", "faux", "falso", "onwaar"}
_FAILED = {"failed", "failure", "fail"}
_WORKING = {"s", "suspended", "suspension", "c", "censored", "survived", "running", "working"}
_CODES = _YES | _NO | _FAILED | _WORKING | {"f"}
_CENSORING = "cens(?!us)|susp(?:$|ended|ensions?$)"
_OPPOSITE = f"{_CENSORING}|surviv|running|working|inservice|alive|active|no[nt]?fail|unfailed"
_OUTCOME = f"{_OPPOSITE}|status|^state$|fail|event|outcome|broke|reason"
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?(?:e[-+]\d+)?")
_MOST_OUTCOMES = 10


def read_flags(table: Table, column: str, problem: str) -> np.ndarray:
    """Parse a column of yes and no."""
    words = _words(table.filled(column))
    table.refuse(~words.isin(_YES | _NO | {"f"}), column, problem)
    return words.isin(_YES).to_numpy()


def event_column(table: Table, event: str | None, failure_code: str | int | None) -> str | None:
    """Return the name of the column of events, which by default is "event" if there is one."""
    if event is None and table.has("event"):
        return "event"
    if event is None and failure_code is not None:
        raise DataError(f'{table.name}: a failure code needs its column. Name it as event="NAME".')
    return event


def read_failures(table: Table, column: str, failure_code: str | int | None) -> np.ndarray:
    """Parse a column that says whether each row ended in a failure."""
    cells = table.filled(column)
    words = _words(cells)
    if failure_code is None:
        failed = _by_meaning(table, column, words)
    else:
        failed = _by_code(table, column, words, _word(failure_code))
    meanings = [
        f"{listed(rows.drop_duplicates().astype(str))} means {meaning} ({len(rows):,} of the rows)"
        for rows, meaning in ((cells[failed], "a failure"), (cells[~failed], "no failure"))
        if len(rows)
    ]
    table.tell(f"In column {column!r}, {' and '.join(meanings)}.")
    return failed.to_numpy()


def _by_meaning(table: Table, column: str, words: pd.Series) -> pd.Series:
    seen = set(words.unique())
    values = table.cells(column).unique()[:3]
    choices = " or ".join(f'failure_code="{str(value)[:60]}"' for value in values)
    remedy = f"say which value means a failure: {choices}."
    problem = "this is not an event code. Write 1 for a failure and 0 for a unit still working."
    table.refuse(~words.isin(_CODES), column, f"{problem} Or {remedy}")
    f_is_false, f_is_failed = bool(seen & {"t", "true"}), bool(seen & _WORKING)
    if f_is_false == f_is_failed:
        problem = 'F may be "failed" or "false". Give failure_code="F" or failure_code="T".'
        table.refuse(words == "f", column, problem)
    if re.search(_OPPOSITE, plain(column)):
        problem = f"by the column's name, a yes may mean that the unit did not fail, so {remedy}"
        table.refuse(words.isin(_YES | _NO), column, problem)
    return words.isin(_YES | _FAILED | ({"f"} if f_is_failed else set()))


def _by_code(table: Table, column: str, words: pd.Series, code: str) -> pd.Series:
    failed = words.isin(next((same for same in (_YES, _NO, _FAILED) if code in same), {code}))
    others = set(words[~failed].unique())
    if len(others) > 1 and not (others <= _YES or others <= _NO | _WORKING):
        shown = table.cells(column)[~failed].drop_duplicates().astype(str)
        if not failed.any():
            raise DataError(
                f"{table.name}, column {column!r} has no value {code!r}, only {listed(shown)}. "
                f'Give the one that means a failure, as in failure_code="{shown.iloc[0]}".'
            )
        table.warn(column, f"{listed(shown)} all count as no failure. Check that none is one.")
    return failed


def warn_of_unused_censoring(table: Table, *, censoring_given: bool) -> None:
    """Warn of a column that was not read, and by its name or content tells what did not fail."""
    for place, name in enumerate(map(str, table.frame.columns)):
        if place in table.used or (censoring_given and not re.search(_CENSORING, plain(name))):
            continue
        distinct = table.at(place).dropna().unique()
        if not 0 < len(distinct) <= _MOST_OUTCOMES:
            continue
        seen = set(map(_word, distinct))
        telling = any(len(word) > 1 for word in seen & (_WORKING | _FAILED))
        if telling or (len(seen) > 1 and seen <= _CODES) or re.search(_OUTCOME, plain(name)):
            so = "" if censoring_given else ", so every age or removal counts as a failure"
            table.warn(
                name,
                f"this looks like censoring, but is not used{so}. If it tells failures from "
                f'units still working, give event="{name}".',
            )


def _word(cell: object) -> str:
    """Give each code one spelling: 1, 1.0 and 1E+00 are the same."""
    word = str(cell).strip().casefold()
    return f"{float(word.replace(',', '.')):.15g}" if _NUMBER.fullmatch(word) else word


def _words(cells: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return pd.Series(np.array([_word(cell) for cell in distinct], object)[codes], dtype=object)
