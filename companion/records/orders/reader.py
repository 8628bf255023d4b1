"""Read a maintenance system's export."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import PurePath

import numpy as np
import pandas as pd

from companion.checks import DataError, not_negative
from companion.records.history import PLANNED, History
from companion.records.orders import assets as of_assets
from companion.records.orders import doubts
from companion.records.orders.assembly import Terms, assembled
from companion.records.orders.files import LeftOut, chosen, day_of
from companion.records.orders.log import LogColumns, kinds_of, read_orders
from companion.records.reading.codes import Codes
from companion.records.reading.dates import one_date
from companion.records.reading.files import Source, open_table
from companion.records.reading.parts import account, assign_parts, named
from companion.records.reading.rows import Where, read_rows
from companion.records.reading.table import Table

_SKIPPED = "they have a fault, and were skipped"


def read_work_orders(
    source: Source,
    *,
    asset: str,
    date: str,
    kind: str | None = None,
    failure_code: Codes = None,
    planned_code: Codes = None,
    part: str | None = None,
    cost: str | None = None,
    meter: str | None = None,
    planned_orders: Source | None = None,
    register: Source | None = None,
    register_asset: str | None = None,
    installed: str | None = None,
    retired: str | None = None,
    exposure: str | None = None,
    covariates: str | Sequence[str] | None = None,
    since: str | None = None,
    as_of: str | None = None,
    job_window: float = 0,
    original_parts: bool = False,
    date_order: str | None = None,
    sheet: str | int | None = None,
    register_sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> History:
    """Read a dated log of work orders, and a register of the assets if there is one.

    Assets match whatever their case, spacing, leading zeros or last ".0". Every row that is not
    used is counted in ``reading``, and listed in ``left_out``.

    Parameters
    ----------
    source : path or frame
        The log, in any format that :func:`read_lifetimes` takes.
    asset, date : str
        The log's columns for the asset and the day of the work.
    kind : str, optional
        The order's type. Without it, every order is a failure.
    failure_code, planned_code : str, int or list, optional
        The types that mean a failure, and planned work. Orders of other types are left out.
    part : str, optional
        A column of the log that names the part, and then each asset is taken to hold one of each.
        Or a column of the register that names the asset's class.
    cost : str, optional
    meter : str, optional
        The asset's reading at each order, for ages in its unit and not in days. A fall is a reset.
        The same column in the register gives the reading at ``as_of``.
    planned_orders : path or frame, optional
        A second log with the same columns, all of whose rows are planned work.
    register : path or frame, optional
        A row for each asset. Without it, assets that never had an order are missed.
    register_asset : str, optional
        Its key, if that is not named as in the log.
    installed, retired, exposure : str, optional
        The dates between which an asset was in service, and its size. Either file may hold them.
    covariates : list of str, optional
        As in :func:`read_lifetimes`, from either file. Each has one value for an asset.
    since, as_of : str, optional
        The dates, such as "2015-01-01", between which the log is complete. By default, its own.
    job_window : float
        Orders on one part within this many days of the first are one job. By default, the same day.
    original_parts : bool
        Whether the parts in place when the log began were as old as their assets. By default their
        age is unknown.
    where : dict, optional
        As in :func:`read_lifetimes`. A condition applies to each file that has one of its values.
    date_order, sheet, register_sheet, encoding, decimal, skip_bad_rows : optional
        As in :func:`read_lifetimes`.

    Returns
    -------
    History

    Warns
    -----
    DataWarning
        If many failures match no asset, the log's first or last years look incomplete, or orders
        seem not to have been done, or assets to have left.

    Examples
    --------
    >>> rows = [("p1", "2020-03-01", "CM"), ("P 1", "2020-06-09", "PM")]
    >>> log = pd.DataFrame(rows, columns=["Pump", "Day", "Type"])
    >>> pumps = pd.DataFrame({"Pump": ["P1", "P2"], "Start-up": ["2020-01-01", "2020-12-01"]})
    >>> history = cp.read_work_orders(
    ...     log, asset="Pump", date="Day", kind="Type", failure_code="CM", planned_code="PM",
    ...     register=pumps, installed="Start-up", since="2020-01-01", as_of="2020-12-31")
    >>> history.lifetimes().to_frame()[["unit", "time", "time_upper"]]
      unit   time  time_upper
    0   P1   60.0        60.0
    1   P1  100.0         inf
    2   P1  205.0         inf
    3   P2   30.0         inf
    """
    first, last = (
        None if day is None else day_of(one_date(keyword, day))
        for keyword, day in (("since", since), ("as_of", as_of))
    )
    if original_parts and installed is None and meter is None:
        raise DataError('original_parts needs the assets\' ages. Give installed="NAME" too.')
    if register is None and register_asset is not None:
        raise DataError('register_asset is a column of the register. Give register="FILE" too.')
    key, left_out = register_asset or asset, LeftOut()
    sources = [
        (source, [asset, date], sheet),
        (planned_orders, [asset, date], None),
        (register, [key], register_sheet),
    ]
    tables = [
        _opened(*each, at, encoding, decimal)
        for at, each in enumerate(sources)
        if each[0] is not None
    ]
    logs = chosen(tables, where, left_out)
    listing = None if register is None else logs.pop()

    is_class = part is not None and listing is not None and listing.has(part)
    has_meter = meter is not None and listing is not None and listing.has(meter)
    columns = LogColumns(asset, date, kind, None if is_class else part, cost, meter)
    about = of_assets.AssetColumns(
        key,
        installed,
        retired,
        exposure,
        covariates,
        part if is_class else None,
        meter if has_meter else None,
    )
    from_log = [
        x
        for x in of_assets.described_by(about, tables)
        if listing is None or (logs[0].has(x) and not listing.has(x))
    ]

    def read_log(is_planned: bool, table: Table) -> tuple[pd.DataFrame, Table]:
        assign_parts(table, named(**columns._replace(kind=None if is_planned else kind)._asdict()))
        kinds = (
            np.full(len(table), PLANNED)
            if is_planned
            else kinds_of(table, kind, failure_code, planned_code)
        )
        orders = read_orders(table, columns, kinds, date_order)
        doubts.of_log(table)
        return orders, table

    def read_register(table: Table) -> tuple[of_assets.Assets, Table]:
        assign_parts(
            table, named(asset=key, installed=installed, retired=retired, exposure=exposure)
        )
        assets = of_assets.read_assets(table, about, date_order)
        if retired is None:
            doubts.of_register(table)
        return assets, table

    read = [
        read_rows(x, partial(read_log, at > 0), None, skip_bad_rows, kind)
        for at, x in enumerate(logs)
    ]
    for whole, (_, table) in zip(logs, read, strict=True):
        left_out.between(whole, table.numbers, _SKIPPED)
    orders, log = pd.concat([rows for rows, _ in read], ignore_index=True), read[0][1]
    whole = of_assets.from_logs([table for _, table in read], asset) if listing is None else listing
    if from_log:
        whole = of_assets.with_columns_of(log, whole, (asset, key), from_log)
    assets, table = read_rows(whole, read_register, None, skip_bad_rows)
    files = [each for _, each in read]
    if listing is None:
        told = [x for x in table.sentences.values() if x not in log.sentences.values()]
    else:
        left_out.between(whole, table.numbers, _SKIPPED)
        files, told = [*files, table], []
    told = [
        f"{PurePath(each.name).name}: {text}" for each in files for text in account(each)
    ] + told
    known = of_assets.keys_in(whole, key) if listing is None else of_assets.keys_in(tables[-1], key)
    terms = Terms(
        first,
        last,
        not_negative("job_window", job_window),
        original_parts,
        listing is not None,
        installed is not None,
        meter is not None,
        columns.part is not None,
    )
    return assembled(orders, assets, known, terms, told, left_out)


def _opened(
    source: Source,
    names: list[str],
    sheet: str | int | None,
    place: int,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """Tell frames apart, which have no names of their own."""
    table = open_table(source, names, sheet, encoding, decimal)
    if isinstance(source, str | PathLike):
        return table
    return replace(table, name=("the log", "the planned orders", "the register")[place])
