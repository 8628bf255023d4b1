"""The likelihood of lives that follows from a form's two formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from companion.records.lifetimes import Lifetimes

_CELLS = 30_000  # draws × rows at a time, which stay in the processor's cache
_ROWS = 2000  # at a time, so that several draws share the work of picking rows out


class Form(NamedTuple):
    """The two formulas of :class:`ParametricLife`, and the names of the shapes that they take."""

    cumulative: Callable[..., np.ndarray]
    log_slope: Callable[..., np.ndarray]
    shapes: Sequence[str]

    def split(
        self, parameters: np.ndarray, design: np.ndarray
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return draws × rows of log scales, and draws × 1 of each shape."""
        first = 1 + design.shape[1]
        shapes = {name: parameters[:, at, None] for at, name in enumerate(self.shapes, first)}
        return parameters[:, :1] + parameters[:, 1:first] @ design.T, shapes


@dataclass(frozen=True, eq=False)
class Spans:
    """Rows of lives. Each of ``steps`` has some rows, and the rows that they carry on from."""

    entry: np.ndarray
    time: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    design: np.ndarray
    steps: Sequence[tuple[np.ndarray, np.ndarray]] = ()

    @classmethod
    def of(cls, lives: Lifetimes) -> Self:
        """Keep each row."""
        design = lives.covariates.design
        steps = _steps(lives) if design.size and lives.entry.any() else []
        return cls(lives.entry, lives.time, lives.time_upper, lives.count, design, steps)

    def merged(self) -> Self:
        """Write like rows once, with their counts added."""
        if self.steps:
            return self
        columns = np.column_stack([self.entry, self.time, self.upper, self.design])
        rows, which = np.unique(columns, axis=0, return_inverse=True)
        entry, time, upper = rows[:, :3].T
        return type(self)(entry, time, upper, np.bincount(which.ravel(), self.count), rows[:, 3:])


def _steps(lives: Lifetimes) -> list[tuple[np.ndarray, np.ndarray]]:
    """Link each row that starts where one of its unit stopped. The first links come first."""

    def keyed(ages: np.ndarray, rows: np.ndarray) -> pd.DataFrame:
        keys = pd.DataFrame({"unit": lives.unit, "age": ages})[rows]
        return keys.assign(turn=keys.groupby(["unit", "age"]).cumcount()).reset_index()

    stops = keyed(lives.time, ~lives.failed & (lives.entry < lives.time))
    links = keyed(lives.entry, lives.entry > 0).merge(stops, on=["unit", "age", "turn"])
    rows, before, steps = links["index_x"].to_numpy(), links["index_y"].to_numpy(), []
    while len(rows):
        ready = ~np.isin(before, rows)
        steps.append((rows[ready], before[ready]))
        rows, before = rows[~ready], before[~ready]
    return steps


@np.errstate(all="ignore")
def log_likelihoods(form: Form, parameters: np.ndarray, spans: Spans) -> np.ndarray:
    """Return draws × rows: each life survives from its entry to its time, and may then fail."""
    log_scale, shapes = form.split(parameters, spans.design)
    entry, time, upper = spans.entry, spans.time, spans.upper
    # Where covariates change, a unit keeps its wear: it counts as this much older than it is.
    older = np.zeros(log_scale.shape if spans.steps else (1, len(time)))
    for rows, before in spans.steps:
        stretch = np.exp(log_scale[:, rows] - log_scale[:, before])
        older[:, rows] = (entry[rows] + older[:, before]) * stretch - entry[rows]

    def at(formula: Callable[..., np.ndarray], ages: np.ndarray, some: np.ndarray) -> np.ndarray:
        return formula(np.log(ages[some] + older[:, some]) - log_scale[:, some], **shapes)

    aged, logs = time > 0, np.zeros(log_scale.shape)
    logs[:, aged] = -at(form.cumulative, time, aged)
    if (window := (time < upper) & np.isfinite(upper)).any():
        logs[:, window] += np.log(-np.expm1(-logs[:, window] - at(form.cumulative, upper, window)))
    if (exact := time == upper).any():
        logs[:, exact] += at(form.log_slope, time, exact) - np.log(time[exact] + older[:, exact])
    if (late := entry > 0).any():
        hazards = at(form.cumulative, entry, late)
        # Two huge hazards cancel to nothing but rounding, which would pass for a sure survival.
        logs[:, late] += np.where(hazards < 1e9, hazards, -np.inf)
    return np.where(logs < np.inf, logs * spans.count, -np.inf)  # an overflow has no chance


def log_likelihood(form: Form, parameters: np.ndarray, spans: Spans) -> np.ndarray:
    """Add those up over all the lives."""
    if len(spans.time) > _ROWS and not spans.steps:
        columns = spans.entry, spans.time, spans.upper, spans.count, spans.design
        pieces = (np.array_split(x, 1 + len(spans.time) // _ROWS) for x in columns)
        sums = [log_likelihood(form, parameters, Spans(*x)) for x in zip(*pieces, strict=True)]
        return np.sum(sums, axis=0)
    size = max(1, _CELLS // len(spans.time))
    blocks = (parameters[first : first + size] for first in range(0, len(parameters), size))
    return np.concatenate([log_likelihoods(form, block, spans).sum(axis=1) for block in blocks])
