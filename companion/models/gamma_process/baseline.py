"""Draws of a gamma-process baseline, at any age."""

from dataclasses import dataclass, replace

import numpy as np
from typing_extensions import override

from companion.forecasts.hazard import MOSTLY_UNSEEN, Hazard
from companion.kernels.bridge import bridge_shares, free_paths
from companion.models.gamma_process.guess import Guess, clock


@dataclass(frozen=True, eq=False, repr=False)
class Baseline(Hazard):
    """A path is known at ``ends``. Between them it is a gamma bridge, and beyond them the prior.

    The prior shape up to an age is exp(``log_mass``) × clock^``shape``, and the prior rate is
    exp(``log_confidence``). The whole is multiplied by exp(``linear``).
    """

    ends: np.ndarray
    watched: np.ndarray  # of each cell
    at_ends: np.ndarray  # draws × the ends after 0
    guess: Guess | None
    shape: np.ndarray
    log_mass: np.ndarray
    log_confidence: np.ndarray
    linear: np.ndarray
    key: np.uint64

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        return self._path(times, random=True)

    def _failures(self, times: np.ndarray) -> np.ndarray:
        """Average over where the jumps fall between the ends, which no record can tell."""
        return self._path(times, random=False)

    def _path(self, times: np.ndarray, *, random: bool) -> np.ndarray:
        cell = np.clip(self.ends.searchsorted(times) - 1, 0, len(self.ends) - 2)
        low, now, high = (self._mass(x) for x in (self.ends[cell], times, self.ends[cell + 1]))
        share = ((np.minimum(now, high) - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        share[:, times >= self.ends[cell + 1]] = 1.0
        beyond = np.maximum(now - high, 0)
        if random:
            share = bridge_shares(self.key, cell, high - low, share)
            beyond = free_paths(self.key, beyond)
        before = np.where(cell > 0, self.at_ends[:, cell - 1], 0.0)
        path = before + share * (self.at_ends[:, cell] - before)
        path += beyond * np.exp(-self.log_confidence)[:, None]
        return np.exp(np.log(path) + self.linear[:, None])

    def _mass(self, times: np.ndarray) -> np.ndarray:
        return np.exp(
            self.log_mass[:, None] + self.shape[:, None] * np.log(clock(self.guess, times))
        )

    @override
    def final_rate(self) -> np.ndarray:
        far = self.ends[-1] * np.array([1e20, 1e40])
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            early, late = (self._failures(far) / far).T
            growth = np.log(late / early)
        return np.select([growth < -1e-6, growth < 1e-6, late == 0], [0.0, late, 0.0], np.inf)

    def _rough_survival(self, times: np.ndarray) -> np.ndarray:
        return np.exp(-self.expected_failures(times))

    @override
    def plus(self, other: Hazard) -> "Baseline | None":
        if isinstance(other, Baseline) and np.shares_memory(self.at_ends, other.at_ends):
            return replace(self, linear=np.logaddexp(self.linear, other.linear))
        return None

    @override
    def corners(self) -> np.ndarray:
        return self.ends[1:]

    @override
    def caution_at(self, age: float, name: str) -> str | None:
        cell = self.ends.searchsorted(age) - 1
        if cell >= len(self.watched) or not self.watched[cell]:
            return (
                f"The {name} lies at an age where no unit was watched, so only the prior speaks "
                "there."
            )
        # In blocks, since a path's workings are several arrays of draws × ages.
        blocks = np.array_split(np.minimum(self.ends, age), 1 + len(self.ends) // 500)
        rises = np.diff(np.hstack([self.expected_failures(ages).mean(axis=0) for ages in blocks]))
        if (share := rises[~self.watched].sum() / max(rises.sum(), 1e-300)) > MOSTLY_UNSEEN:
            return (
                f"Of the failures expected before the {name}, {share:.0%} fall at ages where no "
                "unit was watched, so only the prior speaks for them."
            )
        return None
