"""What every kind of record has: a source, a unit for each row, and covariates."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.covariates import Covariates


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
        for values in self._arrays().values():
            values.flags.writeable = False

    def __setstate__(self, state: dict) -> None:
        """Stay read-only on the way back from another process."""
        vars(self).update(state)
        self.__post_init__()

    def _arrays(self) -> dict[str, np.ndarray]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def _columns(self) -> dict[str, np.ndarray]:
        return {name: x for name, x in self._arrays().items() if not name.startswith("_")}

    def __len__(self) -> int:
        return len(self.unit)

    @cached_property
    def units(self) -> pd.Index:
        """The units' labels, in order of first appearance."""
        return pd.Index(pd.unique(self.unit))

    def _position(self, unit: Hashable) -> int:
        """Find a unit by its label; 7 and "7" are the same unit."""
        for label in (unit, str(unit)):
            for labels in (self.units, self.units.astype(str)):
                if label in labels:
                    return labels.get_loc(label)
        raise DataError(f"{self.source} has no unit {unit!r}. Its units are {listed(self.units)}.")

    def _design_of(self, unit: Hashable) -> np.ndarray:
        """Return the covariates of a unit's last row."""
        single = self if unit in self.units else self._one_by_one()
        rows = np.flatnonzero(single.unit == single.units[single._position(unit)])
        return single.covariates.design[rows[-1]]

    @abstractmethod
    def _cautions(self) -> list[str]:
        """List what a user should know about any result from these records."""

    def _remarks(self) -> list[str]:
        """List what a plan should mention too, though it may well be as it should."""
        return []

    def _failure_rows(self) -> np.ndarray:
        """Mark the rows that hold a failure."""
        return np.ones(len(self), bool)

    def _same_rows(self, other: "Records") -> bool:
        theirs = other._columns()
        return type(other) is type(self) and all(
            np.array_equal(values, theirs[name]) for name, values in self._columns().items()
        )

    def _take(self, rows: np.ndarray) -> Self:
        arrays: dict = {name: values[rows] for name, values in self._arrays().items()}
        return replace(self, covariates=self.covariates.take(rows), **arrays)

    def _one_by_one(self) -> Self:
        """Return the same records with no row standing for several units."""
        return self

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
        own, raw = self._columns(), self.covariates.raw
        raw = raw.rename(columns={name: f"{name}_covariate" for name in own})
        return pd.DataFrame(own).join(raw)


def without_failures(source: str, failures: int) -> list[str]:
    """Return the caution for records that hold no failure, if these are such."""
    return (
        [] if failures else [f"There is no failure in {source}, so the result rests on the prior."]
    )
