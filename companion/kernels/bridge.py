"""Paths of a gamma process that can be read at any point, in any order, with the same result.

A stretch is halved again and again, and each half's random share comes from a hash of where it
lies. So no path is stored, and asking about one time never changes the answer at another.
"""

import math

import numpy as np

from companion.kernels import inner, kernel
from companion.kernels.stream import hashed, uniform_at

_STEADY = 2.0**44  # a gamma variable of this shape is its mean, to seven digits
_NEGLIGIBLE = 1e-13


@inner
def _log_gamma(key: np.uint64, shape: float) -> float:
    """Return the log of a Gamma(shape, 1) variable, by Marsaglia and Tsang's method."""
    boost = 0.0
    if shape < 1.0:
        boost, shape = math.log(uniform_at(key, 0)) / shape, shape + 1.0
    level, used = shape - 1.0 / 3.0, 1
    while True:
        radius = math.sqrt(-2.0 * math.log(uniform_at(key, used)))
        normal = radius * math.cos(2.0 * math.pi * uniform_at(key, used + 1))
        step = normal / math.sqrt(9.0 * level)
        if step > -1.0:
            log_cube = 3.0 * math.log1p(step)
            height = 0.5 * normal**2 + level * (log_cube - math.expm1(log_cube))
            if math.log(uniform_at(key, used + 2)) < height:
                return math.log(level) + log_cube + boost
        used += 3


@inner
def _share(key: np.uint64, shape: float, fraction: float) -> float:
    """Return the share of a stretch's rise that comes in the first ``fraction`` of its shape."""
    below, rest = 0.0, 1.0
    while 0.0 < fraction < 1.0 and rest > _NEGLIGIBLE and 1e-300 < shape < _STEADY:
        shape /= 2.0
        odds = _log_gamma(hashed(key, 0), shape) - _log_gamma(hashed(key, 1), shape)
        left = rest / (1.0 + math.exp(-odds))
        if fraction < 0.5:
            key, fraction, rest = hashed(key, 2), 2.0 * fraction, left
        else:
            key, fraction = hashed(key, 3), 2.0 * fraction - 1.0
            below, rest = below + left, rest / (1.0 + math.exp(odds))
    return min(below + rest * fraction, 1.0)


@kernel
def bridge_shares(
    key: np.uint64, cell: np.ndarray, shape: np.ndarray, fraction: np.ndarray
) -> np.ndarray:
    """Return draws × times of the share of each time's cell that has passed."""
    out = np.empty(shape.shape)
    for draw in range(len(out)):
        for time in range(len(cell)):
            stretch = hashed(hashed(key, draw), cell[time] + 1)
            out[draw, time] = _share(stretch, shape[draw, time], fraction[draw, time])
    return out


@kernel
def free_paths(key: np.uint64, shape: np.ndarray) -> np.ndarray:
    """Return draws × times of a gamma process of rate 1, read at the given shapes."""
    out = np.empty(shape.shape)
    for draw in range(len(out)):
        path = hashed(hashed(key, draw), 0)
        for time in range(shape.shape[1]):
            total, start, width, index = 0.0, 0.0, 1.0, 0
            while shape[draw, time] > start and width < _STEADY:
                rise = math.exp(_log_gamma(hashed(path, 2 * index), width))
                fraction = min((shape[draw, time] - start) / width, 1.0)
                total += rise * _share(hashed(path, 2 * index + 1), width, fraction)
                start, width, index = start + width, start + width, index + 1
            out[draw, time] = total + max(shape[draw, time] - start, 0.0)
    return out
