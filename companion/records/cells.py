"""The stretches between all interval ends, and which of them each row of counts covers."""

from dataclasses import dataclass

import numpy as np

from companion.records.counts import Counts


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell k is (``ends[k]``, ``ends[k + 1]``], and ``ends`` begins at 0.

    A row was watched in the cells from ``first`` up to ``last``. Its failures lie in those from
    ``earliest`` up to ``last``.
    """

    ends: np.ndarray
    first: np.ndarray
    earliest: np.ndarray
    last: np.ndarray

    @classmethod
    def of(cls, counts: Counts) -> "Cells":
        """Cut at every end. An exact age is taken as rounded, to the least step in the records."""
        ends = _distinct(0.0, counts.start, counts.stop)
        since = counts.start
        if counts.exact:
            since = np.where(counts.count > 0, counts.stop - np.diff(ends).min(), since)
            ends = _distinct(ends, since := np.maximum(since, counts.start))
        first, earliest, last = (
            ends.searchsorted(ages * (1 - 1e-15)) for ages in (counts.start, since, counts.stop)
        )
        return cls(ends, np.minimum(first, last - 1), np.minimum(earliest, last - 1), last)

    def watched(self, weights: np.ndarray) -> np.ndarray:
        """Add up, for each cell, the weights of the rows that were watched in it."""
        total = self._covering(self.first, weights)
        return np.where(self._covering(self.first, np.ones(len(weights))) > 0, total, 0.0)

    def suspected(self, weights: np.ndarray) -> np.ndarray:
        """Add up, for each cell, the weights of the rows whose failures may lie in it."""
        return np.maximum(self._covering(self.earliest, weights), 0)

    def _covering(self, first: np.ndarray, weights: np.ndarray) -> np.ndarray:
        size = len(self.ends)
        steps = np.bincount(first, weights, size) - np.bincount(self.last, weights, size)
        return np.cumsum(steps)[:-1]


def _distinct(*ages: float | np.ndarray) -> np.ndarray:
    """Sort the ages, and keep only the greatest of any that differ by rounding alone."""
    ends = np.unique(np.hstack(ages))
    return ends[np.append(np.diff(ends) > 1e-12 * ends[1:], True)]
