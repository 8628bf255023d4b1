"""Logs with the exact age of each repair."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.counts import Counts, read_exposure
from companion.records.covariates import Covariates
from companion.records.reading import signs
from companion.records.reading.ages import read_ages
from companion.records.reading.codes import Codes, event_column, read_failures, words_of
from companion.records.reading.files import Source, open_table
from companion.records.reading.labels import read_labels
from companion.records.reading.layout import plain
from companion.records.reading.parts import account, assign_parts, named
from companion.records.reading.rows import Where, read_rows
from companion.records.reading.table import Table
from companion.records.reading.vocabulary import ENDS, GAPS, STARTS
from companion.records.traps import warn_of_unused_censoring


def read_events(
    source: Source,
    *,
    unit: str = "unit",
    time: str = "time",
    event: str | None = None,
    end: str | None = None,
    entry: str | None = None,
    exposure: str | None = None,
    covariates: str | Sequence[str] | None = None,
    failure_code: Codes = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> Counts:
    """Read and check a log with a row for each failure of a repaired unit.

    The log must say how long each unit was watched, also those that never failed. Do that with
    either ``event`` or ``end``.

    Parameters
    ----------
    source : path or frame
    unit : str
    time : str
        The unit's age at the failure.
    event : str, optional
        1 for a failure, and 0 for the one row of each unit that gives its age at the end of
        observation. A first row with a code of its own, such as "Start", gives its age at the
        beginning. By default the column "event", if there is one.
    end : str, optional
        The unit's age at the end of observation, on each of its rows. A unit with no failure has
        one row, with an empty ``time``.
    entry : str, optional
        The unit's age when observation began, on each of its rows. By default 0.
    exposure, covariates : optional
        As in :func:`read_counts`. A row's values hold since the unit's previous failure.
    failure_code, where, skip_bad_rows, sheet, encoding, decimal : optional
        As in :func:`read_lifetimes`.

    Returns
    -------
    Counts

    Raises
    ------
    DataError
        For any cell that cannot be used, or a unit with no end of observation.

    Examples
    --------
    >>> log = pd.DataFrame({"unit": ["a", "a", "b"], "time": [40, 95, None], "to": [120, 120, 80]})
    >>> cp.read_events(log, end="to").to_frame()
      unit  start   stop  count  exposure
    0    a    0.0   40.0      1       1.0
    1    a   40.0   95.0      1       1.0
    2    a   95.0  120.0      0       1.0
    3    b    0.0   80.0      0       1.0
    """
    columns = named(unit=unit, time=time, event=event, end=end, entry=entry, exposure=exposure)
    table = open_table(source, columns.values(), sheet, encoding, decimal)
    event = event_column(table, event, failure_code)
    assign_parts(table, columns | named(event=event))

    def read(table: Table) -> Counts:
        labels = read_labels(table, unit)
        codes = pd.factorize(labels)[0]
        if event is None:
            ages, failed, ends = _with_ends(table, codes, time, end)
            opening = np.zeros(len(table), bool)
        else:
            ages = read_ages(table, time)
            failed = read_failures(table, event, failure_code, _bounding(table, event, ages))
            opening = _openings(table, event, codes, ages, failed)
            closing = ~failed & ~opening
            ends = (
                _closings(table, event, codes, ages, closing)
                if end is None
                else _per_unit(table, codes, end)
            )
        entries = np.bincount(codes, ages * opening)[codes]
        if entry is not None:
            entries = _per_unit(table, codes, entry)
        problem = "this is after the unit's end of observation. Correct one of the two."
        table.refuse(ages > ends, time, problem)
        problem = (
            "this must be after observation began. Give ages since new, above 0 and the entry."
        )
        table.refuse(np.where(opening, ends, ages) <= entries, time, problem)

        # The stretch from each unit's last row to its end is one more row, with no failure.
        log = pd.DataFrame({"code": codes, "stop": ages, "count": failed, "row": range(len(table))})
        last = log.loc[log.groupby("code")["stop"].idxmax()]
        log = pd.concat([log[ages > entries], last.assign(stop=ends[last.index], count=False)])
        spans = log.groupby(["code", "stop"], as_index=False).agg({"count": "sum", "row": "first"})
        rows = spans["row"].to_numpy()
        previous = spans.groupby("code")["stop"].shift()
        terms, sizes = Covariates.read(table, covariates), read_exposure(table, exposure)
        warn_of_unused_censoring(table, ages, given=event is not None, all_failed=False)
        ending = len(set(codes[failed & (ages == ends)]))
        _doubt_log(table, time, ages[failed], event is None and ending == len(last) > 3)
        return Counts(
            source=table.name,
            unit=labels[rows],
            covariates=terms.take(rows),
            start=np.where(previous.isna(), entries[rows], previous),
            stop=spans["stop"].to_numpy(float),
            count=spans["count"].to_numpy(np.int64),
            exposure=sizes[rows],
            exact=True,
            reading=account(table),
        )

    return read_rows(table, read, where, skip_bad_rows, event, unit)


def _doubt_log(table: Table, time: str, ages: np.ndarray, all_end_failing: bool) -> None:
    if GAPS.search(plain(time)):
        problem = "this is named like the time between failures, but was read as the age since new"
        table.warn(time, f"{problem}. If it is the former, add up each unit's times.")
    if all_end_failing:
        problem = "every unit has a failure just where its observation ends. If those rows only "
        table.warn(time, f'{problem}close the log, name the column that says so as event="NAME".')
    signs.warn_of_years(table, time, ages)
    signs.warn_of_mixed_units(table)
    signs.warn_of_repeats(table, alike_by_chance=False)


def _bounding(table: Table, event: str, ages: np.ndarray) -> set[str]:
    """Return the words for the start and the end of observation, with any at age 0 alone."""
    words = words_of(table.cells(event))
    at_zero = pd.Series(ages == 0).groupby(words).all()
    return STARTS | ENDS | set(at_zero.index[at_zero])


def _openings(
    table: Table, event: str, codes: np.ndarray, ages: np.ndarray, failed: np.ndarray
) -> np.ndarray:
    """Mark the rows that begin a unit's observation: at age 0, or with a code for that alone."""
    by_unit, words = pd.Series(ages).groupby(codes), words_of(table.cells(event))
    is_first = ~failed & (ages == by_unit.transform("min")) & (ages < by_unit.transform("max"))
    only_first = is_first.groupby(words).transform("all") & (words[~failed].nunique() > 1)
    opening = (words.isin(STARTS) & ~failed) | (is_first & (only_first | (ages == 0)))
    problem = "observation can begin only once, before the unit's other rows. Correct it."
    is_late = ages > by_unit.transform("min")
    table.refuse(opening & (is_late | (opening.groupby(codes).cumsum() > 1)), event, problem)
    if opening.any():
        meaning = f"{listed(table.cells(event)[opening].unique())} in a unit's first row"
        table.tell(f"{meaning} gives the age at which its observation began.")
    return opening.to_numpy()


