"""Running integrals over age, for all draws at once, from zero to infinity."""

from collections.abc import Callable

import numpy as np

from companion.forecasts.hazard import LOG_REACH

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
            totals = head + np.cumsum(np.vstack([np.zeros_like(head), areas]), axis=0)
            negligible = np.maximum(1e-12 * totals[edges.searchsorted(0)], 1e-300)
            with np.errstate(over="ignore"):
                rough = (errors / np.maximum(totals[1:], negligible)).clip(max=1).mean(axis=1)
            split = np.flatnonzero(rough > tolerance)
            if not split.size or len(areas) >= _MOST_CELLS:
                break
            split = np.sort(split[np.argsort(-rough[split])[: _MOST_CELLS // 4]])
            edges = np.insert(edges, split + 1, _between(edges)[split])
            heights = np.insert(heights, split + 1, middles[split], axis=0)
            middles, areas, errors = (np.insert(x, split, 0, 0) for x in (middles, areas, errors))
            left = split + np.arange(len(split))
            new = np.concatenate([left, left + 1])
            middles[new] = self._heights(_between(edges)[new])
            areas[new], errors[new] = _cells(
                np.diff(edges)[new], heights[new], middles[new], heights[new + 1]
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

    def up_to(self, ages: np.ndarray) -> np.ndarray:
        """Return draws × ages of the integral."""
        ends = np.log(ages / self._anchor)
        cell = np.maximum(np.searchsorted(self.ages, ages, side="right") - 1, 0)
        totals, inside = self._totals[cell], self.ages[cell] != ages
        if inside.any():
            starts, ends, left = (
                self._edges[cell[inside]],
                ends[inside],
                self._edge_heights[cell[inside]],
            )
            middles = self._heights((starts + ends) / 2)
            totals[inside] += _cells(ends - starts, left, middles, self._heights(ends))[0]
        return totals.T

    def _heights(self, logs: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            heights = self._log_height(self._anchor * np.exp(logs))
        return np.ascontiguousarray(np.maximum(heights, _FLOOR).T)


def _between(edges: np.ndarray) -> np.ndarray:
    return (edges[:-1] + edges[1:]) / 2


def _head(first: np.ndarray, second: np.ndarray, width: float) -> np.ndarray:
    """Continue the first cell's power down to age zero. It is infinite unless it dies away."""
    slope = (second - first) / width
    with np.errstate(over="ignore"):
        head = np.where(slope > 1e-12, np.exp(first) / np.maximum(slope, 1e-12), np.inf)
    return np.where(first > _FLOOR, head, 0.0)


def _mean_height(rise: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the mean of an exponential from its two ends, and the rise of its log."""
    return np.divide(right - left, rise, out=(left + right) / 2, where=np.abs(rise) > 1e-5)


def _cells(
    widths: np.ndarray, left: np.ndarray, middle: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's area, extrapolated from one piece and two, and a bound on its error."""
    first, half, last = (np.exp(x.clip(min=-708.0)) * (x > -708) for x in (left, middle, right))
    coarse = _mean_height(right - left, first, last)
    fine = (_mean_height(middle - left, first, half) + _mean_height(right - middle, half, last)) / 2
    # Scaled by the peak, because both rules miss most of a cell that holds a cliff.
    peak = np.maximum(np.maximum(first, last), half)
    disagreement = np.abs(fine - coarse) / np.maximum(np.maximum(fine, coarse), 1e-300)
    disagreement[fine < 1e-100 * peak] = 1.0
    areas = np.maximum(fine + (fine - coarse) / 3, fine / 2)
    return widths[:, None] * areas, widths[:, None] * disagreement * peak
