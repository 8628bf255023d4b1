"""Lives of units that are replaced, not repaired, when they fail."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records import traps
from companion.records.base import Records, take
from companion.records.covariates import Covariates
from companion.records.lives import Ends, ends_from_ages, ends_from_dates, in_service
from companion.records.reading import limits, signs
from companion.records.reading.ages import read_ages
from companion.records.reading.codes import Codes, event_column, read_failures, words_of
from companion.records.reading.files import Source, open_table
from companion.records.reading.labels import read_labels, spelled_alike
from companion.records.reading.modes import names_a_mode, read_modes
from companion.records.reading.numerals import read_numbers
from companion.records.reading.parts import account, assign_parts, named
from companion.records.reading.rows import Where, read_rows
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import PLANNED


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
    # The units that run now, which a fit saved without these takes to be all that did not fail.
    _running: np.ndarray | None = field(default=None, metadata={"later": True})
    _unaged: int = field(default=0, metadata={"later": True})  # more of them, with no row
    _mode: np.ndarray | None = field(default=None, metadata={"later": True})
    _part: np.ndarray | None = field(default=None, metadata={"later": True})
    _unaged_by_part: dict[str, int] | None = field(default=None, metadata={"later": True})

    @property
    def mode(self) -> np.ndarray:
        """Each row's way of failing, which is empty for a working unit or if none was read."""
        return np.full(len(self), "") if self._mode is None else self._mode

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

    @property
    def is_labelled(self) -> bool:
        """Whether ``unit`` comes from a column, and is not just the row's number.

        :meta private:
        """
        return self._labelled

    def in_service(self) -> tuple[np.ndarray, int]:
        """Mark the rows of the units that run now, and count those of age 0, which have none.

        :meta private:
        """
        return ~self.failed if self._running is None else self._running, self._unaged

    def by_part(self) -> dict[str, Self]:
        """Split the lives by their part. With none, there is nothing to split.

        :meta private:
        """
        if self._part is None:
            return {}
        names, unaged = np.unique(self._part), self._unaged_by_part or {}
        return {
            name: replace(
                take(self, np.flatnonzero(self._part == name)), _unaged=unaged.get(name, 0)
            )
            for name in map(str, names)
        }

    def one_by_one(self) -> Self:
        """Write a grouped row once per life. Unlabelled copies are numbered after the last row.

        :meta private:
        """
        if (self.count == 1).all():
            return self
        check_total(self)
        copies = np.repeat(np.arange(len(self)), self.count - 1)
        single = take(self, np.concatenate([np.arange(len(self)), copies]))
        unit = single.unit
        if not self._labelled:
            unit = np.concatenate([self.unit, self.unit.max() + 1 + np.arange(len(copies))])
        return replace(single, unit=unit, count=np.ones(len(single), np.int64))

    def _contents(self) -> str:
        kinds = {
            "exact": self.time == self.time_upper,
            "failed between inspections": self.failed & (self.time < self.time_upper),
            "still working": ~self.failed,
            "entered late": self.entry > 0,
        }
        counts = [f"{self.count[rows].sum()} {kind}" for kind, rows in kinds.items() if rows.any()]
        names = listed(self.covariates.names)
        return f"{self.count.sum()} lives: {', '.join(counts)}; covariates: {names}"


def check_total(lives: Lifetimes) -> None:
    """Refuse grouped rows that are too many to write out."""
    remedy = (
        "A frailty, a comparison of models and a report take them one by one. Check the column "
        "of counts, or fit WeibullPH() in Python, which takes grouped rows as they are."
    )
    total = int(lives.count.sum(dtype=float))
    limits.check_size(lives.source, total, limits.MAX_ROWS, "lives in its counts", remedy)


