"""The intervals on which the hazard is constant, and the time that lives spend in each."""

import numpy as np
from numpy.typing import ArrayLike

from companion.checks import DataError, whole
from companion.models.prior_table import LOG_SHAPE_SD
from companion.records.lifetimes import Lifetimes

Grid = int | tuple[float, ...] | None
_CELLS = 24
_MOST_CELLS = 1000
_SHAPES = 2 * 2 ** (np.arange(21) / 4)  # from 2 to 64


def checked_grid(grid: ArrayLike | None) -> Grid:
    """Check a number of intervals, or their ends, and freeze it. The ends begin at 0."""
    if grid is None:
        return None
    frozen: Grid
    if np.ndim(grid) == 0:
        cells = frozen = whole("grid (a number of intervals, or their ends)", grid, 1)
    else:
        ends = np.array(grid, float)
        ends = ends if ends.ndim != 1 or 0 in ends[:1] else np.append(0.0, ends)
        if (
            ends.ndim != 1
            or len(ends) < 2
            or not (np.isfinite(ends[-1]) and (np.diff(ends) > 0).all())
        ):
            raise ValueError(f"grid must be finite ages that rise from 0, not {grid!r}.")
        cells, frozen = len(ends) - 1, tuple(ends.tolist())
    if cells > _MOST_CELLS:
        raise ValueError(f"grid has {cells} intervals, and the limit is {_MOST_CELLS}. Use fewer.")
    return frozen


def grid_ends(grid: Grid, lives: Lifetimes) -> np.ndarray:
    """Return the user's ends, or ends halfway between even in age and even in failures."""
    last = lives.observed_until
    if isinstance(grid, tuple):
        if grid[-1] < last * (1 - 1e-12):
            raise DataError(
                f"The grid ends at {grid[-1]:g}, but {lives.source} runs to age {last:g}. Extend "
                "the grid that far, or leave it out to have one chosen."
            )
        return np.array(grid)
    ages = np.union1d([0, last], lives.time_upper[lives.failed])
    progress = ages / last + np.linspace(0, 1, len(ages))
    return np.interp(np.linspace(0, 2, (grid or _CELLS) + 1), progress, ages)


def steepness(lives: Lifetimes) -> float:
    """Return the power of age by which the likeliest Weibull hazard rises, or 1 if that is less."""
    failures = lives.count * lives.failed
    ages = np.where(lives.failed, (lives.time + lives.time_upper) / 2, lives.time)
    ages, entries = ages / ages.max(), lives.entry / ages.max()
    if failures.sum() < 2:
        return 1.0

    def log_posterior(shape: float) -> float:  # at the best rate, under the default shape's prior
        at_risk = max(lives.count @ (ages**shape - entries**shape), 1e-300)
        fit = failures.sum() * np.log(shape / at_risk) + shape * (failures @ np.log(ages))
        return fit - 0.5 * (np.log(shape) / LOG_SHAPE_SD) ** 2

    best = _SHAPES[0]
    for shape in _SHAPES[1:]:
        if log_posterior(shape) <= log_posterior(best):
            break
        best = shape
    return best - 1


def cell_of(ends: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """Return the interval (lower, upper] of each age. An age that rounds to an end is on it."""
    return np.clip(ends.searchsorted(ages * (1 - 1e-12)) - 1, 0, len(ends) - 2)


def time_in_cells(
    ends: np.ndarray, ages: np.ndarray, group: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """Return groups × intervals of the weighted time lived from 0 to each age."""
    cell, shape = cell_of(ends, ages), (group.max() + 1, len(ends) - 1)
    place, size = group * shape[1] + cell, shape[0] * shape[1]
    ending = np.bincount(place, weight, size).reshape(shape)
    part = np.bincount(place, weight * (ages - ends[cell]), size).reshape(shape)
    passing = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] - ending
    return passing * np.diff(ends) + part
