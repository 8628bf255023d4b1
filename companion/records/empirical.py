"""Estimates from the records alone, with no model, to set beside a fit."""

import warnings

import numpy as np
import pandas as pd

from companion.checks import ConvergenceWarning, DataWarning
from companion.records.cells import Cells
from companion.records.counts import Counts
from companion.records.lifetimes import Lifetimes

_MOST_STEPS = 100_000


def kaplan_meier(lives: Lifetimes) -> pd.Series:
    """Estimate the survival curve, ignoring covariates.

    Late entries join the risk set when they enter. A failure between inspections is shared out
    over its window (Turnbull's estimate), so the curve is known only at the windows' ends.

    Parameters
    ----------
    lives : Lifetimes

    Returns
    -------
    pandas.Series
        The share surviving just after each age at which it may drop.

    Examples
    --------
    >>> lives = cp.read_lifetimes(pd.DataFrame({"time": [2, 3, 5, 7], "event": [1, 0, 1, 0]}))
    >>> cp.kaplan_meier(lives).to_dict()
    {2.0: 0.75, 5.0: 0.375}
    """
    failed = lives.failed
    ages = np.unique(lives.time_upper[failed])
    size, count = len(ages) + 1, lives.count.astype(float)
    # A failure lies at one of the ages from ``first`` up to ``last``.
    last = ages.searchsorted(lives.time_upper[failed]) + 1
    first = np.minimum(ages.searchsorted(lives.time[failed], side="right"), last - 1)
    entering = np.bincount(ages.searchsorted(lives.entry, side="right"), count, size)
    leaving = np.bincount(ages.searchsorted(lives.time[~failed], "right"), count[~failed], size)
    present = np.cumsum(entering - leaving)[:-1]

    hazard = np.full(len(ages), 1 / size)
    for _ in range(_MOST_STEPS):
        # Capped below 1, so that those who enter after a wipe-out can still be shared out.
        surviving = np.append(1.0, np.cumprod(1 - np.minimum(hazard, 1 - 1e-3 / count.sum())))
        deaths = _shared_out(surviving, first, last, count[failed])
        at_risk = present - (np.cumsum(deaths) - deaths)
        before, hazard = hazard, (deaths / np.maximum(at_risk, 1e-12)).clip(0, 1)
        if np.abs(hazard - before).max(initial=0) < 1e-7:
            break
    else:
        warnings.warn("The Turnbull estimate has not settled.", ConvergenceWarning, stacklevel=2)
    if (hazard[:-1] == 1).any():
        warnings.warn(
            f"Every unit being watched had failed by age {ages[hazard.argmax()]:g}, before others "
            "entered, so the Kaplan–Meier curve is 0 from there on.",
            DataWarning,
            stacklevel=2,
        )
    return pd.Series(np.cumprod(1 - hazard), pd.Index(ages, name="age"), name="survival")


def _shared_out(
    surviving: np.ndarray, first: np.ndarray, last: np.ndarray, count: np.ndarray
) -> np.ndarray:
    """Return the expected failures at each age, given a survival curve."""
    size, known = len(surviving), last - first == 1
    deaths = np.bincount(first[known], count[known], size)[:-1]
    first, last = first[~known], last[~known]
    share = count[~known] / np.maximum(surviving[first] - surviving[last], 1e-300)
    covering = np.cumsum(np.bincount(first, share, size) - np.bincount(last, share, size))
    return deaths - np.diff(surviving) * np.maximum(covering[:-1], 0)


def mean_cumulative_count(counts: Counts) -> pd.Series:
    """Estimate the failures per unit of exposure up to each age, ignoring covariates.

    With exact ages this is Nelson's estimate. A failure between inspections is shared out over
    its interval, by maximum likelihood. Ages at which no unit was watched add nothing.

    Parameters
    ----------
    counts : Counts

    Returns
    -------
    pandas.Series
        The estimate at every interval end.

    Examples
    --------
    >>> log = pd.DataFrame({"unit": [1, 1, 2], "time": [2, 6, None], "end": [8, 8, 4]})
    >>> cp.mean_cumulative_count(cp.read_events(log, end="end")).loc[[2, 6]].tolist()
    [0.5, 1.5]
    """
    cells = Cells.of(counts)
    exposure = cells.watched(counts.exposure)
    rises, fit, some = np.diff(cells.ends), -np.inf, counts.count > 0  # only these are shared out
    cells = Cells(cells.ends, cells.first[some], cells.earliest[some], cells.last[some])
    failures, exposure = counts.count[some], np.where(exposure, exposure, 1)
    for _ in range(_MOST_STEPS):
        curve = np.append(0, np.cumsum(rises))
        expected = np.maximum(curve[cells.last] - curve[cells.earliest], 1e-300)
        rises = rises * cells.suspected(failures / expected) / exposure
        before, fit = fit, (failures * np.log(expected)).sum()
        if abs(fit - before) <= 1e-8 * failures.sum():
            break
    else:
        warnings.warn("The estimated count has not settled.", ConvergenceWarning, stacklevel=2)
    return pd.Series(np.cumsum(rises), pd.Index(cells.ends[1:], name="age"), name="count")