def read_lifetimes(
    source: Source,
    *,
    time: str = "time",
    event: str | None = None,
    time_upper: str | None = None,
    entry: str | None = None,
    count: str | None = None,
    unit: str | None = None,
    mode: str | None = None,
    part: str | None = None,
    covariates: str | Sequence[str] | None = None,
    failure_code: Codes = None,
    installed: str | None = None,
    removed: str | None = None,
    as_of: str | None = None,
    date_order: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> Lifetimes:
    """Read and check a table with one row per life, or per group of like lives.

    Parameters
    ----------
    source : path or frame
        A CSV, TSV, xlsx, xls, ods or Parquet file, or a pandas, polars or Arrow table. The other
        arguments name its columns.
    time : str
        The age at failure, or at the last sight of a working unit. Cells may have a unit, as in
        "2070 h" or "2070:30". Durations are read in days. ">2070" is a unit still working.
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
    mode : str, optional
        The way in which each unit failed, for :class:`FailureModes`. With no ``event``, an empty
        cell or a word such as "censored" marks a unit still working.
    part : str, optional
        The kind of part, for :func:`plan_fleet`, which plans each apart. A model pools them.
    covariates : list of str, optional
        Column names or formula terms, such as ``"log(speed)"``, ``"speed:feed"``,
        ``"I(speed**2)"`` or ``"C(line)"``. A text column is a category.
    failure_code : str, int or list, optional
        The values of ``event`` that mean a failure; an empty cell then means none. It is needed
        for codes such as 1/2, and for yes and no under a name such as "censored".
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
    where : dict, optional
        Read only the rows in which each of these columns has this value, or one of this list.
    skip_bad_rows : bool
        Whether to leave out the rows that cannot be used. ``reading`` counts them by reason.

    Returns
    -------
    Lifetimes

    Raises
    ------
    DataError
        Listing every kind of cell that cannot be used. No row is dropped unasked.

    Warns
    -----
    DataWarning
        If the values suggest that the table means something else than was understood.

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
        event=event, entry=entry, count=count, unit=unit, mode=mode, part=part
    )
    table = open_table(source, columns.values(), sheet, encoding, decimal)
    event = event_column(table, event, failure_code)
    assign_parts(table, columns | named(event=event))

    def read(table: Table) -> Lifetimes:
        failed = None if event is None else read_failures(table, event, failure_code)
        if mode is not None and failed is None and time_upper is None and not dates:
            failed = names_a_mode(table, mode)
        if installed is None or removed is None:
            ends = ends_from_ages(table, time, time_upper, event or mode, failed)
        else:
            ends = ends_from_dates(table, installed, removed, as_of, date_order, failed)
        ends, start = _entries(table, entry, ends)
        lives, failed = _counts(table, count), np.isfinite(ends.upper)
        labels = table.numbers if unit is None else read_labels(table, unit)
        planned = False if event is None else words_of(table.cells(event)).isin(PLANNED).to_numpy()
        parts = None if part is None else spelled_alike(table.filled(part)).astype(str)
        places = labels if parts is None else pd.MultiIndex.from_arrays([labels, parts]).to_numpy()
        running = in_service(ends, start, places, np.broadcast_to(planned, len(table)))
        rows = _informative(table, ends, lives)
        unaged = pd.Series(lives * (running & ~rows))
        table = table.keep(rows)
        traps.refuse_hindsight_gaps(table, covariates, failed[rows])
        records = Lifetimes(
            source=table.name,
            unit=labels[rows],
            covariates=Covariates.read(table, covariates),
            time=ends.lower[rows],
            time_upper=ends.upper[rows],
            entry=start[rows],
            count=lives[rows],
            _labelled=unit is not None,
            _running=running[rows],
            _unaged=int(unaged.sum()),
            _part=None if parts is None else parts[rows],
            _unaged_by_part=None if parts is None else unaged.groupby(parts).sum().to_dict(),
            _mode=None if mode is None else read_modes(table, mode, failed[rows]),
        )
        is_told = bool(event or time_upper or mode) or not (dates or failed.all())
        if not (is_told or dates):
            table.tell("Every row counts as a failure.")
        if failed.all():
            table.tell(traps.NO_SURVIVOR)
        if event is not None and failure_code is None:
            traps.check_flag(table, event, records.time, records.failed)
        if not is_told:
            traps.warn_of_export_day(table, removed, ends)
        if running.any() or entry is not None or not traps.log_begins_late(table, ends):
            traps.warn_of_unused_censoring(table, records.time, is_told, failed.all())
        if count is None:
            traps.warn_of_unused_counts(table, records.to_frame().iloc[:, 1:], records.failed)
        if not dates:
            signs.warn_of_years(table, time, records.time)
        signs.warn_of_mixed_units(table)
        signs.warn_of_repeats(table)
        traps.warn_of_hindsight(table, records.covariates.raw, records.failed)
        return replace(records, reading=account(table))

    return read_rows(table, read, where, skip_bad_rows, event or removed or time_upper)


def _entries(table: Table, column: str | None, ends: Ends) -> tuple[Ends, np.ndarray]:
    """Also move a failure "before the first check" to after the unit came under observation."""
    if column is None:
        return ends, np.zeros(len(table))
    start = read_ages(table, column)
    is_first = (ends.lower == 0) & (start > 0) & (start < ends.upper) & np.isfinite(ends.upper)
    if is_first.any():
        table.tell("A failure before the first inspection is taken to follow the unit's entry.")
    ends = ends._replace(lower=np.where(is_first, start, ends.lower))
    table.refuse(
        (start > ends.lower) | (start == ends.upper),
        column,
        "observation must begin before the life ends. Give it as an age since new, in the "
        "same unit as the lives.",
    )
    return ends, start


def _counts(table: Table, column: str | None) -> np.ndarray:
    if column is None:
        return np.ones(len(table), np.int64)
    lives = read_numbers(table, column)
    problem = "a count of units must be a whole number of 0 or more. Correct it."
    table.refuse((lives < 0) | (lives % 1 != 0) | (lives > 2**53), column, problem)
    return lives.astype(np.int64)


def _informative(table: Table, ends: Ends, lives: np.ndarray) -> np.ndarray:
    """Mark the rows that add to a likelihood, and tell of the others."""
    unaged = (ends.lower == 0) & np.isinf(ends.upper)
    for rows, what in ((unaged, "working units of age 0"), (lives == 0, "no units")):
        if rows.any():
            table.tell(f"Rows of {what}, which add nothing to a fit, passed over: {rows.sum():,}.")
    if not (rows := ~unaged & (lives > 0)).any():
        raise DataError(f"{table.name} has no unit with an age above 0. Check the column of ages.")
    return rows
