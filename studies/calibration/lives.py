"""A small study of lives under any hazard, with late entry and every kind of censoring."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from companion.checks import DataWarning
from companion.records.lifetimes import Lifetimes, read_lifetimes
from studies.calibration.variant import COVARIATES

Curve = Callable[[np.ndarray], np.ndarray]  # takes a value for each row
Rise = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of the cumulative hazard, between two ages

UNITS = 8
UNIT = np.repeat(np.arange(UNITS), 2)  # of each life

_BETWEEN_INSPECTIONS = 3.0
_LEAST_FAILURES = 3
_SHORTEST = 1e-4


def observe_lives(
    rng: np.random.Generator, covariates: dict, cumulative: Curve, inverse: Curve
) -> Lifetimes | None:
    """Watch each life up to age 16 at most. Refuse few failures, or one at the very start."""
    rows = len(UNIT)
    entry = rng.uniform(0, 4, rows) * (rng.random(rows) < 0.3)
    end = entry + _BETWEEN_INSPECTIONS * rng.integers(2, 5, rows)
    inspected = rng.random(rows) < 0.35
    age = np.maximum(inverse(cumulative(entry) + rng.standard_exponential(rows)), entry)
    failed = age < end
    last_seen = entry + (age - entry) // _BETWEEN_INSPECTIONS * _BETWEEN_INSPECTIONS
    time = np.where(failed, np.where(inspected, last_seen, age), end)
    upper = np.where(failed, time + _BETWEEN_INSPECTIONS * inspected, np.nan)
    if failed.sum() < _LEAST_FAILURES or (upper - entry < _SHORTEST).any():
        return None
    frame = pd.DataFrame({"unit": UNIT, "entry": entry, "time": time, "upper": upper, **covariates})
    # Among so many small studies, some look by chance like a table that misleads.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return read_lifetimes(
            frame, unit="unit", entry="entry", time_upper="upper", covariates=COVARIATES
        )


def lives_log_likelihood(lives: Lifetimes, rise: Rise, hazard: Curve) -> np.ndarray:
    """Sum over the rows, for functions that return draws × rows."""
    in_window = -np.expm1(-rise(lives.time, lives.time_upper))
    failing = np.where(lives.time == lives.time_upper, hazard(lives.time), in_window)
    return (np.log(np.where(lives.failed, failing, 1)) - rise(lives.entry, lives.time)).sum(axis=1)
