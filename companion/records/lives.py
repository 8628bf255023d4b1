"""The two ends of each life, from a table's ages or from its dates."""

import numpy as np
import pandas as pd

from companion.records.dates import one_date, read_dates
from companion.records.numerals import read_ages
from companion.records.table import Table

_ROWS_TO_SUSPECT_A_TOTAL = 6  # among fewer, a life may equal the others' sum by chance


def ends_from_ages(
    table: Table, time: str, time_upper: str | None, event: str | None, failed: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the ages between which each life ended. ``failed`` is what ``event`` says."""
    lower = upper = read_ages(table, time)
    is_long = np.count_nonzero(lower) >= _ROWS_TO_SUSPECT_A_TOTAL  # or such a sum is mere chance
    if is_long and lower[-1] == round(lower[:-1].sum(), 6):
        table.warn(time, "the last row is the sum of the others. If it is a total, remove it.")
    if time_upper is not None:
        upper = read_ages(table, time_upper, empty=np.inf)
        table.refuse(upper < lower, time_upper, f"this is below {time!r}. Swap the two ends.")
        if event is not None:
            table.refuse(
                failed != np.isfinite(upper),
                event,
                f"this contradicts {time_upper!r}, which must be empty for a unit still working "
                "and filled for a failure. Correct one of them.",
            )
    elif failed is not None:
        upper = np.where(failed, lower, np.inf)
    table.refuse(
        (lower == 0) & ((upper == 0) | np.isinf(upper)),
        time,
        "a life of exactly 0 says nothing about wear. Remove a unit that never ran. For a "
        'failure before the first check, keep 0 and give that check\'s age in time_upper="NAME".',
    )
    return lower, upper


def ends_from_dates(
    table: Table,
    installed: str,
    removed: str,
    as_of: str | None,
    date_order: str | None,
    failed: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the same in days. Without ``failed``, every removal is a failure."""
    table.filled(installed)
    start, stop = read_dates(table, [installed, removed], date_order)
    working = stop.isna().to_numpy()
    table.tell("Lives are in days, from installation to removal.")
    if failed is None:
        failed = ~working
        table.tell("Every removal counts as a failure.")
    table.refuse(failed & working, removed, "a unit that failed needs this date. Fill it in.")
    if as_of is None:
        problem = 'this unit is still in service. Give the records\' date as as_of="YYYY-MM-DD".'
        table.refuse(working, removed, problem)
    else:
        last = one_date("as_of", as_of)
        problem = f'this is after as_of="{as_of}", the date of the records. Correct one of them.'
        table.refuse(start > last, installed, problem)
        table.refuse(stop.dt.normalize() > last, removed, problem)
        stop = stop.fillna(last)
        if working.any():
            table.tell(
                f"Rows with no date of removal ({working.sum():,}) count as still working on "
                f"{last.day} {last:%B %Y}."
            )
    days = ((stop - start) / pd.Timedelta(days=1)).to_numpy(float, copy=True)
    table.refuse(days < 0, removed, f"this is before {installed!r}. Correct one of the dates.")
    table.refuse(
        days == 0,
        installed,
        "a life of exactly 0 says nothing about wear. Remove a unit that never ran, or add the "
        "time of day to both dates.",
    )
    return days, np.where(failed, days, np.inf)
