"""Failures of units that are repaired and stay in service."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.checks import DataWarning, listed
from companion.records.base import Records, without_failures
from companion.records.covariates import Covariates
from companion.records.files import Source, open_table
from companion.records.labels import read_labels
from companion.records.numerals import read_ages, read_numbers
from companion.records.parts import account, assign_parts, named
from companion.records.table import Table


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

    def _cautions(self) -> list[str]:
        return without_failures(self.source, self.count.sum())

    def _design_of(self, unit: Hashable) -> np.ndarray:
        """Return the covariates of a unit's latest interval."""
        rows = np.flatnonzero(self.unit == self.units[self._position(unit)])
        return self.covariates.design[rows[self.stop[rows].argmax()]]

    def __repr__(self) -> str:
        where = "at known ages" if self.exact else f"in {len(self)} intervals"
        return (
            f"Counts({len(self.units)} units, {self.count.sum()} failures {where}; "
            f"covariates: {listed(self.covariates.names)})"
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
) -> Counts:
    """Read and check a table with a row for each interval between two inspections of a unit.

    Include the intervals in which nothing was found. Units may start late, have gaps, and be
    inspected at different ages. The rows may be in any order.

    Parameters
    ----------
    source : path or pandas.DataFrame
        A CSV, TSV or xlsx file, or a frame. The other arguments name its columns.
    unit : str
    start, stop : str
        The unit's age, or its usage since new, at the two inspections.
    count : str
        The number of failures in (``start``, ``stop``].
    exposure : str, optional
        A size to which failures are proportional, such as a length. By default 1.
    covariates : list of str, optional
        As in :func:`read_lifetimes`. They may differ between a unit's rows.
    sheet, encoding, decimal : optional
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
    labels, starts, stops = (
        read_labels(table, unit),
        read_ages(table, start),
        read_ages(table, stop),
    )
    problem = f"this must be after {start!r}. Give both as ages since new, in that order."
    table.refuse(stops <= starts, stop, problem)
    failures = read_numbers(table, count)
    problem = "a count cannot be negative. Give the failures found in this interval alone."
    table.refuse(failures < 0, count, problem)
    table.refuse(
        (failures % 1 != 0) | (failures > 2**53),
        count,
        "a count must be a whole number. If this is a rate, such as failures per mile, multiply "
        'it by the length, and name the column of lengths as exposure="NAME".',
    )
    _refuse_overlaps(table, labels, starts, stops, start)
    return Counts(
        source=table.name,
        unit=labels,
        covariates=Covariates.read(table, covariates),
        start=starts,
        stop=stops,
        count=failures.astype(np.int64),
        exposure=read_exposure(table, exposure),
        exact=False,
        reading=account(table),
    )


def read_exposure(table: Table, column: str | None) -> np.ndarray:
    """Parse the units' sizes, which are all 1 if no column is named."""
    if column is None:
        if table.has("exposure"):
            warnings.warn(
                f"{table.name} has a column 'exposure' that is not used, so all units count as "
                'the same size. To use it, give exposure="exposure".',
                DataWarning,
                stacklevel=3,
            )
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
        )
