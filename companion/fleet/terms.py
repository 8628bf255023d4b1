"""What is given for one part: its costs, today's practice, and what is known of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from companion.checks import DataError, listed, positive, positive_or_never
from companion.priors import LivesBetween, Prior
from companion.records.history import FAILURE, PLANNED, History
from companion.records.lifetimes import Lifetimes
from companion.records.reading.codes import word

PartRecords = History | Lifetimes


class Terms(NamedTuple):
    """The keywords of ``plan_fleet`` that may differ by part."""

    planned_cost: float
    failure_cost: float
    current: float | None
    shape: Prior | None
    lives: LivesBetween | None


def by_part(given: Mapping[str, Any], parts: list[str]) -> dict[str, dict[str, Any]]:
    """Give each part its own value of each keyword, or None."""
    names = {word(part): part for part in parts}
    values: dict[str, dict[str, Any]] = {part: dict.fromkeys(given) for part in parts}
    for keyword, value in given.items():
        own = value if isinstance(value, Mapping) else dict.fromkeys(parts, value)
        if unknown := [name for name in own if word(name) not in names]:
            raise DataError(
                f"{keyword} is given for {listed(unknown)}, but the parts are {listed(parts, 30)}. "
                "Correct the name, or leave it out."
            )
        for name, each in own.items():
            if each is not None and keyword.endswith("_cost"):
                positive(keyword, each)
            if each is not None and keyword == "current":
                positive_or_never(keyword, each)
            values[names[word(name)]][keyword] = each
    return values


def completed(
    given: dict[str, Any], records: PartRecords, by_size: bool
) -> tuple[Terms, list[str]]:
    """Take a cost that is not given from the jobs in the log, and say so."""
    costs: dict[str, Any] = {}
    notes = []
    for keyword, kind in (("planned_cost", PLANNED), ("failure_cost", FAILURE)):
        if given[keyword] is not None:
            continue
        if isinstance(records, Lifetimes) or not (jobs := _priced(records, kind)).any():
            raise DataError(
                f"The records show no {keyword.replace('_', ' ')}. Give one as {keyword}=1000, or "
                "in a table of costs by part."
            )
        sizes = records.exposure if by_size and kind == PLANNED else np.ones(len(records))
        costs[keyword] = float(records.cost[jobs].sum() / sizes[jobs].sum())
        notes.append(
            f"The {keyword.replace('_', ' ')} is the mean of {jobs.sum():,} jobs in the log."
        )
    if "failure_cost" in costs:
        notes.append("Lost production is seldom booked to an order, so a failure may cost more.")
    return Terms(**given | costs), notes


def _priced(history: History, kind: str) -> np.ndarray:
    """An empty or zero cost was not booked, and must not pass for a free job."""
    return (history.ended == kind) & (history.cost > 0)
