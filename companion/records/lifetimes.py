"""Lives of units that are replaced, not repaired, when they fail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from companion.checks import DataError, listed
from companion.records.base import Records, without_failures
from companion.records.codes import (
    event_column,
    read_failures,
    warn_of_unused_censoring,
)
from companion.records.covariates import Covariates
from companion.records.files import Source, open_table
from companion.records.labels import read_labels
from companion.records.lives import ends_from_ages, ends_from_dates
from companion.records.numerals import read_ages, read_numbers
from companion.records.parts import account, assign_parts, named


@dataclass(frozen=True, eq=False, repr=False)
class Lifetimes(Records):
    """Validated lives, as :func:`read_lifetimes` returns them.

    Attributes
    ----------
    time : numpy.ndarray
    time_upper : numpy.ndarray
        Each life ended in (``time``, ``time_upper``]. The two are equal for an exact life, and
        ``time_upper`` is ``inf`` for a unit still working.
    entry : numpy.ndarray
        The age at which observation began.
    count : numpy.ndarray
        The number of like lives in each row.
    unit : numpy.ndarray
        Each row's label: from the ``unit`` column, or else the row's number from 1.
    reading : tuple of str
        Plain sentences on how the source was read.
    """

    time: np.ndarray
    time_upper: np.ndarray
    entry: np.ndarray
    count: np.ndarray
    _labelled: bool

    @property
    def failed(self) -> np.ndarray:
        """Whether each row's life is known to have ended."""
        return np.isfinite(self.time_upper)

    @property
    def observed_from(self) -> float:
        """The least age at which a unit was watched."""
        return float(self.entry.min())

    @property
    def observed_until(self) -> float:
        """The greatest age in the records."""
        return float(np.where(self.failed, self.time_upper, self.time).max())

    def _failures(self) -> int:
        return int(self.count[self.failed].sum())

    def _cautions(self) -> list[str]:
        last = self.time.max()
        at_last = (self.time == last) & (self.time_upper == last)
        if self._failures() > 1 and at_last[self.failed].all():
            return [
                f"Every failure in {self.source} is at age {last:g} and no unit outlived it, so "
                "only the prior limits the shape. If the ages are rounded, or are those of an "
                "inspection, give each failure's window with time_upper."
            ]
        return without_failures(self.source, self._failures())

    def _one_by_one(self) -> Self:
        """Write a grouped row once per life. Unlabelled copies are numbered after the last row."""
        if (self.count == 1).all():
            return self
        copies = np.repeat(np.arange(len(self)), self.count - 1)
        single = self._take(np.concatenate([np.arange(len(self)), copies]))
        unit = single.unit
        if not self._labelled:
            unit = np.concatenate([self.unit, self.unit.max() + 1 + np.arange(len(copies))])
        return replace(single, unit=unit, count=np.ones(len(single), np.int64))

    def __repr__(self) -> str:
        kinds = {
            "exact": self.time == self.time_upper,
            "failed between inspections": self.failed & (self.time < self.time_upper),
            "still working": ~self.failed,
            "entered late": self.entry > 0,
        }
        counts = [f"{self.count[rows].sum()} {kind}" for kind, rows in kinds.items() if rows.any()]
        return (
            f"Lifetimes({self.count.sum()} lives: {', '.join(counts)}; "
            f"covariates: {listed(self.covariates.names)})"
        )


