"""The two ends of each life, from a table's ages or from its dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.records.reading.ages import read_ages, read_bounded_ages
from companion.records.reading.dates import Dates, in_words, one_date, read_dates
from companion.records.reading.table import Table
from companion.records.reading.totals import check_totals


class Ends(NamedTuple):
    """Each life ended in (``lower``, ``upper``]. Dated ones have their two dates too."""

    lower: np.ndarray
    upper: np.ndarray
    installed: pd.Series | None = None
    removed: pd.Series | None = None


def ends_from_ages(
    table: Table, time: str, time_upper: str | None, event: str | None, failed: np.ndarray | None
) -> Ends:
    """``failed`` is what ``event`` says."""
    if time_upper is not None:
        upper = read_ages(table, time_upper, empty=np.inf)
        lower, _ = read_bounded_ages(table, time, empty=0.0)
        problem = f"the value is missing, and so is {time_upper!r}. Fill one in."
        table.refuse(table.cells(time).isna() & np.isinf(upper), time, problem)
        if table.cells(time).isna().any():
            table.tell(f"An empty {time!r} means a failure before the first inspection.")
        table.refuse(upper < lower, time_upper, f"this is below {time!r}. Swap the two ends.")
        says = (
            f"{time_upper!r}, which must be empty for a unit still working and filled for a failure"
        )
    else:
        ages, side = read_bounded_ages(table, time)
        check_totals(table, time, ages)
        lower, upper = np.where(side < 0, 0.0, ages), np.where(side > 0, np.inf, ages)
        if failed is not None:
            upper = np.where(failed | (side != 0), upper, np.inf)
        says = f"the sign in {time!r}"
        for sign, meaning in {1: "a unit still working", -1: "a failure by then"}.items():
            if (rows := side == sign).any():
                example = table.cells(time)[rows].iloc[0]
                table.tell(f"An age such as {example} is {meaning} ({rows.sum():,} of the rows).")
    if failed is not None:
        _refuse_contradictions(table, failed != np.isfinite(upper), event, says)
    table.refuse(
        upper == 0,
        time,
        "a failure at an age of exactly 0 says nothing about wear. For one before the first "
        'check, keep 0 and give that check\'s age in time_upper="NAME".',
    )
    return Ends(lower, upper)


def _refuse_contradictions(table: Table, rows: np.ndarray, event: str | None, other: str) -> None:
    problem = f"this contradicts {other}. Correct one of them"
    if event is not None and rows.mean() > 0.5:
        table.ask(rows, event, f'{problem}, or say what means a failure, as failure_code="CODE".')
    table.refuse(rows, event, f"{problem}.")


def ends_from_dates(
    table: Table,
    installed: str,
    removed: str,
    as_of: str | None,
    date_order: str | None,
    failed: np.ndarray | None,
) -> Ends:
    """Return the same in days. Without ``failed``, every removal is a failure."""
    table.filled(installed)
    start, stop = read_dates(table, [installed, removed], date_order, open_ended=as_of is not None)
    working = stop.first.isna().to_numpy()
    table.tell("Lives are in days, from installation to removal.")
    if failed is None:
        failed = ~working
        table.tell("Every removal counts as a failure.")
    if (failed == working).all() and working.sum() > 1:
        problem = 'no failure has this date. Say what means a failure, as failure_code="CODE".'
        table.ask(working, removed, problem)
    table.refuse(failed & working, removed, "a unit that failed needs this date. Fill it in.")
    if as_of is None:
        problem = 'this unit is still in service. Give the records\' date as as_of="YYYY-MM-DD".'
        table.ask(working, removed, problem)
    else:
        last = one_date("as_of", as_of)
        problem = f'this is after as_of="{as_of}", the date of the records. Correct one of them.'
        table.refuse(start.first.dt.normalize() > last, installed, problem)
        table.refuse(stop.first.dt.normalize() > last, removed, problem)
        start = Dates(*(x.mask(working & (x > last), last) for x in start))
        stop = Dates(stop.first.fillna(last), stop.last.fillna(last))
        stop = Dates(stop.first, stop.last.clip(upper=stop.first.clip(lower=last)))
        if working.any():
            table.tell(
                f"Rows with no date of removal ({working.sum():,}) count as still working on "
                f"{in_words(last)}."
            )
    is_before = (stop.last < start.first) | ((stop.first < stop.last) & (stop.last == start.first))
    table.refuse(is_before, removed, f"this is before {installed!r}. Correct one of the dates.")
    # A year or month alone is narrowed to what the other date allows.
    begun = Dates(start.first, start.last.clip(upper=stop.last)).middle
    ended = Dates(stop.first.clip(lower=begun), stop.last).middle
    days = ((ended - begun) / pd.Timedelta(days=1)).to_numpy(float, copy=True)
    problem = "a failure at an age of exactly 0 says nothing about wear. Add the time of day."
    table.refuse(failed & (days == 0), installed, problem)
    return Ends(days, np.where(failed, days, np.inf), begun, ended.mask(working))


def in_service(
    ends: Ends, entry: np.ndarray, labels: np.ndarray, taken_off: np.ndarray
) -> np.ndarray:
    """Mark the units that run now: of those with one label, only the latest life can."""
    if ends.removed is not None:
        return ends.removed.isna().to_numpy()
    # A row that another of its unit carries on from is an earlier part of the same life.
    unit = pd.factorize(labels)[0]
    starts = pd.MultiIndex.from_arrays([unit, entry])[(entry > 0) & (entry < ends.lower)]
    is_final = ~pd.MultiIndex.from_arrays([unit, ends.lower]).isin(starts)
    is_final[is_final] = ~pd.Series(unit[is_final]).duplicated(keep="last").to_numpy()
    return is_final & np.isinf(ends.upper) & ~taken_off
