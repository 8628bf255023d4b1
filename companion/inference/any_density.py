"""A sampler in plain NumPy for any posterior of a few parameters, so that a model needs no kernel.

NumPy is quick only on many points at once. So most moves are Metropolis steps whose proposals, from
a Student t approximation, do not depend on where the chain is. After each batch of them comes one
elliptical slice step, which moves even where the approximation is poor.
"""

from collections.abc import Iterator

import numpy as np

from companion.inference.approximation import Approximation, LogDensity
from companion.inference.chains import Sampling, Stored
from companion.kernels import Sweeps

_DEGREES = 5.0
_BATCH = 64
_ANGLES = 8  # tried at once
_WARM_UP = (200, 600)


def sample_density(
    log_density: LogDensity, start: np.ndarray, sampling: Sampling, cost: int
) -> np.ndarray:
    """Return chain × draw × coordinates. ``cost`` is about the number of terms in the density."""
    first = Approximation.at_mode(log_density, start)
    chains = [_Chain(log_density, first, rng) for rng in sampling.generators()[:-1]]

    def retune(kept: Stored) -> None:
        approximation = chains[0].approximation.updated(np.concatenate(kept["points"]))
        for chain in chains:
            chain.approximation = approximation

    def watched(kept: Stored) -> np.ndarray:
        return np.moveaxis(kept["points"], 2, 0)

    return sampling.run_until_mixed(chains, cost, _WARM_UP, retune, watched)["points"]


class _Chain:
    """Positions are in the approximation's standard coordinates, and points in the model's."""

    def __init__(
        self, log_density: LogDensity, approximation: Approximation, rng: np.random.Generator
    ) -> None:
        self.approximation, self._log_density, self._rng = approximation, log_density, rng
        self._path = self._walk()

    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"points": self.approximation.centre.shape}

    def advance(self, sweeps: Sweeps, kept: Stored) -> None:
        for sweep, point in zip(range(sweeps.first, sweeps.last), self._path, strict=False):
            if (sweep + 1) % sweeps.thin == 0:
                kept["points"][sweep // sweeps.thin] = point

    def _walk(self) -> Iterator[np.ndarray]:
        point, rng = self.approximation.centre, self._rng
        while True:
            around = self.approximation
            mixing = np.sqrt(rng.chisquare(_DEGREES, (_BATCH, 1)) / _DEGREES)
            proposals = rng.standard_normal((_BATCH, len(point))) / mixing
            positions = np.vstack([around.whiten(point), proposals])
            points, heights = self._at(around, positions)
            here = 0
            for there, depth in enumerate(rng.standard_exponential(_BATCH).tolist(), 1):
                if heights[there] > heights[here] - depth:
                    here = there
                yield points[here]
            point = self._slice(around, positions[here], heights[here])

    def _slice(self, around: Approximation, position: np.ndarray, height: float) -> np.ndarray:
        """Shrink towards the position along an ellipse, trying several refusals' angles at once."""
        rng, size = self._rng, len(position)
        sd = np.sqrt((_DEGREES + position @ position) / rng.chisquare(_DEGREES + size))
        axis, level = sd * rng.standard_normal(size), height - rng.standard_exponential()
        angle = 2 * np.pi * rng.random()
        low, high = angle - 2 * np.pi, angle
        while high - low > 1e-12:
            angles = []
            for share in rng.random(_ANGLES).tolist():
                angles.append(angle)
                low, high = (angle, high) if angle < 0 else (low, angle)
                angle = low + (high - low) * share
            trials = np.outer(np.cos(angles), position) + np.outer(np.sin(angles), axis)
            for point, trial_height in zip(*self._at(around, trials), strict=True):
                if trial_height > level:
                    return point
        return around.centre + around.root @ position

    def _at(self, around: Approximation, positions: np.ndarray) -> tuple[np.ndarray, list[float]]:
        """Return the points, and the log of the density over its approximation at each."""
        points = around.centre + positions @ around.root.T
        distances = np.log1p((positions**2).sum(axis=1) / _DEGREES)
        heights = self._log_density(points) + 0.5 * (_DEGREES + positions.shape[1]) * distances
        return points, heights.tolist()
