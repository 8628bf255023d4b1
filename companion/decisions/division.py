"""Divide a horizon into intervals whose expected failures add up to the least."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

_STEPS = 1680  # divides evenly by most small numbers
_MOST_BY_TABLE = 30
_TIE = 1e-9


class Divider:
    """Tries equal intervals, then all but one equal, then every division on an even grid.

    The first is exact for a rising hazard, and the second for one that turns once, as a bathtub
    does. The third covers any other shape, for up to 30 intervals.
    """

    def __init__(
        self, failures: Callable[[np.ndarray], np.ndarray], horizon: float, corners: np.ndarray
    ) -> None:
        even = np.linspace(0, horizon, _STEPS + 1)
        short = horizon * np.geomspace(1e-6, 0.05, 400)
        self._ages = np.unique(np.concatenate([even, short, corners[corners < horizon]]))
        parts = np.array_split(self._ages, 1 + len(self._ages) // 500)
        self._values = np.concatenate([failures(part) for part in parts]).clip(max=1e300)
        self._failures, self._horizon, self._even = failures, horizon, self._at(even)
        slopes = np.diff(self._even)
        self._rising = bool((np.diff(slopes) >= -_TIE * slopes[1:]).all())
        self._best_sums, self._last_steps = [self._even], [np.arange(_STEPS + 1)]

    def least(self, count: int) -> tuple[float, np.ndarray]:
        """Return the fewest expected failures with ``count`` intervals, and their lengths."""
        equal = np.full(count, self._horizon / count)
        best = count * float(self._failures(equal[:1])[0]), equal
        if count == 1 or self._rising:
            return best
        others = [self._one_odd(count)]
        if count <= _MOST_BY_TABLE:
            others.append(self._on_grid(count))
        for lengths in others:
            if (total := float(self._failures(lengths).sum())) < best[0] * (1 - _TIE):
                best = total, lengths
        return best

    def polished(self, count: int) -> np.ndarray:
        """Return the best lengths, longest first, after trading time between each pair."""
        total, lengths = self.least(count)
        if count <= _MOST_BY_TABLE and np.ptp(lengths) > 0:
            traded = lengths.copy()
            for pair in map(list, [*combinations(range(count), 2)] * 2):
                both = traded[pair].sum()
                trials = np.append(traded[pair[0]], self._ages[self._ages < both])
                first = trials[(self._at(trials) + self._at(both - trials)).argmin()]
                traded[pair] = first, both - first
            if self._failures(traded).sum() < total * (1 - _TIE):
                lengths = traded
        return np.sort(lengths)[::-1]

    def _at(self, ages: np.ndarray) -> np.ndarray:
        return np.interp(ages, self._ages, self._values)

    def _one_odd(self, count: int) -> np.ndarray:
        rest = (count - 1) * self._ages
        odd = np.append(self._ages, self._horizon - rest[rest <= self._horizon])
        common = (self._horizon - odd) / (count - 1)
        best = (self._at(odd) + (count - 1) * self._at(common)).argmin()
        return np.append(np.full(count - 1, common[best]), odd[best])

    def _on_grid(self, count: int) -> np.ndarray:
        """Use dynamic programming, and keep its tables for the next count."""
        while len(self._best_sums) < count:
            padded = np.append(self._best_sums[-1][::-1], np.full(_STEPS, np.inf))
            sums = np.lib.stride_tricks.sliding_window_view(padded, _STEPS + 1)[::-1] + self._even
            self._last_steps.append(sums.argmin(axis=1))
            self._best_sums.append(sums.min(axis=1))
        steps, left = [], _STEPS
        for last in self._last_steps[count - 1 :: -1]:
            steps.append(last[left])
            left -= steps[-1]
        return np.array(steps) * self._horizon / _STEPS


class DiscountedDivider:
    """With discounting the order matters, so every division of an even grid is tried.

    ``failures`` are discounted to their interval's start, and ``work`` is the cost of a
    maintenance, in failures. It is included in the totals.
    """

    def __init__(
        self, failures: Callable[[np.ndarray], np.ndarray], horizon: float, rate: float, work: float
    ) -> None:
        self._ages = np.linspace(0, horizon, _STEPS + 1)
        self._first = np.concatenate([failures(part) for part in np.array_split(self._ages, 4)])
        self._first[0] = np.inf  # an interval must have some length
        self._discounts, self._work = np.exp(-rate * self._ages).clip(min=1e-300), work
        self._best, self._first_steps = [self._first], [np.arange(_STEPS + 1)]

    def least(self, count: int) -> tuple[float, np.ndarray]:
        """Return the least present value with ``count`` intervals, and their lengths in order."""
        while len(self._best) < count:
            padded = np.append(self._best[-1][::-1] + self._work, np.full(_STEPS, np.inf))
            rest = np.lib.stride_tricks.sliding_window_view(padded, _STEPS + 1)[::-1]
            sums = self._first + self._discounts * rest  # the time left × the first interval
            self._first_steps.append(sums.argmin(axis=1))
            self._best.append(sums.min(axis=1))
        if (total := float(self._best[count - 1][-1])) == np.inf:
            return total, np.full(count, self._ages[-1] / count)
        steps, left = [], _STEPS
        for first in self._first_steps[count - 1 :: -1]:
            steps.append(first[left])
            left -= steps[-1]
        return total, self._ages[steps]

    def polished(self, count: int) -> np.ndarray:
        """Return the best lengths."""
        return self.least(count)[1]
