"""Failures of units that are repaired and stay in service."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.checks import listed, one_of
from companion.records.base import Records
from companion.records.covariates import Covariates
from companion.records.reading.ages import read_ages
from companion.records.reading.files import Source, open_table
from companion.records.reading.labels import read_labels
from companion.records.reading.numerals import read_numbers
from companion.records.reading.parts import account, assign_parts, named
from companion.records.reading.rows import Where, read_rows
from companion.records.reading.signs import ROWS_TO_JUDGE, warn_of_mixed_units, warn_of_years
from companion.records.reading.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Counts(Records):
    """Validated counts, as :func:`read_counts` and :func:`read_events` return them.

    Attributes
    ----------
    unit : numpy.ndarray
    start : numpy.ndarray
    stop : numpy.ndarray
    count : numpy.ndarray
        The failures in (``start``, ``stop``].
    exposure : numpy.ndarray
        The unit's size, such as its length.
    exact : bool
        Whether each row's failures fell at ``stop`` itself.
    reading : tuple of str
        Plain sentences on how the source was read.
    """

    start: np.ndarray
    stop: np.ndarray
    count: np.ndarray
    exposure: np.ndarray
    exact: bool

    @property
    def observed_from(self) -> float:
        """The least age at which a unit was watched."""
        return float(self.start.min())

    @property
    def observed_until(self) -> float:
        """The greatest age in the records."""
        return float(self.stop.max())

    def _contents(self) -> str:
        where = "at known ages" if self.exact else f"in {len(self)} intervals"
        return (
            f"{len(self.units)} units, {self.count.sum()} failures {where}; "
            f"covariates: {listed(self.covariates.names)}"
        )


def read_counts(
    source: Source,
    *,
    unit: str = "unit",
    start: str = "start",
    stop: str = "stop",
    count: str = "count",
    exposure: str | None = None,
    covariates: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    failures_at: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> Counts:
    """Read and check a table with a row for each interval between two inspections of a unit.

    Include the intervals in which nothing was found. Units may start late, have gaps, and be
    inspected at different ages. The rows may be in any order.

    Parameters
    ----------
    source : path or frame
        As in :func:`read_lifetimes`. The other arguments name its columns.
    unit : str
    start, stop : str
        The unit's age, or its usage since new, at the two inspections.
    count : str
        The number of failures in (``start``, ``stop``].
    exposure : str, optional
        A size to which failures are proportional, such as a length. By default 1.
    covariates : list of str, optional
        As in :func:`read_lifetimes`. They may differ between a unit's rows.
    failures_at : {"between", "stop"}, optional
        Whether failures fell at unknown ages between ``start`` and ``stop``, or at ``stop`` itself.
        By default the first, unless the rows plainly end at failures. Then a warning says so.
    where, skip_bad_rows, sheet, encoding, decimal : optional
        As in :func:`read_lifetimes`.

    Returns
    -------
    Counts

    Raises
    ------
    DataError
        For any cell that cannot be used, or intervals of one unit that overlap.

    Examples
    --------
    >>> found = {"unit": [1, 1, 2], "start": [0, 10, 5], "stop": [10, 30, 20], "count": [0, 3, 1]}
    >>> cp.read_counts(pd.DataFrame(found))
    Counts(2 units, 4 failures in 3 intervals; covariates: none)
    """
    columns = named(unit=unit, start=start, stop=stop, count=count, exposure=exposure)
    table = open_table(source, columns.values(), sheet, encoding, decimal)
    assign_parts(table, columns)
    one_of("failures_at", failures_at, (None, "between", "stop"))

    def read(table: Table) -> Counts:
        labels = read_labels(table, unit)
        starts, stops = read_ages(table, start), read_ages(table, stop)
        problem = f"this must be after {start!r}. Give both as ages since new, in that order."
        table.refuse(stops <= starts, stop, problem)
        failures = _read_failures(table, count)
        _refuse_overlaps(table, labels, starts, stops, start)
        exact = failures_at == "stop"
        if failures_at is None:
            exact = _ends_at_failures(table, count, labels, stops, failures)
        warn_of_years(table, start, starts)
        warn_of_mixed_units(table)
        _doubt_counts(
            table, count, pd.DataFrame({"start": starts, "stop": stops, "count": failures}), labels
        )
        if exact:
            table.tell(f"Each failure is taken to be at its row's {stop!r}.")
        return Counts(
            source=table.name,
            unit=labels,
            covariates=Covariates.read(table, covariates),
            start=starts,
            stop=stops,
            count=failures,
            exposure=read_exposure(table, exposure),
            exact=exact,
            reading=account(table),
        )

    return read_rows(table, read, where, skip_bad_rows, count)


def _read_failures(table: Table, column: str) -> np.ndarray:
    failures = read_numbers(table, column)
    problem = "a count cannot be negative. Give the failures found in this interval alone."
    table.refuse(failures < 0, column, problem)
    is_rate = (failures % 1 != 0) | (failures > 2**53)
    # Rates are whole only where they are 0, so to skip them would skip the failures.
    (table.ask if 2 * is_rate.sum() > np.count_nonzero(failures) else table.refuse)(
        is_rate,
        column,
        "a count must be a whole number. If this is a rate, such as failures per mile, multiply "
        'it by the length, and name the column of lengths as exposure="NAME".',
    )
    return failures.astype(np.int64)


def _doubt_counts(table: Table, column: str, rows: pd.DataFrame, labels: np.ndarray) -> None:
    """Warn of running totals, and of a table that leaves out the inspections that found nothing."""
    before = rows.sort_values("start").groupby(pd.Series(labels)).shift().sort_index()
    change = (rows["count"] - before["count"])[before["count"] > 0]
    if change.ge(0).all() and change.gt(0).sum() >= 2 * ROWS_TO_JUDGE:
        problem = "no unit's count ever falls, so these may be running totals, which would make up "
        table.warn(column, f"{problem}wear. If so, give the failures in each interval alone.")
    gaps = (rows["start"] > before["stop"] * (1 + 1e-9)).sum()
    if gaps >= ROWS_TO_JUDGE and rows["count"].min() == 1:
        problem = "no count is 0, and there are gaps between a unit's intervals. If inspections "
        table.warn(
            column, f"{problem}that found nothing are left out, rates are too high: add them."
        )


def _ends_at_failures(
    table: Table, column: str, labels: np.ndarray, stops: np.ndarray, failures: np.ndarray
) -> bool:
    """Tell a log of failures in start-stop form from inspections, which often find two or none."""
    if failures.max() > 1 or failures.sum() < ROWS_TO_JUDGE:
        return False
    inner = failures[stops < pd.Series(stops).groupby(labels).transform("max")]
    remedy = (
        'Give failures_at="stop" if so, which reads it as read_events reads a log, or '
        'failures_at="between" if they were found at inspections.'
    )
    if len(inner) >= ROWS_TO_JUDGE and inner.all():
        problem = "every row but a unit's last holds one failure, so each is taken to be at its "
        table.warn(column, f"{problem}row's stop. {remedy}")
        return True
    # Under Poisson's law, the rows with none say how many should have two or more.
    none = max(np.mean(failures == 0), 1e-9)
    if len(failures) * (1 - none + none * np.log(none)) > ROWS_TO_JUDGE:
        problem = "no row holds two failures, so perhaps each row ends at its failure. Read as "
        table.warn(column, f"{problem}counts between inspections, they understate wear. {remedy}")
    return False


def read_exposure(table: Table, column: str | None) -> np.ndarray:
    """Parse the units' sizes, which are all 1 if no column is named."""
    if column is None:
        if table.has("exposure"):
            problem = "this is not used, so all units count as the same size. To use it, give "
            table.warn("exposure", f'{problem}exposure="exposure".')
        return np.ones(len(table))
    sizes = read_numbers(table, column)
    table.refuse(sizes <= 0, column, "an exposure must be above 0. Give the unit's length or size.")
    return sizes


def _refuse_overlaps(
    table: Table, labels: np.ndarray, starts: np.ndarray, stops: np.ndarray, column: str
) -> None:
    codes = pd.factorize(labels)[0]
    order = np.lexsort((starts, codes))
    earlier, later = order[:-1], order[1:]
    # Ends that differ only by rounding, as 0.1 + 0.2 and 0.3 do, are the same inspection.
    overlap = (codes[earlier] == codes[later]) & (starts[later] < stops[earlier] * (1 - 1e-12))
    if overlap.any():
        other = earlier[overlap][later[overlap].argmin()]
        table.refuse(
            np.isin(np.arange(len(table)), later[overlap]),
            column,
            f"this interval of unit {labels[other]} overlaps {table.place(other)}, which runs to "
            f"{stops[other]:g}. Start it there, or remove a repeated row. A renewed unit needs a "
            "new label.",
            "the interval overlaps an earlier one of its unit",
        )
