"""Set a plan made at an earlier date against what then happened."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.decisions.intervals import central
from companion.fleet.part import PartPlan, futures_of
from companion.records.history import FAILURE, RETIRED, YEAR, History
from companion.records.orders.files import date_of, day_of
from companion.words import html_table

_TOP = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class BackTest:
    """What :meth:`FleetPlan.back_test` returns. It counts only the units in service at ``until``.

    Attributes
    ----------
    until : pandas.Timestamp
        The last day that the fits could see.
    periods : pandas.DataFrame
        By each period's last day, the failures that were ``seen``, and the ``mean``, ``lower`` and
        ``upper`` (90%) of those forecast under the practice of the time.
    rankings : pandas.DataFrame
        The share of the failures that fell on the top tenth of the units, by the work list and by
        plainer orders: in the ``first period``, and in ``all periods``. Chance would give 0.1.
    retired : int
        Units that left service meanwhile. The forecast keeps them, so it is too high.
    """

    until: pd.Timestamp
    periods: pd.DataFrame
    rankings: pd.DataFrame
    retired: int

    def _repr_html_(self) -> str:
        periods = html_table(f"Failures after {self.until:%Y-%m-%d}", self.periods)
        return periods + html_table("Share of them in the top tenth", self.rankings)

    def __repr__(self) -> str:
        return f"BackTest(until {self.until:%Y-%m-%d})\n{self.periods}\n{self.rankings}"


def default_cut(history: History) -> float:
    """Hold back the last fifth of the log, in whole years if that is one or more."""
    last = history.last_day.max()
    held = (last - history.first_day.min()) / 5
    years = round(held / YEAR)
    return day_of(date_of(last) - pd.DateOffset(years=years)) if years else last - round(held)


def scored(
    parts: Mapping[str, PartPlan], work: pd.DataFrame, history: History, cut: float, seed: int
) -> BackTest:
    """``parts`` and ``work`` were planned from the history up to the day ``cut``."""
    held = history.last_day.max() - cut
    count = round(held / YEAR) if held > 2.5 * YEAR else 4
    ends, rng = np.round(held * np.arange(1, count + 1) / count), np.random.default_rng(seed)
    forecast = np.sum(
        [futures_of(x, ends, rng, as_now=True)["failures"] for x in parts.values()], 0
    )
    keys = pd.MultiIndex.from_frame(work[["asset", "part"]])
    unit = keys.get_indexer(pd.MultiIndex.from_arrays([history.unit, history.part]))
    is_later, failed = (unit >= 0) & (history.last_day > cut), history.ended == FAILURE
    seen = np.zeros((len(work), count))
    later = is_later & failed
    np.add.at(seen, (unit[later], ends.searchsorted(history.last_day[later] - cut)), 1)
    lower, upper = central(forecast)
    columns = {"seen": seen.sum(axis=0).astype(int), "mean": forecast.mean(axis=0)}
    days = pd.Index([date_of(cut + end).date() for end in ends], name="end")
    periods = pd.DataFrame(columns | {"lower": lower, "upper": upper}, days)

    sizes = np.zeros(len(work))
    sizes[unit[unit >= 0]] = history.exposure[unit >= 0]
    scores = {
        "work list": -np.arange(len(work)),
        "age": work["age"].to_numpy(),
        "past failures": np.bincount(unit[(unit >= 0) & failed & ~later], minlength=len(work)),
    } | ({"size": sizes} if np.ptp(sizes) else {})
    spans = {"first period": seen[:, 0], "all periods": seen.sum(axis=1)}
    shares = {
        span: {name: top_share(score, failures) for name, score in scores.items()}
        for span, failures in spans.items()
        if failures.any()
    }
    retired = int((is_later & (history.ended == RETIRED)).sum())
    return BackTest(date_of(cut), periods, pd.DataFrame(shares).rename_axis("order"), retired)


def top_share(scores: np.ndarray, failures: np.ndarray) -> float:
    """Return the top tenth's share of the failures. Units that tie share the places evenly."""
    _, which, units = np.unique(-scores, return_inverse=True, return_counts=True)
    found = np.cumsum([0, *np.bincount(which, failures)])
    return float(np.interp(_TOP * len(scores), np.cumsum([0, *units]), found) / found[-1])
