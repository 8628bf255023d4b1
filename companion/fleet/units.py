"""The units in service, and the practice that the records show."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.records.empirical import kaplan_meier
from companion.records.history import FAILURE, PLANNED, RUNNING, History
from companion.records.lifetimes import Lifetimes

DRAWS = 400  # as many as a plan of services has
_LEVELS = (np.arange(40) + 0.5) / 40


def some(draws: np.ndarray) -> np.ndarray:
    """Keep enough draws for sums over many units."""
    return draws[:: math.ceil(len(draws) / DRAWS)]


class Wear(NamedTuple):
    """Draws × units, or one row. A unit's hazard is ``size`` × the forecast's at ``pace`` × age."""

    age: np.ndarray
    pace: np.ndarray
    size: np.ndarray
    allowance: np.ndarray  # for each unit, its own age of replacement over the plan's


def of_history(history: History, failures_renew: bool) -> pd.DataFrame:
    """Return a row per asset in service. ``use`` is how much it ages in a day."""
    spells = pd.DataFrame({"asset": history.unit, "row": np.arange(len(history))})
    spells = spells.assign(start=history.start, stop=history.stop, exposure=history.exposure)
    spells = spells.assign(
        days=history.last_day - history.first_day, use=history.stop - history.start
    )
    spells = spells.assign(failures=history.ended == FAILURE, from_new=history.fitted == 0)
    renews = (history.ended == PLANNED) | (spells["failures"] & failures_renew)
    ways = dict.fromkeys(["days", "use", "failures"], "sum") | {
        "start": "first",
        "from_new": "first",
    }
    ways |= dict.fromkeys(["row", "stop", "exposure", "renewed"], "last")
    rows = (
        spells.assign(renewed=spells["stop"].where(renews)).groupby("asset", sort=False).agg(ways)
    )
    typical = rows["use"].sum() / max(rows["days"].sum(), 1)
    # A repaired asset's own age counts, unless planned work before the log may have renewed it.
    is_dated = rows["from_new"] | ((rows["start"] > 0) & (not renews.any() and not failures_renew))
    rows = rows.assign(
        age=rows["stop"] - rows["renewed"].fillna(rows["start"].mask(is_dated, 0)),
        age_known=rows["renewed"].notna() | is_dated,
        use=(rows["use"] / rows["days"].where(rows["days"] > 0)).fillna(typical).clip(lower=1e-9),
        count=1,
    )
    return rows[history.ended[rows["row"]] == RUNNING].reset_index()


def of_lives(lives: Lifetimes) -> pd.DataFrame:
    """Return the same for a table of lives, whose clock is their age."""
    is_running, unaged = lives.in_service()
    at = np.flatnonzero(is_running)
    columns = {"asset": lives.unit[at], "row": at, "age": lives.time[at], "count": lives.count[at]}
    rows = pd.DataFrame(columns)
    if unaged:
        new = pd.DataFrame({"asset": ["(new)"], "row": len(lives) - 1, "age": 0.0, "count": unaged})
        rows = pd.concat([rows, new], ignore_index=True)
    return rows.assign(age_known=True, use=1.0, exposure=1.0)


def planned_ages(lives: Lifetimes, is_planned: np.ndarray) -> np.ndarray:
    """Return equally likely ages at which planned work comes, if nothing else ends a life first."""
    with warnings.catch_warnings(action="ignore"):  # that none is left at some age is no fault here
        waiting = kaplan_meier(replace(lives, time_upper=np.where(is_planned, lives.time, np.inf)))
    return np.append(waiting.index, np.inf)[(1 - waiting.to_numpy()).searchsorted(_LEVELS)]


def suspended(lives: Lifetimes) -> np.ndarray:
    """Mark the lives that ended with no failure, and that no later row carries on."""
    starts = pd.MultiIndex.from_arrays([lives.unit, lives.entry])
    goes_on = pd.MultiIndex.from_arrays([lives.unit, lives.time]).isin(starts)
    return ~(lives.failed | lives.in_service()[0] | goes_on)


def practice_in(history: History, failures_renew: bool) -> np.ndarray:
    """Return the ages, or intervals, at which the log shows that planned work is done."""
    fitted = history.fitted
    if not failures_renew:
        own = pd.DataFrame({"planned": history.stop, "first": fitted}).groupby(history.unit)
        renewed = (
            own["planned"]
            .shift()
            .where(pd.Series(history.ended).groupby(history.unit).shift() == PLANNED)
        )
        fitted = (
            renewed.groupby(history.unit).ffill().fillna(own["first"].transform("first")).to_numpy()
        )
    known = (fitted >= 0) & (history.stop > history.start)
    if not (known & (history.ended == PLANNED)).any():
        return np.array([np.inf])
    lives = replace(history, fitted=fitted).lifetimes()
    ages = planned_ages(lives, history.ended[known] == PLANNED)
    if failures_renew:
        return ages
    # With nothing else to end it, one endless interval would outweigh all the rest.
    return ages[np.isfinite(ages)] if np.isfinite(np.median(ages)) else ages[-1:]