def _closings(
    table: Table, event: str, codes: np.ndarray, ages: np.ndarray, closing: np.ndarray
) -> np.ndarray:
    """Return each row's unit's end of observation."""
    number = np.bincount(codes, closing)[codes]
    problem = (
        "each unit needs exactly one row with event 0, at its age when observation ended. Or name "
        'a column of those ages as end="NAME".'
    )
    unclear = (number == 0) | ((number > 1) & closing)
    (table.ask if unclear.mean() > 0.5 else table.refuse)(unclear, event, problem)
    return np.bincount(codes, ages * closing)[codes]


def _with_ends(
    table: Table, codes: np.ndarray, time: str, end: str | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each row's age, whether it is a failure, and its unit's end of observation."""
    if end is None:
        raise DataError(
            f"{table.name} does not say how long each unit was watched. Name a column of ages as "
            'end="NAME", or give each unit a last row with a 0 in the column event="NAME".'
        )
    ages, ends = read_ages(table, time, empty=np.inf), _per_unit(table, codes, end)
    failed = np.isfinite(ages)
    problem = "the value is missing. Only a unit with no failure, and one row, leaves it empty."
    table.refuse(~failed & (np.bincount(codes)[codes] > 1), time, problem)
    return np.where(failed, ages, ends), failed, ends


def _per_unit(table: Table, codes: np.ndarray, column: str) -> np.ndarray:
    ages = read_ages(table, column)
    first = np.unique(codes, return_index=True)[1]
    problem = "this differs from the unit's first row. Give one value on all of a unit's rows."
    table.refuse(ages != ages[first][codes], column, problem)
    return ages
