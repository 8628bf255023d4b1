"""A bell-shaped approximation of a posterior, to steer a sampler or to propose from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

LogDensity = Callable[[np.ndarray], np.ndarray]  # of each row of points

_WIDEST = 3.0  # coordinates are logs and standardised effects, so this is very wide
_PROPOSAL_DEGREES = 4.0


@dataclass(frozen=True, eq=False)
class Approximation:
    """A centre, and the lower Cholesky factor of a covariance."""

    centre: np.ndarray
    root: np.ndarray

    @classmethod
    def of(cls, centre: np.ndarray, covariance: np.ndarray) -> "Approximation":
        """Round to a coarse binary grid, so that one seed gives the same draws on any processor."""
        root = np.linalg.cholesky(covariance)
        step = 2.0 ** (np.floor(np.log2(np.diag(root))) - 4)
        return cls(np.round(centre / step) * step, np.round(root / step[:, None]) * step[:, None])

    @classmethod
    def at_mode(
        cls, log_density: LogDensity, start: np.ndarray, *, climb: bool = True
    ) -> "Approximation":
        """Climb to the mode by damped Newton steps, or stay put, and take the curvature there."""
        centre, axes = start, 0.1 * np.eye(len(start))
        lengths = np.append(2.0 ** np.arange(4, -30, -1) if climb else [], 0.0)
        for step in range(200 if len(start) else 0):
            slope, curvature = _derivatives(log_density, centre, axes)
            if not np.isfinite(curvature).all():
                axes = axes / 10
                continue
            values, vectors = np.linalg.eigh(-curvature)
            turn = vectors / np.sqrt(np.maximum(np.abs(values), 1e-2))
            move = axes @ turn @ turn.T @ slope
            directions, widths, _ = np.linalg.svd(axes @ turn)
            axes = directions * np.minimum(widths, _WIDEST)
            heights = log_density(centre + lengths[:, None] * move)
            centre = centre + lengths[heights.argmax()] * move
            if step > 1 and heights.max() - heights[-1] < 1e-3:
                break
        return cls.of(centre, axes @ axes.T)

    @classmethod
    def of_draws(cls, points: np.ndarray) -> "Approximation":
        """Match the mean and covariance of the rows of ``points``."""
        deviations = points - points.mean(axis=0)
        return cls.of(points.mean(axis=0), deviations.T @ deviations / len(points))

    def updated(self, points: np.ndarray) -> "Approximation":
        """Move towards the draws, as far as their number can be trusted in this dimension."""
        trust = len(points) / (len(points) + 2 * len(self.centre) ** 2)
        deviations = points - points.mean(axis=0)
        covariance = deviations.T @ deviations / len(points)
        return self.of(
            points.mean(axis=0), trust * covariance + (1 - trust) * self.root @ self.root.T
        )

    def reweighed(self, points: np.ndarray, weights: np.ndarray) -> "Approximation":
        """Move towards weighted draws in the same way."""
        if not weights.max() > 1e-100:
            return self
        shares = weights / weights.sum()
        trust = 1 / (1 + 2 * (1 + len(self.centre) ** 2) * (shares @ shares))
        centre = trust * shares @ points + (1 - trust) * self.centre
        covariance = (points - centre).T * shares @ (points - centre)
        return self.of(centre, trust * covariance + (1 - trust) * self.root @ self.root.T)

    def whiten(self, points: np.ndarray) -> np.ndarray:
        """Return a point, or rows of them, in standard coordinates."""
        return np.linalg.solve(self.root, (points - self.centre).T).T

    def propose(self, rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Draw from a heavy-tailed Student t, and return the points and their log density."""
        from scipy.stats import multivariate_t

        if not len(self.centre):
            return np.empty((size, 0)), np.zeros(size)
        mixing = np.sqrt(rng.chisquare(_PROPOSAL_DEGREES, (size, 1)) / _PROPOSAL_DEGREES)
        positions = rng.standard_normal((size, len(self.centre))) / mixing
        standard = multivariate_t(np.zeros(len(self.centre)), df=_PROPOSAL_DEGREES)
        log_density = standard.logpdf(positions) - np.log(np.diag(self.root)).sum()
        return self.centre + positions @ self.root.T, log_density


def _derivatives(
    log_density: LogDensity, centre: np.ndarray, axes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the gradient and Hessian along ``axes``, by central differences."""
    size, step = len(centre), 0.02
    first, second = np.tri(size, k=-1, dtype=bool).nonzero()
    moves = step * np.vstack([axes.T, axes.T[first] + axes.T[second]])
    heights = log_density(np.vstack([centre + moves, centre - moves, centre]))
    up, down = heights[:-1].reshape(2, -1)
    with np.errstate(invalid="ignore"):
        bend = (up + down - 2 * heights[-1]) / step**2
        curvature = np.diag(bend[:size])
        mixed = (bend[size:] - bend[first] - bend[second]) / 2
        curvature[first, second] = curvature[second, first] = mixed
        return (up - down)[:size] / (2 * step), curvature
