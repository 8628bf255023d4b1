"""The rows of a log of work orders, and the jobs that they make up."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.history import FAILURE, PLANNED
from companion.records.orders.files import days_of
from companion.records.reading.ages import read_ages
from companion.records.reading.codes import Codes, word, words_of
from companion.records.reading.dates import read_dates
from companion.records.reading.labels import keys_of, spelled_alike
from companion.records.reading.numerals import read_numbers
from companion.records.reading.table import Table

OTHER = "other"


class LogColumns(NamedTuple):
    """The keywords of ``read_work_orders`` that name a column of the log."""

    asset: str
    date: str
    kind: str | None
    part: str | None
    cost: str | None
    meter: str | None


def read_orders(
    table: Table, columns: LogColumns, kinds: np.ndarray, order: str | None
) -> pd.DataFrame:
    """Return a row per order. Only a failure or planned work must be sound in every cell."""
    names = table.cells(columns.asset)
    rows = pd.DataFrame({"file": table.name, "row": table.numbers, "key": keys_of(names)})
    rows = rows.assign(name=names.astype(str), kind=kinds, part="", cost=0.0, meter=np.nan)
    is_work = kinds != OTHER
    table.refuse(
        table.cells(columns.date).isna() & is_work, columns.date, "the date is missing. Fill it in."
    )
    rows["day"] = days_of(read_dates(table, [columns.date], order)[0])
    if columns.part is not None:
        rows["part"] = spelled_alike(table.cells(columns.part))
    if columns.cost is not None:
        table.cells(columns.cost)
        if is_work.any():
            rows.loc[is_work, "cost"] = read_numbers(table.keep(is_work), columns.cost, empty=0.0)
        if credits := (rows["cost"] < 0).sum():
            table.tell(f"Negative costs count as credits against their jobs: {credits:,}.")
    if columns.meter is not None:
        rows["meter"] = read_ages(table, columns.meter, empty=np.nan)
    return rows


def kinds_of(
    table: Table, column: str | None, failure_code: Codes, planned_code: Codes
) -> np.ndarray:
    """Sort the orders into failures, planned work and others."""
    if column is None:
        if failure_code is not None or planned_code is not None:
            raise DataError(f'{table.name}: a code needs its column. Name it as kind="NAME".')
        table.tell("Every order counts as a failure.")
        return np.full(len(table), FAILURE, object)
    cells, kinds = table.cells(column), np.full(len(table), OTHER, object)
    found = ", ".join(f"{str(x)[:40]!r} ({n:,})" for x, n in cells.value_counts().head(12).items())
    words, failures, planned = words_of(cells), _codes(failure_code), _codes(planned_code)
    if not words.isin(failures).any():
        raise DataError(
            f"{table.name}, column {column!r} holds {found or 'nothing'}. Say which "
            'of those mean a failure, as failure_code="CODE", and which mean planned work, '
            'as planned_code="CODE".'
        )
    if both := failures & planned:
        raise DataError(f"{listed(both)} cannot mean both a failure and planned work. Choose one.")
    if absent := sorted((failures | planned) - set(words)):
        table.warn(column, f"no order is {listed(absent)}. It holds {found}. Check the spelling.")
    kinds[words.isin(failures)], kinds[words.isin(planned)] = FAILURE, PLANNED
    meanings = {FAILURE: "a failure", PLANNED: "planned work", OTHER: "neither"}
    told = [
        f"{listed(cells[kinds == kind].fillna('').astype(str).unique(), 8)} means {meaning}"
        for kind, meaning in meanings.items()
        if (kinds == kind).any()
    ]
    table.tell(f"In column {column!r}, {'; '.join(told)}.")
    return kinds


def _codes(given: Codes) -> set[str]:
    return set() if given is None else {word(each) for each in np.ravel(np.array(given, object))}


def jobs_of(orders: pd.DataFrame, window: float) -> pd.DataFrame:
    """Join the orders on a part within some days of the first. Any failure makes it one."""
    orders = orders.sort_values(["asset", "part", "day"], kind="stable")
    opens, place, first = [], None, 0.0
    for asset, part, day in zip(orders["asset"], orders["part"], orders["day"], strict=True):
        opens.append((asset, part) != place or day > first + window)
        if opens[-1]:
            place, first = (asset, part), day
    ways = {"asset": "first", "part": "first", "day": "first", "failed": "max", "cost": "sum"}
    jobs = orders.assign(failed=orders["kind"] == FAILURE).groupby(np.cumsum(opens)).agg(ways)
    return jobs.assign(ended=np.where(jobs["failed"], FAILURE, PLANNED)).drop(columns="failed")
