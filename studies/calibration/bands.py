"""A simultaneous band for the ECDF of ranks that are counted in equal bins.

The band joins binomial intervals of one pointwise level. The chance that uniform ranks leave it
anywhere is computed exactly: simulation would not reach the tails that a large study needs.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binom, poisson


def p_value(counts: ArrayLike) -> float:
    """Return the chance that uniform ranks stray as far as these, at any bin's edge."""
    below = np.cumsum(counts)
    tails = _tails(int(below[-1]), len(below))
    return _chance_of_leaving(tails > tails[np.arange(len(tails)), below[:-1]].min())


@cache
def band(size: int, bins: int, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most ranks below each inner edge that keep p above ``level``."""
    tails = _tails(size, bins)
    limits = np.unique(tails)
    low, high = 0, len(limits) - 1
    while low < high:
        middle = (low + high) // 2
        too_narrow = _chance_of_leaving(tails > limits[middle]) > level
        low, high = (low, middle) if too_narrow else (middle + 1, high)
    inside = tails >= limits[low]
    return inside.argmax(axis=1), size - inside[:, ::-1].argmax(axis=1)


@cache
def _tails(size: int, bins: int) -> np.ndarray:
    """Return inner edges × counts of the smaller tail probability."""
    at_most = binom.cdf(np.arange(size + 1), size, np.arange(1, bins)[:, None] / bins)
    return np.minimum(at_most, at_most[::-1, ::-1])


def _chance_of_leaving(inside: np.ndarray) -> float:
    """Add up the first exits. Uniform ranks are a Poisson process that is given its total."""
    bins, counts = len(inside) + 1, np.arange(inside.shape[1])
    size = counts[-1]
    step = poisson.pmf(counts, size / bins)
    to_finish = poisson.pmf(size - counts, size * np.arange(bins - 1, 0, -1)[:, None] / bins)
    paths, left = np.ones(1), 0.0
    for allowed, finish in zip(inside, to_finish, strict=True):
        paths = np.convolve(paths, step)[: size + 1]
        left += paths[~allowed] @ finish[~allowed]
        paths *= allowed
    return min(1.0, float(left / poisson.pmf(size, size)))