def read_lifetimes(
    source: Source,
    *,
    time: str = "time",
    event: str | None = None,
    time_upper: str | None = None,
    entry: str | None = None,
    count: str | None = None,
    unit: str | None = None,
    covariates: str | Sequence[str] | None = None,
    failure_code: str | int | None = None,
    installed: str | None = None,
    removed: str | None = None,
    as_of: str | None = None,
    date_order: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Lifetimes:
    """Read and check a table with one row per life, or per group of like lives.

    Parameters
    ----------
    source : path or pandas.DataFrame
        A CSV, TSV or xlsx file, or a frame. The other arguments name its columns.
    time : str
        The age at failure, or at the last sight of a working unit.
    event : str, optional
        Whether the unit failed or is still working: 1/0, yes/no, true/false, F/S or
        failed/suspended. By default the column "event", if there is one; otherwise every row is a
        failure.
    time_upper : str, optional
        The unit failed in (``time``, ``time_upper``]. An empty cell means still working, a
        ``time`` of 0 a failure before the first inspection, and equal ends an exact life.
    entry : str, optional
        The age at which observation began.
    count : str, optional
        The number of like units in the row. It means the same as repeating the row.
    unit : str, optional
        A label. Lives with the same label share one rate under a frailty. By default rows are
        numbered from 1.
    covariates : list of str, optional
        Column names or formula terms, such as ``"log(speed)"``, ``"speed:feed"``,
        ``"I(speed**2)"`` or ``"C(line)"``. A text column is a category.
    failure_code : str or int, optional
        The value of ``event`` that means a failure. It is needed for codes such as 1/2, and for
        yes and no under a name such as "censored".
    installed, removed : str, optional
        Columns of dates, in place of ``time``. Lives, and ``entry``, are then in days. A removal
        is a failure unless ``event`` says otherwise.
    as_of : str, optional
        The date, such as "2024-12-31", on which units with no date of removal were still working.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Needed if no date shows whether 03/04/2020 is in April or March.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1. By default the only one with the columns.
    encoding : str, optional
        The code page of a text file that is not Unicode, such as "cp1250". By default Western.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number shows whether 1,234 is above a thousand.

    Returns
    -------
    Lifetimes

    Raises
    ------
    DataError
        For any cell that cannot be used. No row is ever dropped.

    Examples
    --------
    >>> cp.read_lifetimes("data/machine_tools.csv", time="life", covariates=["log(speed)"])
    Lifetimes(24 lives: 24 exact; covariates: 'log(speed)')
    >>> inspected = pd.DataFrame({"from": [0, 100, 200], "to": [100, 200, None], "n": [2, 5, 13]})
    >>> cp.read_lifetimes(inspected, time="from", time_upper="to", count="n")
    Lifetimes(20 lives: 7 failed between inspections, 13 still working; covariates: none)
    >>> dated = pd.DataFrame({"in": ["25/03/2020", "01/02/2021"], "out": ["04/04/2020", None]})
    >>> cp.read_lifetimes(dated, installed="in", removed="out", as_of="2021-03-01").time
    array([10., 28.])
    """
    dates = named(installed=installed, removed=removed)
    if (dates or as_of is not None) and (len(dates) < 2 or time_upper is not None):
        raise DataError(
            'Lives from dates need both installed="NAME" and removed="NAME", and no time_upper.'
        )
    columns = (dates or named(time=time, time_upper=time_upper)) | named(
        event=event, entry=entry, count=count, unit=unit
    )
    table = open_table(source, columns.values(), sheet, encoding, decimal)
    event = event_column(table, event, failure_code)
    assign_parts(table, columns | named(event=event))
    failed = None if event is None else read_failures(table, event, failure_code)
    if installed is None or removed is None:
        lower, upper = ends_from_ages(table, time, time_upper, event, failed)
    else:
        lower, upper = ends_from_dates(table, installed, removed, as_of, date_order, failed)
    if not (censoring_given := event is not None or time_upper is not None) and not dates:
        table.tell("Every row counts as a failure.")
    start = np.zeros(len(table))
    if entry is not None:
        start = read_ages(table, entry)
        table.refuse(
            (start > lower) | (start == upper),
            entry,
            "observation must begin before the life ends. Give it as an age since new, in the "
            "same unit as the lives.",
        )
    lives = np.ones(len(table))
    if count is not None:
        lives = read_numbers(table, count)
        problem = "a count of units must be a whole number of at least 1. Remove a row of none."
        table.refuse((lives < 1) | (lives % 1 != 0) | (lives > 2**53), count, problem)
    labels = np.arange(1, len(table) + 1) if unit is None else read_labels(table, unit)
    terms = Covariates.read(table, covariates)
    warn_of_unused_censoring(table, censoring_given=censoring_given)
    return Lifetimes(
        source=table.name,
        unit=labels,
        covariates=terms,
        time=lower,
        time_upper=upper,
        entry=start,
        count=lives.astype(np.int64),
        _labelled=unit is not None,
        reading=account(table),
    )
