"""Lives of units that are replaced, not repaired, when they fail."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from companion.checks import DataWarning, listed
from companion.records.base import Records, without_failures
from companion.records.covariates import Covariates
from companion.records.table import Source, Table

_CENSORING_NAMES = ("status", "censored", "censor", "failed", "failure", "suspended")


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
) -> Lifetimes:
    """Read and check a table with one row per life, or per group of like lives.

    Parameters
    ----------
    source : path or pandas.DataFrame
        A delimited text file with a header, or a frame. The other arguments name its columns.
    time : str
        The age at failure, or at the last sight of a working unit.
    event : str, optional
        1 for a failure, 0 for a unit still working. By default the column "event", if there is
        one; otherwise every row is a failure.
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
    """
    table = Table.read(source)
    if event is None and table.has("event"):
        event = "event"
    lower, upper = _ends(table, time, event, time_upper)
    start = np.zeros(len(table))
    if entry is not None:
        start = table.ages(entry)
        table.refuse(
            (start > lower) | (start == upper),
            entry,
            f"observation must begin before the life ends. Give {entry!r} and {time!r} both as "
            "ages since new.",
        )
    lives = np.ones(len(table))
    if count is not None:
        lives = table.numbers(count)
        problem = "a count of units must be a whole number of at least 1. Remove a row of none."
        table.refuse((lives < 1) | (lives % 1 != 0) | (lives > 2**53), count, problem)
    return Lifetimes(
        source=table.name,
        unit=np.arange(1, len(table) + 1) if unit is None else table.labels(unit),
        covariates=Covariates.read(table, covariates),
        time=lower,
        time_upper=upper,
        entry=start,
        count=lives.astype(np.int64),
        _labelled=unit is not None,
    )


def _ends(
    table: Table, time: str, event: str | None, time_upper: str | None
) -> tuple[np.ndarray, np.ndarray]:
    lower = table.ages(time)
    if time_upper is not None:
        upper = table.ages(time_upper, empty=np.inf)
        table.refuse(upper < lower, time_upper, f"this is below {time!r}. Swap the two ends.")
        if event is not None:
            table.refuse(
                table.events(event) != np.isfinite(upper),
                event,
                f"this contradicts {time_upper!r}, which must be empty for a unit still working "
                "and filled for a failure. Correct one of them.",
            )
    elif event is not None:
        upper = np.where(table.events(event), lower, np.inf)
    else:
        upper = lower
        for name in filter(table.has, _CENSORING_NAMES):
            warnings.warn(
                f"{table.name} has a column {name!r} that is not used, so every row counts as a "
                f"failure. If it is 1 for a failure and 0 otherwise, pass event={name!r}.",
                DataWarning,
                stacklevel=3,
            )
    table.refuse(
        (lower == 0) & ((upper == 0) | np.isinf(upper)),
        time,
        "a life of exactly 0 says nothing about wear. Remove a unit that never ran. For a "
        "failure before the first check, keep 0 and give that check's age as time_upper.",
    )
    return lower, upper
