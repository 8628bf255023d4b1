"""The assets: from a register, or else from what the log says of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.records.covariates import Covariates, term_list
from companion.records.orders.files import days_of
from companion.records.reading.ages import read_ages
from companion.records.reading.codes import words_of
from companion.records.reading.dates import read_dates
from companion.records.reading.labels import keys_of, read_labels, spelled_alike
from companion.records.reading.numerals import read_numbers
from companion.records.reading.table import Table
from companion.records.terms import Terms


class AssetColumns(NamedTuple):
    """The keywords of ``read_work_orders`` that describe an asset."""

    asset: str
    installed: str | None
    retired: str | None
    exposure: str | None
    covariates: str | Sequence[str] | None
    part: str | None  # as a class of asset
    meter: str | None  # as its present reading


class Assets(NamedTuple):
    """A row per asset, and its covariates."""

    rows: pd.DataFrame
    covariates: Covariates


def read_assets(table: Table, columns: AssetColumns, order: str | None) -> Assets:
    """Read a table with one row per asset. A date that is not given is NaN."""
    rows = pd.DataFrame({"file": table.name, "row": table.numbers})
    rows["key"] = keys_of(table.filled(columns.asset))
    problem = "an earlier row has this asset too. Keep one row for each asset."
    table.refuse(rows["key"].duplicated(), columns.asset, problem)
    rows["unit"] = read_labels(table, columns.asset)
    rows = rows.assign(installed=np.nan, retired=np.nan, exposure=1.0, part="", meter=np.nan)
    dates = {x: name for x in ("installed", "retired") if (name := getattr(columns, x)) is not None}
    if dates:
        found = read_dates(table, list(dates.values()), order, open_ended=True)
        rows[list(dates)] = np.column_stack([days_of(each) for each in found])
    problem = "this is before the asset was installed. Correct one of the dates."
    table.refuse(rows["retired"] < rows["installed"], columns.retired, problem)
    if columns.exposure is not None:
        rows["exposure"] = read_numbers(table, columns.exposure)
        table.refuse(rows["exposure"] <= 0, columns.exposure, "a size must be above 0. Correct it.")
    if columns.part is not None:
        rows["part"] = spelled_alike(table.filled(columns.part))
    if columns.meter is not None:
        rows["meter"] = read_ages(table, columns.meter, empty=np.nan)
    return Assets(rows, Covariates.read(table, columns.covariates))


def described_by(columns: AssetColumns, tables: Sequence[Table]) -> list[str]:
    """List the columns that describe an asset, wherever they stand."""
    names = [x for x in (columns.installed, columns.retired, columns.exposure) if x is not None]
    if terms := term_list(columns.covariates):
        headers = pd.unique(np.concatenate([table.frame.columns for table in tables]))
        names += Terms.parse(
            terms, Table(pd.DataFrame(columns=headers), tables[0].name)
        ).columns.values()
    return names


def keys_in(table: Table, column: str) -> np.ndarray:
    """Return the keys of a table's assets."""
    keys = keys_of(table.at(table.find(column, "register_asset")))
    return keys[keys != ""]


def from_logs(logs: Sequence[Table], asset: str) -> Table:
    """Make a register of the assets' first orders."""
    names = pd.concat([log.cells(asset).set_axis(log.frame.index).astype(object) for log in logs])
    keys = pd.Series(keys_of(names))
    first = (~keys.duplicated() & (keys != "")).to_numpy()
    numbers = np.concatenate([log.numbers for log in logs])
    numbers[len(logs[0]) :] += numbers[: len(logs[0])].max()  # so that each is its own
    return Table(
        names[first].to_frame(asset), logs[0].name, logs[0].index_name, kept=numbers[first]
    )


def with_columns_of(
    log: Table, register: Table, keys: tuple[str, str], names: Sequence[str]
) -> Table:
    """Give each asset the value that its orders have, in each of these columns."""
    own, theirs = (
        keys_of(log.cells(keys[0])),
        keys_of(register.at(register.find(keys[1], "register_asset"))),
    )
    frame = register.frame.copy()
    for name in names:
        cells = log.cells(name)
        words = words_of(cells).where(cells.notna())
        differs = words.notna() & (words != words.groupby(own).transform("first")) & (own != "")
        log.ask(differs, name, "an earlier order gives this asset another value. Make them alike.")
        values = cells.groupby(own).first().reindex(theirs).to_numpy()
        frame[name] = values
    return replace(
        register, frame=frame, header_width=None, decimal=register.decimal or log.decimal
    )
