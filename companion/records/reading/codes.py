"""Columns of yes and no, above all the one that tells failures from units still working."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.reading.layout import plain
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import (
    FAILED,
    FAILING,
    NO,
    NOT_FAILING,
    STILL_THERE,
    WORKING,
    YES,
)

Codes: TypeAlias = str | int | Sequence[str | int] | None

CODES = YES | NO | FAILED | WORKING | {"f"}
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?(?:e[-+]\d+)?")


def read_flags(table: Table, column: str, problem: str) -> np.ndarray:
    """Parse a column of yes and no."""
    words = words_of(table.filled(column))
    table.refuse(~words.isin(YES | NO | {"f"}), column, problem)
    return words.isin(YES).to_numpy()


def event_column(table: Table, event: str | None, failure_code: Codes) -> str | None:
    """Return the name of the column of events, which by default is "event" if there is one."""
    if event is None and table.has("event"):
        return "event"
    if event is None and failure_code is not None:
        raise DataError(f'{table.name}: a failure code needs its column. Name it as event="NAME".')
    return event


def read_failures(
    table: Table, column: str, failure_code: Codes, harmless: Collection[str] = ()
) -> np.ndarray:
    """Parse a column that says whether each row ended in a failure.

    ``harmless`` are further words that mean no failure in this kind of record.
    """
    cells = table.cells(column)
    words = words_of(cells)
    if failure_code is None:
        failed = _by_meaning(table, column, words, set(harmless))
    else:
        given = list(failure_code) if pd.api.types.is_list_like(failure_code) else [failure_code]  # type: ignore[arg-type]
        failed = _by_code(table, column, words, list(map(word, given)), set(harmless))
    meanings = [
        f"{_shown(rows)} means {meaning} ({len(rows):,} of the rows)"
        for rows, meaning in ((cells[failed], "a failure"), (cells[~failed], "no failure"))
        if len(rows)
    ]
    table.tell(f"In column {column!r}, {' and '.join(meanings)}.")
    return failed.to_numpy()


def _shown(cells: pd.Series) -> str:
    parts = [listed(cells.dropna().drop_duplicates().astype(str))] * bool(cells.notna().any())
    return " or ".join(parts + ["an empty cell"] * bool(cells.isna().any()))


def _by_meaning(table: Table, column: str, words: pd.Series, harmless: set[str]) -> pd.Series:
    seen, values = set(words.unique()), table.cells(column).dropna().unique()
    choices = " or ".join(f'failure_code="{str(value)[:60]}"' for value in values[:4])
    remedy = f"say which value means a failure: {choices}."
    remedy += " Several values may be given." * (len(values) > 2)
    if len(seen & CODES) < 2:
        problem = f"the value is missing. If an empty cell means no failure, {remedy}"
        table.ask((words == "") & bool(len(values)), column, problem)
    table.filled(column)
    problem = "this is not an event code. Write 1 for a failure and 0 for a unit still working."
    unknown = ~words.isin(CODES | harmless)
    # A word that stands once among true codes is a slip. Any other may be how failures are marked.
    is_slip = not words[unknown].duplicated().any() and len(seen & CODES) > 1
    (table.refuse if is_slip else table.ask)(unknown, column, f"{problem} Or {remedy}")
    f_is_false, f_is_failed = bool(seen & {"t", "true"}), bool(seen & (WORKING | harmless))
    if f_is_false == f_is_failed:
        problem = 'F may be "failed" or "false". Give failure_code="F" or failure_code="T".'
        table.ask(words == "f", column, problem)
    name = plain(column)
    if NOT_FAILING.search(name) or (STILL_THERE.search(name) and not FAILING.search(name)):
        problem = f"by the column's name, a yes may mean that the unit did not fail, so {remedy}"
        table.ask(words.isin(YES | NO), column, problem)
    return words.isin(YES | FAILED | ({"f"} if f_is_failed else set()))


def _by_code(
    table: Table, column: str, words: pd.Series, codes: list[str], harmless: set[str]
) -> pd.Series:
    if not codes:
        raise DataError("failure_code is an empty list. Give the values that mean a failure.")
    alike = {code: next((x for x in (YES, NO, FAILED) if code in x), {code}) for code in codes}
    failed, cells = words.isin(set().union(*alike.values())), table.cells(column)
    others = set(words[~failed].unique()) - harmless
    is_clear = len(others) <= 1 or others <= YES or others <= NO | WORKING
    if not (is_clear or failed.any()):
        raise DataError(
            f"{table.name}, column {column!r} has no value {listed(codes)}, only {_shown(cells)}. "
            f'Give the one that means a failure, as in failure_code="{cells.dropna().iloc[0]}".'
        )
    absent = [code for code, same in alike.items() if not words.isin(same).any()]
    if absent and not others <= YES | NO | WORKING | {""}:
        problem = f"no row is {listed(absent)}, and {_shown(cells[~failed])} counts as no failure."
        table.warn(column, f"{problem} Check the spelling of the failure code.")
    elif not is_clear:
        shown = _shown(cells[words.isin(others)])
        table.warn(column, f"{shown} all count as no failure. Check that none is one.")
    return failed


def word(cell: object) -> str:
    """Give each code one spelling: 1, 1.0 and 1E+00 are the same. A missing one is empty."""
    text = "" if pd.isna(cell) else " ".join(unicodedata.normalize("NFC", str(cell)).split())
    text = text.casefold()
    if text.isdecimal() and text.isascii():  # which may be a key too long for a float
        return text.lstrip("0") or "0"
    return f"{float(text.replace(',', '.')):.15g}" if _NUMBER.fullmatch(text) else text


def words_of(cells: pd.Series) -> pd.Series:
    """Apply :func:`word` to a column."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return pd.Series(np.array([*map(word, distinct), ""], object)[codes], dtype=object)
