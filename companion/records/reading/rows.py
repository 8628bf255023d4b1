"""Which rows are read: those that the user chose, less any that are at fault."""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from companion.checks import DataError, DataWarning, listed
from companion.records.reading.codes import word, words_of
from companion.records.reading.table import BadRows, Table
from companion.records.reading.totals import refuse_labelled_totals

Where: TypeAlias = Mapping[str, object] | None
Result = TypeVar("Result")

SKIPPED = "Rows skipped"  # begins a sentence of the reading
_MATERIAL = 0.2  # a share of skipped rows that may sway a result
_MOST_OUTCOMES = 10


def read_rows(
    table: Table,
    read: Callable[[Table], Result],
    where: Where,
    skip_bad_rows: bool,
    outcome: str | None = None,
    unit: str | None = None,
) -> Result:
    """Apply ``read``, and again without each kind of bad row, so that all kinds are found.

    ``outcome`` is the column that tells failures from other rows. ``unit`` labels the rows of a
    log, where a unit must not be lost for having no failure.
    """
    chosen = chosen_rows(table, where, unit)
    faults: list[BadRows] = []
    sound = np.ones(len(chosen), bool)
    while sound.any():
        rest = replace(chosen.keep(sound), doubts=list(chosen.doubts), age_units={})
        for fault in faults:
            rows = f"{len(fault.numbers):,} ({_rows(fault.numbers)})"
            rest.tell(f"{SKIPPED}: {rows}, because {fault.reason}.")
        try:
            _refuse_shifted(rest)
            refuse_labelled_totals(rest)
            result = read(rest)
        except BadRows as fault:
            faults.append(fault)
            sound &= ~np.isin(chosen.numbers, fault.numbers)
            continue
        except DataError as error:
            if skip_bad_rows or not faults:
                raise
            raise DataError(_together([*faults, error])) from None
        bias = _bias(chosen, sound, outcome)
        if faults and not skip_bad_rows:
            advice = f"To read the other {sound.sum():,} rows alone, give skip_bad_rows=True."
            if bias:
                advice = f"Correct these rows. To leave them out may bias the result, as {bias}."
            raise DataError(f"{_together(faults)}\n{advice}")
        if bias:
            rest.warn(None, f"the skipped rows may bias the result, as {bias}. Correct them.")
        for doubt in dict.fromkeys(rest.doubts):
            warnings.warn(doubt, DataWarning, stacklevel=3)
        return result
    raise DataError(_together(faults) + "\nNo row is left to read." * skip_bad_rows)


def _rows(numbers: np.ndarray) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers, 8)}"


def _together(errors: Collection[DataError]) -> str:
    if len(errors) == 1:
        return str(*errors)
    return "\n- ".join([f"There are {len(errors)} kinds of fault:", *map(str, errors)])


def chosen_rows(table: Table, where: Where, unit: str | None) -> Table:
    """Keep the rows that meet every condition, whatever a value's case. None is an empty cell."""
    if not isinstance(where, Mapping | None):
        raise TypeError('where maps columns to values, as in where={"site": ["north", "east"]}.')
    rows = np.ones(len(table), bool)
    for column, wanted in (where or {}).items():
        cells = table.at(table.find(column))
        values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]  # type: ignore[call-overload]
        if cells.dtype.kind == "M" and (cells.dt.normalize() == cells)[cells.notna()].all():
            cells = cells.dt.strftime("%Y-%m-%d")
        words, codes = words_of(cells), [word(value).removesuffix(" 00:00:00") for value in values]
        if absent := [x for x, code in zip(values, codes, strict=True) if not words.eq(code).any()]:
            problem = f"no row is {listed(absent)}. It holds {listed(cells.dropna().unique())}."
            if len(absent) == len(values):
                raise DataError(f"{table.name}, column {column!r}: {problem} Choose among those.")
            table.warn(column, f"{problem} Check the spelling.")
        table.used[table.find(column)] = cells
        others = rows & ~words.isin(codes).to_numpy()
        rows &= ~others
        if blank := (others & cells.isna()).sum():
            problem = f"rows left out because this is empty: {blank:,}. If they are working units, "
            table.warn(column, f"{problem}or share the value above them, the result is biased.")
        if unit is not None:
            labels = table.at(table.find(unit))
            lost = sorted(set(labels[others].dropna()) - set(labels[rows]), key=str)
            if lost and words.groupby(labels).nunique().max() > 1:  # it sorts rows, not units
                problem = f"units {listed(lost)} have no such row, so their time without failure is"
                table.warn(column, f"{problem} lost. Give each a row with no failure.")
        table.tell(f"Rows left out because {column!r} is not {listed(values)}: {others.sum():,}.")
    if not rows.any():
        raise DataError(f"{table.name} has no row that meets all the conditions. Loosen one.")
    return table.keep(rows)


def _refuse_shifted(table: Table) -> None:
    if table.header_width is None:
        return
    beyond = table.frame.iloc[:, table.header_width :].ne("").to_numpy()
    if (rows := np.flatnonzero(beyond.any(axis=1))).size:
        cells = table.header_width + 1 + np.flatnonzero(beyond[rows[0]])[-1]
        others = f" The same holds for {_rows(table.numbers[rows[1:]])}." * (rows.size > 1)
        raise BadRows(
            f"{table.name}, line {table.frame.index[rows[0]]}: {cells} cells under a header of "
            f"{table.header_width}. Name every column, and quote any cell that holds the "
            f"separator, such as a number with a comma.{others}",
            table.numbers[rows],
            "there are more cells than column names",
        )


def _bias(table: Table, sound: np.ndarray, outcome: str | None) -> str:
    """Say why the bad rows are not few and like the rest, or nothing if they are."""
    if (bad := (~sound).sum()) < 2:
        return ""
    if outcome is not None and table.has(outcome):
        cells = table.at(table.find(outcome))
        kinds = words_of(cells)
        if kinds.nunique() > _MOST_OUTCOMES:
            kinds = cells.isna().map({True: "", False: "filled in"})
        lost = pd.Series(~sound).groupby(kinds).agg(["sum", "size"])
        lost = lost[(lost["sum"] > 1) & lost.index.isin(kinds[sound]) | (lost["sum"] == bad)]
        if len(lost := lost[lost["sum"] > _MATERIAL * lost["size"]]):
            kind = lost["sum"].idxmax()
            shown = {"": "empty", "filled in": kind}.get(kind, repr(kind))
            return "they are {:,} of the {:,} rows in which {!r} is {}".format(
                *lost.loc[kind], outcome, shown
            )
    return f"they are {bad:,} of {len(table):,} rows" * int(bad > _MATERIAL * len(table))
