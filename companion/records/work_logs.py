"""From a railway's dated inspections, work log and annual tonnage to the model's columns."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from companion.checks import DataError, listed, positive
from companion.records.reading.dates import one_date, read_dates
from companion.records.reading.files import Source, open_table
from companion.records.reading.labels import read_labels
from companion.records.reading.numerals import read_numbers
from companion.records.reading.rows import SKIPPED, Where, read_rows
from companion.records.reading.table import Table

_PLACES = ("area", "segment", "section")


def inspections_from_logs(
    inspections: Source,
    works: Source,
    annual_tonnage: float | Mapping[int, float],
    *,
    since: object = None,
    date_order: str | None = None,
    sheet: str | int | None = None,
    works_sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> pd.DataFrame:
    """Work out each inspection's tonnage, tampings and state of renewal.

    An inspection on the day of a work is taken to come before it.

    Parameters
    ----------
    inspections : path or frame
        With the columns ``section``, ``date`` and ``value``, and perhaps ``area`` and ``segment``.
    works : path or frame
        With the same columns of place, a ``date``, and ``work``: "tamping" or "renewal".
    annual_tonnage : float or dict
        The traffic in each year, or a dict of it by calendar year.
    since : date, optional
        When the sections were last worked on before the log begins. It is needed if a section was
        inspected before its first logged work.
    date_order, encoding, decimal : optional
        As in :func:`read_lifetimes`, for both tables.
    where, skip_bad_rows : optional
        As in :func:`read_lifetimes`. A condition holds for each table that has its column. A
        warning counts the skipped rows.
    sheet, works_sheet : str or int, optional
        The sheets of ``inspections`` and of ``works``, which may be one workbook.

    Returns
    -------
    pandas.DataFrame
        A row for each inspection, ready for :func:`read_inspections`.

    Examples
    --------
    >>> runs = pd.DataFrame({"section": 1, "date": ["2021-01-01", "2023-01-01"], "value": [1, 2]})
    >>> log = pd.DataFrame({"section": 1, "date": ["2020-01-01", "2022-01-01"]})
    >>> cp.inspections_from_logs(runs, log.assign(work=["renewal", "tamping"]), 10)
       section       date  value  tonnage  tampings  renewed
    0        1 2021-01-01    1.0     10.0         0     True
    1        1 2023-01-01    2.0     10.0         1     True
    """
    runs = open_table(inspections, ("section", "date", "value"), sheet, encoding, decimal)
    log = open_table(works, ("section", "date", "work"), works_sheet, encoding, decimal)
    places = [name for name in _PLACES if name == "section" or runs.has(name)]
    conditions = dict(where or {})
    of_log = {name: value for name, value in conditions.items() if log.has(name)}
    of_runs = {name: x for name, x in conditions.items() if runs.has(name) or name not in of_log}
    done = read_rows(log, lambda rows: _works(rows, places, date_order), of_log, skip_bad_rows)

    def read(rows: Table) -> pd.DataFrame:
        return _worn(rows, places, date_order, done, log.name, annual_tonnage, since)

    return read_rows(runs, read, of_runs, skip_bad_rows)


def _warn_of_skipped(table: Table) -> None:
    """Say it aloud, since a plain frame has no reading to hold it."""
    for sentence in table.sentences.values():
        if sentence.startswith(SKIPPED):
            table.warn(None, sentence)


def _works(log: Table, places: list[str], date_order: str | None) -> pd.DataFrame:
    """Return the works in order, each with the state in which it left its section."""
    done = _dated(log, [read_labels(log, name) for name in places], date_order)
    kinds = log.filled("work").astype(str).str.strip().str.casefold()
    problem = 'this is not a known work. Write "tamping" or "renewal".'
    log.refuse(~kinds.isin(["tamping", "renewal"]), "work", problem)
    done["tamping"] = kinds == "tamping"
    log.refuse(done.duplicated(), "date", "this work is listed twice. Remove one of the rows.")
    _warn_of_skipped(log)

    # A tamping on the day of a renewal is part of it.
    done = done.set_axis(log.numbers).sort_values(["date", "tamping"], ascending=[True, False])
    renewals = (~done["tamping"]).groupby(done["place"]).cumsum()
    done["tampings"] = done.groupby(["place", renewals])["tamping"].cumsum()
    return done.assign(renewed=renewals > 0, worked=done["date"]).drop(columns="tamping")


def _worn(
    runs: Table,
    places: list[str],
    date_order: str | None,
    done: pd.DataFrame,
    log_name: str,
    annual_tonnage: float | Mapping[int, float],
    since: object,
) -> pd.DataFrame:
    labels = {name: read_labels(runs, name) for name in places}
    found = _dated(runs, labels.values(), date_order)
    if len(unknown := done.index[~done["place"].isin(found["place"])]):
        runs.doubts.append(
            f"{log_name}: rows {listed(sorted(unknown), 8)} are of sections that were never "
            "inspected, so they change nothing. Check that both tables name the sections alike."
        )
    _warn_of_skipped(runs)
    ordered = found.reset_index().sort_values("date")
    merged = pd.merge_asof(ordered, done, on="date", by="place", allow_exact_matches=False)
    merged = merged.set_index("index").sort_index()
    problem = "no work on this section is logged before then. Add it, or give an earlier since."
    worked = merged["worked"]
    if since is not None:
        worked = worked.fillna(one_date("since", since))
    runs.refuse(~(worked <= merged["date"]), "date", problem)
    carried = _carried(annual_tonnage, pd.concat([worked, merged["date"]])).reshape(2, -1)
    return pd.DataFrame(
        labels
        | {
            "date": merged["date"].to_numpy(),
            "value": read_numbers(runs, "value"),
            "tonnage": carried[1] - carried[0],
            "tampings": merged["tampings"].fillna(0).to_numpy(np.int64),
            "renewed": merged["renewed"].eq(True).to_numpy(),
        }
    )


def _dated(table: Table, labels: Iterable[np.ndarray], order: str | None) -> pd.DataFrame:
    table.filled("date")
    places = ["/".join(map(str, parts)) for parts in zip(*labels, strict=True)]
    return pd.DataFrame({"place": places, "date": read_dates(table, ["date"], order)[0].middle})


def _carried(annual: float | Mapping[int, float], dates: pd.Series) -> np.ndarray:
    """Return the traffic from the start of the first year to each date."""
    years = range(dates.dt.year.min(), dates.dt.year.max() + 1)
    by_year = dict(annual) if hasattr(annual, "keys") else dict.fromkeys(years, annual)  # type: ignore[arg-type]
    if missing := [year for year in years if year not in by_year]:
        raise DataError(f"annual_tonnage has no figure for {listed(missing)}. Add those years.")
    totals = np.cumsum([0, *(positive("annual_tonnage", by_year[year]) for year in years)])
    moments = dates.dt.year + (dates.dt.day_of_year - 1) / (365 + dates.dt.is_leap_year)
    return np.interp(moments, [*years, years.stop], totals)
