"""Measurements of track geometry, with the work and the traffic behind each."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from companion.records.base import Records
from companion.records.covariates import Covariates
from companion.records.reading import signs
from companion.records.reading.codes import read_flags
from companion.records.reading.files import Source, open_table
from companion.records.reading.labels import read_labels
from companion.records.reading.layout import plain
from companion.records.reading.numerals import read_numbers
from companion.records.reading.parts import account, assign_parts, named
from companion.records.reading.rows import Where, read_rows
from companion.records.reading.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Inspections(Records):
    """Validated inspections, as :func:`read_inspections` returns them.

    Attributes
    ----------
    unit : numpy.ndarray
        A label for each section that is unique in the records: its own if there is one segment,
        and otherwise "segment/section".
    area : numpy.ndarray
    segment : numpy.ndarray
        As "area/segment" if two areas use the same name.
    section : numpy.ndarray
    value : numpy.ndarray
    tonnage : numpy.ndarray
    tampings : numpy.ndarray
    renewed : numpy.ndarray
    reading : tuple of str
        Plain sentences on how the source was read.
    """

    area: np.ndarray
    segment: np.ndarray
    section: np.ndarray
    value: np.ndarray
    tonnage: np.ndarray
    tampings: np.ndarray
    renewed: np.ndarray

    def _contents(self) -> str:
        sizes = (len(set(labels)) for labels in (self.units, self.segment, self.area))
        return "{} rows; sections: {}, segments: {}, areas: {}".format(len(self), *sizes)


def latest(records: Inspections) -> np.ndarray:
    """Return each section's latest row: renewed, then most tamped, then most worn."""
    order = np.lexsort((records.tonnage, records.tampings, records.renewed))
    codes = records.units.get_indexer(records.unit)
    return pd.Series(order).groupby(codes[order]).last().to_numpy()


def read_inspections(
    source: Source,
    *,
    area: str = "area",
    segment: str = "segment",
    section: str = "section",
    value: str = "value",
    tonnage: str = "tonnage",
    tampings: str = "tampings",
    renewed: str = "renewed",
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = None,
    skip_bad_rows: bool = False,
) -> Inspections:
    """Read and check a table with a row for each inspection of each section of track.

    The rows may be in any order, and inspections or whole sections may be missing. The columns
    ``area``, ``segment``, ``tampings`` and ``renewed`` may be absent, unless you name them.

    Parameters
    ----------
    source : path or frame
    area : str
        Areas have their own measurement noise.
    segment : str
        An unbroken line of sections, such as one track between two stations.
    section : str
        A number that gives the section's place along its segment, in even steps: 1, 2, 3 or a
        chainage. Text labels suit only a model with ``spatial="none"``.
    value : str
        The standard deviation of the longitudinal level, in mm.
    tonnage : str
        The traffic since the section's last tamping or renewal.
    tampings : str
        The number of tampings since its renewal, or since the records began.
    renewed : str
        1 for renewed track, and 0 for old.
    where, skip_bad_rows, sheet, encoding, decimal : optional
        As in :func:`read_lifetimes`.

    Returns
    -------
    Inspections

    Raises
    ------
    DataError
        For any cell that cannot be used. No row is dropped unasked.

    Examples
    --------
    >>> rows = {"section": [1, 1, 2], "value": [0.5, 0.7, 1.4], "tonnage": [5, 20, 5]}
    >>> cp.read_inspections(pd.DataFrame(rows))
    Inspections(3 rows; sections: 2, segments: 1, areas: 1)
    """
    columns = named(section=section, value=value, tonnage=tonnage)
    optional = named(area=area, segment=segment, tampings=tampings, renewed=renewed)
    columns |= {keyword: name for keyword, name in optional.items() if name != keyword}
    table = open_table(source, columns.values(), sheet, encoding, decimal)
    columns |= {keyword: name for keyword, name in optional.items() if table.has(name)}
    assign_parts(table, columns)
    return read_rows(table, lambda rows: _read(rows, columns), where, skip_bad_rows)


def _read(table: Table, columns: dict[str, str]) -> Inspections:
    ones = np.ones(len(table), np.int64)
    areas, segments, sections = (
        read_labels(table, columns[x]) if x in columns else ones
        for x in ("area", "segment", "section")
    )
    if len(set(zip(areas, segments, strict=True))) > len(set(segments)):
        segments = _joined(areas, segments)
    values, traffic, counts = (
        read_numbers(table, columns[x]) if x in columns else 0 * ones
        for x in ("value", "tonnage", "tampings")
    )
    table.refuse(
        values < 0, columns["value"], "a standard deviation cannot be negative. Correct it."
    )
    problem = "this cannot be negative. Give the traffic since the last work."
    table.refuse(traffic < 0, columns["tonnage"], problem)
    problem = "this must be a whole number from 0 to 1,000: the tampings since renewal."
    table.refuse(
        (counts < 0) | (counts % 1 != 0) | (counts > 1000), columns.get("tampings"), problem
    )
    problem = "this is not a yes or a no. Write 1 for renewed track and 0 for old."
    inspections = Inspections(
        source=table.name,
        unit=sections if len(set(segments)) == 1 else _joined(segments, sections),
        covariates=Covariates.read(table, None),
        area=areas,
        segment=segments,
        section=sections,
        value=values,
        tonnage=traffic,
        tampings=counts.astype(np.int64),
        renewed=read_flags(table, columns["renewed"], problem)
        if "renewed" in columns
        else ones == 0,
    )
    _doubt(table, columns, inspections)
    return replace(inspections, reading=account(table))


def _doubt(table: Table, columns: dict[str, str], inspections: Inspections) -> None:
    signs.warn_of_nines(table, columns["value"], inspections.value)
    for keyword, stem in {"tampings": "tamp", "renewed": "renew"}.items():
        if keyword not in columns and (names := [x for x in table.unused() if stem in plain(x)]):
            problem = "this is not used, so no section is taken to have had such work. To use it, "
            table.warn(names[0], f'{problem}give {keyword}="{names[0]}".')
    rows, run = inspections.to_frame(), ["unit", "renewed", "tampings"]
    spans = rows.groupby(run)["tonnage"].agg(["min", "max"])
    carried = (spans["min"] - spans["max"].groupby(run[:2]).shift()).dropna()
    if len(carried) >= signs.ROWS_TO_JUDGE and carried.gt(0).mean() > 0.9:
        problem = "this does not start again after a tamping. Give the traffic since the last work."
        table.warn(columns["tonnage"], problem)
    twins = rows.duplicated([*run, "tonnage"], keep=False)
    if "tampings" in columns and len(rows) > 2 * signs.ROWS_TO_JUDGE and twins.mean() > 0.9:
        problem = "each section has several readings at one tonnage. If they are of different "
        table.warn(columns["section"], f'{problem}tracks, name that column as segment="NAME".')


def _joined(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    return np.array([f"{a}/{b}" for a, b in zip(outer, inner, strict=True)], object)
