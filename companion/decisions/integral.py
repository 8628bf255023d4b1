"""Running integrals over age, for all draws at once, from zero to infinity."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from companion.forecasts.hazard import LOG_REACH
from companion.kernels.areas import fill_areas

_TOLERANCE = 1e-6  # per cell, before extrapolation
_MOST_CELLS = 600
_FLOOR = -1e300


class Integral:
    """The integral of exp(log_height(t)) over log t, up to any age.

    In each cell the height is taken as a power of t. That is exact in both tails, so a few wide
    cells reach 0 and infinity, and cells are halved only where the curve bends.
    """

    def __init__(self, log_height: Callable[[np.ndarray], np.ndarray], anchor: float) -> None:
        self._log_height, self._anchor = log_height, anchor
        outward = LOG_REACH / 2.0 ** np.arange(12)
        edges = np.concatenate([-outward, [0.0], outward[::-1]])
        heights, middles = self._heights(edges), self._heights(_between(edges))
        head = _head(heights[0], heights[1], edges[1] - edges[0])
        areas, errors = _cells(np.diff(edges), heights[:-1], middles, heights[1:])
        # Many draws have a Monte Carlo error that is still hundreds of times as large.
        tolerance = _TOLERANCE * np.clip(len(head) / 25, 1, 40)
        while True:
            totals = _running(head, areas)
            negligible = np.maximum(1e-12 * totals[edges.searchsorted(0)], 1e-300)
            shares = np.maximum(totals[1:], negligible)
            rough = np.divide(np.minimum(errors, shares), shares, out=shares).mean(axis=1)
            split = np.flatnonzero(rough > tolerance)
            if not split.size or len(areas) >= _MOST_CELLS:
                break
            split = np.sort(split[np.argsort(-rough[split])[: _MOST_CELLS // 4]])
            edges = np.insert(edges, split + 1, _between(edges)[split])
            parents = np.insert(np.arange(len(heights)), split, split)
            heights, left = heights[parents], split + np.arange(len(split))
            heights[left + 1] = middles[split]
            middles, areas, errors = (x[parents[:-1]] for x in (middles, areas, errors))
            new = np.concatenate([left, left + 1])
            middles[new] = found = self._heights(_between(edges)[new])
            areas[new], errors[new] = _cells(
                np.diff(edges)[new], heights[new], found, heights[new + 1]
            )
        self._edges, self._edge_heights, self._totals = edges, heights, totals

    @property
    def ages(self) -> np.ndarray:
        """The cells' edges: dense wherever something happens."""
        return self._anchor * np.exp(self._edges)

    @property
    def total(self) -> np.ndarray:
        """Each draw's integral over all ages."""
        return self._totals[-1]

    def up_to(self, ages: np.ndarray, log_heights: np.ndarray | None = None) -> np.ndarray:
        """Return draws × ages of the integral. It is quicker if given the heights there."""
        cell = np.maximum(np.searchsorted(self.ages, ages, side="right") - 1, 0)
        totals, inside = self._totals[cell], self.ages[cell] != ages
        if inside.any():
            starts, ends = self._edges[cell[inside]], np.log(ages[inside] / self._anchor)
            left, middles = self._edge_heights[cell[inside]], self._heights((starts + ends) / 2)
            right = self._heights(ends) if log_heights is None else _rows(log_heights)[inside]
            totals[inside] += _cells(ends - starts, left, middles, right)[0]
        return totals.T

    def _heights(self, logs: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return _rows(self._log_height(self._anchor * np.exp(logs)))


def _rows(log_heights: np.ndarray) -> np.ndarray:
    return np.maximum(log_heights.T, _FLOOR, order="C")


def _running(head: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Add up by rows, which is several times quicker than ``cumsum`` is down the columns."""
    totals = np.vstack([head, areas])
    for before, row in pairwise(totals):
        row += before
    return totals


def _between(edges: np.ndarray) -> np.ndarray:
    return (edges[:-1] + edges[1:]) / 2


def _head(first: np.ndarray, second: np.ndarray, width: float) -> np.ndarray:
    """Continue the first cell's power down to age zero. It is infinite unless it dies away."""
    slope = (second - first) / width
    with np.errstate(over="ignore"):
        head = np.where(slope > 1e-12, np.exp(first) / np.maximum(slope, 1e-12), np.inf)
    return np.where(first > _FLOOR, head, 0.0)


def _cells(
    widths: np.ndarray, left: np.ndarray, middle: np.ndarray, right: np.ndarray
) -> np.ndarray:
    """Return cells × draws of the areas, and then of bounds on their errors."""
    found = np.empty((2, *middle.shape))
    fill_areas(left.ravel(), middle.ravel(), right.ravel(), *found.reshape(2, -1))
    found *= widths[:, None]
    return found
