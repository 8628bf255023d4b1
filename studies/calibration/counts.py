"""A small fleet of repaired units, whose inspections overlap."""

import numpy as np
import pandas as pd

from companion.records.counts import Counts, read_counts
from companion.records.events import read_events
from studies.calibration.variant import COVARIATES, draw_covariates

UNITS = 8
LAST_AGE = 12

_INTERVALS = 3
_LEAST_FAILURES, _MOST_FAILURES = 3, 120

Columns = dict[str, np.ndarray]


def draw_intervals(rng: np.random.Generator) -> Columns:
    """Return a row for each interval. Inspections are at whole ages, and most units enter late."""
    ages = rng.permuted(np.tile(np.arange(LAST_AGE + 1), (UNITS, 1)), axis=1)
    ends = np.sort(ages[:, : _INTERVALS + 1])
    of_units = {"unit": np.arange(UNITS), "size": rng.uniform(0.5, 2, UNITS)}
    of_units |= draw_covariates(rng, UNITS)
    rows = {name: np.repeat(values, _INTERVALS) for name, values in of_units.items()}
    return rows | {"start": ends[:, :-1].ravel(), "stop": ends[:, 1:].ravel()}


def draw_counts(rng: np.random.Generator, means: np.ndarray) -> np.ndarray | None:
    """Draw each row's failures. Refuse a total that says little, or is slow to fit."""
    counts = rng.poisson(np.fmin(means, 1e6))  # a mean that is cut short is refused either way
    return counts if _LEAST_FAILURES <= counts.sum() <= _MOST_FAILURES else None


def as_counts(rows: Columns, counts: np.ndarray) -> Counts:
    """Read the failures as found at inspections."""
    frame = pd.DataFrame({**rows, "count": counts})
    return read_counts(frame, exposure="size", covariates=COVARIATES)


def as_events(rows: Columns, failed_rows: np.ndarray, ages: np.ndarray) -> Counts:
    """Read the failures as a log of exact ages, which closes each unit with a row of its own."""
    closing = np.arange(_INTERVALS - 1, len(rows["unit"]), _INTERVALS)
    entry = np.repeat(rows["start"][::_INTERVALS], _INTERVALS)
    logged = np.append(closing, failed_rows)
    log = {name: values[logged] for name, values in (rows | {"entry": entry}).items()}
    log["time"] = np.append(rows["stop"][closing], ages)
    log["event"] = np.arange(len(logged)) >= len(closing)
    return read_events(pd.DataFrame(log), entry="entry", exposure="size", covariates=COVARIATES)


def counts_log_likelihood(records: Counts, means: np.ndarray, each: np.ndarray) -> np.ndarray:
    """Sum over draws × rows, where ``each`` is the factor that one failure brings."""
    return (records.count * np.log(np.where(records.count > 0, each, 1)) - means).sum(axis=1)
