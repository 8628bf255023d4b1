"""What every kind of record has: a source, a unit for each row, and covariates."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.covariates import Covariates
from companion.words import html_table

Kind = TypeVar("Kind", bound="Records")

_FIRST_ROWS = 5
_HEADINGS = {"time": "Age", "time_upper": "Failed by", "entry": "Watched from"}


@dataclass(frozen=True, eq=False, repr=False)
class Records(ABC):
    """Rows of validated data. Every array has one entry per row, and is read-only.

    Attributes
    ----------
    reading : tuple of str
        Plain sentences on how the source was read: its format, the part of each column, the
        meaning of its codes, and what was passed over.
    """

    source: str
    unit: np.ndarray
    covariates: Covariates
    reading: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for values in _arrays(self).values():
            values.flags.writeable = False

    def __setstate__(self, state: dict) -> None:
        """Stay read-only on the way back from another process."""
        vars(self).update(state)
        self.__post_init__()

    def __len__(self) -> int:
        return len(self.unit)

    @cached_property
    def units(self) -> pd.Index:
        """The units' labels, in order of first appearance."""
        return pd.Index(pd.unique(self.unit))

    def to_frame(self) -> pd.DataFrame:
        """Return the records as they were understood, with the raw covariates.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> cp.read_lifetimes(pd.DataFrame({"time": [5, 8], "event": [1, 0]})).to_frame()
           unit  time  time_upper  entry  count
        0     1   5.0         5.0    0.0      1
        1     2   8.0         inf    0.0      1
        """
        own, raw = columns_of(self), self.covariates.raw
        raw = raw.rename(columns={name: f"{name}_covariate" for name in own})
        return pd.DataFrame(own).join(raw)

    @abstractmethod
    def _contents(self) -> str:
        """Count what the records hold."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._contents()})"

    def _repr_html_(self) -> str:
        rest = [f"… and {len(self) - _FIRST_ROWS:,} more rows."] * (len(self) > _FIRST_ROWS)
        return html_table(self._contents(), first_rows(self, _FIRST_ROWS), rest)


def _arrays(records: Records) -> dict[str, np.ndarray]:
    values = {each.name: getattr(records, each.name) for each in fields(records)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def columns_of(records: Records) -> dict[str, np.ndarray]:
    """Return the arrays that a user sees."""
    return {name: x for name, x in _arrays(records).items() if not name.startswith("_")}


def take(records: Kind, rows: np.ndarray) -> Kind:
    """Return some rows."""
    arrays: dict = {name: values[rows] for name, values in _arrays(records).items()}
    return replace(records, covariates=records.covariates.take(rows), **arrays)


def first_rows(records: Records, rows: int) -> pd.DataFrame:
    """Write the first rows as they were understood, for people."""
    first = take(records, np.arange(min(len(records), rows))).to_frame()
    cells = first.map(lambda x: f"{x:,.6g}" if isinstance(x, float) else str(x))
    if "time_upper" in columns_of(records):
        cells["time_upper"] = cells["time_upper"].replace("inf", "still working")
    return cells.rename(columns={x: _HEADINGS.get(x, x.capitalize()) for x in columns_of(records)})


def position(records: Records, unit: Hashable) -> int:
    """Find a unit by its label; 7 and "7" are the same unit."""
    if unit in records.units:
        return records.units.get_loc(unit)
    for label in (unit, str(unit)):
        for labels in (records.units, records.units.astype(str)):
            if label in labels:
                return labels.get_loc(label)
    raise DataError(
        f"{records.source} has no unit {unit!r}. Its units are {listed(records.units)}."
    )


def same_rows(records: Records, other: Records) -> bool:
    """Say whether two sets of records are the same, but for their covariates."""
    theirs = columns_of(other)
    return type(other) is type(records) and all(
        np.array_equal(values, theirs[name]) for name, values in columns_of(records).items()
    )
