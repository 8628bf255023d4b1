"""What an engineer knows of lives, as a few imagined ones that join the records for a fit."""

from dataclasses import replace

import numpy as np

from companion.priors import LivesBetween
from companion.records.base import take
from companion.records.lifetimes import Lifetimes


def check_stated(lives: object) -> None:
    """Check a model's ``lives``."""
    if not isinstance(lives, LivesBetween | None):
        raise ValueError(f"lives must be such as LivesBetween(3000, 6000), not {lives!r}.")


def with_imagined(records: Lifetimes, stated: LivesBetween | None) -> Lifetimes:
    """Add the smallest sample that shows the statement, at the records' average covariates."""
    if stated is None:
        return records
    ends = [0.0, stated.low, *([] if stated.high is None else [stated.high]), np.inf]
    outside = len(ends) - 2  # one life beyond each end
    inside = max(1, round(outside * stated.share / (1 - stated.share)))
    count, size = [1, inside, 1][: 1 + outside], len(records)
    rows = take(records, np.append(np.arange(size), [0] * len(count)))
    average = np.average(records.covariates.design, axis=0, weights=records.count)
    design = np.vstack([records.covariates.design, *[average] * len(count)])
    return replace(
        rows,
        time=np.append(records.time, ends[:-1]),
        time_upper=np.append(records.time_upper, ends[1:]),
        entry=np.append(records.entry, np.zeros(len(count))),
        count=np.append(records.count, count),
        covariates=replace(rows.covariates, design=design),
    )
