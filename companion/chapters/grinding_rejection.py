"""Adaptive rejection sampling, by which the rail-grinding paper draws its shape and effects."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

LogDensity = Callable[[float], tuple[float, float]]  # its height and slope at a point


class Tangent(NamedTuple):
    """A line that touches a concave log density at ``x``, and so lies above it everywhere."""

    x: float
    height: float
    slope: float

    def at(self, x: float) -> float:
        """Return the line's height."""
        return self.height + self.slope * (x - self.x)


def draw(
    rng: np.random.Generator, density: LogDensity, near: float, lowest: float = -math.inf
) -> float:
    """Draw exactly from a log-concave density. Each rejected point tightens the envelope."""
    tangents = [_flank(density, near, side, lowest) for side in (-1, 1)]
    while True:
        x, ceiling = _from_envelope(rng, tangents, lowest)
        touch = Tangent(x, *density(x))
        if touch.height > ceiling + 1e-6:
            raise ValueError("Adaptive rejection needs a log-concave density, and this is not.")
        if rng.exponential() > ceiling - touch.height:
            return x
        tangents = sorted([*tangents, touch])


def _flank(density: LogDensity, near: float, side: int, lowest: float) -> Tangent:
    """Step out to one side until the density falls steeply, which closes the envelope there."""
    x, step = near, 0.1
    while True:
        x = max(x + side * step, (x + lowest) / 2)
        tangent = Tangent(x, *density(x))
        if -side * tangent.slope * step > 1:
            return tangent
        step *= 2


def _from_envelope(
    rng: np.random.Generator, tangents: list[Tangent], lowest: float
) -> tuple[float, float]:
    """Draw from the exponential pieces under the tangents. Also return the envelope there."""
    crossings = [a.x + (b.at(a.x) - a.height) / (a.slope - b.slope) for a, b in pairwise(tangents)]
    pieces = []
    for line, (left, right) in zip(tangents, pairwise([lowest, *crossings, math.inf]), strict=True):
        peak = right if line.slope > 0 else left
        pieces.append((line, peak, -math.expm1(-abs(line.slope) * (right - left))))
    top = max(line.at(peak) for line, peak, _ in pieces)
    masses = [math.exp(line.at(peak) - top) * fall / abs(line.slope) for line, peak, fall in pieces]
    below = list(accumulate(masses))
    line, peak, fall = pieces[np.searchsorted(below, rng.random() * below[-1])]
    x = peak + math.log1p(-rng.random() * fall) / line.slope
    return x, line.at(x)
